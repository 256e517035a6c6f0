"""The ways in which people write one interval."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ...errors import InputError
from ...messages import message, setting
from ...numerics.exact import Number, exact_number
from .notation import CURRENCIES, plain, unsigned_pattern
from .words import KNOWN_UNIT, NON_DETECT, OPEN_ENDED, unit_key

UNKNOWN = "is not a number or an interval such as 1-2, [1, 2], 3 ± 0.5, <1 or 5+; "
_SAME = str.maketrans("−–—‒‐‑＜＞⩽⩾≦≧％", "------<>≤≥≤≥%")
_FLAGS = re.IGNORECASE | re.ASCII
_SUFFIX = r"[a-zµμΩ°%‰(*/](?:[a-zµμΩ°%‰²³()*/.,:' -]|(?<=m)[23]|(?<=/)100)*"
_CHANGES_MEANING = rf"{OPEN_ENDED}|\b(?:or|and|to)\b"
_LONGEST_SUFFIX = 60


class Spelling(NamedTuple):
    """Exact ends. A lone value, which may be infinite, has `half_unit`: half a unit in its last digit.

    `form` is its name in the table. `suffix` is a unit or other text after the numbers, `qualifier` a laboratory's
    letter, and `combined` tells that a second drug's concentration followed.
    """

    lo: Number
    hi: Number
    half_unit: Number | None = None
    form: str = "value"
    suffix: str = ""
    qualifier: str = ""
    combined: bool = False


class _Numeral(NamedTuple):
    """A number as it was written, without its factor: a thousand for K, or a million for M."""

    digits: str
    factor: int
    grouped: bool

    @staticmethod
    def of(text: str, mark: str) -> _Numeral:
        bare = re.sub(f"[{CURRENCIES}km]", "", text := text.lower()).strip()
        digits = plain(bare, mark).replace("∞", "inf")
        return _Numeral(digits, 10**3 if "k" in text else 10**6 if "m" in text else 1, len(digits) < len(bare))

    @property
    def value(self) -> Number:
        try:
            value = exact_number(self.digits)
        except InputError:
            raise InputError("has a length or an exponent above the limit") from None
        return value if abs(value) == math.inf else Fraction(value) * self.factor

    @property
    def last_digit(self) -> Fraction:
        digits, _, exponent = self.digits.partition("e")
        power = _Numeral(f"1e{int(exponent or 0) - len(digits.partition('.')[2])}", self.factor, False)
        return Fraction(power.value)


def _value(a: _Numeral) -> Spelling:
    return Spelling(a.value, a.value, a.last_digit / 2)


def _below(a: _Numeral) -> Spelling:
    return Spelling(-math.inf, a.value)


def _above(a: _Numeral) -> Spelling:
    return Spelling(a.value, math.inf)


def _around(value: Number, minus: Number, plus: Number) -> Spelling:
    if min(minus, plus) < 0 or math.inf in (abs(value), minus, plus):
        raise InputError("needs a finite value and a finite tolerance of zero or more")
    return Spelling(Fraction(value) - Fraction(minus), Fraction(value) + Fraction(plus))


def _percent(a: _Numeral, b: _Numeral) -> Spelling:
    usable = abs(a.value) != math.inf and 0 <= b.value < math.inf
    radius = abs(Fraction(a.value)) * Fraction(b.value) / 100 if usable else b.value  # otherwise it is refused
    return _around(a.value, radius, radius)


def _concise(a: _Numeral, b: _Numeral, c: _Numeral | None = None) -> Spelling:
    """12.3(4) counts in the last digit, 12.3(1.2) does not, and an exponent c applies to both parts."""
    power = Fraction(_Numeral(f"1e{c.digits if c else 0}", 1, False).value)
    radius = Fraction(b.value) * power * (Fraction(1) if "." in b.digits else a.last_digit)
    return _around(a.value * power, radius, radius)


def _pair(a: _Numeral, b: _Numeral) -> Spelling:
    if a.factor == 1 < b.factor and a.value != 0 and abs(a.value) != math.inf and a.value * b.factor <= b.value:
        raise InputError("has a suffix such as K on one end that may be meant for both; write both ends in full")
    if a.value > b.value:
        raise InputError("has its lower end above its upper end; give the smaller first")
    return Spelling(a.value, b.value)


def _spaced_dash(a: _Numeral, b: _Numeral) -> Spelling:
    if a.value <= -b.value:
        raise InputError("may have a minus sign or a dash; write it as [a, b]")
    return _pair(a, b)


_BELOW = r"<=?|=<|≤|lt|le|less than|fewer than|under|below|up to|at most"
_PLUS_MINUS = r" ?(?:±|\+/-|\+-) ?"
_FORMS: dict[str, tuple[str, Callable[..., Spelling]]] = {
    "value": (r"={0,2} ?{a}{drug}{unit}(?: ?\(?(?P<letter>(?-i:J))[+-]?\)?)?", _value),
    "below": (rf"(?:{_BELOW}) ?{{a}}{{drug}}{{unit}}", _below),
    "or below": (r"{a}{unit} (?:or|and) (?:less|fewer|lower|under|below)", _below),
    "non-detect": (
        rf"(?:{NON_DETECT})(?![.0-9]) ?(?P<open>\()?(?:<=?|≤|at|@|-|to)? ?(?![+-]){{a}}{{unit}}(?(open)\))",
        _below,
    ),
    "qualified": (r"(?:< ?)?{a}{unit} ?(?P<open>\()?(?:(?P<letter>(?-i:U))J?|nd|bdl)(?(open)\))", _below),
    "no limit": (NON_DETECT, lambda: Spelling(-math.inf, math.inf)),
    "above": (r"(?:>|gt|more than|greater than|over|above) ?{a}{drug}{unit}", _above),
    "at least": (r"(?:>=|=>|≥|ge|at least) ?{a}{drug}{unit}", _above),
    "or above": (r"{a}{unit}(?: ?\+| (?:or|and) (?:more|higher|greater|older|over|above|up))", _above),
    "percent tolerance": (rf"{{a}}(?! ?%){{unit}}{_PLUS_MINUS}{{b}} ?%", _percent),
    "tolerance": (
        rf"(?P<open>\()?{{a}}{{unit}}{_PLUS_MINUS}{{b}}{{unit}}(?(open)\))",
        lambda a, b: _around(a.value, b.value, b.value),
    ),
    "concise": (
        r"(?=[+-]?[0-9.,]+\(){a}\((?P<b>[0-9]+(?:{mark}[0-9]+)?)\)(?:e(?P<c>[+-]?[0-9]+))?",
        _concise,
    ),
    "plus, minus": (
        r"{a} ?(?P<open>\()?\+ ?{b} ?/? ?- ?{c}(?(open)\))",
        lambda a, b, c: _around(a.value, c.value, b.value),
    ),
    "minus, plus": (
        r"{a} ?(?P<open>\()?- ?{b} ?/? ?\+ ?{c}(?(open)\))",
        lambda a, b, c: _around(a.value, b.value, c.value),
    ),
    "spaced dash": (r"(?:from )?{a}{unit} -(?! ){b}{unit}", _spaced_dash),
    "range": (r"(?:from )?{a}{unit}(?: ?- ?| to | to under | to less than ){b}{unit}", _pair),
    "between": (r"between {a}{unit} and {b}{unit}", _pair),
}
"""Each form's pattern, and its meaning as a function of the numbers a, b and c. The first match counts."""


