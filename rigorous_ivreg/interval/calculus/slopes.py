"""Enclosures of the partial derivatives of each operation (proofs/mean-value-form.md, M1).

A rule takes the result v and the operands. Unless the operation is in `POLYNOMIAL`, an unbounded or empty first
partial is the sign that it may be undefined or discontinuous somewhere on the operands.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..constants import pi
from ..construction import exact_exponents
from ..core import Interval

POLYNOMIAL = frozenset({"add", "subtract", "multiply", "positive", "negative", "square", "fma"})


def _between(lo: Any, hi: Any) -> Interval:
    return Interval(np.asarray(lo, dtype=np.float64), np.asarray(hi, dtype=np.float64))


def _only_where(valid: Any, slope: Any) -> Any:
    return np.where(valid, slope, _between(-np.inf, np.inf))


def _choice(x: Interval, y: Interval) -> tuple[Interval, Interval]:
    """The slopes of max(x, y): 1 in the larger operand, 0 in the smaller, and in between where they overlap."""
    first = x.lo >= y.hi
    second = (y.lo >= x.hi) & ~first
    return _between(first, ~second), _between(second, ~first)


def _power(v: Any, x: Any, y: Any) -> tuple[Any, Any]:
    if isinstance(y, Interval):
        return _only_where(x.lo > 0, y * x ** (y - 1)), v * np.log(x)
    exponent = np.asarray(np.frompyfunc(Fraction, 1, 1)(exact_exponents(y)), dtype=object)
    lowered = np.where(exponent == 0, 0, exponent - 1)
    return _only_where((exponent % 1 == 0) | (x.lo >= 0), x**lowered * exponent), 0.0


def _arctan2(v: Interval, y: Interval, x: Interval) -> tuple[Any, Any]:
    continuous = (x.lo > 0) | (y.lo > 0) | (y.hi < 0) | ((y.lo == 0) & (x.hi < 0))
    squares = x**2 + y**2
    return _only_where(continuous, x / squares), -y / squares


def _step(v: Interval, x: Interval) -> tuple[Any]:
    return (_only_where(v.lo == v.hi, 0.0),)


def _log(base: float) -> Any:
    return Interval._apply("log", base)


SLOPES: dict[str, Callable[..., tuple[Any, ...]]] = {
    "add": lambda v, x, y: (1, 1),
    "subtract": lambda v, x, y: (1, -1),
    "multiply": lambda v, x, y: (y, x),
    "divide": lambda v, x, y: (1 / y, -v / y),
    "positive": lambda v, x: (1,),
    "negative": lambda v, x: (-1,),
    "absolute": lambda v, x: (2 * _choice(x, Interval(0))[0] - 1,),
    "maximum": lambda v, x, y: _choice(x, y),
    "minimum": lambda v, x, y: _choice(-x, -y),
    "reciprocal": lambda v, x: (-(v**2),),
    "square": lambda v, x: (2 * x,),
    "sqrt": lambda v, x: (0.5 / v,),
    "power": _power,
    "exp": lambda v, x: (v,),
    "exp2": lambda v, x: (v * _log(2),),
    "expm1": lambda v, x: (np.exp(x),),
    "log": lambda v, x: (1 / x,),
    "log2": lambda v, x: (1 / x / _log(2),),
    "log10": lambda v, x: (1 / x / _log(10),),
    "log1p": lambda v, x: (1 / (1 + x),),
    "sin": lambda v, x: (np.cos(x),),
    "cos": lambda v, x: (-np.sin(x),),
    "tan": lambda v, x: (1 + v**2,),
    "arcsin": lambda v, x: (1 / np.sqrt(1 - x**2),),
    "arccos": lambda v, x: (-1 / np.sqrt(1 - x**2),),
    "arctan": lambda v, x: (1 / (1 + x**2),),
    "sinh": lambda v, x: (np.cosh(x),),
    "cosh": lambda v, x: (np.sinh(x),),
    "tanh": lambda v, x: (1 - v**2,),
    "arcsinh": lambda v, x: (1 / np.sqrt(1 + x**2),),
    "arccosh": lambda v, x: (1 / np.sqrt(x**2 - 1),),
    "arctanh": lambda v, x: (1 / (1 - x**2),),
    "expit": lambda v, x: (0.25 - (v - 0.5) ** 2,),
    "arctan2": _arctan2,
    "hypot": lambda v, x, y: ((x / v).intersection(_between(-1, 1)), (y / v).intersection(_between(-1, 1))),
    "cbrt": lambda v, x: (1 / (3 * v**2),),
    "erf": lambda v, x: (2 / Interval._apply("sqrt", pi) * np.exp(-(x**2)),),
    "fma": lambda v, x, y, z: (y, x, 1),
    **dict.fromkeys(("sign", "floor", "ceil", "trunc", "rint", "round_half_away"), _step),
}
