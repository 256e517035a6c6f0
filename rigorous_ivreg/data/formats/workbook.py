"""Excel and OpenDocument workbooks, read as the text that was typed into them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import numpy as np

from ...errors import InputError
from ...messages import setting
from ..columns.arrow import text_array
from .header import SEARCHED_ROWS, find_header, tidy
from .input import Batch, Input, Layout, Reader

MAGIC = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class WorkbookReader(Reader):
    def __init__(self, source: Input, layout: Layout, names: Sequence[str]) -> None:
        from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

        self._layout = layout
        try:
            with source.open() as file:
                book = CalamineWorkbook.from_filelike(file)
            titles = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            chosen = [title for title in titles if (layout.sheet or title).casefold() == title.casefold()]
            sheets = {title: book.get_sheet_by_name(title).to_python(skip_empty_area=False) for title in chosen}
        except CalamineError as error:
            raise InputError(f"{source.path} cannot be read as a workbook ({error}); save it as xlsx or CSV") from None
        if not sheets:
            raise InputError(f"there is no sheet {layout.sheet!r}; the sheets are {', '.join(map(repr, titles))}")
        tops = {title: list(self._texts(rows[:SEARCHED_ROWS], 0)) for title, rows in sheets.items()}
        found = {title: find_header(top, names) for title, top in tops.items()}
        most = max(score[0] for score, _ in found.values())
        best = [title for title, (score, _) in found.items() if score[0] == most]
        if most < 0:
            raise InputError(f"{source.path} is empty; give a table with a header row")
        if len(best) > 1 and most == len(set(names)):
            raise InputError(
                f"the sheets {', '.join(map(repr, best))} all have the columns; choose one with " + setting("sheet")
            )
        self._rows, self._start = sheets[best[0]], found[best[0]][1] + 1
        self.header = tops[best[0]][self._start - 1]

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        rows = {n: row for n, row in enumerate(self._texts(self._rows, self._start), self._start + 1) if any(row)}
        cells = [text_array([row[j] for row in rows.values()]) for j in columns]
        yield Batch(cells, np.array(list(rows), np.intp), 1.0)

    def _texts(self, rows: list[list[Any]], start: int) -> Iterator[list[str]]:
        for number, row in enumerate(rows[start:], start + 1):
            yield [] if self._layout.skips(number) else tidy([self._text(cell) for cell in row])

    def _text(self, cell: object) -> str:
        """A workbook keeps a typed decimal as its nearest double. The shortest such decimal is the one typed."""
        if isinstance(cell, float):
            return repr(cell).removesuffix(".0").replace(".", self._layout.decimal or ".")
        return cell.isoformat() if isinstance(cell, date) else str(cell)
