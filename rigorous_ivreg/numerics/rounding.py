"""Tightest directed rounding of arrays or floats, without touching the rounding mode (proofs/floating-point.md).

These functions leak no warnings. The entry point that uses them tests the floating-point state.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import downward, native
from .binary64 import Floats
from .chunks import in_chunks


def _directed(name: str, kernel: Callable[..., Floats]) -> Callable[..., Sequence[Floats]]:
    """The C loop of this name, defined by a numpy kernel."""
    return native.accelerated(name, lambda *operands: in_chunks(lambda *vectors: (kernel(*vectors),), 1, *operands))


_add_down = _directed("add_down", downward.add)
_add_up = _directed("add_up", lambda a, b: -downward.add(-a, -b))
_mul_down = _directed("mul_down", downward.multiply)
_mul_up = _directed("mul_up", lambda a, b: -downward.multiply(-a, b))
_div_down = _directed("div_down", lambda a, b: downward.divide(a * np.copysign(1.0, b), np.abs(b)))
_div_up = _directed("div_up", lambda a, b: -downward.divide(a * np.copysign(1.0, -b), np.abs(b)))
_sqrt_down = _directed("sqrt_down", lambda x: downward.signed_root(x, 1.0))
_sqrt_up = _directed("sqrt_up", lambda x: -downward.signed_root(x, -1.0))


def next_down(x: Floats) -> Floats:
    """The double just below `x`."""
    with np.errstate(all="ignore"):
        return np.asarray(np.nextafter(x, -np.inf))


def next_up(x: Floats) -> Floats:
    """The double just above `x`."""
    return np.asarray(-next_down(-x))


def add_down(a: Floats | float, b: Floats | float) -> Floats:
    """The largest double at or below a + b (F3)."""
    return _add_down(a, b)[0]


def add_up(a: Floats | float, b: Floats | float) -> Floats:
    """The smallest double at or above a + b (F3)."""
    return _add_up(a, b)[0]


def mul_down(a: Floats | float, b: Floats | float) -> Floats:
    """The largest double at or below a · b, where zero times infinity is zero (F7)."""
    return _mul_down(a, b)[0]


def mul_up(a: Floats | float, b: Floats | float) -> Floats:
    """The smallest double at or above a · b, where zero times infinity is zero (F7)."""
    return _mul_up(a, b)[0]


def div_down(a: Floats | float, b: Floats | float) -> Floats:
    """The largest double at or below a / b (F8). A zero or infinite operand gives the IEEE 754 quotient."""
    return _div_down(a, b)[0]


def div_up(a: Floats | float, b: Floats | float) -> Floats:
    """The smallest double at or above a / b (F8). A zero or infinite operand gives the IEEE 754 quotient."""
    return _div_up(a, b)[0]


def sqrt_down(x: Floats | float) -> Floats:
    """The largest double at or below √x, or NaN for a negative x (F8)."""
    return _sqrt_down(x)[0]


def sqrt_up(x: Floats | float) -> Floats:
    """The smallest double at or above √x, or NaN for a negative x (F8)."""
    return _sqrt_up(x)[0]


def ldexp_down(x: Floats, exponent: NDArray[Any] | int) -> Floats:
    """The largest double at or below x · 2**exponent (F4)."""
    with np.errstate(all="ignore"):
        return downward.scale(x, exponent)


def ldexp_up(x: Floats, exponent: NDArray[Any] | int) -> Floats:
    """The smallest double at or above x · 2**exponent (F4)."""
    return np.asarray(-ldexp_down(-x, exponent))
