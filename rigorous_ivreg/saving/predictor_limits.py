"""The proofs that settle a limit on the band, where predictors are intervals (proofs/interval-predictors.md, X7)."""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from ..interval import Interval
from ..numerics.exact import Number, exact_number
from ..regression.interval_predictors.band_limit import MAX_CORNERS, MAX_SEARCHES
from ..regression.interval_predictors.finding import Finder
from ..regression.interval_predictors.model import IntervalPredictorModel
from ..regression.interval_predictors.working import Objective
from ..results.questions.band_check import Side
from ..results.questions.interval_points import deciding_face, query_of
from ..results.questions.levels import Cell, at_each_level, levels_in, with_levels
from .interval_predictors import end_record, read_end


def proofs_of_limit(model: IntervalPredictorModel, box: Cell, side: Side) -> list[tuple[Sequence[Number], Any]]:
    """Inputs, each with the record of its end: the worst one and, for a proof, enough corners to bound the others."""
    slopes = model.coef[model.design.intercept :] * side.sign
    points = [] if side.worst is None else [side.worst]
    if side.verdict == "proved":
        groups = levels_in(model.coding, box)
        parts = at_each_level(deciding_face(with_levels(box, groups, [None] * len(groups)), slopes), groups)
        corners = (x for part in parts for x in itertools.product(*map(sorted, map(set, part))))
        points += [tuple(map(exact_number, x)) for x in itertools.islice(corners, MAX_CORNERS)]
    if not points:
        return []
    inputs, finder = Interval(np.array(points, dtype=object)), Finder(model.working)
    bounds, found = np.full(len(points), np.inf), list[tuple[Sequence[Number], Any]]()
    with np.errstate(all="ignore"):
        for k in np.argsort(-(inputs.mid @ np.clip(slopes.mid, -1e150, 1e150)), kind="stable"):
            is_zero = not (model.design.intercept or any(points[k]))
            if is_zero or float(bounds[k]) <= side.sign * side.limit or len(found) > MAX_SEARCHES:
                continue
            objective = _objective(model, points[k], side.sign)
            end = finder.upper_end(objective.a)
            found.append((points[k], end_record(model.working, end)))
            outer = Interval(-np.inf, end.in_user_units(objective)[0])
            bounds = np.minimum(bounds, (outer + ((inputs - inputs[k]) * slopes).sum(axis=1)).hi)
            bounds[[x == points[k] for x in points]] = -np.inf
    return found


def hold_end_at(model: IntervalPredictorModel, x: Sequence[Number], sign: int, record: Any) -> None:
    """Refuse a witness or a proof that does not hold."""
    with np.errstate(all="ignore"):
        read_end(model.working, _objective(model, x, sign).a, record, "the limit")


def _objective(model: IntervalPredictorModel, x: Sequence[Number], sign: int) -> Objective:
    (objective,) = model.working.objectives(query_of(model.design, [tuple(Fraction(value) for value in x)], True))
    return objective if sign > 0 else -objective
