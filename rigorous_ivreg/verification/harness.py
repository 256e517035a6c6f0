"""Search for an input on which someone's code gives a false bound, and shrink it."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data.arguments import whole_number
from ..interval import Interval
from ..numerics.exact import exact_array, nearest, round_down, round_up
from .checker import End, integers
from .counterexample import PROBLEM_NAMES, Counterexample
from .oracle import ExactRegion, extremes
from .verify import difference, read_share

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

    from .strategies import Problem


def find_counterexample(
    function: Callable[..., object],
    problems: SearchStrategy[Problem] | None = None,
    *,
    ignore_below: float = 0.0,
    excess: float | None = None,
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
    excess
        Also fail a bound that lies outside the exact end by more than this share of that sum, or of 1 if the sum is
        less. Without it, (−∞, ∞) passes.
    refusals
        Exceptions with which the function may decline a problem. Any other is a counterexample.
    examples, seed
        How many problems to try, and which.
    """
    from . import strategies

    judge = problem_judge(ignore_below, excess)
    return search(function, strategies.problems() if problems is None else problems, judge, refusals, examples, seed)


def problem_judge(ignore_below: object, excess: object) -> Callable[[Problem, object], Counterexample | None]:
    """A function that holds a result against the exact ranges of a problem."""
    share = read_share(ignore_below, "ignore_below")
    loose_share = None if excess is None else read_share(excess, "excess")

    def judge(problem: Problem, result: object) -> Counterexample | None:
        X = exact_array(problem[0], "X")
        claims = read_bounds(result, X.shape[1])
        lower, upper = exact_array(problem[1], "lower").tolist(), exact_array(problem[2], "upper").tolist()
        region = ExactRegion(X, Interval(lower, upper), intercept=False)
        finite = [[end for end in ends if abs(end) < math.inf] or [0.0] for ends in zip(lower, upper, strict=True)]
        sizes = [Fraction(max(map(abs, ends))) for ends in finite]
        weights = [region.influence(a) for a in np.eye(X.shape[1])]
        ranges = [extremes(*integers(g), lower, upper) for g in weights]  # of ends that need not be doubles
        expected = [round_down(ends[0]) for ends in ranges], [round_up(ends[1]) for ends in ranges]
        for j, (claim, g, exact) in enumerate(zip(claims, weights, ranges, strict=True)):
            scale = sum(abs(x) * size for x, size in zip(g, sizes, strict=True))
            for side, miss in enumerate((difference(claim[0], exact[0]), difference(exact[1], claim[1]))):
                bound = f"coefficient {j}: the {('lower', 'upper')[side]} bound {nearest(claim[side])!r}"
                by = f"the exact end, about {nearest(exact[side])!r}, by {abs(nearest(miss)):.3g}"
                if miss > share * scale:
                    rows = zip(g, lower, upper, finite, strict=True)
                    corner = [(hi if (x > 0) == side else lo) if x else ends[0] for x, lo, hi, ends in rows]
                    witness = exact_array(corner, "the witness")
                    return Counterexample(tuple(problem), f"{bound} misses {by}", witness, expected=expected)
                if loose_share is not None and -miss > loose_share * max(1, scale):
                    return Counterexample(tuple(problem), f"{bound} is loose: it lies outside {by}", expected=expected)
        return None

    return judge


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
    names: tuple[str, ...] = PROBLEM_NAMES,
    enough: Callable[[], bool] = lambda: False,
) -> Counterexample | None:
    """`enough` is asked after each failure, and ends the shrinking early."""
    import hypothesis

    found: list[Counterexample] = []
    answered = 0

    class Found(Exception):
        pass

    class Enough(BaseException):
        """hypothesis lets it through."""

    def attempt(case: Any) -> Counterexample | None:
        nonlocal answered
        given = tuple(arguments(case))
        try:
            with np.errstate(all="ignore"):
                result = function(*copy.deepcopy(given))
        except refusals:
            return None
        except MalformedError as error:
            return Counterexample(given, str(error))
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
        report_multiple_bugs=False,
        derandomize=False,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(inputs)
    def test(case: Any) -> None:
        if (counterexample := attempt(case)) is not None:
            found.append(replace(counterexample, names=names))
            raise Enough if enough() else Found

    try:
        test()
    except (Found, Enough, hypothesis.errors.Flaky):
        return found[-1]  # the smallest example is run last
    return None if answered else Counterexample((), "it refused every input, so nothing was checked")
