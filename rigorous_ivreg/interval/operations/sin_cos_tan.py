"""Sine, cosine and tangent of intervals (proofs/interval-arithmetic.md, A6)."""

import functools
from collections.abc import Callable

from flint import arb

from ...numerics.arb_bridge import working_precision
from ...numerics.chunks import Ends, one_by_one
from .compiled import with_loops
from .point_values import EMPTY, FIRST_PRECISION, LINE, Pair, enclose

_UNIT = (-1.0, 1.0)


def _quadrant(x: float) -> int:
    """⌊2x/π⌋. The quotient is irrational or exactly zero, so some precision decides it."""
    bits = FIRST_PRECISION
    whole = (arb(x) * 2 / arb.pi()).floor().unique_fmpz()
    while whole is None:
        bits *= 4
        with working_precision(bits):
            whole = (arb(x) * 2 / arb.pi()).floor().unique_fmpz()
    return int(whole)


def _turns(lo: float, hi: float) -> set[int]:
    """The residues k mod 4 of the points kπ/2 in (lo, hi]."""
    if lo == hi:
        return set()
    if hi - lo > 7:
        return {0, 1, 2, 3}
    return {k % 4 for k in range(_quadrant(lo) + 1, _quadrant(hi) + 1)}


def _at_ends(function: Callable[[arb], arb], lo: float, hi: float, limits: Pair) -> Pair:
    first = enclose(lambda: function(arb(lo)), limits)
    last = first if lo == hi else enclose(lambda: function(arb(hi)), limits)
    return min(first[0], last[0]), max(first[1], last[1])


def _wave(function: Callable[[arb], arb], peak: int, lo: float, hi: float) -> Pair:
    if lo > hi:
        return EMPTY
    turns = _turns(lo, hi)
    top, bottom = peak in turns, peak + 2 in turns
    if top and bottom:
        return _UNIT
    least, most = _at_ends(function, lo, hi, _UNIT)
    return -1.0 if bottom else least, 1.0 if top else most


def _tangent(lo: float, hi: float) -> Pair:
    if lo > hi:
        return EMPTY
    return LINE if _turns(lo, hi) & {1, 3} else _at_ends(arb.tan, lo, hi, LINE)


def _over_array(function: Callable[[float, float], Pair], x: Ends) -> Ends:
    with working_precision(FIRST_PRECISION):
        return one_by_one(function, *x)


_IN_ARB: dict[str, Callable[..., Ends]] = {
    "sin": functools.partial(_over_array, functools.partial(_wave, arb.sin, 1)),
    "cos": functools.partial(_over_array, functools.partial(_wave, arb.cos, 0)),
    "tan": functools.partial(_over_array, _tangent),
}
PERIODIC = with_loops(_IN_ARB)  # proofs/native.md, N9
