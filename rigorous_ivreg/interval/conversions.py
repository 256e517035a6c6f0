"""Intervals to and from arb's balls and mpmath's intervals. Each one encloses (proofs/floating-point.md, F5)."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, arb_mat

from ..errors import InputError
from ..numerics.arb_bridge import arb_down, arb_up, working_precision
from ..numerics.chunks import Ends, one_by_one
from .operations.point_values import FIRST_PRECISION, Pair


def to_arb(x: Ends) -> Any:
    """A ball, or an object array of balls."""

    def ball(lo: float, hi: float) -> arb:
        if lo == hi:
            return arb(lo)
        return arb(0, math.inf) if lo == -math.inf or hi == math.inf else arb(lo).union(arb(hi))

    with working_precision(FIRST_PRECISION):
        return _objects(ball, x, "arb")


def to_mpmath(x: Ends) -> Any:
    """An `mpmath.iv.mpf`, or an object array of them, with the same ends whatever `iv.prec` is."""
    from mpmath import iv, libmp

    return _objects(lambda lo, hi: iv.make_mpf((libmp.from_float(lo), libmp.from_float(hi))), x, "mpmath")


def _objects(convert: Callable[[float, float], object], x: Ends, library: str) -> Any:
    if (x[0] > x[1]).any():
        raise InputError(f"{library} has no empty interval; leave out the entries where is_empty is true")
    result = np.empty(x[0].shape, dtype=object)
    for index in np.ndindex(result.shape):
        result[index] = convert(float(x[0][index]), float(x[1][index]))
    return result[()]


def from_arb(balls: object) -> Ends:
    """The ends of a ball, an `arb_mat`, or nested sequences of balls."""

    def ends(ball: object) -> Pair:
        if not isinstance(ball, arb):
            raise InputError(f"from_arb takes arb balls, not {type(ball).__name__}; give numbers to Interval itself")
        return _outward(ball, ball)

    return _gather(ends, balls.tolist() if isinstance(balls, arb_mat) else balls)


def from_mpmath(intervals: Any) -> Ends:
    """The ends of an `mpmath.iv.mpf`, an `iv.matrix`, or nested sequences of intervals."""
    from mpmath import iv, libmp

    special = {libmp.finf: math.inf, libmp.fninf: -math.inf, libmp.fnan: math.nan}

    def exact(end: tuple[int, int, int, int]) -> arb:
        sign, mantissa, exponent, _ = end
        return arb(special[end] if end in special else (int(-mantissa if sign else mantissa), int(exponent)))

    def ends(interval: Any) -> Pair:
        if not hasattr(interval, "_mpi_"):
            raise InputError(f"from_mpmath takes mpmath.iv intervals, not {type(interval).__name__}; use iv.mpf")
        return _outward(*map(exact, interval._mpi_))

    return _gather(ends, intervals.tolist() if isinstance(intervals, iv.matrix) else intervals)


def _gather(convert: Callable[[Any], Pair], values: object) -> Ends:
    with working_precision(FIRST_PRECISION):
        return one_by_one(convert, np.array(values, dtype=object))


def _outward(lower: arb, upper: arb) -> Pair:
    lo, hi = arb_down(lower), arb_up(upper)
    if lo == math.inf or hi == -math.inf or lo > hi:
        raise InputError("the value holds no real number, as its ends are reversed or are one infinity; leave it out")
    return lo, hi
