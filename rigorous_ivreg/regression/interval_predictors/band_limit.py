"""Does the band of linear terms keep to a limit over a box of inputs? (proofs/interval-predictors.md, X7)"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ...interval import Bounds, Interval
from ...interval.true_ends import Numbers
from ...numerics.binary64 import Floats
from ...numerics.exact import Number, exact_number
from ...results.questions.band_limit import BandCheck, worst_of
from ...results.questions.interval_points import Point, deciding_face, likeliest_corner, query_of
from ...results.questions.levels import Cell, Levels, at_each_level, levels_in, with_levels
from .finding import Finder

MAX_SEARCHES = 64
MAX_CORNERS = 4096


@dataclass(frozen=True, eq=False)
class PredictorBandCheck(BandCheck):
    """A refutation. `predictors`, of shape (n, k), are within their intervals and go with `outcomes`."""

    predictors: Floats | None = None
    _exact: Callable[[], tuple[Numbers, Numbers]] | None = field(default=None, repr=False)

    @property
    def exact_outcomes(self) -> Numbers | None:
        return None if self._exact is None else self._exact()[1]


def check_band(finder: Finder, coef: Bounds, box: Cell, at_least: Number | None, at_most: Number | None) -> BandCheck:
    groups = levels_in(finder.working.table.coding, box)
    checks = [
        _check_side(finder, coef[finder.working.design.intercept :] * sign, groups, box, sign, sign * limit)
        for sign, limit in ((1, at_most), (-1, at_least))
        if limit is not None
    ]
    return worst_of(checks)


def _check_side(
    finder: Finder, slopes: Interval, groups: list[Levels], box: Cell, sign: int, limit: Number
) -> BandCheck:
    """Search at the likeliest corner that is still open. The slopes carry each bound to the other corners."""
    face = deciding_face(with_levels(box, groups, [None] * len(groups)), slopes)
    points = list(itertools.islice(_corners(face, groups), MAX_CORNERS + 1))
    if listed := len(points) <= MAX_CORNERS:
        regions = inputs = Interval(np.array(points, dtype=object))
    else:  # one region holds them all
        points = [likeliest_corner(next(at_each_level(face, groups)), slopes)]
        inputs, regions = Interval(points), Interval(*np.array([deciding_face(box, slopes)], dtype=object).T).T
    working, bounds = finder.working, np.full(len(points), np.inf)
    likeliest_first = np.argsort(-(inputs.mid @ np.clip(slopes.mid, -1e150, 1e150)), kind="stable")
    searched = 0
    for k in likeliest_first:
        if float(bounds[k]) <= limit or searched == MAX_SEARCHES:
            continue
        searched += 1
        query = query_of(working.design, [points[k]], True)
        objective = working.objectives(query)[0]
        objective = objective if sign > 0 else -objective
        end = finder.upper_end(objective.a)
        outer, inner = (0.0, 0.0) if query.is_zero()[0] else end.in_user_units(objective)
        if inner > limit:
            X, y = end.witness.data(working, False)
            x = tuple(map(exact_number, points[k]))
            exact = functools.partial(end.witness.data, working, True)
            return PredictorBandCheck("refuted", x, y, sign * inner, predictors=X, _exact=exact)
        bounds = np.minimum(bounds, (Interval(-np.inf, outer) + ((regions - inputs[k]) * slopes).sum(axis=1)).hi)
        bounds[k] = outer if listed else bounds[k]
    return BandCheck("proved" if float(bounds.max()) <= limit else "undecided")


def _corners(face: Cell, groups: list[Levels]) -> Iterator[Point]:
    for part in at_each_level(face, groups):
        yield from itertools.product(*(sorted({a, b}) for a, b in part))
