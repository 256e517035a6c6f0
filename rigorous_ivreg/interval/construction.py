"""Turn what a user gives into checked interval ends, rounded outward."""

import math
import operator
from dataclasses import replace
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..numerics.binary64 import Floats, Mask
from ..numerics.chunks import CHUNK, Ends
from ..numerics.error_free import sum_remainders
from ..numerics.exact import exact_array, position, round_array
from ..numerics.lookups import Combined, Stored, exact_sum
from ..numerics.rounding import add_down, add_up
from .true_ends import TrueEnds

_PROBE = 256

Rounded = tuple[Floats, Floats, TrueEnds | None]
"""Outer ends, and the true ends unless they are known to be the same."""


def ends_from_bounds(lo: object, hi: object) -> Rounded:
    """The tightest doubles around [lo, hi]."""
    if _is_double(lo) and _is_double(hi) and -math.inf < lo <= hi < math.inf:
        return np.array(float(lo)), np.array(float(hi)), None
    low, high = _read_pair(lo, hi, "value" if lo is hi else "lower", "upper")
    _refuse(low > high, "lower{at} is above upper{at}; give the smaller end first")
    _refuse((low == math.inf) | (high == -math.inf), "interval{at} holds no real number: both ends are one infinity")
    return _rounded(low, high)


def ends_from_midrad(mid: object, rad: object) -> Rounded:
    """The tightest doubles around [mid − rad, mid + rad]."""
    centre, radius = _read_pair(mid, rad, "mid", "rad")
    _refuse(radius < 0, "rad{at} is negative; a radius is zero or more")
    _refuse((centre == math.inf) | (centre == -math.inf), "mid{at} is infinite; give an open end as a bound instead")
    if centre.dtype != object and radius.dtype != object:
        if (exact := _unrounded_midrad(centre.ravel(), radius.ravel())) is not None:
            return exact[0].reshape(centre.shape), exact[1].reshape(centre.shape), None
        mids, radii = centre.flatten(), radius.flatten()  # copies, since the caller may change its arrays
        below = Combined(exact_sum, (Stored(mids), Combined(operator.neg, (Stored(radii),))))
        above = Combined(exact_sum, (Stored(mids), Stored(radii)))
        true = TrueEnds.deferred(lambda: _inner_midrad(mids, radii), (below, above), centre.shape)
        lo, hi = add_down(centre, -radius), add_up(centre, radius)
        inner_lo, inner_hi = _inner_midrad(mids[:_PROBE], radii[:_PROBE]) if lo.size > _PROBE else (None, None)
        rounded = inner_lo is not None and ((inner_lo != lo.flat[:_PROBE]) | (inner_hi != hi.flat[:_PROBE])).any()
        return lo, hi, replace(true, one_step=True) if rounded else true
    add = np.frompyfunc(exact_sum, 2, 1)
    return _rounded(*(np.asarray(add(centre, r), dtype=object) for r in (-radius, radius)))


def _unrounded_midrad(mids: Floats, radii: Floats) -> Floats | None:
    """Both ends, if all of them are finite doubles. A sum is exact just if both its remainders are (F3)."""
    ends = np.empty((2, len(mids)))
    with np.errstate(all="ignore"):
        for start in range(0, len(mids), CHUNK):
            run = slice(start, start + CHUNK)
            for end, step in zip(ends, (-radii[run], radii[run]), strict=True):
                total, without_mid, without_step = sum_remainders(mids[run], step)
                if not ((without_mid == step).all() and (without_step == mids[run]).all()):
                    return None
                np.add(total, 0.0, out=end[run])  # clears a −0.0
    return ends


def _inner_midrad(mids: Floats, radii: Floats) -> Ends:
    lo, hi = add_up(mids, -radii), add_down(mids, radii)
    unbounded = radii == math.inf
    lo[unbounded], hi[unbounded] = -math.inf, math.inf
    return lo, hi


def _rounded(low: NDArray[Any], high: NDArray[Any]) -> Rounded:
    lo, hi = round_array(low, -1), round_array(high, +1)
    if low.dtype != object and high.dtype != object:
        return lo, hi, None
    lows, highs = low.flatten(), high.flatten()
    lookups = Stored(lows), Stored(highs)
    return lo, hi, TrueEnds.deferred(lambda: (round_array(lows, +1), round_array(highs, -1)), lookups, lo.shape)


def exact_points(values: object, name: str) -> NDArray[Any]:
    """Numbers at their exact value. They may be infinite, but not NaN."""
    array = exact_array(values, name)
    _refuse(array != array, name + "{at} is NaN; remove it, or use -inf or inf for an end that is unknown")
    return array


def exact_exponents(values: object) -> NDArray[Any]:
    """Finite numbers at their exact value."""
    array = exact_array(values, "exponent")
    _refuse((array != array) | (array == math.inf) | (array == -math.inf), "exponent{at} is not finite; give a number")
    return array


def require_broadcast(*shapes: tuple[int, ...]) -> None:
    """Refuse operands of these shapes unless they broadcast together."""
    try:
        np.broadcast_shapes(*shapes)
    except ValueError:
        listed = " and ".join(map(str, shapes))
        raise InputError(f"shapes {listed} do not broadcast together; reshape one of the operands") from None


def _is_double(value: object) -> TypeGuard[float]:
    return isinstance(value, float) or (type(value) is int and abs(value) <= 1 << 53)


def _read_pair(a: object, b: object, first: str, second: str) -> tuple[NDArray[Any], NDArray[Any]]:
    left = exact_points(a, first)
    right = left if b is a else exact_points(b, second)
    if left.shape == right.shape:
        return left, right
    try:
        shape = np.broadcast_shapes(left.shape, right.shape)
    except ValueError:
        shape = None
    # A column against a row would broadcast to a square, which is never what two lists of ends mean.
    if shape not in (left.shape, right.shape):
        raise InputError(f"{first} has shape {left.shape} but {second} has shape {right.shape}; they must match")
    return np.broadcast_to(left, shape), np.broadcast_to(right, shape)


def _refuse(bad: Mask, message: str) -> None:
    if np.any(bad):
        raise InputError(message.format(at=position(np.argwhere(bad)[0])))
