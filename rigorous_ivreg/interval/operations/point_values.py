"""Round the value of a function at one point outward, with arb (proofs/interval-arithmetic.md, A4)."""

import math
from collections.abc import Callable

from flint import arb

from ...errors import CertificationError
from ...numerics.arb_bridge import arb_down, arb_up, working_precision

Pair = tuple[float, float]

EMPTY = (math.inf, -math.inf)
LINE = (-math.inf, math.inf)

FIRST_PRECISION = 96
"""Callers hold `working_precision(FIRST_PRECISION)` around their whole loop."""

_HIGHER_PRECISIONS = (384, 2560)  # sin(η) differs from η in about the 2150th bit


def enclose(value: Callable[[], arb], limits: Pair = LINE, equals: Callable[[float], bool] | None = None) -> Pair:
    """The doubles next to a real number; at worst, one of them is a step further out.

    Parameters
    ----------
    value
        Computes a ball around the number at the working precision.
    limits
        Doubles known to enclose the number.
    equals
        Proves that the number is a given double. No precision can, unless arb finds the exact value by itself.
    """
    ball = value()
    near = float(ball)
    other = math.nextafter(near, math.inf if (above := ball > near) else -math.inf)
    if ball < other if above else other < ball < near:
        return (near, other) if above else (other, near)
    if ball == near or (equals and equals(near)):
        return near, near
    lo, hi = _clipped(ball, limits)
    for bits in _HIGHER_PRECISIONS:
        if hi <= math.nextafter(lo, math.inf):
            break
        with working_precision(bits):
            lo, hi = _clipped(value(), (lo, hi))
    if math.nextafter(lo, math.inf) < math.nextafter(hi, -math.inf):
        raise CertificationError(f"arb could not narrow a value in [{lo}, {hi}] to the last bit")
    return lo, hi


def _clipped(ball: arb, limits: Pair) -> Pair:
    return max(arb_down(ball), limits[0]), min(arb_up(ball), limits[1])
