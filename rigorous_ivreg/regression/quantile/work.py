"""The limit on a search. It counts operations and never reads a clock, so a result does not depend on the load."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

DEFAULT_LIMIT = 3_000_000_000
"""The unit is one row tested against one cell, and a cell counts as 1,000 rows at least. Other costs are rough."""


class Work:
    def __init__(self, limit: int, rows: int, size: int, bar: Any) -> None:
        self.limit, self.spent, self.on_witnesses, self._bar = limit, 0, 0, bar
        self._cell = max(rows + 40 * size, 1000) * max(size * size // 36, 1)
        self._entries = rows * size

    @property
    def exhausted(self) -> bool:
        return self.spent >= self.limit

    def batch(self) -> int:
        """The most cells to halve in one round."""
        return min(self.limit // 100, (self.limit - self.spent) // 2) // self._cell

    def cells(self, tested: int, heights: int) -> None:
        """Count one round, which also looks through the heights of all the cells in hand."""
        self._spend(50_000 + tested * self._cell + heights)

    def programme(self, entries: int) -> None:
        """Count a linear programme with a matrix of this size, and the passes over all rows that go with it."""
        self.on_witnesses += self._spend(150_000 + 70 * entries + 8 * self._entries)

    def verification(self) -> None:
        self.on_witnesses += self._spend(50_000 + 50 * self._entries)

    def _spend(self, units: int) -> int:
        if self._bar is not None:
            self._bar.update(max(min(units, self.limit - self.spent), 0))
        self.spent += units
        return units


@contextmanager
def limited_work(limit: int, rows: int, size: int, progress: bool) -> Iterator[Work]:
    if not progress:
        yield Work(limit, rows, size, None)
        return
    from tqdm import tqdm

    with tqdm(total=limit, desc="work limit", unit="", unit_scale=True, delay=1, leave=False) as bar:
        yield Work(limit, rows, size, bar)
