"""Fit a file that is too large to hold, by reading it again for each pass."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..files.dataset import Dataset, Selection
from ..files.delimited import GZIP
from ..files.input import Input
from ..files.parquet import ParquetReader
from ..files.table import Table, TableFile
from ..files.workbook import WorkbookReader
from . import options
from .terminal import say

LARGE_TEXT = 1 << 28
"""Bytes of delimited text above which a file is streamed. Gzip counts four times."""
LARGE_CELLS = 1 << 24
"""The same, in used cells of Parquet."""
_LISTED = 10


def add_stream_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stream",
        action=argparse.BooleanOptionalAction,
        help="read the file again for each pass instead of holding it (default: for large files)",
    )


def stream_data(arguments: argparse.Namespace) -> Stream | None:
    """The blocks for `fit_blocks`, or None if the file is to be held."""
    if arguments.stream is False or not (
        arguments.stream or (arguments.file != "-" and os.path.isfile(arguments.file))
    ):
        return None
    source, selection = Input.of(arguments.file, hold=False), options.selection(arguments)
    start = source.start(4)
    if arguments.stream is None and start != b"PAR1" and source.size * (4 if start[:2] == GZIP else 1) <= LARGE_TEXT:
        return None
    file = TableFile(source, selection.names, options.layout(arguments))
    reader = file.reader
    small = isinstance(reader, ParquetReader) and reader.rows * len(file.names) <= LARGE_CELLS
    if arguments.stream is None and (small or isinstance(reader, WorkbookReader)):
        return None
    return Stream(file, selection)


class Stream:
    """Blocks that can be passed over many times. The first whole pass fills `notes` and prints them."""

    def __init__(self, file: TableFile, selection: Selection) -> None:
        self._file, self._selection, self._passes = file, selection, 0
        self.outcome_name = " to ".join(selection.outcome.ends)
        self.notes: tuple[str, ...] = ()
        first = Dataset(file, selection)
        self._coding = first.learn_coding(first.complete(table)[0] for table in self._batches("reading the levels"))

    def checksum(self) -> str:
        """SHA-256 of the file as it is now, in hexadecimal."""
        return self._file.source.checksum()

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        dataset, used, open_rows = Dataset(self._file, self._selection), 0, 0
        open_lines: list[int] = []
        for batch in self._batches(f"pass {self._passes + 1}"):
            table, absent = dataset.complete(batch)
            if len(table):
                rows = dataset.rows(table, absent, self._coding)
                lines = rows.lines[np.isinf(rows.y.lo) | np.isinf(rows.y.hi)]
                used, open_rows = used + len(table), open_rows + len(lines)
                open_lines += lines[: _LISTED - len(open_lines)].tolist()
                yield rows.X, rows.y, rows.weights
        if not used:
            raise dataset.no_rows()
        self._passes += 1
        if self._passes == 1:
            self.notes = dataset.notes() + self._on_open_ends(open_lines, open_rows)
            for note in self.notes:
                say(f"note: {note}")

    def _on_open_ends(self, lines: list[int], count: int) -> tuple[str, ...]:
        more = f" and {count - len(lines):,} more" if count > len(lines) else ""
        note = (
            f"open-ended outcomes on {self._file.reader.unit}{'s' * (count > 1)} {', '.join(map(str, lines))}{more} "
            "can make bounds infinite; if the outcome has known limits, --limits LO HI makes the bounds finite"
        )
        return (note,) if count else ()

    def _batches(self, label: str) -> Iterator[Table]:
        if not sys.stderr.isatty():
            yield from self._file.batches()
            return
        from tqdm import tqdm

        layout = "{desc} {percentage:3.0f}% |{bar}| {elapsed}<{remaining}"
        with tqdm(desc=label, total=1.0, leave=False, bar_format=layout) as bar:
            for table in self._file.batches():
                bar.update(min(table.progress, 1.0) - bar.n)
                yield table
