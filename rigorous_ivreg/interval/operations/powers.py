"""Integer and real powers of intervals (proofs/interval-arithmetic.md, A7)."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...numerics import native
from ...numerics.arb_bridge import to_arb, working_precision
from ...numerics.binary64 import Floats
from ...numerics.chunks import Ends, one_by_one
from ...numerics.exact import Number
from ...numerics.integer_power import power_down
from .arithmetic import ARITHMETIC
from .compiled import with_loop
from .point_values import EMPTY, FIRST_PRECISION, Pair, enclose

SATURATING_EXPONENT = float(1 << 64)
"""Beyond ± this exponent, the power of every positive double but 1 lies outside the range of the doubles."""

_SHORT_CUTS = {1.0: "positive", 2.0: "square", -1.0: "reciprocal", 0.5: "sqrt"}
_FEW = 8  # for fewer entries, arb costs less than numpy's overhead


def _real_power(x: Ends, y: Ends) -> Ends:
    with working_precision(FIRST_PRECISION):
        return one_by_one(_real_range, *x, *y)


real_power = with_loop("power", _real_power)
"""IEEE 1788's pow, which is defined for x > 0, and for x = 0 with y > 0."""


def exact_power(x: Ends, exponent: NDArray[Any]) -> Ends:
    """The power to exact finite numbers. An integer among them also takes negative bases, as IEEE 1788's pown."""
    if exponent.ndim == 0 and exponent.item() in _SHORT_CUTS:
        return ARITHMETIC[_SHORT_CUTS[exponent.item()]](x)
    if exponent.dtype == object:
        return _in_arb(*x, exponent)
    if exponent.ndim == 0 and not exponent.item().is_integer():
        return real_power(x, (exponent, exponent))
    ends: Ends = _with_integer_loop(*x, exponent)
    return ends


def _in_arb(lo: Floats, hi: Floats, exponent: NDArray[Any]) -> Ends:
    with working_precision(FIRST_PRECISION):
        return one_by_one(_exact_range, lo, hi, exponent)


def _to_doubles(*operands: Floats) -> Ends:
    """Exponents that are doubles, without the C loop for integers (proofs/native.md, N8). arb takes what is left."""
    lo, hi, exponent = np.broadcast_arrays(*operands)
    if lo.size < _FEW:
        return _in_arb(lo, hi, exponent)
    low, high = np.full(lo.shape, np.nan), np.full(lo.shape, np.nan)
    if (real := exponent != np.rint(exponent)).any():
        low[real], high[real] = real_power((lo[real], hi[real]), (exponent[real], exponent[real]))
    elif (n := int(exponent.flat[0])) > 0 and (exponent == float(n)).all():
        least, most = (lo, hi) if n % 2 else ARITHMETIC["absolute"]((lo, hi))
        low, high = power_down(least, n), 0.0 - power_down(most, n, sign=-1.0)
    if (left := np.isnan(low) | np.isnan(high)).any():
        low[left], high[left] = _in_arb(lo[left], hi[left], exponent[left])
    return low, high


_with_integer_loop = native.accelerated("integer_power", _to_doubles)


def _exact_range(lo: float, hi: float, exponent: Number) -> Pair:
    if exponent == 0 and lo <= hi:
        return 1.0, 1.0
    right = _real_range(lo, hi, exponent, exponent)
    numerator, denominator = exponent.as_integer_ratio()
    if denominator != 1 or lo >= 0:
        return right
    left = _real_range(-hi, -lo, exponent, exponent)
    if numerator % 2:
        left = -left[1], -left[0]
    return min(left[0], right[0]), max(left[1], right[1])


def _real_range(a: float, b: float, c: Number, d: Number) -> Pair:
    if a > b or c > d or b < 0 or (b == 0 and d <= 0):
        return EMPTY
    if b == 0:
        return 0.0, 0.0
    corners = [_corner(x, y) for x in {max(a, 0.0), b} for y in {c, d}]
    return min(lo for lo, _ in corners), max(hi for _, hi in corners)


def _corner(x: float, y: Number) -> Pair:
    """x**y, or its limit from inside the box."""
    if x == 1 or y == 0:
        return 1.0, 1.0
    grows = (x > 1) == (y > 0)
    if x in (0, math.inf):
        return (math.inf, math.inf) if grows else (0.0, 0.0)
    exponent = max(-SATURATING_EXPONENT, min(y, SATURATING_EXPONENT))
    return enclose(
        lambda: to_arb(x) ** to_arb(exponent),
        (1.0, math.inf) if grows else (0.0, 1.0),
        lambda candidate: _is_power(x, exponent, candidate),
    )


def _is_power(x: float, y: Number, z: float) -> bool:
    """Whether x**y is exactly z. With y = p/q, the odd parts and the powers of two in x**p and z**q must agree."""
    if not 0 < z < math.inf:
        return False
    p, q = y.as_integer_ratio()
    (m, e), (n, f) = _odd_part(x), _odd_part(z)
    return e * p == f * q and (m == n == 1 or (0 < p <= 33 and q <= 33 and m**p == n**q))


def _odd_part(x: float) -> tuple[int, int]:
    """The odd m and the e with x = m · 2**e."""
    numerator, denominator = x.as_integer_ratio()
    zeros = (numerator & -numerator).bit_length() - 1
    return numerator >> zeros, zeros - denominator.bit_length() + 1
