"""Tightest interval arithmetic on ends (proofs/interval-arithmetic.md, A1 to A3).

The kernels take x = [a, b] and y = [c, d] as vectors. `_operation` turns each into a function of `Ends`.
"""

import math
from collections.abc import Callable

import numpy as np

from . import downward, scalars
from .binary64 import Floats, Mask
from .chunks import Ends, in_chunks


def _overwrite(ends: Ends, where: Mask, lo: float, hi: float) -> Ends:
    return (np.where(where, lo, ends[0]), np.where(where, hi, ends[1])) if where.any() else ends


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


def _least_product(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    #                 c ≥ 0      c < 0 < d         d ≤ 0
    #   a ≥ 0          ac           bc               bc
    #   a < 0 < b      ad       min(ad, bc)          bc
    #   b ≤ 0          ad           ad               bd
    across = (c < 0) & (d > 0) & (a < 0)
    x = np.where((c >= 0) | across, a, b)
    least = downward.multiply(x, np.where(x >= 0, c, d))
    if (at := np.flatnonzero(across & (b > 0))).size:
        least[at] = np.minimum(least[at], downward.multiply(b[at], c[at]))
    return least


def _multiply(a: Floats, b: Floats, c: Floats, d: Floats) -> Ends:
    return _least_product(a, b, c, d), -_least_product(-b, -a, c, d)


def _divide(a: Floats, b: Floats, c: Floats, d: Floats) -> Ends:
    # Negating both operands where y ≤ 0 leaves a divisor [near, far] with near ≥ +0, unless y has zero inside it.
    sign = 1.0 - 2.0 * (d <= 0)
    a, b, c_size, d_size = sign * a, sign * b, np.abs(c), np.abs(d)
    a, b = np.minimum(a, b), np.maximum(a, b)
    near, far = np.minimum(c_size, d_size), np.maximum(c_size, d_size)
    ends = downward.divide(a, np.where(a >= 0, far, near)), -downward.divide(-b, np.where(b <= 0, far, near))
    ends = _overwrite(ends, (c < 0) & (d > 0) & ((a != 0) | (b != 0)), -math.inf, math.inf)
    return _overwrite(ends, far == 0, math.inf, -math.inf)


def _absolute(a: Floats, b: Floats) -> Ends:
    return np.maximum(np.maximum(a, -b), 0.0), np.maximum(-a, b)


def _square(a: Floats, b: Floats) -> Ends:
    near, far = _absolute(a, b)
    return downward.multiply(near, near), -downward.multiply(-far, far)


def _sqrt(a: Floats, b: Floats) -> Ends:
    ends = downward.signed_root(np.maximum(a, 0.0), 1.0), -downward.signed_root(b, -1.0)
    return _overwrite(ends, b < 0, math.inf, -math.inf)


def _exact_and_rising(function: np.ufunc) -> Callable[..., Ends]:
    return _operation(lambda *ends: (function(*ends[0::2]), function(*ends[1::2])))


add = _operation(_add, scalars.add)
multiply = _operation(_multiply, scalars.multiply)
divide = _operation(_divide, scalars.divide)
absolute = _operation(_absolute)

ARITHMETIC: dict[str, Callable[..., Ends]] = {
    "add": add,
    "subtract": _operation(lambda a, b, c, d: _add(a, b, -d, -c), scalars.subtract),
    "multiply": multiply,
    "divide": divide,
    "positive": lambda x: x,
    "negative": _operation(lambda a, b: (-b, -a), lambda a, b: (-b, -a)),
    "absolute": absolute,
    "reciprocal": lambda x: divide((np.ones(()), np.ones(())), x),
    "square": _operation(_square),
    "sqrt": _operation(_sqrt),
    **{
        function.__name__: _exact_and_rising(function)
        for function in (np.minimum, np.maximum, np.sign, np.floor, np.ceil, np.trunc, np.rint)
    },
}
"""The operations, under the names of numpy's ufuncs."""
