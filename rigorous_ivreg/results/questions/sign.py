"""Is a sign settled, and how much room is there? (proofs/questions.md, Q3)"""

import copy
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...data.coding.predictors import read_rows
from ...interval import Interval
from ...linear.affine import AffineMap
from ...linear.extremes import Extremes
from ...numerics.binary64 import HUGE, TINY, Mask
from ...numerics.rounding import div_down, div_up
from ...terms.design import Query

_RESCALING = 1000


@dataclass(frozen=True, eq=False)
class Sign:
    """The sign of a coefficient or contrast over all choices of outcomes.

    Attributes
    ----------
    verdict
        "positive" or "negative" if that is proved for every choice; "unsettled" if zero is proved to be in the exact
        range; "undecided" if neither could be proved.
    factor
        Encloses the factor at which the verdict changes if all bounded intervals are scaled about their midpoints.
        The sign is settled for any smaller factor. Above 1, there is room to widen; below 1, they must shrink.
    """

    verdict: str
    factor: Interval


def decided(ends: Extremes) -> Mask:
    return np.asarray((ends.outer[0] > 0) | (ends.outer[1] < 0) | ((ends.inner[0] <= 0) & (ends.inner[1] >= 0)))


def within_range(affine: AffineMap, query: Query, ends: Extremes) -> tuple[Query, Extremes]:
    """Scale the contrasts whose ends overflow or underflow by a power of two, which changes no sign and no factor."""
    size = np.abs(ends.finite).max(axis=0)
    extreme = np.flatnonzero((size > HUGE / 2) | ((size > 0) & (size < TINY)))
    if not len(extreme):
        return query, ends
    rows = [[Fraction(x) for x in row] for row in query.values.rows()]
    for k in extreme:
        room = _RESCALING - max(math.frexp(max(map(abs, rows[k])))[1], 0)
        rows[k] = [x * Fraction(2) ** (-_RESCALING if size[k] > 1 else max(room, 0)) for x in rows[k]]
    query, ends = Query(query.design, read_rows(rows, "a", query.design.names, True)[0], False), copy.deepcopy(ends)
    ends.replace(extreme, affine.best_ends(query[extreme], False, affine.good_enough)[0])
    return query, ends


def verdicts(ends: Extremes) -> list[str]:
    cases = [ends.outer[0] > 0, ends.outer[1] < 0, decided(ends)]
    return list(map(str, np.select(cases, ["positive", "negative", "unsettled"], "undecided")))


def signs(ends: Extremes) -> list[Sign]:
    low, high = Interval(*ends.finite[:2]) / 2, Interval(*ends.finite[2:]) / 2
    centre, spread = high + low, high - low
    # Row 0 is the room of a positive sign, which an infinite lower end takes away; row 1 that of a negative sign.
    least = np.where(np.isinf(ends.outer), 0, np.stack([centre.lo, -centre.hi])).max(axis=0, initial=0)
    most = np.where(ends.inner == [[-np.inf], [np.inf]], 0, np.stack([centre.hi, -centre.lo])).max(axis=0, initial=0)
    lo = np.where(least > 0, div_down(least, np.abs(spread.hi)), 0.0)
    hi = np.where(most > 0, div_up(most, np.where(spread.lo > 0, spread.lo, 0.0)), 0.0)
    factors = Interval(np.minimum(lo, HUGE), hi)
    return [Sign(verdict, factors[k]) for k, verdict in enumerate(verdicts(ends))]
