"""Excel and OpenDocument workbooks, read as the text that was typed into them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np

from ...errors import InputError
from ...messages import setting
from ..columns.arrow import text_array
from .header import SEARCHED_ROWS, find_header, tidy
from .input import Batch, Input, Layout, Reader
from .sheet_rows import readable_rows
from .valueless_cells import find_valueless, unreadable

MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class WorkbookReader(Reader):
    def __init__(self, source: Input, layout: Layout, names: Sequence[str]) -> None:
        from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum

        self._layout = layout
        try:
            with source.open() as file:
                book = CalamineWorkbook.from_filelike(file)
            titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            chosen = [title for title in titles if (layout.sheet or title).casefold() == title.casefold()]
            sheets = {title: book.get_sheet_by_name(title) for title in chosen}
        except CalamineError as error:
            with source.open() as file:
                if isinstance(error, PasswordError) or "EncryptedPackage".encode("utf-16-le") in file.read():
                    raise InputError(f"{source.path} is encrypted; save a copy without a password") from None
            raise unreadable(source, error) from None
        if not sheets:
            raise InputError(f"there is no sheet {layout.sheet!r}; the sheets are {', '.join(map(repr, titles))}")
        tops = {title: list(self._texts(readable_rows(sheet, SEARCHED_ROWS)[0], 0)) for title, sheet in sheets.items()}
        found = {title: find_header(top, () if layout.no_header else names) for title, top in tops.items()}
        most = max(score[0] for score, _ in found.values())
        best = [title for title, (score, _) in found.items() if score[0] == most]
        if len(best) > 1 and most == len(set(names)) * (not layout.no_header):
            raise InputError(
                f"the sheets {', '.join(map(repr, best))} all have the columns; choose one with " + setting("sheet")
            )
        title = best[0]
        self._rows, whole = readable_rows(sheets[title])
        if not whole:
            raise InputError(
                f"row {len(self._rows) + 1} of sheet {title!r} has a date or a duration far outside the calendar; "
                "correct it, or format it as a number"
            )
        if most < 0:
            raise InputError(f"{source.path} is empty; give a table with a header row")
        self._start = found[title][1] + 1
        self.header = tops[title][self._start - 1]
        if layout.no_header:
            self._start, self.header = 0, [str(j + 1) for j in range(len(self.header))]
        errors, self._uncalculated = find_valueless(source, title)
        for row, column in errors:
            if self._start <= row < len(self._rows) and column < len(self.header):
                self._rows[row][column] = "#N/A"

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        rows = {n: row for n, row in enumerate(self._texts(self._rows, self._start), self._start + 1) if any(row)}
        cells = [text_array([row[j] for row in rows.values()]) for j in columns]
        yield Batch(cells, np.array(list(rows), np.intp), 1.0)

    def require_values(self, columns: Sequence[int]) -> None:
        for rows, spanned in self._uncalculated:
            for column in (j for j in columns if j in spanned):
                for row in (i for i in rows if i >= self._start and not self._layout.skips(i + 1)):
                    raise InputError(
                        f"row {row + 1}, column {self.header[column]!r} has a formula whose result is not saved or "
                        "is out of date; open and save it in a spreadsheet program, after recalculating the workbook"
                    )

    def _texts(self, rows: list[list[Any]], start: int) -> Iterator[list[str]]:
        for number, row in enumerate(rows[start:], start + 1):
            yield [] if self._layout.skips(number) else tidy([self._text(cell) for cell in row])

    def _text(self, cell: object) -> str:
        """A workbook keeps a typed decimal as its nearest double. The shortest such decimal is the one typed."""
        if isinstance(cell, float):
            return repr(cell).removesuffix(".0").replace(".", self._layout.decimal or ".")
        if isinstance(cell, timedelta):
            return _clock(cell)
        return cell.isoformat() if isinstance(cell, date) else str(cell)


def _clock(duration: timedelta) -> str:
    """Hours, minutes and seconds, as the sheet shows them."""
    hours, rest = divmod(abs(duration), timedelta(hours=1))
    return "-" * (duration.days < 0) + str(hours) + str(rest).removeprefix("0")
