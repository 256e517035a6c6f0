"""Decimal text for bounds, rounded outward so that the digits on the screen still enclose."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

import numpy as np

from .binary64 import Floats


def format_down(value: float, digits: int = 17) -> str:
    """A decimal of at most `digits` significant digits at or below `value`."""
    return _format(value, digits, ROUND_FLOOR)


def format_up(value: float, digits: int = 17) -> str:
    """A decimal of at most `digits` significant digits at or above `value`."""
    return _format(value, digits, ROUND_CEILING)


def format_interval(lo: float, hi: float, digits: int = 17) -> str:
    """The text "[lo, hi]", rounded outward."""
    return "[empty]" if lo > hi else f"[{format_down(lo, digits)}, {format_up(hi, digits)}]"


def format_array(lo: Floats, hi: Floats, digits: int = 17, prefix: str = "") -> str:
    """An array of intervals in numpy's layout. Later lines are indented to follow `prefix`."""
    return np.array2string(
        np.arange(lo.size).reshape(lo.shape),
        separator=", ",
        prefix=prefix,
        formatter={"int": lambda i: format_interval(lo.flat[i], hi.flat[i], digits)},
    )


def _format(value: float, digits: int, rounding: str) -> str:
    if not math.isfinite(value):
        return str(float(value))
    if value == 0:
        return "0"
    context = Context(prec=digits, rounding=rounding, Emin=-999, Emax=999, traps=[])
    rounded = context.normalize(Decimal.from_float(float(value)))
    return f"{rounded:f}" if -5 <= rounded.adjusted() < max(digits, 6) else f"{rounded:e}"
