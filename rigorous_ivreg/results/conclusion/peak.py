"""How far the band, or a prediction limit, reaches over a box of inputs (proofs/scatter.md, V8)."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from ...interval import Interval
from ...numerics.binary64 import Floats
from ...numerics.rounding import add_up
from ...terms.design import Query
from ..model import Model
from ..questions import cells
from ..questions.interval_points import Point, query_of
from ..questions.levels import Cell, Levels, at_each_level, levels_in, with_levels
from ..scatter.prediction import Coverage

_CELLS, _CELLS_STREAMED, _CELLS_UNDECIDED = 80, 5, 600
_MOST_POINTS = 1 << 16
_TOLERANCE = 1e-5
"""The share of the margin that the search may leave unclaimed."""


@dataclass(frozen=True)
class Peak:
    """`bound` is proved to be at or above sign·value all over the box. `x` is the worst input that was found."""

    bound: float
    x: Point


def find_peak(model: Model, box: Cell, sign: int, limit: float, coverage: Coverage | None) -> Peak:
    """`limit`, for sign·value on the model's scale, only says how hard to try."""
    groups, slopes = levels_in(model.coding, box), model.coef[model.design.intercept :] * sign
    box = with_levels(box, groups, [None] * len(groups))
    start = tuple(a for a, _ in next(at_each_level(box, groups)))
    with np.errstate(all="ignore"):
        if model.design.basis._linear:
            box, groups = cells.narrowed(box, groups, slopes) if coverage is None else (box, groups)
            start = cells.likeliest_corner(box, groups, slopes)
        return _Search(model, groups, slopes, sign, coverage, start).run(box, limit)


@dataclass
class _Search:
    """Branch and bound, which always splits the cell with the greatest bound."""

    model: Model
    groups: list[Levels]
    slopes: Interval
    sign: int
    coverage: Coverage | None
    worst: Point
    highest: float = -math.inf
    """The bound at `worst` alone, below which no splitting can go."""

    def run(self, box: Cell, limit: float) -> Peak:
        design = self.model.design
        points = cells.count_points(design, box, self.groups)
        if design.basis._linear and points > self.model.most_corners:
            return Peak(self._bound_from_one_corner(box), self.worst)
        if points > _MOST_POINTS:
            return Peak(math.inf, self.worst)
        queue, usual = [self._entry(box)], _CELLS if self.model.source.in_memory else _CELLS_STREAMED
        for count in range(1, _MOST_POINTS // points, 2):
            bound, (cell, worth) = -queue[0][0], queue[0][1:]
            undecided = self.coverage is not None and self.highest <= limit < bound
            close = bound - self.highest <= _TOLERANCE * abs(limit - self.highest) or self.highest == math.inf
            parts = cells.halves(cell, box, worth)
            if not parts or count > (_CELLS_UNDECIDED if undecided else 0 if close else usual):
                break
            heapq.heappop(queue)
            for part in parts:
                heapq.heappush(queue, self._entry(part))
        return Peak(-queue[0][0], self.worst)

    def _entry(self, cell: Cell) -> tuple[float, Cell, list[int]]:
        """Minus a bound over the cell, the cell, and the sides that are worth splitting."""
        design, parts = self.model.design, list(at_each_level(cell, self.groups))
        means, errors = self._probe(cells.corners_of(parts))
        every_side = list(range(len(cell)))
        if design.basis._linear:
            convex = self.coverage is None or self.coverage.content is None
            return -self._bound(means, errors, 0.0, 0.0), cell, [] if convex else every_side
        if (controls := cells.control_points(design, parts)) is not None:
            return -self._bound(*self._at(controls), 0.0, 0.0), cell, every_side
        rise, worth = cells.rise(design, parts, self.slopes)
        widening = Interval(0) if self.coverage is None else cells.rise(design, parts, self._error_slopes)[0]
        bound = math.inf
        if rise is not None and widening is not None:
            bound = self._bound(means, errors, float(rise.hi), float(widening.hi))
        return -bound, cell, worth if self.coverage is None else every_side

    def _bound_from_one_corner(self, box: Cell) -> float:
        def gain(slopes: Interval) -> float:
            return float(reduce(add_up, (part.hi for part in cells.gains_from(self.worst, box, self.groups, slopes))))

        widening = 0.0 if self.coverage is None else gain(self._error_slopes)
        return self._bound(*self._probe([self.worst]), gain(self.slopes), widening)

    @cached_property
    def _error_slopes(self) -> Interval:
        """A standard error is the greatest a·θ over an ellipsoid, which lies in this box."""
        design = self.model.design
        errors = self.model.scatter().errors(Query.coefficients(design)).hi[design.intercept :]
        return Interval(-errors, errors)

    def _at(self, query: Query) -> tuple[Floats, Interval]:
        """Upper bounds on sign·(fitted value), and the standard errors if they are needed."""
        means = self.sign * self.model.extremes(query).outer[int(self.sign > 0)]
        return means, Interval(np.zeros(len(query))) if self.coverage is None else self.model.scatter().errors(query)

    def _probe(self, points: list[Point]) -> tuple[Floats, Interval]:
        means, errors = self._at(query_of(self.model.design, points, True))
        values = means
        if self.coverage is not None:
            values = means + self.coverage.approx_margins(self.model.scatter(), errors.hi)
        best = int(np.argmax(values if np.isfinite(values).all() else means))
        if (value := self._bound(means[best, None], errors[best, None], 0.0, 0.0)) > self.highest:
            self.highest, self.worst = value, points[best]
        return means, errors

    def _bound(self, means: Floats, errors: Interval, rise: float, widening: float) -> float:
        """Over the convex hull of some rows, where the fitted value may add `rise`, and the error `widening`."""
        if self.coverage is not None:
            most = add_up(errors.hi, widening)
            if self.coverage.content is not None:  # a tolerance factor is not known to be convex
                most = most.max(keepdims=True)
            least = errors.lo if len(means) == 1 and not widening else np.zeros(len(most))
            means = add_up(means, self.coverage.margins(self.model.scatter(), Interval(least, most)))
        return float(add_up(means.max(), rise))
