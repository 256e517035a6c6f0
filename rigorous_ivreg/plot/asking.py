"""Asking any model for its band, at a cost that suits a picture."""

from dataclasses import dataclass

import numpy as np

from ..data.coding.codes import NumberCode
from ..data.coding.predictors import Coding
from ..data.rows.block import Block
from ..interval import Interval
from ..linear.extremes import Extremes
from ..numerics.binary64 import Floats, Mask
from ..results.fit import Fit, model_of
from ..results.questions.interval_points import extremes_at_intervals
from ..results.questions.outcome_scale import outcome_bounds
from ..terms.design import Query
from .rows import sample

_SEARCHED_CELLS, _FEWEST = 400_000, 5


@dataclass(frozen=True)
class Band:
    """`attained` and `unproved` have shape (2, q). An `unproved` end is infinite only for want of a proof."""

    ends: Interval
    attained: Floats
    unproved: Mask

    @staticmethod
    def of(fit: Fit, found: Extremes, scale: str = "outcome") -> "Band":
        unproved, transform = np.isinf(found.outer) & (found.outer != found.inner), model_of(fit).undone_by(scale)
        attained = np.where(np.isfinite(found.inner) & model_of(fit).searches, found.inner, np.nan)
        if transform is None:
            return Band(found.bounds(), attained, unproved)
        known = ~np.isnan(attained)
        attained[known] = transform.undo(attained[known])[0]
        return Band(outcome_bounds(transform, found), attained, unproved)

    def arrows(self, shown: Interval) -> str:
        """What the arrowheads mean, to end an entry of a legend."""
        infinite = np.isinf([shown.lo, shown.hi])
        unbounded, unproved = (infinite & ~self.unproved).any(), (infinite & self.unproved).any()
        return "; unbounded at the solid arrows" * bool(unbounded) + "; not proved at the hollow arrows" * bool(
            unproved
        )


def affordable(fit: Fit, wanted: int) -> int:
    """How many of so many inputs to ask the band for."""
    model = model_of(fit)
    if not model.searches:
        return wanted
    return min(wanted, max(_FEWEST, min(_SEARCHED_CELLS // (model.rows * model.design.size), model.most_searches)))


def band_at(fit: Fit, query: Query, scale: str = "outcome") -> Band:
    if not len(query):
        return Band(model_of(fit).bounds(query), np.empty((2, 0)), np.empty((2, 0), dtype=bool))
    return Band.of(fit, model_of(fit).extremes(query), scale)


def band_at_rows(fit: Fit, rows: Block, scale: str = "outcome") -> Band:
    """At the rows that `rows_of` gave: each in its own level, and over its whole box of predictors."""
    model, X, most = model_of(fit), rows.X, len(rows)
    absorbed, intervals = model.absorbed_levels(), model.predictor_intervals()
    if not intervals:
        level = None if absorbed is None else absorbed[1][sample(model.rows, most)]
        return band_at(fit, model.points_at(X, level), scale)
    chosen, names = sample(model.rows, most), model.coding.names
    boxes = {
        name: Interval(intervals[j].lo[chosen], intervals[j].hi[chosen]) if j in intervals else X.column(j)
        for j, name in enumerate(names)
    }
    numbers = Coding.of([NumberCode(name) for name in names])
    return Band.of(fit, extremes_at_intervals(numbers, model.design, model.coef, model.extremes, boxes)[0], scale)
