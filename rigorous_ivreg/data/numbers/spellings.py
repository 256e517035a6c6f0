"""The ways in which people write one interval."""

from __future__ import annotations

import functools
import math
import re
from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError
from ...messages import setting
from ...numerics.exact import Number, exact_number
from .notation import CURRENCIES, plain, unsigned_pattern

_SAME = str.maketrans("−–—‒‐‑＜＞⩽⩾≦≧", "------<>≤≥≤≥")
_BELOW = r"<=?|=<|≤|lt|le|less than|fewer than|under|below|up to|at most"
_ABOVE = r">=?|=>|≥|gt|ge|more than|greater than|over|above|at least"
_FORMS = {
    "value": r"=? ?{a}",
    "below": rf"(?:{_BELOW}) ?{{a}}",
    "or below": r"{a} (?:or|and) (?:less|fewer|lower|under|below)",
    "above": rf"(?:{_ABOVE}) ?{{a}}",
    "or above": r"{a}(?: ?\+| (?:or|and) (?:more|higher|greater|over|above|up))",
    "tolerance": r"{a} ?(?:±|\+/-|\+-) ?{b}(?P<percent> ?%)?",
    "range": r"(?:from )?{a}(?P<dash> ?- ?| to | to under | to less than ){b}",
    "between": r"between {a} and {b}",
}
_UNKNOWN = (
    "is not a number or an interval such as 1-2, [1, 2], 3 ± 0.5, <1 or 5+; correct it or name it with "
    + setting("missing")
)


class Spelling(NamedTuple):
    """Exact ends. A lone value, which may be infinite, has `half_unit`: half a unit in its last digit."""

    lo: Number
    hi: Number
    half_unit: Number | None = None


def read_spelling(text: str, mark: str) -> Spelling:
    """The interval that a text spells. An `InputError` holds the words that follow the text in a message."""
    text = " ".join(text.translate(_SAME).casefold().split())
    if len(text) > 2 and text[0] in "[(]" and text[-1] in "])[":
        return _bracket(text[1:-1], mark)
    for kind, form in _forms(mark).items():
        if found := form.fullmatch(text):
            return _read(kind, found, mark)
    raise InputError(_UNKNOWN)


def _read(kind: str, found: re.Match[str], mark: str) -> Spelling:
    a = _number(found["a"], mark)
    if kind == "value":
        return Spelling(a, a, _half_unit(found["a"], mark))
    if kind.endswith(("below", "above")):
        return _ordered(-math.inf, a) if kind.endswith("below") else _ordered(a, math.inf)
    b = _number(found["b"], mark)
    if kind == "tolerance":
        if b < 0 or math.inf in (abs(a), b):
            raise InputError("needs a finite value and a finite tolerance of zero or more")
        radius = abs(Fraction(a)) * Fraction(b) / 100 if found["percent"] else Fraction(b)
        return Spelling(Fraction(a) - radius, Fraction(a) + radius)
    if kind == "range" and found["dash"] == " -" and a <= -b:
        raise InputError("may have a minus sign or a dash; write it as [a, b]")
    return _pair(found["a"], found["b"], mark)


def _bracket(inside: str, mark: str) -> Spelling:
    """The ends are parted by a semicolon, by a comma and a space, or by a comma if the ends hold no other."""
    forms = _forms(mark)
    separator = next((separator for separator in (";", ", ", ",") if separator in inside), None)
    if separator is None and (found := forms["range"].fullmatch(inside.strip())):
        return _read("range", found, mark)
    ends = [end.strip() for end in inside.split(separator or ";")]
    if separator == "," and (len(ends) > 2 or (mark == "," and "." in inside)):
        raise InputError("has marks that can be read in more than one way; write it as [a; b]")
    if len(ends) != 2 or not all(map(forms["value"].fullmatch, ends)):
        raise InputError(_UNKNOWN)
    return _pair(ends[0], ends[1], mark)


def _pair(first: str, second: str, mark: str) -> Spelling:
    a, b = _number(first, mark), _number(second, mark)
    if _scale(first) == 1 < _scale(second) and a != 0 and abs(a) != math.inf and a * _scale(second) <= b:
        raise InputError("has a suffix such as K on one end that may be meant for both; write both ends in full")
    return _ordered(a, b)


def _ordered(lo: Number, hi: Number) -> Spelling:
    if lo > hi:
        raise InputError("has its lower end above its upper end; give the smaller first")
    return Spelling(lo, hi)


@functools.cache
def _forms(mark: str) -> dict[str, re.Pattern[str]]:
    digits, money = unsigned_pattern(mark), f"[{CURRENCIES}]"
    number = rf"(?:[+-]?{money} ?|{money} ?[+-]){digits}[km]?|[+-]?(?:{digits}k?(?: ?{money})?|inf|infinity|∞)"
    return {kind: re.compile(form.format(a=f"(?P<a>{number})", b=f"(?P<b>{number})")) for kind, form in _FORMS.items()}


def _scale(number: str) -> int:
    return 10**3 if "k" in number else 10**6 if "m" in number else 1


def _decimal(number: str, mark: str) -> str:
    return plain(re.sub(f"[{CURRENCIES}km=]", "", number), mark).replace("∞", "inf")


def _number(number: str, mark: str) -> Number:
    try:
        value = exact_number(_decimal(number, mark))
    except InputError:
        raise InputError("has a length or an exponent above the limit") from None
    return value if abs(value) == math.inf else Fraction(value) * _scale(number)


def _half_unit(number: str, mark: str) -> Number:
    digits, _, exponent = _decimal(number, mark).partition("e")
    return _number(f"5e{int(exponent or 0) - len(digits.partition('.')[2]) - 1}", ".") * _scale(number)
