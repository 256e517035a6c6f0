"""What the spelled cells of one outcome must have in common: a unit, and ranges that make sense together."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection

from ...errors import InputError
from ...messages import message, setting
from ...numerics.exact import Number
from .spellings import UNKNOWN, Spelling
from .words import KNOWN_UNIT, SCALE

Range = tuple[Number, Number]

_MOST_BRACKETS = 100
WIDE = message(
    "has ends so far apart that the first may lack its thousands; write both in full, or take it as it is with {}",
    setting("keep_ranges"),
)


class Context:
    """`suffixes` holds each one seen so far, with "" for a number that has none."""

    def __init__(self, ignore_suffix: bool, keep_ranges: bool) -> None:
        self._ignore_suffix, self._keep_ranges = ignore_suffix, keep_ranges
        self.suffixes: set[str] = set()
        self._qualifiers: set[str] = set()
        self._ranges: set[Range] = set()

    def admit(self, spelling: Spelling) -> None:
        """Raise the words that follow the cell in a message, unless it goes with the cells before it."""
        lo, hi, suffix = spelling.lo, spelling.hi, spelling.suffix
        if suffix not in self.suffixes and spelling.form != "no limit" and (suffix or lo or hi):
            if suffix and not self._ignore_suffix and not re.fullmatch(KNOWN_UNIT, suffix, re.IGNORECASE):
                ignore = message(" does not change its meaning, give {}", setting("ignore_suffix"))
                raise InputError(UNKNOWN + f"if the text {suffix!r}" + ignore)
            self.suffixes.add(suffix)
            if problem := clash(self.suffixes):
                raise InputError("is among " + problem)
            unit = max(self.suffixes)
            if len(self.suffixes) > 1 and not self._ignore_suffix and not re.search("/|pp", unit, re.IGNORECASE):
                same = message("; if all are in that unit, give {}", setting("ignore_suffix"))
                raise InputError(f"is among values with and without {unit!r}" + same)
        self._qualifiers.update(spelling.qualifier)
        for letter, unit in itertools.product(self._qualifiers, self.suffixes):
            if unit[1:] == letter:  # beside kJ, a J is no qualifier
                raise InputError("is among " + clash({letter, unit}))
        if spelling.form.endswith("range") and not self._keep_ranges:
            if spelling.form == "grouped range" and 1 < lo < 1000 and 1000 * lo < hi <= 10_000 * lo and hi % 1000 == 0:
                raise InputError(WIDE)
            if len(self._ranges) <= _MOST_BRACKETS:
                self._ranges.add((lo, hi))

    def misfits(self) -> set[Range]:
        """The ranges with ends a hundredfold apart, if only they keep the others from being a set of brackets."""
        wide = {(lo, hi) for lo, hi in self._ranges if 0 < 100 * lo <= hi < float("inf")}
        if not wide or not 3 <= len(self._ranges) <= _MOST_BRACKETS or _tidy(self._ranges):
            return set()
        rest, mended = self._ranges - wide, {(1000 * lo, hi) for lo, hi in wide if 1000 * lo < hi}
        explained = len(mended) == len(wide) and _tidy(rest | mended)
        return wide if explained or (len(rest) >= 3 * len(wide) and _tidy(rest)) else set()


def clash(suffixes: Collection[str]) -> str:
    """Why these suffixes cannot be in one outcome, or nothing if they can."""
    named = sorted(filter(None, suffixes))
    if len(named) > 1:
        return f"values with different units or suffixes, {named[0]!r} and {named[1]!r}; convert them to one"
    if named and "" in suffixes and re.match(SCALE, named[0], re.IGNORECASE):
        return f"values with and without {named[0]!r}, which may be on different scales; write them alike"
    return ""


def _tidy(ranges: Collection[Range]) -> bool:
    return all(first[1] <= second[0] for first, second in itertools.pairwise(sorted(ranges)))
