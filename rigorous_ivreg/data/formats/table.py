"""Read named columns from a file of any format. Text stays text, so that decimals keep their exact value."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, text_of
from ...messages import message, setting
from ...numerics.binary64 import Mask
from ..columns.arrow import Joined, matches, pa, take, text_array
from ..columns.cells import Cells
from . import parquet, workbook
from .delimited import DelimitedReader
from .encoding import ASK
from .header import find_column
from .input import Batch, Input, Layout, Reader

_TOTAL = r"(grand |sub-?)?totals?:?|(sum|summe|gesamt|mean|average):?"
_SUMMARIES = 5
"""The last rows, in which a total is looked for."""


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
            raise InputError(f"{source.path} is not a workbook; leave out " + setting("sheet"))
        elif magic == parquet.MAGIC and b"\0" in source.start(4096):
            self.reader = parquet.ParquetReader(source, layout)
        else:
            self.reader = DelimitedReader(source, layout, self.names)
        try:
            self._columns = [find_column(name, self.reader.header) for name in self.names]
        except InputError as error:
            if self.reader.guessed and not "".join(self.reader.header).isascii():
                raise InputError(message("{} ({})", text_of(error), ASK)) from None
            raise
        self.reader.require_values(self._columns)

    def batches(self) -> Iterator[Table]:
        return map(self._table, self._checked())

    def of_row_groups(self, groups: slice) -> TableFile:
        """Part of a Parquet file."""
        part, reader = copy.copy(self), copy.copy(self.reader)
        assert isinstance(reader, parquet.ParquetReader)
        part.reader, reader.groups = reader, groups
        return part

    def whole(self) -> Table:
        columns, lines = [Joined() for _ in self.names], [np.empty(0, np.intp)]
        for batch in self._checked():
            lines.append(batch.lines)
            for column, piece in zip(columns, batch.columns, strict=False):
                column.add(piece, batch.progress)
        return self._table(Batch([column.array() for column in columns], np.concatenate(lines), 1.0))

    def _table(self, batch: Batch) -> Table:
        pairs = zip(self.names, batch.columns, strict=False)
        columns = {name: Cells.of_arrow(name, values, batch.lines, self.reader.unit) for name, values in pairs}
        return Table(columns, batch.lines, batch.progress)

    def _checked(self) -> Iterator[Batch]:
        """The batches, with the first column last where it may label a row of totals."""
        typed = isinstance(self.reader, parquet.ParquetReader)
        labelled, last = not (typed or self.layout.keep_totals), None
        for batch in self.reader.batches(self._columns + [0] * labelled):
            if len(batch.lines):
                if len(self.reader.header) == 1 and not typed:
                    batch = self._with_gaps(batch, batch.lines[0] if last is None else last.lines[-1] + 1)
                yield (last := batch)
        if labelled and last is not None:
            labels = last.columns[-1]
            for row in np.flatnonzero(matches(labels, _TOTAL) & (last.lines >= last.lines[-_SUMMARIES:][0]))[:1]:
                if matches(labels, label := labels[int(row)].as_py()).sum() == 1:
                    raise InputError(
                        f"{self.reader.unit} {last.lines[row]} starts with {label!r}, like a summary of the others; "
                        + message(
                            "leave it out with {}, or use it with {}",
                            setting("skip_lines", last.lines[row]),
                            setting("keep_totals"),
                        )
                    )

    def _with_gaps(self, batch: Batch, start: int) -> Batch:
        """In a table of one column, a blank line between values is a missing value."""
        lines = np.arange(start, batch.lines[-1] + 1)
        lines = lines[self.layout.keeps(lines)]
        index = np.where(np.isin(lines, batch.lines), np.searchsorted(batch.lines, lines), len(batch.lines))
        columns = [take(pa.concat_arrays([column, text_array([""])]), index) for column in batch.columns]
        return Batch(columns, lines, batch.progress)
