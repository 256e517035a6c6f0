"""Assertions for other people's test suites. They compare exactly, and raise `AssertionError` with the evidence."""

from collections.abc import Callable, Sequence
from typing import Any

from ..errors import InputError
from ..numerics.exact import Number, exact_number, nearest
from .harness import MalformedError, find_counterexample, read_bounds
from .verify import difference


def assert_encloses(bounds: object, exact: Sequence[tuple[object, object]], excess: object = None) -> None:
    """Assert that `bounds` hold each exact range and, if `excess` is given, lie no further than that outside it.

    `bounds` is an `Interval` or a pair (lower, upper); `exact` is a list of (least, greatest), as `ExactRegion` gives.
    Every number is taken at its exact value, whatever its type.

    Examples
    --------
    >>> from fractions import Fraction
    >>> assert_encloses(([0.1], [1]), [(Fraction(1, 10), 1)])
    Traceback (most recent call last):
    AssertionError: bound 0: [0.1, 1.0] misses the exact range by 5.55e-18
    """
    __tracebackhide__ = True
    ranges = [_exact_range(k, ends) for k, ends in enumerate(exact)]
    try:
        claims = read_bounds(bounds, len(ranges))
    except MalformedError as error:
        raise AssertionError(str(error)) from None
    for k, ((lo, hi), (least, greatest)) in enumerate(zip(claims, ranges, strict=True)):
        outside, shown = (difference(least, lo), difference(hi, greatest)), f"bound {k}: [{nearest(lo)}, {nearest(hi)}]"
        if min(outside) < 0:
            raise AssertionError(f"{shown} misses the exact range by {nearest(-min(outside)):.3g}")
        if excess is not None and not max(outside) <= exact_number(excess):
            raise AssertionError(f"{shown} is loose by {nearest(max(outside)):.3g}, above {excess}")


def _exact_range(k: int, pair: Any) -> tuple[Number, Number]:
    try:
        least, greatest = pair
    except (TypeError, ValueError):
        raise InputError(f"exact[{k}] is not a pair; give (least, greatest) for each bound") from None
    ends = exact_number(least), exact_number(greatest)
    if not ends[0] <= ends[1]:
        raise InputError(f"exact[{k}] holds NaN or has its ends crossed; give (least, greatest)")
    return ends


def assert_sound(function: Callable[..., object], *, excess: float | None = None, **options: Any) -> None:
    """Assert that `find_counterexample` finds nothing. Give `excess` to test tightness too, or (−∞, ∞) will pass."""
    __tracebackhide__ = True
    if (found := find_counterexample(function, excess=excess, **options)) is not None:
        raise AssertionError(f"a counterexample:\n{found}")
