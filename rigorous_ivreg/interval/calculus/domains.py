"""Where operands are proved to lie wholly in an operation's domain (proofs/mean-value-form.md, M6).

A rule takes the result v and the operands. An operation that has no rule is defined everywhere.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..construction import exact_exponents
from ..core import Interval


def _nonzero(x: Interval) -> Any:
    return (x.lo > 0) | (x.hi < 0)


def _power(v: Interval, x: Interval, y: Any) -> Any:
    if isinstance(y, Interval):
        return (x.lo > 0) | ((x.lo == 0) & (y.lo > 0))
    exponent = exact_exponents(y)
    return (_nonzero(x) | (exponent >= 0)) & ((x.lo >= 0) | (exponent % 1 == 0))


DOMAINS: dict[str, Callable[..., Any]] = {
    "divide": lambda v, x, y: _nonzero(y),
    "reciprocal": lambda v, x: _nonzero(x),
    "sqrt": lambda v, x: x.lo >= 0,
    "power": _power,
    **dict.fromkeys(("log", "log2", "log10"), lambda v, x: x.lo > 0),
    "log1p": lambda v, x: x.lo > -1,
    "tan": lambda v, x: np.isfinite(v.lo),
    **dict.fromkeys(("arcsin", "arccos"), lambda v, x: (x.lo >= -1) & (x.hi <= 1)),
    "arccosh": lambda v, x: x.lo >= 1,
    "arctanh": lambda v, x: (x.lo > -1) & (x.hi < 1),
    "arctan2": lambda v, y, x: _nonzero(y) | _nonzero(x),
}
