"""How one column of a table becomes numeric columns: as a number, a boolean, a date or indicators of its levels."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from ...errors import InputError
from ...limits import MAX_PARAMETERS
from ...messages import message, setting
from ..columns.arrow import distinct, is_text, matches, pa
from ..columns.cells import Cells
from ..columns.exact_columns import ExactColumns
from ..numbers.numerals import DECIMAL, is_number, read_column
from .dates import days, find_format, follows, looks_like_date, read_moments

AS_LEVELS = "if the column holds categories, say so with " + message(
    "{}", setting("categorical"), in_python="a categorical dtype"
)
AMONG_TEXT = "is a number in a column of text; " + AS_LEVELS
_STRAY = message(
    "is not a finite number; correct it{}, or, {}",
    message(" or name it with {}", setting("missing"), in_python=""),
    AS_LEVELS,
)
_REFUSAL = "is an interval; give exact values, or write the predictor as interval(COL) in a formula, or, " + AS_LEVELS
_CASE = message(
    "{} makes them one level, and {} keeps them apart",
    setting("ignore_case"),
    setting("categorical"),
    in_python="write them alike, or keep them apart with a categorical dtype",
)
_INTERVAL = r"[\[(].*\d.*[,;].*[\])]|([<>≤≥]=?|lt) ?\D?[\d.].*|\D?[\d.,]+k? ?(\+|or \w+|(-|–|to|±|\+/-) ?\D?[\d.,]+k?)"


class UnseenLevelError(InputError):
    """New rows hold a level that the coding lacks."""


@dataclass(frozen=True)
class NumberCode:
    name: str
    kind: ClassVar[str] = "number"

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def record(self) -> dict[str, Any]:
        return {"name": self.name, "kind": self.kind}

    def encode(self, cells: Cells) -> ExactColumns:
        try:
            return read_column(cells, _STRAY)
        except InputError:
            cells.refuse(matches(cells.text, _INTERVAL) & ~is_number(cells), _REFUSAL)
            raise


@dataclass(frozen=True)
class BooleanCode(NumberCode):
    """False is 0 and true is 1."""

    kind = "boolean"

    def encode(self, cells: Cells) -> ExactColumns:
        true = matches(cells.text, "true|1")
        cells.refuse(~true & ~matches(cells.text, "false|0"), "is neither true nor false; correct it")
        return ExactColumns.of_doubles(true.astype(np.float64)[None])


@dataclass(frozen=True)
class DateCode(NumberCode):
    """Days since 1970-01-01, in UTC if `zoned`. `format` is for `strptime`; ISO 8601 is always understood."""

    zoned: bool
    format: str | None
    kind = "date"

    def record(self) -> dict[str, Any]:
        return super().record() | {"unit": "day", "origin": "1970-01-01", "zoned": self.zoned, "format": self.format}

    def encode(self, cells: Cells) -> ExactColumns:
        moments = read_moments(cells, self.format)
        if len(cells) and (moments.type.tz is not None) != self.zoned:
            has, had = ("no", "one") if self.zoned else ("a", "none")
            raise cells.error(0, f"has {has} time zone, but the dates of the fit had {had}; write them alike")
        return days(moments)


@dataclass(frozen=True)
class LevelCode(NumberCode):
    """An indicator for each level but the first."""

    levels: tuple[str, ...]
    ignore_case: bool
    kind = "levels"

    @staticmethod
    def of(name: str, spellings: Iterable[str], categorical: bool, ignore_case: bool) -> LevelCode:
        levels = sorted_levels(name, spellings, categorical, ignore_case)
        if len(levels) > MAX_PARAMETERS:
            raise InputError(f"column {name!r} has over {MAX_PARAMETERS} different texts, too many for a predictor")
        if len(levels) == 1:
            raise InputError(f"column {name!r} is {levels[0]!r} in every row, so it predicts nothing; leave it out")
        return LevelCode(name, tuple(levels), ignore_case or not categorical)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(f"{self.name}={level}" for level in self.levels[1:])

    def record(self) -> dict[str, Any]:
        return super().record() | {"levels": list(self.levels), "ignore_case": self.ignore_case}

    def key(self, cell: str) -> str:
        """Negative zero is zero, unless a saved fit has it as a level of its own."""
        if (level := _level(cell)) == "-0" and level not in self.levels:
            return "0"
        return level.casefold() if self.ignore_case else level

    def encode(self, cells: Cells) -> ExactColumns:
        known = {self.key(level): j for j, level in enumerate(self.levels)}
        spellings, index = distinct(cells.text)
        codes = np.array([known.get(self.key(cell), -1) for cell in spellings], dtype=np.intp)[index]
        listed = ", ".join(map(repr, self.levels[:8])) + (", ..." if len(self.levels) > 8 else "")
        cells.refuse(codes < 0, f"is a level that the fit has not seen; the levels are {listed}", UnseenLevelError)
        return ExactColumns.of_doubles((np.arange(1, len(self.levels))[:, None] == codes).astype(np.float64))


def sorted_levels(name: str, spellings: Iterable[str], categorical: bool, ignore_case: bool) -> list[str]:
    """Unless the user has spoken, levels that differ only in letter case or by a full stop are an error."""
    plain = LevelCode(name, (), ignore_case=False)
    found = sorted(set(map(plain.key, spellings)), key=lambda level: (level.casefold(), level))
    folded = {level.casefold(): level for level in found}
    if len(folded) < len(found) and not (categorical or ignore_case):
        twin = next(level for level in found if folded[level.casefold()] != level)
        raise InputError(f"column {name!r} has both {twin!r} and {folded[twin.casefold()]!r}; " + _CASE)
    for level in () if categorical else found:
        if twin := folded.get(f"{level}.".casefold(), ""):
            raise InputError(f"column {name!r} has both {level!r} and {twin!r}; correct one, or, " + AS_LEVELS)
    levels = list(folded.values()) if ignore_case else found
    if all(re.fullmatch(DECIMAL, level) for level in levels):
        levels.sort(key=float)
    return levels


def learn_code(cells: Cells, date_format: str | None = None) -> NumberCode | None:
    """The code that a column calls for, or None if it holds levels, which `LevelCode.of` must see in full."""
    name, values = cells.name, cells.values
    if cells.categorical:
        return None
    if pa.types.is_timestamp(values.type):
        return DateCode(name, values.type.tz is not None, None)
    if not is_text(values) or not len(cells):
        return BooleanCode(name) if pa.types.is_boolean(values.type) else NumberCode(name)
    if follows(values[0].as_py(), date_format):
        return DateCode(name, read_moments(cells[:1], date_format).type.tz is not None, date_format)
    if is_number(cells[:1]).any() or is_number(cells).any():
        return NumberCode(name)
    if matches(values, "true|false").all():
        return BooleanCode(name)
    if looks_like_date(values).any():
        form = date_format or find_format(cells)
        return DateCode(name, read_moments(cells[:1], form).type.tz is not None, form)
    if 2 * np.count_nonzero(intervals := matches(values, _INTERVAL)) >= len(cells):
        cells.refuse(intervals, _REFUSAL)
    if 2 * np.count_nonzero(measures := matches(values, r"[(~+$€£¥-]*[\d.,:/' ]*\d ?[^\d ]{0,3}|.*\d [^\d ]+")) > len(
        cells
    ):
        cells.refuse(measures, "looks like a number with a unit; give the bare number, or, " + AS_LEVELS)
    return None


def code_from_record(record: Any) -> NumberCode | None:
    """The code whose `record` this is, if there is one."""
    code: NumberCode
    match record:
        case {"kind": "number" | "boolean" as kind, "name": str(name)}:
            code = NumberCode(name) if kind == "number" else BooleanCode(name)
        case {"kind": "date", "name": str(name), "zoned": bool(zoned), "format": str() | None as form}:
            code = DateCode(name, zoned, form)
        case {"kind": "levels", "name": str(name), "levels": list(levels), "ignore_case": bool(ignore_case)}:
            code = LevelCode(name, tuple(levels), ignore_case)
            if not all(isinstance(level, str) for level in levels):
                return None
            if not 2 <= len(levels) == len(set(map(code.key, levels))):
                return None
        case _:
            return None
    return code if code.record() == record else None


def _level(cell: str) -> str:
    """One spelling for the forms that look alike: of spaces, accents and wide letters, and 2.0 for 2."""
    return re.sub(r"^(-?\d+)\.0+$", r"\1", unicodedata.normalize("NFKC", " ".join(cell.split())))
