"""Tightest interval arithmetic on ends (proofs/interval-arithmetic.md, A1, A2 and A3).

The kernels take x = [a, b] and y = [c, d] as vectors. `_operation` turns each into a function of `Ends`.
"""

import math
from collections.abc import Callable

import numpy as np

from ...numerics import downward
from ...numerics.binary64 import Floats, Mask
from ...numerics.chunks import Ends, in_chunks
from . import scalars
from .compiled import with_loop


def _overwrite(ends: Ends, where: Mask, lo: float, hi: float) -> Ends:
    """Set entries of a kernel's own new result."""
    if where.any():
        ends[0][where], ends[1][where] = lo, hi
    return ends


def _operation(
    kernel: Callable[..., Ends], scalar: Callable[..., tuple[float, float] | None] | None = None
) -> Callable[..., Ends]:
    """Add broadcasting, the rule that an empty operand gives the empty set, and a short cut for bounded scalars."""

    def with_empty(*ends: Floats) -> Ends:
        empty = ends[0] > ends[1]
        if len(ends) > 2:
            empty |= ends[2] > ends[3]
        return _overwrite(kernel(*ends), empty, math.inf, -math.inf)

    def operation(*operands: Ends) -> Ends:
        ends = [end for operand in operands for end in operand]
        if scalar and ends[0].ndim == ends[-1].ndim == 0:
            values = list(map(float, ends))
            if math.isfinite(sum(values)) and (pair := scalar(*values)):
                return np.array(pair[0] + 0.0), np.array(pair[1] + 0.0)
        lo, hi = in_chunks(with_empty, 2, *ends)
        return lo, hi

    return operation


def _add(a: Floats, b: Floats, c: Floats, d: Floats) -> Ends:
    return downward.add(a, c), -downward.add(-b, -d)


def _folded(a: Floats, b: Floats) -> Ends:
    """Whichever of x and −x is [near, far] with |near| ≤ far. near is negative if zero lies inside x."""
    near, far = -b, -a
    return np.maximum(a, near, out=near), np.maximum(b, far, out=far)


def _unfolded(lo: Floats, minus_hi: Floats, same_sign: Mask) -> Ends:
    sign = same_sign * 2.0
    sign -= 1.0
    lo *= sign
    minus_hi *= sign
    hi = np.negative(minus_hi, out=minus_hi)
    return np.minimum(lo, hi, out=sign), np.maximum(lo, hi, out=hi)


def _multiply(a: Floats, b: Floats, c: Floats, d: Floats) -> Ends:
    # The upper end of [n, f] · [m, g] is fg, and the lower is     m ≥ 0     m < 0
    #                                                   n ≥ 0      nm        fm
    #                                                   n < 0      ng        min(ng, fm)
    (n, f), (m, g) = _folded(a, b), _folded(c, d)
    left, right = (n < 0).nonzero()[0], (m < 0).nonzero()[0]
    both = left[m[left] < 0]
    rival, left_ends = m[both], n[left]
    n[right] = f[right]
    n[left], m[left] = left_ends, g[left]
    lo = downward.multiply(n, m)
    if both.size:
        lo[both] = np.minimum(lo[both], downward.multiply(f[both], rival))
    return _unfolded(lo, downward.multiply(np.negative(f, out=n), g), (f == b) == (g == d))


def _divide(a: Floats, b: Floats, c: Floats, d: Floats) -> Ends:
    # [n, f] / [m, g] is     g = 0     m < 0      m ≥ +0
    #   f = 0                empty     [0, 0]     [0, 0]
    #   n ≥ 0                empty     the line   [n/g, f/m]
    #   n < 0                empty     the line   [n/m, f/m]
    (n, f), (m, g) = _folded(a, b), _folded(c, d)
    same_sign, zero = (f == b) == (g == d), f == 0
    empty, line = g == 0, (m < 0) & ~zero
    np.abs(m, out=m)
    np.copyto(m, g, where=zero)
    np.copyto(g, m, where=n < 0)
    ends = _unfolded(downward.divide(n, g), downward.divide(np.negative(f, out=f), m), same_sign)
    return _overwrite(_overwrite(ends, line, -math.inf, math.inf), empty, math.inf, -math.inf)


def _absolute(a: Floats, b: Floats) -> Ends:
    near, far = _folded(a, b)
    return np.maximum(near, 0.0), far


def _square(a: Floats, b: Floats) -> Ends:
    near, far = _absolute(a, b)
    return downward.multiply(near, near), -downward.multiply(-far, far)


def _sqrt(a: Floats, b: Floats) -> Ends:
    ends = downward.signed_root(np.maximum(a, 0.0), 1.0), -downward.signed_root(b, -1.0)
    return _overwrite(ends, b < 0, math.inf, -math.inf)


def _exact_and_rising(function: np.ufunc) -> Callable[..., Ends]:
    return _operation(lambda *ends: (function(*ends[0::2]), function(*ends[1::2])))


add = with_loop("add", _operation(_add, scalars.add))
multiply = with_loop("multiply", _operation(_multiply, scalars.multiply))
divide = with_loop("divide", _operation(_divide, scalars.divide))
absolute = with_loop("absolute", _operation(_absolute))

ARITHMETIC: dict[str, Callable[..., Ends]] = {
    "add": add,
    "subtract": with_loop("subtract", _operation(lambda a, b, c, d: _add(a, b, -d, -c), scalars.subtract)),
    "multiply": multiply,
    "divide": divide,
    "positive": lambda x: x,
    "negative": with_loop("negative", _operation(lambda a, b: (-b, -a), lambda a, b: (-b, -a))),
    "absolute": absolute,
    "reciprocal": lambda x: divide((np.ones(()), np.ones(())), x),
    "square": with_loop("square", _operation(_square)),
    "sqrt": with_loop("sqrt", _operation(_sqrt)),
    **{
        function.__name__: _exact_and_rising(function)
        for function in (np.minimum, np.maximum, np.sign, np.floor, np.ceil, np.trunc, np.rint)
    },
}
"""The operations, under the names of numpy's ufuncs."""
