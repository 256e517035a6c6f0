"""A file, or one share of it, as blocks for a streamed or distributed fit."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...messages import message, setting
from ..coding.predictors import Coding
from ..formats.parquet import ParquetReader
from ..formats.table import Table, TableFile
from .account import Account
from .dataset import Dataset
from .selection import Selection

_LISTED = 10


def open_ends_note(unit: str, lines: Iterable[int], count: int, effect: str, log: bool) -> str:
    """The first few of the `count` lines with open-ended outcomes, their `effect`, and the remedies.

    `log` tells that they may be open only because the outcome is in logs.
    """
    listed = ", ".join(map(str, itertools.islice(lines, _LISTED)))
    more = f" and {count - _LISTED:,} more" if count > _LISTED else ""
    zero = " (the log of an interval that reaches zero is open below, so LO must be above zero)" * log
    return f"open-ended outcomes on {unit}{'s' * (count > 1)} {listed}{more} {effect}; " + message(
        "if the outcome has known limits, {} makes the bounds finite{}; if not, {} may need none",
        setting("limits", "LO", "HI"),
        zero,
        setting("method", "quantile"),
    )


@dataclass(frozen=True)
class PassAccount:
    """What one pass left out or opened, and the first lines whose outcomes are open-ended."""

    rows: Account
    open_rows: int
    open_lines: tuple[int, ...]

    def __add__(self, other: PassAccount) -> PassAccount:
        lines = tuple(sorted(self.open_lines + other.open_lines)[:_LISTED])
        return PassAccount(self.rows + other.rows, self.open_rows + other.open_rows, lines)

    def notes(self, unit: str, log: bool) -> tuple[str, ...]:
        note = open_ends_note(unit, self.open_lines, self.open_rows, "can make bounds infinite", log)
        return (*self.rows.condition_notes(), *self.rows.notes(), *[note] * (self.open_rows > 0))


class FileBlocks:
    """Share `share` of `shares`: so many row groups of Parquet, or so many batches of text. A pass sets `account`."""

    def __init__(self, file: TableFile, selection: Selection, coding: Coding, share: int = 0, shares: int = 1) -> None:
        self._file, self._selection, self._coding, self._share, self._shares = file, selection, coding, share, shares
        self.account: PassAccount | None = None

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        if isinstance(self._file.reader, ParquetReader):
            return self.read(self._file.of_row_groups(slice(self._share, None, self._shares)).batches())
        return self.read(self._file.batches(), self._share, self._shares)

    def read(self, batches: Iterable[Table], share: int = 0, shares: int = 1) -> Iterator[tuple[Any, ...]]:
        """Text cannot be entered in the middle, since a quoted cell may hold a line break; other shares are scanned."""
        dataset, open_rows = Dataset(self._file, self._selection), 0
        open_lines: list[int] = []
        for number, batch in enumerate(batches):
            if number % shares != share:
                dataset.settle_notation(batch)
                continue
            table, absent = dataset.complete(batch)
            if len(table):
                rows = dataset.rows(table, absent, self._coding)
                y = rows.y if (scale := self._selection.scale) is None else scale.apply(rows.y)
                lines = rows.lines[np.isinf(y.lo) | np.isinf(y.hi)]
                open_rows += len(lines)
                open_lines += lines[: _LISTED - len(open_lines)].tolist()
                yield rows.X, y, rows.weights
        self.account = PassAccount(dataset.account, open_rows, tuple(open_lines))
