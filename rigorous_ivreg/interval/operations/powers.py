"""Integer and real powers of intervals (proofs/interval-arithmetic.md, A7)."""

import math
from typing import Any

from numpy.typing import NDArray

from ...numerics.arb_bridge import to_arb, working_precision
from ...numerics.chunks import Ends, one_by_one
from ...numerics.exact import Number
from .arithmetic import ARITHMETIC
from .point_values import EMPTY, FIRST_PRECISION, Pair, enclose

SATURATING_EXPONENT = float(1 << 64)
"""Beyond ± this exponent, the power of every positive double but 1 lies outside the range of the doubles."""

_SHORT_CUTS = {1.0: "positive", 2.0: "square", -1.0: "reciprocal", 0.5: "sqrt"}


def real_power(x: Ends, y: Ends) -> Ends:
    """IEEE 1788's pow, which is defined for x > 0, and for x = 0 with y > 0."""
    with working_precision(FIRST_PRECISION):
        return one_by_one(_real_range, *x, *y)


def exact_power(x: Ends, exponent: NDArray[Any]) -> Ends:
    """The power to exact finite numbers. An integer among them also takes negative bases, as IEEE 1788's pown."""
    if exponent.ndim == 0 and exponent.item() in _SHORT_CUTS:
        return ARITHMETIC[_SHORT_CUTS[exponent.item()]](x)
    with working_precision(FIRST_PRECISION):
        return one_by_one(_exact_range, *x, exponent)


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
