"""Products of bounded interval matrices from two to five BLAS calls (proofs/interval-arithmetic.md, A10)."""

import functools
import math
from fractions import Fraction

import numpy as np

from .binary64 import UNIT, Floats
from .chunks import Ends
from .error_bounds import gamma, upper

THIN = 1 / (1 << 20)
"""If one factor's relative radii are at most this, the plain midpoint-radius product is wider by at most this share."""

SUCCESSOR_FACTOR = 1 + 2 * UNIT
"""A positive normal double times this rounds to its successor or beyond."""


def blas_product(x: Ends, y: Ends) -> Ends:
    """Enclose x @ y. An entry with an end that is not finite has overflowed and is void. Warnings are not silenced."""
    # One allocation, which the allocator keeps between calls; several would be paged in afresh each time.
    left, right = np.split(np.empty(4 * (x[0].size + y[0].size)), [4 * x[0].size])
    (a, r, a_size, spare), (b, s, b_size, weights) = _ball(*x, left), _ball(*y, right)
    length = a.shape[-1]
    left_has_radius = r.any()
    wide = left_has_radius and _is_wide(r, a_size, spare) and _is_wide(s, b_size, weights)
    scale = _inverse_error(length, 3 if wide else 1)
    mid = a @ b
    np.multiply(s, scale, out=weights)
    weights += b_size
    rad = a_size @ weights
    rad /= scale
    if left_has_radius:
        rad += r @ np.add(b_size, s, out=weights)
    rad = upper(rad, length + 6, 8 * length + 1)
    if wide:
        np.minimum(a_size, r, out=r)
        np.minimum(b_size, s, out=s)
        rad -= r @ s
        mid += np.copysign(r, a, out=a) @ np.copysign(s, b, out=b)
    return mid - rad, np.add(mid, rad, out=mid)


def _is_wide(rad: Floats, size: Floats, spare: Floats) -> bool:
    return bool((rad > np.multiply(size, THIN, out=spare)).any())


def _ball(lo: Floats, hi: Floats, memory: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """A midpoint, a radius that reaches both ends from it, the midpoint's absolute value, and a spare array."""
    mid, rad, size, spare = memory.reshape(4, *lo.shape)
    np.add(lo, hi, out=mid)
    mid *= 0.5
    np.maximum(np.subtract(hi, mid, out=rad), np.subtract(mid, lo, out=size), out=rad)
    rad *= SUCCESSOR_FACTOR
    return mid, rad, np.abs(mid, out=size), spare


@functools.lru_cache(maxsize=4096)
def _inverse_error(length: int, products: int) -> float:
    """The integer h of A10. Multiplying by it cannot underflow, and puts no subnormal in place of a zero."""
    return float(math.floor(1 / (products * Fraction(gamma(length + 2)))))