def read_spelling(text: str, mark: str) -> Spelling:
    """The interval that a text spells. An `InputError` holds the words that follow the text in a message."""
    text = " ".join(text.translate(_SAME).split())
    if (spelling := _read(text, mark)) is not None:
        return spelling
    for cut in range(len(text) - 1, max(len(text) - _LONGEST_SUFFIX, 0), -1):
        start, suffix = text[:cut].rstrip(), text[cut:].lstrip()
        in_word = text[cut - 1].isalpha() and text[cut] not in " (*" and text[cut - 1 : cut + 1].lower() != "k/"
        harmless = re.fullmatch(_SUFFIX, suffix, _FLAGS) and not re.search(_CHANGES_MEANING, suffix, _FLAGS)
        if harmless and not in_word and (spelling := _read(start, mark)) and spelling.form != "no limit":
            return spelling._replace(suffix=f"{spelling.suffix} {unit_key(suffix)}".lstrip())
    if not text.startswith("#") and (any(map(str.isdigit, text)) or re.search(OPEN_ENDED, text, _FLAGS)):
        raise InputError(UNKNOWN + "write it in one of those ways")
    raise InputError(UNKNOWN + message("correct it or, if nothing was measured, name it with {}", setting("missing")))


def _read(text: str, mark: str) -> Spelling | None:
    for name, form in _forms(mark).items():
        if found := form.fullmatch(text):
            parts = {key: part for key, part in found.groupdict().items() if part}
            numbers = [_Numeral.of(parts[key], mark) for key in "abc" if key in parts]
            spelling = _FORMS[name][1](*numbers)
            if name in ("range", "spaced dash", "between"):
                name = "grouped range" if numbers[1].grouped and not numbers[0].grouped else "range"
            unit = _one_unit([part for key, part in parts.items() if key.startswith("unit")])
            return Spelling(*spelling[:3], name, unit, parts.get("letter", ""), "drug" in parts)
    return _bracket(text[1:-1], mark) if len(text) > 2 and text[0] in "[(]" and text[-1] in "])[" else None


