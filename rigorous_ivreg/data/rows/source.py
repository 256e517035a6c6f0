"""The data as blocks of rows. The solver sees nothing else, so the same passes serve any place the rows live."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

from ...errors import InputError
from .block import Block
from .statistics import RowStatistics

T = TypeVar("T")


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

    def statistics(self, sample_rows: int) -> RowStatistics:
        """Count and sample the rows."""
        work, merge = (
            partial(RowStatistics.of, sample_rows=sample_rows),
            partial(RowStatistics.merged, sample_rows=sample_rows),
        )
        statistics: RowStatistics = self.reduce(work, merge, 1 << 20)
        return statistics

    @abstractmethod
    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        """Apply `work` to non-empty blocks of at most `rows` rows, and `merge` the results of neighbouring runs."""


class MemorySource(Source):
    def __init__(self, block: Block) -> None:
        self.in_memory: Block = block

    def statistics(self, sample_rows: int) -> RowStatistics:
        return RowStatistics.of(self.in_memory, sample_rows)

    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        if len(self.in_memory) <= rows:
            return work(self.in_memory)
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
