"""The coordinate that each predictor gives a row, in exact numbers (proofs/smoother.md, K1)."""

from __future__ import annotations

import bisect
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...data.columns.exact_columns import ExactColumns
from ...errors import InputError
from ...numerics.binary64 import Mask

Integers = NDArray[np.int64]
Coordinate = int | Fraction


@dataclass(frozen=True)
class RankAxis:
    """A column of numbers. The coordinate is twice the mid-rank less n + 1, which is an integer at a training value."""

    name: str
    knots: ExactColumns
    """The distinct training values, in increasing order."""
    ranks: Integers
    weight: Fraction
    """What a squared difference is multiplied by: one over the variance, or zero for a constant column."""

    @staticmethod
    def learn(name: str, column: ExactColumns) -> tuple[RankAxis, Integers]:
        """The axis, and the coordinates of the training rows."""
        _, first, places, counts = np.unique(_sort_keys(column), True, True, True)
        ranks = 2 * np.cumsum(counts) - counts - len(column)
        tied = sum(count**3 - count for count in counts[counts > 1].tolist())
        squares = (len(column) ** 3 - len(column) - tied) // 3
        return RankAxis(name, column[first], ranks, Fraction(len(column), squares or 1) * bool(squares)), ranks[places]

    def locate(self, column: ExactColumns) -> list[Coordinate]:
        """Linear between the knots, and flat outside them."""
        near, last = self.knots.near[0], len(self.ranks) - 1
        # Rounding keeps order, so the knots around a value are among those around its double.
        starts, stops = (np.searchsorted(near, np.unique(column.near[0]), side) for side in ("left", "right"))
        spans = [np.arange(start - 1, stop + 1) for start, stop in zip(starts, stops, strict=True)]
        needed = np.unique(np.concatenate(spans).clip(0, last))
        knots, ranks = self.knots[needed].column(0), self.ranks[needed].tolist()
        found: list[Coordinate] = []
        for value in column.column(0):
            above = bisect.bisect_right(knots, value)
            if above in (0, len(knots)):
                found.append(ranks[max(above - 1, 0)])
            else:
                left, right = Fraction(knots[above - 1]), Fraction(knots[above])
                share = (Fraction(value) - left) / (right - left)
                found.append(ranks[above - 1] + share * (ranks[above] - ranks[above - 1]))
        return found

    def outside(self, column: ExactColumns) -> Mask:
        """Judged on the nearest doubles, so that the double 0.1 is not beyond the decimal 0.1."""
        return np.asarray((column.near[0] < self.knots.near[0, 0]) | (column.near[0] > self.knots.near[0, -1]))


@dataclass(frozen=True)
class LevelAxis:
    """A categorical column. The coordinate is the number of the level, and any two levels are equally far apart."""

    name: str
    counts: Integers
    weight: Fraction
    """The squared distance between two levels. Its mean over pairs of rows is 2, as for a `RankAxis`."""

    @staticmethod
    def learn(name: str, indicators: ExactColumns) -> tuple[LevelAxis, Integers]:
        levels, pairs = _levels(name, indicators), len(indicators) ** 2
        counts = np.bincount(levels, minlength=len(indicators.near) + 1)
        unlike = pairs - sum(count**2 for count in counts.tolist())
        return LevelAxis(name, counts, Fraction(2 * pairs, unlike or 1) * bool(unlike)), levels

    def locate(self, indicators: ExactColumns) -> list[Coordinate]:
        return list(_levels(self.name, indicators).tolist())

    def outside(self, indicators: ExactColumns) -> Mask:
        return np.asarray(self.counts[_levels(self.name, indicators)] == 0)


def _sort_keys(column: ExactColumns) -> NDArray[np.generic]:
    """Keys with the order and the ties of the exact values. Only rows that share a double need those values."""
    if column.all_doubles:
        return np.asarray(column.near[0])
    _, places, counts = np.unique(column.near[0], return_inverse=True, return_counts=True)
    shared = np.flatnonzero(counts[places] > 1)
    ratios = [value.as_integer_ratio() for value in column[shared].column(0)]
    order = {ratio: k for k, ratio in enumerate(sorted(set(ratios), key=lambda ratio: Fraction(*ratio)))}
    keys = places.astype(np.int64) * len(column)
    keys[shared] += np.array([order[ratio] for ratio in ratios], dtype=np.int64)
    return keys


def _levels(name: str, indicators: ExactColumns) -> Integers:
    flags = indicators.near == 1
    wrong = (indicators.near != flags).any(axis=0) | (flags.sum(axis=0) > 1)
    for j, exact in enumerate(indicators.exact):
        if exact is not None:
            wrong |= np.array([value not in (0, 1) for value in indicators.column(j)], dtype=bool)
    if wrong.any():
        raise InputError(
            f"row {np.argmax(wrong)} is not one level of {name!r}, and the smoother has no value between levels; "
            "give the level by name, or indicators that are all 0 but for at most one 1"
        )
    levels = np.zeros(len(indicators), dtype=np.int64)
    level, rows = np.nonzero(flags)
    levels[rows] = level + 1
    return levels