def _one_unit(units: list[str]) -> str:
    if len(keys := set(map(unit_key, filter(None, units)))) > 1:
        raise InputError("has two different units; convert them to one")
    return "".join(keys)


def _bracket(inside: str, mark: str) -> Spelling | None:
    """The ends are parted by a semicolon, by a comma and a space, or by a comma if the ends hold no other."""
    separator = next((separator for separator in (";", ", ", ",") if separator in inside), None)
    if separator is None:
        spelling = _read(inside.strip(), mark) if _forms(mark)["range"].fullmatch(inside.strip()) else None
        return spelling and spelling._replace(form="bracket")
    texts = [end.strip() for end in inside.split(separator)]
    if separator == "," and (len(texts) > 2 or (mark == "," and "." in inside)):
        raise InputError("has marks that can be read in more than one way; write it as [a; b]")
    ends = [end for text in texts if (end := _compiled("=? ?{a}{unit}", mark).fullmatch(text))]
    if not len(ends) == len(texts) == 2:
        return None
    spelling = _pair(*(_Numeral.of(end["a"], mark) for end in ends))
    return spelling._replace(form="bracket", suffix=_one_unit([end["unit0"] for end in ends]))


@functools.cache
def _forms(mark: str) -> dict[str, re.Pattern[str]]:
    return {name: _compiled(form, mark) for name, (form, _) in _FORMS.items()}


@functools.cache
def _compiled(form: str, mark: str) -> re.Pattern[str]:
    digits, money, alone = unsigned_pattern(mark), f"[{CURRENCIES}]", "(?![a-zΩ])"
    priced = rf"(?:[+-]?{money} ?|{money} ?[+-]){digits}(?:[km]{alone})?"
    number = rf"{priced}|[+-]?(?:{digits}(?:k{alone})?(?: ?{money})?|inf|infinity|∞)"
    parts = {key: f"(?P<{key}>{number})" for key in "abc"} | {"drug": f"(?P<drug> ?/ ?{digits})?", "mark": f"[{mark}]"}
    for key, part in parts.items():
        form = form.replace(f"{{{key}}}", part)
    for k in range(form.count("{unit}")):
        form = form.replace("{unit}", f"(?: ?(?P<unit{k}>{KNOWN_UNIT}))?", 1)
    return re.compile(form, _FLAGS)
