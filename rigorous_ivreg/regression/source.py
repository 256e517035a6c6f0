"""The data as blocks of rows. The solver sees nothing else, so the same passes serve any place the rows live."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..interval import Interval
from ..interval.binary64 import TINY, Floats, Mask
from ..interval.exact import exact_array
from ..interval.products import finite_part
from .tables.columns import ExactColumns, RowIndex

T = TypeVar("T")


@dataclass(frozen=True)
class Block:
    """Checked rows: predictors, outcome ends and optional weights (one column, each zero or positive)."""

    X: ExactColumns
    lo: Floats
    hi: Floats
    weights: ExactColumns | None

    @staticmethod
    def checked(X: ExactColumns, y: Interval, weights: object) -> Block:
        """Rows from a user's arguments."""
        if len(y) != len(X):
            raise InputError(f"X has {len(X)} rows but y has {len(y)}; give one outcome for each row")
        return Block(X, y.lo, y.hi, None if weights is None else _read_weights(weights, len(X)))

    def __len__(self) -> int:
        return len(self.lo)

    def __getitem__(self, rows: RowIndex) -> Block:
        return Block(self.X[rows], self.lo[rows], self.hi[rows], None if self.weights is None else self.weights[rows])

    def pieces(self, rows: int) -> Iterator[Block]:
        return (self[start : start + rows] for start in range(0, len(self), rows))

    def finite_ends(self) -> tuple[Floats, Floats]:
        """The outcomes with each open end moved to the other end, and the whole line replaced by 0."""
        return finite_part(self.lo, self.hi)

    def open_ends(self) -> tuple[Mask, Mask]:
        """The rows of positive weight that are open below, and those open above."""
        counted = True if self.weights is None else self.weights.near[0] > 0
        return (self.lo == -np.inf) & counted, (self.hi == np.inf) & counted

    def corner(self, signs: NDArray[np.int8]) -> Floats:
        """Outcomes at the upper end where `signs` is positive, the lower where negative, and finite where zero."""
        return np.where(signs > 0, self.hi, np.where(signs < 0, self.lo, self.finite_ends()[0]))


def _read_weights(weights: object, rows: int) -> ExactColumns:
    if not isinstance(weights, ExactColumns):
        values = exact_array(weights, "weights")
        if values.shape != (rows,):
            raise InputError(f"weights has shape {values.shape}, but needs one value for each of the {rows} rows")
        weights = ExactColumns.of_rows(values[:, None], ["the weight"])
    near = weights.near[0]
    if (near < 0).any():
        raise InputError(f"the weight in row {np.argmax(near < 0)} is negative; weights are zero or more")
    if not weights.all_doubles:
        # The solver relies on each weight being its double within a relative error of u (proofs/solver.md, S1).
        small = np.flatnonzero(near <= TINY)
        for row, value in zip(small, weights[small].column(0), strict=True):
            if value != float(near[row]):
                raise InputError(f"the weight in row {row} is negative or too small for a double; rescale the weights")
    return weights


@dataclass(frozen=True)
class Survey:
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

    @staticmethod
    def of(block: Block, sample_rows: int) -> Survey:
        least, greatest, open_rows = block.lo.min(initial=np.inf), block.hi.max(initial=-np.inf), 0
        if least == -np.inf or greatest == np.inf:
            lo, hi = block.finite_ends()
            least, greatest, open_rows = lo.min(), hi.max(), int(np.logical_or(*block.open_ends()).sum())
        counted, heaviest = len(block), 1.0
        if block.weights is not None:
            counted, heaviest = int(np.count_nonzero(block.weights.near)), block.weights.near.max(initial=0.0)
        sample = _thin(block, sample_rows)
        return Survey(len(block), counted, open_rows, float(least), float(greatest), float(heaviest), sample)

    def merged(self, other: Survey, sample_rows: int) -> Survey:
        """The survey of both sets of rows. Each keeps its share of the sample, as doubles."""
        rows = self.rows + other.rows
        first, second = (_thin(part.sample, -(-sample_rows * part.rows // rows)) for part in (self, other))

        def joined(a: ExactColumns, b: ExactColumns) -> ExactColumns:
            return ExactColumns.of_doubles(np.concatenate([a.near, b.near], axis=1))

        weights = None if first.weights is None or second.weights is None else joined(first.weights, second.weights)
        sample = Block(joined(first.X, second.X), np.r_[first.lo, second.lo], np.r_[first.hi, second.hi], weights)
        return Survey(
            rows,
            self.counted + other.counted,
            self.open_rows + other.open_rows,
            min(self.least, other.least),
            max(self.greatest, other.greatest),
            max(self.heaviest, other.heaviest),
            sample,
        )


def evenly_spaced(most: int, length: int) -> NDArray[np.intp]:
    """At most `most` distinct indices below `length`."""
    return np.linspace(0, length - 1, min(most, length)).astype(np.intp)


def _thin(block: Block, rows: int) -> Block:
    """A copy of at most `rows` evenly spaced rows."""
    return block[evenly_spaced(rows, len(block))]


class Source(ABC):
    """Rows that can be passed over many times."""

    in_memory: Block | None = None
    """All the rows, if they are held in this process."""

    def held(self) -> Block:
        """All the rows, for the questions whose answer is as long as the data."""
        if self.in_memory is None:
            raise InputError("this needs every row in memory, but the fit streamed its data; fit arrays instead")
        return self.in_memory

    def sample_size(self, parameters: int) -> int:
        """How many rows to base the first guesses on."""
        return max(1024, 8 * parameters)

    def survey(self, sample_rows: int) -> Survey:
        """Count and sample the rows."""
        work, merge = partial(Survey.of, sample_rows=sample_rows), partial(Survey.merged, sample_rows=sample_rows)
        survey: Survey = self.reduce(work, merge, 1 << 20)
        return survey

    @abstractmethod
    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        """Apply `work` to non-empty blocks of at most `rows` rows, and `merge` the results of neighbouring runs."""


class MemorySource(Source):
    def __init__(self, block: Block) -> None:
        self.in_memory: Block = block

    def survey(self, sample_rows: int) -> Survey:
        return Survey.of(self.in_memory, sample_rows)

    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        return merge_pairwise(map(work, self.in_memory.pieces(rows)), merge)


def merge_pairwise(items: Iterable[T], merge: Callable[[T, T], T]) -> T:
    """Merge one or more items in order as a balanced tree, so that errors and memory grow with log n only."""
    stack: list[T] = []
    for count, item in enumerate(items, start=1):
        while count % 2 == 0:
            item, count = merge(stack.pop(), item), count // 2
        stack.append(item)
    result = stack.pop()
    while stack:
        result = merge(stack.pop(), result)
    return result
