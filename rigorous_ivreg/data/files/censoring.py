"""Columns that say which values are censored."""

from __future__ import annotations

import re
import shlex
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...messages import message, setting
from ...numerics.binary64 import Mask
from ..columns.arrow import distinct, matches, to_mask
from ..columns.cells import Cells
from ..numbers.words import NON_DETECT
from .missing import code_pattern

_TRUE, _FALSE = "true|t|yes|y|1(?:[.,]0+)?", "false|f|no|n|0(?:[.,]0+)?"
_OBSERVED, _ESTIMATED = "==?|detect(?:ed)?|uncensored", "j[+-]?"
_SIGNS = {-1: "<=?|=<|≤", 1: ">=?|=>|≥"}
_WORDS = {-1: f"{_SIGNS[-1]}|{NON_DETECT}", 1: _SIGNS[1]}
_LISTED = 8


@dataclass(frozen=True)
class Flag:
    """`side` is −1 for left and 1 for right. Without `values`, the usual signs and words mark a censored row."""

    column: str
    side: int
    values: tuple[str, ...] = ()

    @staticmethod
    def of(text: str, side: int, whole: bool) -> Flag:
        """From COL, COL=VALUE or COL=VALUE|VALUE. An "=" in brackets is part of the name."""
        found = None if whole else re.fullmatch(r"((?:\([^()]*\)|\[[^\[\]]*\]|[^=])+?)=(?![^(\[]*[)\]])(.*)", text)
        return Flag(found[1].strip(), side, tuple(map(str.strip, found[2].split("|")))) if found else Flag(text, side)

    def setting(self, value: str | None = None) -> str:
        name = "left_censored" if self.side < 0 else "right_censored"
        value = "|".join(self.values) if value is None and self.values else value
        in_python = name if value is None else f"{name}=(flags, {value!r})"
        given = setting(name, shlex.quote(self.column if value is None else f"{self.column}={value}"))
        return message("{}", given, in_python=in_python if self.column == name else None)

    def marks(self, cells: Cells) -> Mask:
        """The censored rows. A value such as 0 or ND stands for the other ways to write it too."""
        if not self.values:
            return matches(cells.text, f"{_TRUE}|{_WORDS[self.side]}")
        patterns = [code_pattern(list(self.values), mark) for mark in ".,"]
        for kind in (_WORDS[self.side], "true|1", "false|0"):
            patterns += [kind] * any(re.fullmatch(kind, value, re.IGNORECASE) for value in self.values)
        return _blank(cells) & ("" in self.values) | matches(cells.text, "|".join(patterns))

    def may_mark(self, cells: Cells) -> Mask:
        """The censored rows, and those with a word that is not understood and must be asked about."""
        harmless = f"{_FALSE}|{_OBSERVED}|{_ESTIMATED}|{_SIGNS[-self.side]}"
        return self.marks(cells) if self.values else ~_blank(cells) & ~matches(cells.text, harmless)


class FlagReader:
    """Reads one flag, batch after batch. `other` is the flag of the other side."""

    def __init__(self, flag: Flag, other: Flag | None) -> None:
        self._flag, self._other = flag, other if other and other.column == flag.column else None
        self._says_false = False
        self._first_blank: InputError | None = None

    def read(self, cells: Cells, unknown: Mask) -> Mask:
        """A blank means "not censored" only in a column that has no other way to say so."""
        flag, text = self._flag, cells.text
        true = flag.marks(cells) & ~unknown
        blank = _blank(cells) & ~unknown & ~true
        rest = ~(true | blank | unknown)
        if self._other is not None:
            opposite = self._other.marks(cells)
            if not flag.values:
                cells.refuse(true & opposite, "does not say which side is censored; write < or >")
            rest, blank = rest & ~opposite, blank & ~opposite
        problem = "is not a censoring flag for this side; give the column to " + Flag(flag.column, -flag.side).setting()
        cells.refuse(rest & matches(text, _SIGNS[-flag.side]), problem + " too")
        if flag.values:
            false = rest & matches(text, f"{_TRUE}|{_FALSE}|-?[0-9]+")
            self._says_false |= any(re.fullmatch(_FALSE, value, re.IGNORECASE) for value in flag.values)
        else:
            false = rest & matches(text, f"{_FALSE}|{_OBSERVED}")
            problem = "is not a censoring flag such as true, no, 1 or <; name the value that marks a censored row with "
            cells.refuse(rest & ~false & ~matches(text, _ESTIMATED), problem + flag.setting("VALUE"))
        self._says_false |= bool(false.any())
        if blank.any() and self._first_blank is None:
            problem = "is neither true nor false; fill it in, or take such rows as censored with "
            values = "|".join(flag.values or ["VALUE"])
            self._first_blank = cells.error(int(blank.argmax()), problem + flag.setting(values + "|"))
        if self._says_false and self._first_blank is not None:
            raise self._first_blank
        return true


@dataclass(frozen=True)
class FlagCount:
    """How many rows a flag marks, how many of them by a mere true or 1, and some of its column's values.

    `elsewhere` tells that it marks some row of the file that is not among those counted.
    """

    marked: int = 0
    by_truth: int = 0
    values: frozenset[str] = frozenset()
    elsewhere: bool = False

    @staticmethod
    def of(flag: Flag, cells: Cells) -> FlagCount:
        marked = int(np.count_nonzero(flag.marks(cells)))
        if not flag.values:
            return FlagCount(marked, int(np.count_nonzero(matches(cells.text, _TRUE))))
        return FlagCount(marked, 0, frozenset(() if marked else distinct(cells[~_blank(cells)].text)[0][:_LISTED]))

    def __add__(self, other: FlagCount) -> FlagCount:
        values = frozenset(sorted(self.values | other.values)[:_LISTED])
        return FlagCount(
            self.marked + other.marked, self.by_truth + other.by_truth, values, self.elsewhere or other.elsewhere
        )

    def set_aside(self) -> FlagCount:
        """What rows that are not fitted tell of the flag."""
        return FlagCount(0, 0, self.values, self.elsewhere or self.marked > 0)

    def require_value(self, flag: Flag) -> None:
        """A named value that no cell holds is more likely a slip than a table with no censored row."""
        if flag.values and not (self.marked or self.elsewhere):
            held = ", ".join(map(repr, sorted(self.values))) or "nothing"
            problem = (
                f" marks no row, as the column holds {held}; correct the value, or leave it out if none is censored"
            )
            raise InputError(flag.setting() + problem)

    def notes(self, flag: Flag, rows: int) -> list[str]:
        """In survival data, a 1 often marks the rows that are not censored."""
        suspect = 2 * self.by_truth > rows or re.match("event|status|dea|died|fail|detect|observ", flag.column.lower())
        if not (self.by_truth and suspect):
            return []
        text = f" censored {self.marked:,} of {rows:,} rows; if true or 1 marks an observed value instead, give "
        return [flag.setting() + text + flag.setting("0")]


def _blank(cells: Cells) -> Mask:
    return matches(cells.text, "") | to_mask(cells.values.is_null())
