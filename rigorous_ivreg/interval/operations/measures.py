"""Numbers that describe an interval, as IEEE 1788 defines them (proofs/interval-arithmetic.md, A8)."""

import numpy as np

from ...numerics.binary64 import HUGE, Floats
from ...numerics.chunks import Ends
from ...numerics.rounding import add_up
from .arithmetic import absolute


def _unless_empty(x: Ends, values: Floats) -> Floats:
    return np.where(x[0] > x[1], np.nan, values)[()]


def midpoint(x: Ends) -> Floats:
    """The double nearest to the centre: 0 for the whole line, and the last double for a half-line."""
    lo, hi = x
    with np.errstate(all="ignore"):
        total = lo + hi
        centre = np.where(np.isfinite(total), 0.5 * total, np.clip(0.5 * lo + 0.5 * hi, -HUGE, HUGE))
    return _unless_empty(x, np.where(lo == -hi, 0.0, centre))


def radius(x: Ends) -> Floats:
    """The smallest double r for which midpoint ± r encloses the interval."""
    mid = midpoint(x)
    return _unless_empty(x, np.maximum(add_up(x[1], -mid), add_up(mid, -x[0])))


def width(x: Ends) -> Floats:
    """hi − lo, rounded up."""
    return _unless_empty(x, add_up(x[1], -x[0]))


def magnitude(x: Ends) -> Floats:
    """The largest absolute value."""
    return _unless_empty(x, absolute(x)[1])


def mignitude(x: Ends) -> Floats:
    """The smallest absolute value."""
    return _unless_empty(x, absolute(x)[0])
