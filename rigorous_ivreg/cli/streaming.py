"""Fit a file that is too large to hold, by reading it again for each pass."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Iterator
from typing import Any

from ..data.files.account import Account
from ..data.files.blocks import FileBlocks, PassAccount
from ..data.files.dataset import Dataset
from ..data.files.selection import Selection
from ..data.formats.delimited import GZIP, DelimitedReader
from ..data.formats.input import Input
from ..data.formats.parquet import ParquetReader
from ..data.formats.table import Table, TableFile
from . import options
from .terminal import say

LARGE_TEXT = 1 << 28
"""Bytes of delimited text above which a file is streamed. Gzip counts four times."""
LARGE_CELLS = 1 << 24
"""The same, in used cells of Parquet."""


def add_stream_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--stream",
        action=argparse.BooleanOptionalAction,
        help="read the file again for each pass instead of holding it (default: for large files)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="fit on a Dask cluster whose workers can read FILE")


def stream_data(arguments: argparse.Namespace) -> Stream | None:
    """The blocks for `fit_blocks`, or None if the file is to be held."""
    if arguments.stream is False or not (arguments.stream or can_be_read_again(arguments.file)):
        return None
    source = Input.of(arguments.file, hold=False)
    start = source.start(4)
    parquet = start == b"PAR1" or bool(source.parts)
    if arguments.stream is None and not parquet and source.size * (4 if start[:2] == GZIP else 1) <= LARGE_TEXT:
        return None
    file, selection = options.open_table(arguments, source)
    reader = file.reader
    large = isinstance(reader, ParquetReader) and reader.rows * len(file.names) > LARGE_CELLS
    return Stream(file, selection) if arguments.stream or large or isinstance(reader, DelimitedReader) else None


def can_be_read_again(path: str) -> bool:
    return path != "-" and (os.path.isfile(path) or os.path.isdir(path))


class Stream:
    """Blocks that can be passed over many times. The first whole pass prints its notes, and sets `account`."""

    def __init__(self, file: TableFile, selection: Selection) -> None:
        self._file, self._selection, self._passes = file, selection, 0
        self.account = Account()
        first = Dataset(file, selection)
        self.coding = first.learn_coding(first.complete(table)[0] for table in self._batches("reading the levels"))

    def __iter__(self) -> Iterator[tuple[Any, ...]]:
        blocks = FileBlocks(self._file, self._selection, self.coding)
        yield from blocks.read(self._batches(f"pass {self._passes + 1}"))
        self._passes += 1
        if self._passes == 1 and blocks.account is not None:
            self.report(blocks.account)

    def shares(self, count: int) -> list[FileBlocks]:
        """The file in parts, for the workers of a cluster. Parquet is cut finer, since its parts are read alone."""
        count *= 4 if isinstance(self._file.reader, ParquetReader) else 1
        return [FileBlocks(self._file, self._selection, self.coding, k, count) for k in range(count)]

    def report(self, account: PassAccount) -> None:
        self.account = account.rows
        self.account.conclude(self._file.source.path)
        scale = self._selection.scale
        for note in account.notes(self._file.reader.unit, scale is not None and scale.is_log):
            say("note: " + note)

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
