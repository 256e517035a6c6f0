"""arctan2, hypot, cbrt, erf, fma and rounding away from zero (proofs/interval-arithmetic.md, A12 and A13)."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np
from flint import arb

from ...numerics.arb_bridge import working_precision
from ...numerics.binary64 import Floats
from ...numerics.chunks import Ends, in_chunks, one_by_one
from ...numerics.exact import Number, round_down
from ..construction import require_broadcast
from .point_values import EMPTY, FIRST_PRECISION, Pair, enclose

ERF_SATURATION = 6.0
"""From here on, erf lies strictly between 1 and the double below it."""


def _elementwise(range_over: Callable[..., Pair]) -> Callable[..., Ends]:
    """An operation on arrays, from its range over intervals that are not empty."""

    def or_empty(*ends: float) -> Pair:
        return EMPTY if any(lo > hi for lo, hi in zip(ends[::2], ends[1::2], strict=True)) else range_over(*ends)

    def operation(*operands: Ends) -> Ends:
        require_broadcast(*(lo.shape for lo, _ in operands))
        with working_precision(FIRST_PRECISION):
            return one_by_one(or_empty, *(end for operand in operands for end in operand))

    return operation


def _odd_and_rising(at_positive: Callable[[float], Pair], a: float, b: float) -> Pair:
    lo = at_positive(a)[0] if a > 0 else -at_positive(-a)[1] if a < 0 else 0.0
    hi = at_positive(b)[1] if b > 0 else -at_positive(-b)[0] if b < 0 else 0.0
    return lo, hi


def _cbrt(x: float) -> Pair:
    return (x, x) if x == math.inf else enclose(lambda: arb(x).root(3), equals=lambda root: Fraction(root) ** 3 == x)


def _erf(x: float) -> Pair:
    return enclose(arb(min(x, ERF_SATURATION)).erf, (0.0, 1.0))


def _length(x: float, y: float) -> Pair:
    longer = max(x, y)
    if longer == math.inf or min(x, y) == 0:
        return longer, longer
    return enclose(
        lambda: (arb(x) * x + arb(y) * y).sqrt(),
        (longer, math.inf),
        lambda root: root < math.inf and Fraction(root) ** 2 == Fraction(x) ** 2 + Fraction(y) ** 2,
    )


def _hypot(a: float, b: float, c: float, d: float) -> Pair:
    return _length(max(a, -b, 0.0), max(c, -d, 0.0))[0], _length(max(-a, b), max(-c, d))[1]


def _angle(y: float, x: float) -> Pair:
    """The angle of a point other than the origin, or its limit as one coordinate grows without bound."""
    if y < 0:
        lo, hi = _angle(-y, x)
        return -hi, -lo
    if y == math.inf:
        y, x = 1.0, 0.0
    if y == 0 or math.isinf(x):
        return (0.0, 0.0) if x > 0 else enclose(arb.pi)
    return enclose(lambda: arb.atan2(arb(y), arb(x)))


def _arctan2(a: float, b: float, c: float, d: float) -> Pair:
    if c < 0 and a < 0 <= b:  # the box reaches the negative x axis from below, where the angle jumps
        half_turn = enclose(arb.pi)[1]
        return -half_turn, half_turn
    angles = [_angle(y, x) for y in {a, b} for x in {c, d} if (y or x) and not (math.isinf(y) and math.isinf(x))]
    return (min(lo for lo, _ in angles), max(hi for _, hi in angles)) if angles else EMPTY


def _product(x: float, y: float) -> Number:
    if x == 0 or y == 0:
        return Fraction(0)
    return x * y if math.isinf(x) or math.isinf(y) else Fraction(x) * Fraction(y)


def _least_fma(a: float, b: float, c: float, d: float, addend: float) -> float:
    least = min(_product(x, y) for x in {a, b} for y in {c, d})
    return -math.inf if -math.inf in (least, addend) else round_down(least + Fraction(addend))


def _fma(a: float, b: float, c: float, d: float, e: float, f: float) -> Pair:
    return _least_fma(a, b, c, d, e), -_least_fma(-b, -a, c, d, -f)


def _round_away(x: Floats) -> Floats:
    whole = np.trunc(x)
    return np.where(np.abs(x - whole) >= 0.5, whole + np.sign(x), whole)


def _round_half_away(x: Ends) -> Ends:
    lo, hi = in_chunks(lambda a, b: (_round_away(a), _round_away(b)), 2, *x)
    return lo, hi


SPECIAL: dict[str, Callable[..., Ends]] = {
    "arctan2": _elementwise(_arctan2),
    "hypot": _elementwise(_hypot),
    "cbrt": _elementwise(functools.partial(_odd_and_rising, _cbrt)),
    "erf": _elementwise(functools.partial(_odd_and_rising, _erf)),
    "fma": _elementwise(_fma),
    "round_half_away": _round_half_away,
}
