"""Data within the true intervals, and the verified fit to them (proofs/interval-predictors.md, X6)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...data.rows.block import Block
from ...interval import Interval
from ...interval.true_ends import Numbers
from ...numerics.binary64 import Floats
from ...results.witness_data import predictor_rows
from .proof.box import Box
from .working import Working

_AT_AN_END = 1 - 1e-9


def uncertain_cells(working: Working) -> list[Block]:
    """The interval predictors and then the outcomes."""
    return [*working.table.intervals.values(), working.data]


@dataclass(frozen=True)
class Witness:
    """A value for each of `uncertain_cells`.

    `sides`, of shape (k + 1, n), is −1 for a cell at its true lower end and 1 for one at its true upper end. Where it
    is 0, the cell is the next double of `inside`.
    """

    sides: NDArray[np.int8]
    inside: Floats

    @staticmethod
    def at(working: Working, positions: Floats) -> Witness:
        """From positions between −1 and 1. An open-ended outcome is put at its finite end, or at 0 if it has none."""
        sides, inside = [], []
        for cells, position in zip(uncertain_cells(working), positions, strict=True):
            (lo, hi), (least, most) = cells.finite_ends(), cells.inner_ends()
            values = (0.5 * lo + 0.5 * hi) + position * (0.5 * hi - 0.5 * lo)
            within = (np.abs(position) < _AT_AN_END) & (least < values) & (values < most)
            below, above = np.isinf(cells.lo), np.isinf(cells.hi)
            side = np.select([below & above, below, above, within, position > 0], [0, 1, -1, 0, 1], -1)
            sides.append(side.astype(np.int8))
            inside.append(np.where(below, 0.0, values)[side == 0])
        return Witness(np.stack(sides), np.concatenate(inside))

    def with_outcomes_at(self, rows: NDArray[np.intp], sides: NDArray[np.int8]) -> Witness:
        """With the outcomes of some rows moved to these ends."""
        moved = self.sides.copy()
        moved[-1, rows] = sides
        return replace(self, sides=moved, inside=self.inside[(moved == 0)[self.sides == 0]])

    def is_within(self, working: Working) -> bool:
        """Whether every double is proved to be in its true interval, and in the finite part that the box holds."""
        for cells, sides, inside in self._columns(working):
            (least, most), (lo, hi) = cells[np.flatnonzero(sides == 0)].inner_ends(), cells.finite_ends()
            if not ((np.maximum(least, lo[sides == 0]) <= inside) & (inside <= np.minimum(most, hi[sides == 0]))).all():
                return False
        return True

    def infinite_outcomes(self, working: Working) -> NDArray[np.intp]:
        sides, data = self.sides[-1], working.data
        return np.flatnonzero(((sides < 0) & np.isinf(data.lo)) | ((sides > 0) & np.isinf(data.hi)))

    def box(self, working: Working) -> Box:
        """A box of no width that holds both the exact data and their doubles. An infinite outcome counts as 0."""
        columns = list(working.columns)
        *predictors, outcomes = (_enclosure(*column) for column in self._columns(working))
        for j, values in zip(working.table.intervals, predictors, strict=True):
            columns[j] = values
        rows = working.rows(columns, outcomes)
        return Box(rows, np.empty(0, dtype=np.intp), np.empty((0, rows.mid.shape[1])), working.weights)

    def data(self, working: Working, exact: bool) -> tuple[Numbers, Numbers]:
        """X, of shape (n, k), and y: as doubles, or with `Fraction` where a value is not one."""
        chosen = []
        for cells, sides, inside in self._columns(working):
            chosen.append(cells.exact_corner(sides) if exact else cells.corner(sides))
            chosen[-1][sides == 0] = inside
        X = predictor_rows(working.table.columns, exact)
        for j, values in zip(working.table.intervals, chosen, strict=False):
            X[:, j] = values
        return X, chosen[-1]

    def _columns(self, working: Working) -> Iterator[tuple[Block, NDArray[np.int8], Floats]]:
        inside = np.split(self.inside, np.cumsum((self.sides == 0).sum(axis=1))[:-1])
        return zip(uncertain_cells(working), self.sides, inside, strict=True)


def _enclosure(cells: Block, sides: NDArray[np.int8], inside: Floats) -> Interval:
    """A true end lies between its outer and its inner end."""
    least, most = cells.inner_ends()
    lo, hi = np.where(sides < 0, cells.lo, most), np.where(sides < 0, least, cells.hi)
    lo[sides == 0] = hi[sides == 0] = inside
    infinite = np.isinf(lo) & (lo == hi)
    return Interval._from_ends(np.where(infinite, 0.0, lo), np.where(infinite, 0.0, hi))
