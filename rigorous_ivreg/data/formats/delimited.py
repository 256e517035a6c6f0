"""Delimited text. Arrow parses regular stretches; the `csv` module takes those with ragged or multi-line rows."""

from __future__ import annotations

import contextlib
import csv
import gzip
import io
import itertools
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, BinaryIO, TextIO

import numpy as np

from ...errors import InputError
from ...messages import message, setting
from ..columns.arrow import pa, stripped, take, text_array, text_buffers
from .alignment import first_shifted
from .encoding import ASK, GUESS, find_encoding
from .header import SEARCHED_ROWS, find_header, numbered_header, tidy
from .input import Batch, Input, Layout, Reader
from .quoting import long_cells, quoting_error, record, refuse_swallowed_rows

Rows = list[list[str]]

GZIP = b"\x1f\x8b"
STRETCH = 1 << 22
"""Characters in a batch."""
_MOST_COMMENTS = 2000
_FOREIGN = ("%PDF", "BZh9", "ý7zXZ", "{\\rtf", "‰PNG", "GIF8")


def not_a_table(source: Input) -> InputError:
    return InputError(
        f"{source.path} is not delimited text or another known kind of table; save it as CSV, or unpack it"
    )


class DelimitedReader(Reader):
    unit = "line"
    delimiter: str

    def __init__(self, source: Input, layout: Layout, names: Sequence[str]) -> None:
        self._source, self._layout = source, layout
        with self._bytes() as (file, _):
            encoding = find_encoding(file.read(STRETCH if source.data is None else -1), layout.encoding)
        self._encoding, self.guessed = encoding or GUESS, encoding is None
        with self._text() as (text, _):
            lines = self._kept(text, 1)
            top = list(itertools.islice(lines, SEARCHED_ROWS + sum(map(len, layout.skip_lines[:1]))))
            while top and len(top) < _MOST_COMMENTS and top[-SEARCHED_ROWS // 2 :][0].startswith("#"):
                top += list(itertools.islice(lines, SEARCHED_ROWS)) or ["\n"] * SEARCHED_ROWS
        if any("\0" in line for line in top[:1]):
            raise not_a_table(source)
        sample = "".join(top)[:4096]
        odd = sum(not (letter.isprintable() or letter.isspace()) for letter in sample)
        self.binary = 50 * odd > len(sample) or sample.startswith(_FOREIGN)
        with long_cells():
            candidates = [self._header(top, delimiter, names) for delimiter in layout.delimiter or ",;\t|"]
        _, self.delimiter, self.header, self._header_end, below = max(candidates, key=lambda candidate: candidate[0])
        if not any(self.header):
            raise InputError(f"{source.path} is empty; give a table with a header line")
        first = self._header_end - sum(name.count("\n") for name in self.header)
        refuse_swallowed_rows(self.header, first, self.delimiter, len(self.header))
        self._data_start = self._header_end
        if self.delimiter == "\t" and below and all(re.fullmatch("[0-9]*[sdn]", cell) for cell in below[0]):
            self._data_start += any(len(cell) > 1 for cell in below[0]) and len(below[0]) > 1  # the formats of USGS RDB
        self._shifted = None if layout.delimiter else first_shifted(self.header, below, self.delimiter == "\t")

    def require_values(self, columns: Sequence[int]) -> None:
        if self._shifted is not None and max(columns, default=-1) >= self._shifted:
            own = setting("delimiter", {"\t": "tab", ",": "comma", ";": "semicolon"}.get(self.delimiter, "'|'"))
            raise InputError(
                f"from column {self._shifted + 1} on, cells may lie under the wrong names, since a named column is "
                + message(
                    "empty where one with no name is filled; give {} if runs of tabs line up the cells, or {} if all "
                    "are in place",
                    setting("delimiter", "space"),
                    own,
                )
            )

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        with self._text() as (text, raw):
            line = 1 + sum(1 for _ in itertools.islice(text, self._data_start))
            while stretch := text.read(STRETCH):
                stretch += text.readline()
                stretch += "" if stretch.endswith("\n") else "\n"
                count = stretch.count("\n")
                if any(skip.start < line + count and skip.stop > line for skip in self._layout.skip_lines):
                    stretch = "".join(self._kept(io.StringIO(stretch), line))
                if (regular := self._regular(stretch, count, columns)) is not None:
                    cells, offsets = regular
                else:
                    with long_cells():
                        cells, offsets, count = self._irregular(stretch, text, line, count, columns)
                yield Batch(cells, line + offsets, raw.tell() / self._source.size)
                line += count

    def _header(self, top: list[str], delimiter: str, names: Sequence[str]) -> tuple[Any, str, list[str], int, Rows]:
        """How well a delimiter fits, itself, the header, its last line, and the rows below it."""
        rows, ends, position = [], [], 0
        while position < len(top):
            try:
                row, used = record(iter(top[position:]), delimiter)
            except csv.Error:
                row, used = [], 1
            position += used
            rows.append(tidy(row))
            ends.append(position)
        if self._layout.no_header:
            score, header = numbered_header(rows)
            return (*score, delimiter != ","), delimiter, header, 0, []  # commas may be decimal marks
        score, best = find_header(rows, names)
        return (score, delimiter, rows[best], ends[best], rows[best + 1 :]) if rows else (score, delimiter, [], 0, [])

    def _regular(self, stretch: str, count: int, columns: Sequence[int]) -> tuple[list[Any], Any] | None:
        """The cells and their lines from 0, if each line is one row of the header's length."""
        import pyarrow.csv

        if self.delimiter == " " or ('"' in stretch and ' "' in stretch and self._has_spaced_quotes(stretch)):
            return None
        names = [str(j) for j in range(len(self.header))]
        data = stretch.encode(errors="replace") + b"\n"  # an open quote swallows this blank line, and is noticed
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(data),
                pyarrow.csv.ReadOptions(column_names=names, block_size=len(data) + 1, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True, ignore_empty_lines=False),
                pyarrow.csv.ConvertOptions(check_utf8=False, column_types=dict.fromkeys(names, pa.large_string())),
            ).combine_chunks()
        except pa.ArrowInvalid:
            return None
        if len(table) != count + 1:
            return None
        cells = [stripped(table.column(j).chunk(0)[:count]) for j in columns]
        blank = np.ones(count, bool)
        for column in itertools.chain(cells, (stripped(column.chunk(0)[:count]) for column in table.columns)):
            blank &= np.diff(text_buffers(column)[0]) == 0
            if not blank.any():
                return cells, np.arange(count)
        return [take(column, ~blank) for column in cells], np.flatnonzero(~blank)

    def _has_spaced_quotes(self, stretch: str) -> bool:
        return any(f'{start}{" " * n}"' in "\n" + stretch for start in (self.delimiter, "\n") for n in (1, 2, 3, 4))

    def _irregular(
        self, stretch: str, rest: TextIO, first: int, count: int, columns: Sequence[int]
    ) -> tuple[list[Any], Any, int]:
        """The same, and the number of lines used, which is above `count` if the last row runs on into `rest`."""
        lines = itertools.chain(io.StringIO(stretch), self._kept(rest, first + count))
        rows, offsets, offset = [], [], 0
        named = max(j for j, name in enumerate(self.header) if name) + 1
        while offset < count:
            try:
                row, used = record(lines, self.delimiter)
            except csv.Error as error:
                raise quoting_error(first + offset, error) from None
            if used > 1:
                refuse_swallowed_rows(row, first + offset, self.delimiter, 1 if self._layout.short_rows else named)
            row = tidy(row)
            fits = (len(row) >= named or self._layout.short_rows) and not any(row[len(self.header) :])
            if any(row) and not (row[0].startswith(("#", "```")) and len(row) != len(self.header)):
                if not fits:
                    raise self._ragged(first + offset, len(row), named)
                rows.append([row[j] if j < len(row) else "" for j in columns])
                offsets.append(offset)
            offset += used
        return [text_array([row[j] for row in rows]) for j in range(len(columns))], np.array(offsets, np.intp), offset

    def _ragged(self, line: int, cells: int, named: int) -> InputError:
        remedy = f"put quotation marks around any cell that holds {self.delimiter!r}"
        remedy = setting("short_rows") + " takes the rest as empty" if cells < named else remedy
        usual = "most have" if self._layout.no_header else f"the header on line {self._header_end} has"
        return InputError(
            f"line {line} has {cells} cell{'s' * (cells > 1)}, but {usual} {named}; "
            + message("{}, and {} leaves the line out", remedy, setting("skip_lines", line))
        )

    def _kept(self, lines: Iterable[str], first: int) -> Iterator[str]:
        return ("\n" if self._layout.skips(number) else line for number, line in enumerate(lines, first))

    @contextlib.contextmanager
    def _bytes(self) -> Iterator[tuple[Any, BinaryIO]]:
        """The bytes after any gzip, and the file itself."""
        with self._source.open() as raw:
            try:
                yield gzip.GzipFile(fileobj=raw) if self._source.start(2) == GZIP else raw, raw
            except (gzip.BadGzipFile, EOFError, zlib.error) as error:
                raise InputError(f"{self._source.path} is damaged: {error}") from None

    @contextlib.contextmanager
    def _text(self) -> Iterator[tuple[TextIO, BinaryIO]]:
        with self._bytes() as (file, raw):
            try:
                yield io.TextIOWrapper(file, self._encoding, "replace" if self.guessed else "strict"), raw
            except UnicodeError:
                other = message("give the right {}, or save it again as UTF-8", setting("encoding"))
                remedy = ASK if self._encoding == "utf-8" else other
                raise InputError(f"{self._source.path} is not valid {self._encoding}; " + remedy) from None
