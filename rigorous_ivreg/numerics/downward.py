"""The largest double at or below a sum, product, quotient or root, on vectors (proofs/floating-point.md).

Each function rounds to nearest, finds the side of the error exactly, and steps down where it must. They run under
`in_chunks`, which silences warnings.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .binary64 import Floats, Mask
from .error_free import SMALLEST_SAFE_PRODUCT, product_excess, sum_remainders, two_product


def _step_down(x: Floats, where: Mask) -> Floats:
    """Move to the predecessor, in place. Doubles of one sign are ordered like their bits (F3). Not for +0 or −inf."""
    bits = x.view(np.int64)
    step = np.signbit(x).view(np.int8) * np.int8(2)
    step -= 1
    step *= where.view(np.int8)
    bits += step
    return x


def _unsafe(product: Floats, error: Floats) -> NDArray[np.intp]:
    """The places where the conditions of F6 fail."""
    return (~((np.abs(product) >= SMALLEST_SAFE_PRODUCT) & np.isfinite(error))).nonzero()[0]


def _ordinary(x: Floats) -> Mask:
    mask: Mask = np.isfinite(x) & (x != 0)
    return mask


def add(a: Floats, b: Floats) -> Floats:
    """F3."""
    total, without_a, without_b = sum_remainders(a, b)
    return _step_down(total, (without_a > b) | (without_b > a))


def scale(x: Floats, exponent: NDArray[Any] | int) -> Floats:
    """x · 2**exponent (F4)."""
    scaled = np.asarray(np.ldexp(x, exponent))
    np.nextafter(scaled, -np.inf, out=scaled, where=np.ldexp(scaled, -exponent) > x)
    return scaled


def multiply(a: Floats, b: Floats) -> Floats:
    """F7. Zero times infinity is zero."""
    product, error = two_product(a, b)
    at = _unsafe(product, error)
    result = _step_down(product, error < 0)
    if at.size:
        a, b = a[at], b[at]
        result[at] = np.where((a == 0) | (b == 0), 0.0, a * b)
        if (redo := _ordinary(a) & _ordinary(b)).any():
            (a, i), (b, j) = np.frexp(a[redo]), np.frexp(b[redo])
            result[at[redo]] = scale(multiply(a, b), i + j)
    return result


def divide(a: Floats, b: Floats) -> Floats:
    """F8, for b with a clear sign bit. A zero or infinite operand gives the IEEE 754 quotient."""
    quotient = a / b
    product, excess = product_excess(quotient, b, a)
    at = _unsafe(product, excess)
    result = _step_down(quotient, excess > 0)
    if at.size:
        a, b = a[at], b[at]
        result[at] = a / b
        if (redo := _ordinary(a) & _ordinary(b)).any():
            (a, i), (b, j) = np.frexp(a[redo]), np.frexp(b[redo])
            result[at[redo]] = scale(divide(a, b), i - j)
    return result


def signed_root(x: Floats, sign: float) -> Floats:
    """sign · √x, for a sign of ±1 (F8)."""
    root = np.sqrt(x)
    product, excess = product_excess(root, root, x)
    at = _unsafe(product, excess)
    result = _step_down(sign * root, sign * excess > 0)
    if at.size:
        result[at] = sign * root[at]
        at = at[_ordinary(root[at])]
        half = np.frexp(x[at])[1] // 2
        result[at] = np.ldexp(signed_root(np.ldexp(x[at], -2 * half), sign), half)
    return result
