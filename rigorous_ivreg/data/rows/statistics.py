"""Counts, extremes and a sample of the rows, gathered before a solver's first pass."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..columns.exact_columns import ExactColumns
from .block import Block


@dataclass(frozen=True)
class RowStatistics:
    """What the solver knows before its first pass. The extremes cover every row; the sample only guides guesses."""

    rows: int
    counted: int
    """Rows of positive weight."""
    open_rows: int
    least: float
    greatest: float
    """The extremes of `Block.finite_ends`."""
    heaviest: float
    sample: Block
    rounded: bool
    """Whether some outcome has an end that is not a double."""

    @staticmethod
    def of(block: Block, sample_rows: int) -> RowStatistics:
        least, greatest, open_rows = block.lo.min(initial=np.inf), block.hi.max(initial=-np.inf), 0
        if least == -np.inf or greatest == np.inf:
            lo, hi = block.finite_ends()
            least, greatest, open_rows = lo.min(), hi.max(), int(np.logical_or(*block.open_ends()).sum())
        counted, heaviest = len(block), 1.0
        if block.weights is not None:
            counted, heaviest = int(np.count_nonzero(block.weights.near)), block.weights.near.max(initial=0.0)
        sample = _thin(block, sample_rows)
        extremes = float(least), float(greatest), float(heaviest)
        return RowStatistics(len(block), counted, open_rows, *extremes, sample, block.true is not None)

    def merged(self, other: RowStatistics, sample_rows: int) -> RowStatistics:
        """The statistics of both sets of rows. Each keeps its share of the sample, as doubles."""
        rows = self.rows + other.rows
        first, second = (_thin(part.sample, -(-sample_rows * part.rows // rows)) for part in (self, other))

        def joined(a: ExactColumns, b: ExactColumns) -> ExactColumns:
            return ExactColumns.of_doubles(np.concatenate([a.near, b.near], axis=1))

        weights = None if first.weights is None or second.weights is None else joined(first.weights, second.weights)
        sample = Block(joined(first.X, second.X), np.r_[first.lo, second.lo], np.r_[first.hi, second.hi], weights)
        return RowStatistics(
            rows,
            self.counted + other.counted,
            self.open_rows + other.open_rows,
            min(self.least, other.least),
            max(self.greatest, other.greatest),
            max(self.heaviest, other.heaviest),
            sample,
            self.rounded or other.rounded,
        )


def evenly_spaced(most: int, length: int) -> NDArray[np.intp]:
    """At most `most` distinct indices below `length`."""
    return np.linspace(0, length - 1, min(most, length)).astype(np.intp)


def _thin(block: Block, rows: int) -> Block:
    """A copy of at most `rows` evenly spaced rows, with their outer ends only."""
    sample = Block(block.X, block.lo, block.hi, block.weights)[evenly_spaced(rows, len(block))]
    X = ExactColumns(np.ascontiguousarray(sample.X.near), sample.X.tail, sample.X.relative_error, sample.X.exact)
    return Block(X, sample.lo, sample.hi, sample.weights)
