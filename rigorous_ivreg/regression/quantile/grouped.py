"""Designs with one parameter for each group are solved by order statistics (proofs/quantiles.md, R2)."""

import math
from fractions import Fraction
from functools import partial

import numpy as np
from flint import arb, fmpq

from ...data.rows.block import finite_numbers
from ...interval.true_ends import Numbers
from ...numerics.arb_bridge import to_fmpq
from ...numerics.exact import Number
from ...numerics.precise_arithmetic import Scalar
from ...terms.design import Query
from .answers import Answer, extremes_of, rank_failure
from .rows import Indices, Points
from .scalars import PRECISE, Scalars, as_matrix, down, inverse, rationals, times, true_rows, up

Shares = list[tuple[int, Scalar]]
"""The groups g whose c_g is not known to be zero, each with its c_g."""


class Ranges:
    """The least and the greatest quantile of each group, as arrays of shape (2, p)."""

    def __init__(self, lower: list[Number], upper: list[Number]) -> None:
        self.numbers = np.array([lower, upper], dtype=object)
        self.open = np.abs(self.numbers) == math.inf
        self.ends = np.stack([rationals(lower), rationals(upper)])

    def greatest(self, shares: Shares, unclear: Scalars | None) -> Scalar | None:
        """The supremum of c·μ, or None for infinity. A c_g of unknown sign takes `unclear[g]`, or else the worst."""
        total = fmpq(0)
        for g, c in shares:
            sides = [1] if c > 0 else [0] if c < 0 else [0, 1]
            if len(sides) == 2 and unclear is not None:
                total += c * unclear[g]
            elif self.open[sides, g].any():
                return None
            elif len(sides) == 2:
                total += c * arb(self.ends[0, g]).union(self.ends[1, g])
            else:
                total += c * self.ends[sides[0], g]
        return total


class Grouped:
    """Build it inside `PRECISE.active()`."""

    def __init__(self, points: Points, group: Indices, terms: Scalars, quantile: Fraction) -> None:
        self._points, self._group, self._quantile = points, group, to_fmpq(quantile)
        if len(terms) < terms.shape[1]:
            raise rank_failure(proved=True)
        if (inverted := inverse(terms)) is None:
            raise rank_failure(points.rational)
        self._inverse = inverted
        self._members = np.split(np.argsort(group, kind="stable"), np.cumsum(np.bincount(group))[:-1])
        data, exact = points.data, points.data.exact_ends()
        self._outer = self._ranges(*(exact or (data.lo, data.hi)))
        self._inner = self._outer if exact else self._ranges(*data.inner_ends())
        self._doubles = self._inner if data.true is None else self._ranges(*self._corners(exact=False))

    def _corners(self, exact: bool) -> list[Numbers]:
        data = self._points.data
        return [(data.exact_corner if exact else data.corner)(np.full(len(data), s, np.int8)) for s in (-1, 1)]

    def _ranges(self, lo: Numbers, hi: Numbers) -> Ranges:
        lower = [self._order_statistic(lo, rows, upper=False) for rows in self._members]
        return Ranges(lower, [self._order_statistic(hi, rows, upper=True) for rows in self._members])

    def _order_statistic(self, y: Numbers, rows: Indices, upper: bool) -> Number:
        """The least value at which the weight so far reaches the quantile, or for the upper end passes it."""
        rows = rows[np.argsort(y[rows], kind="stable")]
        so_far = np.cumsum(self._points.weights[rows])
        place = np.searchsorted(so_far, self._quantile * so_far[-1], "right" if upper else "left")
        value: Number = y[rows[place : place + 1]].tolist()[0]
        return value

    def answer(self, query: Query) -> Answer:
        with PRECISE.active():
            shares = self._shares(query)
            shares = [[(g, -c) for g, c in row] for row in shares] + shares
            unclear = None if all(c > 0 or c < 0 for row in shares for _, c in row) else self._finite_quantiles()
            outer, inner, lost = np.full(len(shares), np.inf), np.full(len(shares), np.inf), np.zeros(len(shares))
            for k, row in enumerate(shares):
                if (most := self._outer.greatest(row, None)) is not None:
                    outer[k] = up(most)
                if (reached := self._inner.greatest(row, unclear)) is not None:
                    inner[k] = down(reached)
                    if self._doubles is not self._inner:
                        lost[k] = max(up(reached - self._doubles.greatest(row, unclear)), 0.0)
            signs = [[(g, 1 if c > 0 else -1) for g, c in row if c > 0 or c < 0] for row in shares]
        return Answer(extremes_of(outer, inner, lost.reshape(2, -1).max(axis=0)), partial(self._outcomes, signs))

    def _shares(self, query: Query) -> list[Shares]:
        table = self._inverse
        if query.points or not np.array_equal(query.values.near, np.eye(len(table))) or not query.values.all_doubles:
            table = times(as_matrix(true_rows(query.transposed)), table)
        shares = [[(int(g), row[g]) for g in np.flatnonzero(~(row == fmpq(0)))] for row in table]
        if query.points and not self._points.rational:  # arb cannot show that a group's own point is that group alone
            own = {x: g for g, x in enumerate(self._points.data.X[self._points.first].rows())}
            pairs = zip(query.values.rows(), shares, strict=True)
            shares = [[(own[x], fmpq(1))] if x in own else row for x, row in pairs]
        return shares

    def _finite_quantiles(self) -> Scalars:
        """Balls around a quantile of each group, when every outcome is at the finite end that `Block.corner` takes."""
        data = self._points.data
        outer, inner = data.finite_ends()[0], finite_numbers(*data.inner_ends())[0]
        ends = self._ranges(np.minimum(outer, inner), np.maximum(outer, inner)).ends
        return np.array([arb(a).union(b) for a, b in ends.T], dtype=object)

    def _outcomes(self, signs: list[list[tuple[int, int]]], end: int, exact: bool) -> Numbers:
        """Each group at its lower or upper ends. An open end that the quantile does not reach stops at the quantile."""
        block, by_group = self._points.block, np.zeros(len(self._members), np.int8)
        for g, sign in signs[end]:
            by_group[g] = sign
        outcomes = (block.exact_corner if exact else block.corner)(np.zeros(len(block), np.int8))
        (lo, hi), side = self._corners(exact), by_group[self._group]
        least, most = (self._inner if exact else self._doubles).numbers[:, self._group]
        high = np.where(hi == math.inf, np.maximum(lo, most), hi)
        low = np.where(lo == -math.inf, np.minimum(hi, least), lo)
        outcomes[self._points.counted] = np.where(side > 0, high, np.where(side < 0, low, finite_numbers(lo, hi)[0]))
        return outcomes
