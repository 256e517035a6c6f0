"""Search for an input on which someone's code gives a false bound, and shrink it."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ..data.arguments import real_number, whole_number
from ..interval import Interval
from ..numerics.exact import exact_array, exact_number, nearest
from .checker import End, extremes, integers
from .oracle import ExactRegion
from .verify import difference

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from .strategies import Problem

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Counterexample:
    """Arguments on which a function fails, why, and the outcomes or point that prove it, unless it raised."""

    arguments: tuple[Any, ...]
    reason: str
    witness: Any = None

    def __str__(self) -> str:
        lines = [f"  argument {k + 1}: {_literal(value)}" for k, value in enumerate(self.arguments)]
        return "\n".join(
            [self.reason, *lines, *([] if self.witness is None else [f"  witness: {_literal(self.witness)}"])]
        )


def _literal(value: Any) -> str:
    """Text that reads back as the same doubles."""
    if isinstance(value, Interval):
        return f"Interval({value.lo.tolist()}, {value.hi.tolist()})"
    return repr(value.tolist() if isinstance(value, np.ndarray) else value)


def find_counterexample(
    function: Callable[..., object],
    problems: SearchStrategy[Problem] | None = None,
    *,
    ignore_below: float = 0.0,
    refusals: tuple[type[Exception], ...] = (),
    examples: int = 300,
    seed: int = 0,
) -> Counterexample | None:
    """Look for a regression problem whose exact bounds `function` misses. None means only that none was found.

    Parameters
    ----------
    function
        Takes (X, lower, upper), where X is the whole design with its column of ones. Returns bounds on the
        coefficients, as an `Interval` or a pair (lower, upper).
    problems
        A strategy; by default `strategies.problems()`.
    ignore_below
        Pass over misses smaller than this share of Σ|gᵢ|·max(|loᵢ|, |hiᵢ|), to look past rounding errors.
    refusals
        Exceptions with which the function may decline a problem. Any other is a counterexample.
    examples, seed
        How many problems to try, and which.
    """
    from . import strategies

    real_number(ignore_below, "ignore_below", lambda x: x >= 0, "zero or more")
    share = Fraction(exact_number(ignore_below))

    def judge(problem: Problem, result: object) -> Counterexample | None:
        X = exact_array(problem[0], "X")
        lower, upper = exact_array(problem[1], "lower").tolist(), exact_array(problem[2], "upper").tolist()
        region = ExactRegion(X, Interval(lower, upper), intercept=False)
        finite = [[end for end in ends if abs(end) < math.inf] or [0.0] for ends in zip(lower, upper, strict=True)]
        sizes = [Fraction(max(map(abs, ends))) for ends in finite]
        for j, claim in enumerate(read_bounds(result, X.shape[1])):
            g = region.influence(np.eye(X.shape[1])[j])
            exact = extremes(*integers(g), lower, upper)  # of the problem's own ends, which need not be doubles
            allowed = share and share * sum(abs(x) * size for x, size in zip(g, sizes, strict=True))
            for side, miss in enumerate((difference(claim[0], exact[0]), difference(exact[1], claim[1]))):
                if miss > allowed:
                    reason = (
                        f"coefficient {j}: the {('lower', 'upper')[side]} bound {nearest(claim[side])!r} misses the "
                        f"exact end, about {nearest(exact[side])!r}, by {nearest(miss):.3g}"
                    )
                    rows = zip(g, lower, upper, finite, strict=True)
                    corner = [(hi if (x > 0) == side else lo) if x else ends[0] for x, lo, hi, ends in rows]
                    return Counterexample(tuple(problem), reason, exact_array(corner, "the witness"))
        return None

    return search(function, strategies.problems() if problems is None else problems, judge, refusals, examples, seed)


class MalformedError(Exception):
    """What a function returned is not bounds."""


def read_bounds(result: object, count: int) -> list[tuple[End, End]]:
    """`count` pairs of exact ends, from an `Interval` or a pair (lower, upper)."""
    try:
        lower, upper = (result.lo, result.hi) if isinstance(result, Interval) else result  # type: ignore[misc]
        ends = [exact_array(end, "the result").reshape(count) for end in (lower, upper)]  # type: ignore[has-type]
    except (TypeError, ValueError):
        raise MalformedError(
            f"it returned {result!r:.80}, not an Interval or (lower, upper) of length {count}"
        ) from None
    if any((end != end).any() for end in ends):
        raise MalformedError("it returned NaN")
    return list(zip(ends[0].tolist(), ends[1].tolist(), strict=True))


def search(
    function: Callable[..., object],
    inputs: SearchStrategy[Any],
    judge: Callable[[Any, object], Counterexample | None],
    refusals: tuple[type[Exception], ...],
    examples: int,
    seed: int,
    arguments: Callable[[Any], Sequence[Any]] = tuple,
) -> Counterexample | None:
    import hypothesis

    found: list[Counterexample] = []
    answered = 0

    class Found(Exception):
        pass

    def attempt(case: Any) -> Counterexample | None:
        nonlocal answered
        given = tuple(arguments(case))
        try:
            with np.errstate(all="ignore"):
                result = function(*copy.deepcopy(given))
        except refusals:
            return None
        except Exception as error:
            return Counterexample(given, f"it raised {error!r}")
        answered += 1
        try:
            return judge(case, result)
        except MalformedError as error:
            return Counterexample(given, str(error))

    @hypothesis.seed(whole_number(seed, "seed", 0))
    @hypothesis.settings(
        max_examples=whole_number(examples, "examples", 1),
        database=None,
        deadline=None,
        derandomize=False,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(inputs)
    def test(case: Any) -> None:
        if (counterexample := attempt(case)) is not None:
            found.append(counterexample)
            raise Found

    try:
        test()
    except (Found, hypothesis.errors.Flaky):
        return found[-1]  # the smallest example is run last
    return None if answered else Counterexample((), "it refused every input, so nothing was checked")
