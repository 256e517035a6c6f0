"""Read named columns from a file of any format. Text stays text, so that decimals keep their exact value."""

from __future__ import annotations

import copy
import re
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
from . import parquet
from .delimited import not_a_table
from .encoding import ASK
from .header import find_columns
from .input import Batch, Input, Layout, Reader
from .readers import open_reader

_TOTAL = r"(grand |sub-?)?totals?:?|(sum|summe|gesamt|mean|average):?"
_NUMERAL = r"[<>]?[0-9.,eE+-]*"
_NO_HEADER = message("if the file has no header, {} names its columns 1, 2 and so on", setting("no_header"))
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
        return self.take(np.flatnonzero(keep))

    def take(self, rows: NDArray[np.intp]) -> Table:
        return Table({name: cells[rows] for name, cells in self.columns.items()}, self.lines[rows], self.progress)


class TableFile:
    """The columns `names` of a file, whose format is told from its content."""

    def __init__(self, source: Input, names: Sequence[str], layout: Layout, reader: Reader | None = None) -> None:
        self.source, self.layout, self.names = source, layout, list(dict.fromkeys(names))
        self.reader = reader or open_reader(source, self.names, layout)
        header = self.reader.header
        numeric = not (layout.no_header or self.reader.typed) and all(re.fullmatch(_NUMERAL, name) for name in header)
        try:
            self._columns, notes = find_columns(self.names, header)
        except InputError as error:
            if self.reader.binary:
                raise not_a_table(source) from None
            if self.reader.guessed and not "".join(header).isascii():
                raise InputError(message("{} ({})", text_of(error), ASK)) from None
            if not layout.no_header and (numeric or all(map(str.isdecimal, self.names))):
                raise InputError(message("{} ({})", text_of(error), _NO_HEADER)) from None
            raise
        counted = [str(j) for j in range(len(header) + 1)]
        if numeric and self.names and set(self.names) <= set(counted) and header not in (counted[1:], counted[:-1]):
            raise InputError("the row that holds the names given has only numbers; " + _NO_HEADER)
        self.notes = {note: note for note in notes}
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
        typed = self.reader.typed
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
