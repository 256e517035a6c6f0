"""Results as text for people and as records for programs."""

import math
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

import numpy as np

from ..interval import Bounds
from ..numerics.binary64 import HUGE, Floats
from ..numerics.printing import format_down, format_up
from .questions.sign import Sign

HEADER = ("lower", "upper", "slack", "sign", "factor")
SLACK_AND_SIGN = (
    "Slack is the most by which an end can lie outside the exact one. A sign is unsettled if zero is a possible value."
)
LEGEND = SLACK_AND_SIGN + (
    " The factor shows how firm a sign is: at 4, the sign holds until every interval is 4 times as wide; at 0.9, it "
    "would be settled if every interval shrank to under 0.9 of its width."
)


def printed_ends(lo: float, hi: float) -> tuple[str, str]:
    """Both ends rounded outward."""
    digits = printed_digits(lo, hi)
    return format_down(lo, digits), format_up(hi, digits)


def printed_digits(lo: float, hi: float) -> int:
    """Six, or as many more as it takes to show the width."""
    width, size = float(hi) - float(lo), max(abs(float(lo)), abs(float(hi)))
    digits = 17 if width == 0 else 6
    if 0 < width < math.inf:
        digits = min(max(6, 4 + math.ceil(math.log10(size / width))), 17)
    return digits


def printable(text: str) -> str:
    """A user's text with control characters escaped, so that it cannot steer a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def display_width(text: str) -> int:
    """The columns that printable text takes on a terminal: two for a wide letter, and none for one that combines."""
    if text.isascii():
        return len(text)
    # The vowels and final consonants of decomposed Korean join the letter before them.
    spacing = (c for c in text if unicodedata.category(c) not in ("Mn", "Me") and not "\u1160" <= c <= "\u11ff")
    return sum(2 if unicodedata.east_asian_width(c) in ("W", "F") else 1 for c in spacing)


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """Aligned columns: the first to the left, the others to the right."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(display_width, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        padding = " " * (widths[column] - display_width(cell))
        return padding + cell if column else cell + padding

    return "\n".join("  ".join(padded(*entry) for entry in enumerate(row)).rstrip() for row in cells)


def interval_table(lower: Floats, upper: Floats, names: Sequence[str], kind: str) -> str:
    """Statistical intervals, rounded outward. Without `names`, they are numbered as so many of a `kind`."""
    ends = list(map(printed_ends, np.atleast_1d(lower), np.atleast_1d(upper)))
    names = names or [f"{kind} {k}" for k in range(len(ends))]
    return text_table([("", "from", "to"), *((name, *pair) for name, pair in zip(names, ends, strict=True))])


def percent(share: Fraction | float) -> str:
    return f"{100 * float(share):.10g}%"


def coefficient_rows(names: Sequence[str], bounds: Bounds, signs: Sequence[Sign]) -> list[tuple[str, ...]]:
    """The cells under `HEADER`, rounded outward."""
    return [
        (name, *printed_ends(lo, hi), format_up(slack, 2), sign.verdict, _factor(float(sign.factor.lo)))
        for name, lo, hi, slack, sign in zip(names, bounds.lo, bounds.hi, bounds.slack, signs, strict=True)
    ]


def _factor(factor: float) -> str:
    return ">1e+6" if factor > 1e6 else format_down(factor, 3)


def json_number(value: float) -> float | str:
    """A double for strict JSON, which has no infinities."""
    return float(value) if math.isfinite(value) else str(float(value))


def coefficient_records(names: Sequence[str], bounds: Bounds) -> list[dict[str, float | str]]:
    return [
        {"name": name, "lower": json_number(lo), "upper": json_number(hi), "slack": json_number(slack)}
        for name, lo, hi, slack in zip(names, bounds.lo, bounds.hi, bounds.slack, strict=True)
    ]


def plain_value(value: object) -> str:
    """A setting as it was most likely typed: 0.95 for 19/20, and 9 for 9.0."""
    if isinstance(value, Fraction) and abs(value) < HUGE and Fraction(repr(float(value))) == value:
        value = float(value)
    if isinstance(value, Fraction):  # `str` refuses integers of some thousands of digits
        return f"{Decimal(value.numerator)}/{Decimal(value.denominator)}".removesuffix("/1")
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
