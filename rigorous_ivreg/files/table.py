"""Read named columns from a file of any format. Text stays text, so that decimals keep their exact value."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..interval.binary64 import Mask
from ..regression.arrow import is_text, matches, pa, text_array
from ..regression.cells import Cells
from . import parquet, workbook
from .delimited import DelimitedReader
from .encoding import ASK
from .header import find_column
from .input import Batch, Input, Layout, Reader

_TOTAL = r"(grand |sub-?)?totals?:?|(sum|summe|gesamt|mean|average):?"


@dataclass(frozen=True)
class Table:
    """Some columns of some rows of a file, under the names that were asked for."""

    columns: dict[str, Cells]
    lines: NDArray[np.intp]
    progress: float = 1.0

    @cached_property
    def cells(self) -> dict[str, list[str]]:
        """Each column as stripped text."""
        return {name: [cell or "" for cell in cells.text.to_pylist()] for name, cells in self.columns.items()}

    def line(self, row: int) -> int:
        """The line of the file on which a row starts, or its row in a workbook or in Parquet. The first is 1."""
        return int(self.lines[row])

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, keep: Mask) -> Table:
        if keep.all():
            return self
        return Table({name: cells[keep] for name, cells in self.columns.items()}, self.lines[keep], self.progress)


class TableFile:
    """The columns `names` of a file, whose format is told from its content."""

    def __init__(self, source: Input, names: Sequence[str], layout: Layout) -> None:
        self.source, self.layout, self.names = source, layout, list(dict.fromkeys(names))
        magic = source.start(4)
        self.reader: Reader
        if magic in workbook.MAGIC:
            self.reader = workbook.WorkbookReader(source, layout, self.names)
        elif layout.sheet is not None:
            raise InputError(f"{source.path} is not a workbook; leave out --sheet")
        elif magic == parquet.MAGIC and b"\0" in source.start(4096):
            self.reader = parquet.ParquetReader(source, layout)
        else:
            self.reader = DelimitedReader(source, layout, self.names)
        try:
            self._columns = [find_column(name, self.reader.header) for name in self.names]
        except InputError as error:
            if self.reader.guessed and not "".join(self.reader.header).isascii():
                raise InputError(f"{error} ({ASK})") from None
            raise

    def batches(self) -> Iterator[Table]:
        return map(self._table, self._checked())

    def whole(self) -> Table:
        batches = list(self._checked()) or [Batch([text_array([])] * len(self.names), np.empty(0, np.intp), 1.0)]
        lines, columns = np.concatenate([batch.lines for batch in batches]), []
        for _ in self.names:  # each column's pieces are freed before the next is joined
            pieces = [batch.columns.pop(0) for batch in batches]
            columns.append(pieces[0] if len(pieces) == 1 else pa.concat_arrays(pieces))
        return self._table(Batch(columns, lines, 1.0))

    def _table(self, batch: Batch) -> Table:
        pairs = zip(self.names, batch.columns, strict=False)
        columns = {name: Cells.of_arrow(name, values, batch.lines, self.reader.unit) for name, values in pairs}
        return Table(columns, batch.lines, batch.progress)

    def _checked(self) -> Iterator[Batch]:
        """The batches, with the first column last where it may label a row of totals."""
        labelled = not (self.layout.keep_totals or isinstance(self.reader, parquet.ParquetReader))
        last = None
        for batch in self.reader.batches(self._columns + [0] * labelled):
            if len(batch.lines):
                yield (last := batch)
        if labelled and last is not None and is_text(labels := last.columns[-1]):
            totals = matches(labels, _TOTAL)
            if totals[-1] and not matches(labels[:-1], labels[-1].as_py()).any():
                line = last.lines[-1]
                raise InputError(
                    f"{self.reader.unit} {line} starts with {labels[-1].as_py()!r}, like a summary of the others; "
                    f"leave it out with --skip-lines {line}, or use it with --keep-totals"
                )


def read_table(path: str | os.PathLike[str], names: Sequence[str], layout: Layout | None = None) -> Table:
    """The named columns of a file. The path "-" is standard input."""
    return TableFile(Input.of(path), names, layout or Layout()).whole()


def read_header(path: str | os.PathLike[str], layout: Layout | None = None) -> list[str]:
    """The names of a file's columns."""
    return TableFile(Input.of(path, hold=False), (), layout or Layout()).reader.header
