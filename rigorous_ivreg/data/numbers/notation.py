"""Decimal commas, thousands separators and currency signs: settle what a file means, and rewrite its numbers."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

import numpy as np

from ...messages import message, setting
from ..columns.arrow import Array, matches, pc, replace, take, text_buffers
from ..columns.cells import Cells

CURRENCIES = "$€£¥₹"
_GAPS = " '’\xa0\u2009\u202f"
_OTHER = {".": ",", ",": "."}
_NAMES = {".": "point", ",": "comma"}
_ASK = message("give {} or {}", setting("decimal", "point"), setting("decimal", "comma"))


def unsigned_pattern(mark: str) -> str:
    """A number with this decimal mark, and perhaps with its digits in groups of three."""
    grouped = "|".join(rf"[1-9][0-9]{{0,2}}(?:[{gap}][0-9]{{3}})+" for gap in (_OTHER[mark], _GAPS))
    return rf"(?:(?:{grouped}|[0-9]+)(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:e[+−-]?[0-9]+)?"


def plain(number: str, mark: str) -> str:
    """A match of `unsigned_pattern` as an ordinary decimal."""
    return re.sub(f"[{_OTHER[mark]}{_GAPS}]", "", number).replace(",", ".")


def _signed(pattern: str) -> str:
    return (
        rf"[+−-]?(?:{pattern})(?:[ \xa0]?[{CURRENCIES}])?|(?:[+−-]?[{CURRENCIES}] ?|[{CURRENCIES}] ?[+−-])(?:{pattern})"
    )


def _find(text: Array, pattern: str, spelled: bool) -> int | None:
    """The first cell that is such a number or, if `spelled`, holds one. In "[1,5]" the comma only parts the ends."""
    for part in (text[:1000], text):
        if spelled:
            part = pc.replace_substring(part, ", ", "; ")
            found = matches(part, rf"(?:.*[^0-9.,])?(?:{pattern})(?:[^0-9.,].*)?") & ~matches(
                part, r"[\[\](][^;]*,[^;]*"
            )
        else:
            found = matches(part, _signed(pattern))
        if found.any():
            return int(found.argmax())
    return None


def _unclear(mark: str) -> str:
    """Such as 1,234, which is a whole number or a fraction."""
    return rf"[1-9][0-9]{{0,2}}[{mark}][0-9]{{3}}"


def _proof(mark: str) -> str:
    """A number that can only be read with this decimal mark."""
    m, other = f"[{mark}]", f"[{_OTHER[mark]}]"
    fraction = rf"[0-9]*{m}(?:[0-9]{{1,2}}|[0-9]{{4,}})|(?:0?|[0-9]{{4,}}){m}[0-9]{{3}}"
    grouped = rf"[1-9][0-9]{{0,2}}(?:{other}[0-9]{{3}})+(?:{m}[0-9]+|{other}[0-9]{{3}})"
    return rf"(?:{fraction})(?:e[+-]?[0-9]+)?|{grouped}|[0-9]+{m}[0-9]+e[+-]?[0-9]+"


_DOLLARS = r".*[$£] ?[1-9][0-9]{0,2},[0-9]{3}(?:[^0-9].*)?"


class Notation:
    """The decimal mark of one file. It is open until a number shows it, and then holds for the rest of the file."""

    def __init__(self, declared: str | None, delimiter: str | None) -> None:
        self._mark, self._declared, self._delimiter = declared, declared is not None, delimiter
        self._currencies: dict[str, str] = {}
        self.notes: dict[str, str] = {}

    @property
    def mark(self) -> str:
        return self._mark or "."

    @property
    def shown(self) -> set[str]:
        """The mark, once it is known."""
        return {self._mark} if self._mark else set()

    def settled_copy(self) -> Notation:
        """The same mark for a part of the file, with no notes and no currencies yet."""
        return Notation(self.mark, self._delimiter)

    def settle(self, columns: Sequence[Cells], spelled: Collection[str]) -> None:
        """Look at more rows. The columns that `spelled` names may hold intervals."""
        if self._declared:
            return

        def find(cells: Cells, pattern: str) -> int | None:
            return _find(cells.values, pattern, cells.name in spelled)

        having = {m: [cells for cells in columns if _has(cells, m)] for m in ",."}
        if self._mark is None:
            shown = (m for m in ",." for cells in having[m] if find(cells, _proof(m)) is not None)
            grouped = (m for m in ",." for cells in having[_OTHER[m]] if find(cells, _proof(m)) is not None)
            self._mark = next(shown, None) or next(grouped, None)
            if self._mark is None and any(matches(cells.values, _DOLLARS).any() for cells in having[","]):
                self._mark = "."
            if self._mark == "," and self._delimiter == ",":
                self.notes["comma"] = "the commas inside quoted numbers are read as decimal marks"
        doubtful = _OTHER[self._mark] if self._mark else ",." if self._delimiter == ";" else ","
        for mark in doubtful:
            for cells in having[mark]:
                if (row := find(cells, _unclear(mark))) is None or matches(cells.values[row : row + 1], _DOLLARS)[0]:
                    continue
                # In a workbook the numbers say nothing about how the text beside them was typed, and a file parted
                # by commas is more likely to hold one stray "1,5" than to part its thousands by points.
                if self._mark is None or self._delimiter is None or (self._delimiter, mark) == (",", "."):
                    raise cells.error(row, f"may have a decimal {_NAMES[mark]} or a thousands separator; " + _ASK)
                note = f"has a thousands separator, since other numbers have a decimal {_NAMES[self._mark]}"
                self.notes.setdefault("groups", str(cells.error(row, note)))
        if self._mark is None and having["."] and self._delimiter != ";":
            for cells in having["."]:  # three digits follow every point, and 999 may be just below 1.000
                if (row := find(cells, _unclear("."))) is not None and find(cells, "[1-9][0-9]{2}") is not None:
                    raise cells.error(row, "may have a decimal point or a thousands separator; " + _ASK)
            self._mark = "."

    def rewrite(self, cells: Cells) -> Cells:
        """With each number as an ordinary decimal. Other cells stay as they are."""
        if not cells.written:
            return cells
        text, mark, codes = cells.values, self.mark, text_buffers(cells.values)[1]
        if codes.view(np.int8).min(initial=127) >= ord("+") and not (_has(cells, ",") or _has(cells, _OTHER[mark])):
            return cells  # no space, apostrophe, currency sign or mark to rewrite
        data = codes.tobytes()
        signs = [sign for sign in CURRENCIES if sign.encode() in data]
        for sign in signs:
            if (priced := matches(text, rf".*([{sign}] ?[+−-]?[0-9.,]|[0-9k].?[{sign}]).*")).any():
                first = self._currencies.setdefault(cells.name, sign)
                cells.refuse(priced & (sign != first), f"is in another currency than {first}; convert them to one")
        numbers = matches(text, _signed(unsigned_pattern(mark)))
        if not numbers.all():
            foreign = ~numbers & matches(text, _signed(unsigned_pattern(_OTHER[mark])))
            problem = f"does not fit the decimal {_NAMES[mark]} of the other numbers; correct it, or " + _ASK
            cells.refuse(foreign, problem)
        values = take(text, numbers)
        for old, new in (dict.fromkeys([_OTHER[mark], *_GAPS, *signs], "") | {mark: ".", "−": "-"}).items():
            if old != new and old.encode() in data:
                values = pc.replace_substring(values, old, new)
        return cells.holding(values if numbers.all() else replace(text, numbers, values))


def _has(cells: Cells, mark: str) -> bool:
    data = text_buffers(cells.values)[1] if cells.written else np.empty(0)
    return any((data[start : start + 65536] == ord(mark)).any() for start in range(0, len(data), 65536))
