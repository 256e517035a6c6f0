"""Directed rounding of sums and scalings, without touching the rounding mode (proofs/floating-point.md)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .binary64 import Floats, Mask


def next_down(x: Floats) -> Floats:
    """The double just below `x`."""
    with np.errstate(all="ignore"):
        return np.asarray(np.nextafter(x, -np.inf))


def next_up(x: Floats) -> Floats:
    """The double just above `x`."""
    return np.asarray(-next_down(-x))


def _step_down(x: Floats, where: Mask) -> Floats:
    return np.nextafter(x, -np.inf, out=np.array(x), where=where)


def add_down(a: Floats | float, b: Floats | float) -> Floats:
    """The largest double at or below a + b (F3)."""
    with np.errstate(all="ignore"):
        total = np.add(a, b)
        first = np.abs(a) >= np.abs(b)
        # Fast2Sum: total − larger is exact. On overflow it is infinite, and the comparison is still right.
        return _step_down(total, total - np.where(first, a, b) > np.where(first, b, a))


def add_up(a: Floats | float, b: Floats | float) -> Floats:
    """The smallest double at or above a + b (F3)."""
    return np.asarray(-add_down(-a, -b))


def ldexp_down(x: Floats, exponent: NDArray[Any] | int) -> Floats:
    """The largest double at or below x · 2**exponent (F4)."""
    with np.errstate(all="ignore"):
        scaled = np.ldexp(x, exponent)
        return _step_down(scaled, np.ldexp(scaled, -exponent) > x)


def ldexp_up(x: Floats, exponent: NDArray[Any] | int) -> Floats:
    """The smallest double at or above x · 2**exponent (F4)."""
    return np.asarray(-ldexp_down(-x, exponent))
