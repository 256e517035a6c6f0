"""Which measurements make a bound wide, and which to take again (proofs/questions.md, Q4)."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import CertificationError, InputError
from ...interval import Interval
from ...linear.affine import AffineMap
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import summation_error, upper
from ...numerics.exact import Number, round_up
from ...numerics.precise_arithmetic import to_fraction
from ...numerics.rounding import add_down
from ...terms.design import Query


@dataclass(frozen=True, eq=False)
class Refinement:
    """Rows to measure again, exactly.

    Attributes
    ----------
    rows
        Their indices, the most valuable first.
    width
        A proved upper limit on the width of the sharp bounds afterwards, whatever values are found.
    fewest
        Whether it is proved that no smaller set of rows reaches the target.
    """

    rows: NDArray[np.intp]
    width: float
    fewest: bool


def _contributions(affine: AffineMap, query: Query) -> tuple[Floats, Floats]:
    """Bounds on |gᵢ|·(hiᵢ − loᵢ), which is infinite on an open row unless gᵢ = 0."""
    box, weights = affine.box(), abs(affine.weights(query)[0])
    parts, unbounded = weights * box.widths(), np.logical_or(*box.open_ends())
    return np.where(unbounded & (weights.lo > 0), np.inf, parts.lo), np.where(
        unbounded & (weights.hi > 0), np.inf, parts.hi
    )


def width_shares(affine: AffineMap, query: Query, rows: int) -> Interval:
    if not np.isfinite(affine.ends(query).outer).all():
        raise InputError("the bound is infinitely wide, so it has no shares; close open ends with known limits")
    lo, hi = _contributions(affine, query)
    parts = Interval(lo, np.where(np.logical_or(*affine.box().open_ends()), 0.0, hi))  # a finite width makes these 0
    total = parts.sum()
    return (parts / total).intersection(Interval(0, 1))[:rows] if total.hi > 0 else Interval(np.zeros(rows))


def rows_to_refine(affine: AffineMap, query: Query, rows: int, target: Number) -> Refinement:
    lo, hi = _contributions(affine, query)
    with np.errstate(all="ignore"):
        least, most = _remaining(lo, rows), _remaining(hi, rows)
        error = summation_error(upper(least, len(lo)), len(lo), 0)
        least = np.where(
            np.isfinite(error), add_down(least, -error), np.where(_remaining(np.isinf(lo), rows), np.inf, 0)
        )
        plan = _plan(hi[:rows], least, np.where(most > 0, upper(most, len(hi)), 0.0), target)
    weights = affine.exact_weights(query) if plan is None or not plan.fewest else None
    if weights is not None and (ends := affine.box().exact_ends()) is not None:
        exact = np.array(list(map(_exact_part, weights.entries(), ends[0].tolist(), ends[1].tolist())), dtype=object)
        infinite = exact == np.inf  # kept apart, since a huge Fraction cannot be added to a float
        left = np.where(
            _remaining(infinite, rows), np.inf, _remaining(np.where(infinite, exact[~infinite].sum() + 1, exact), rows)
        )
        plan = _plan(exact[:rows], left, left, target)
    if plan is None:
        raise CertificationError("the target is not proved to be reachable: the starting values leave too much width")
    return plan


def _exact_part(weight: Any, lo: Number, hi: Number) -> Number:
    if weight == 0:
        return Fraction(0)
    return abs(to_fraction(weight)) * (Fraction(hi) - Fraction(lo)) if -np.inf < lo <= hi < np.inf else np.inf


def _remaining(parts: NDArray[Any], rows: int) -> NDArray[Any]:
    """The sum that is left once the k largest of the first `rows` parts are gone, for k = 0, ..., rows."""
    return np.cumsum(np.r_[np.array([parts[rows:].sum()], dtype=parts.dtype), np.sort(parts[:rows])])[::-1]


def _plan(parts: NDArray[Any], least: NDArray[Any], most: NDArray[Any], target: Number) -> Refinement | None:
    widths = most.tolist()
    count = next((k for k, width in enumerate(widths) if width <= target), None)
    if count is None:
        return None
    rows = np.argsort(-parts, kind="stable")[:count]
    return Refinement(rows, round_up(widths[count]), count == 0 or least.tolist()[count - 1] > target)
