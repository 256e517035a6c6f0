"""Search for an interval on which someone's elementary function leaves out a true value."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, Any

from flint import arb

from ..errors import InputError
from ..interval import Interval
from ..numerics.arb_bridge import to_arb, working_precision
from ..numerics.exact import exact_number
from .counterexample import Counterexample
from .harness import read_bounds, search

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

_BITS = 2400
"""Enough to tell exp(5e-324) from 1, and sin(5e-324) from its argument."""

_BINARY = {"add": operator.add, "subtract": operator.sub, "multiply": operator.mul, "divide": operator.truediv}
_METHODS = "exp expm1 log log1p sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
_UNARY: dict[str, Callable[[Any], Any]] = {name: getattr(arb, name) for name in _METHODS.split()} | {
    "exp2": lambda x: arb(2) ** x,
    "log2": lambda x: x.log_base(2),
    "log10": lambda x: x.log_base(10),
    "square": lambda x: x * x,
    "reciprocal": lambda x: 1 / x,
}
_DOMAINS = {"sqrt": (0.0, None), "log1p": (-1 + 2.0**-53, None), "acosh": (1.0, None)}
_DOMAINS |= dict.fromkeys(("log", "log2", "log10"), (5e-324, None))


def find_function_counterexample(
    function: Callable[..., object],
    reference: str | Callable[[Any], Any],
    intervals: SearchStrategy[Interval] | None = None,
    *,
    refusals: tuple[type[Exception], ...] = (),
    examples: int = 1000,
    seed: int = 0,
) -> Counterexample | None:
    """Look for an argument whose true value, proved by arb, lies outside what `function` returns.

    Parameters
    ----------
    function
        Takes one scalar `Interval`, or two for "add", "subtract", "multiply" and "divide". Returns an `Interval` or a
        pair (lower, upper).
    reference
        The name of the function, such as "exp", "log10" or "asinh"; or a function from `flint.arb` to `flint.arb`.
    intervals
        A strategy for each argument; by default, bounded intervals within the function's domain.
    refusals, examples, seed
        As for `find_counterexample`.

    Examples
    --------
    >>> import math
    >>> found = find_function_counterexample(lambda x: (math.sqrt(x.lo), math.sqrt(x.hi)), "sqrt")
    >>> "outside" in found.reason
    True
    """
    strategies = import_module(".strategies", __package__)  # first, since it explains a missing hypothesis
    from hypothesis import strategies as st

    name = reference.replace("arc", "a") if isinstance(reference, str) else ""
    true: Any = (_UNARY | _BINARY).get(name, reference)
    if not callable(true):
        raise InputError(f"reference must be a function of arb balls, or one of {', '.join(_UNARY | _BINARY)}")
    if intervals is None:
        least, most = (-1.0, 1.0) if name in ("asin", "acos", "atanh") else _DOMAINS.get(name, (None, None))
        ordinary = strategies.intervals(-10 if least is None else least, most or 10)
        intervals = ordinary | strategies.intervals(least, most)

    def judge(case: tuple[tuple[Interval, ...], float], result: object) -> Counterexample | None:
        (lo, hi), (given, share) = read_bounds(result, 1)[0], case
        with working_precision(_BITS):
            for point in itertools.product(*(_points(x, share) for x in given)):
                value = true(*map(arb, point))
                value = value if isinstance(value, arb) else to_arb(exact_number(value))
                if value < to_arb(lo) or value > to_arb(hi):  # proved, or else false, as it is outside the domain
                    reason = f"the true value {value.str(20, radius=False)} lies outside [{lo!r}, {hi!r}]"
                    return Counterexample(given, reason, point[0] if len(point) == 1 else point)
        return None

    names = ("a", "b") if name in _BINARY else ("x",)
    cases = st.tuples(st.tuples(*[intervals] * len(names)), st.floats(0, 1))
    return search(function, cases, judge, refusals, examples, seed, operator.itemgetter(0), names)


def _points(x: Interval, share: float) -> list[float]:
    """The ends, zero, one point inside, and the first turning points and poles of the circular functions."""
    lo, hi = float(x.lo), float(x.hi)
    turns = [(math.ceil(lo / (math.pi / 2)) + k) * (math.pi / 2) for k in range(4)] if abs(lo) < 1e15 else []
    points = dict.fromkeys([lo, hi, 0.0, (1 - share) * lo + share * hi, *turns])
    return [point for point in points if lo <= point <= hi and math.isfinite(point)]
