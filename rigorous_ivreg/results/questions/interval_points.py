"""The band over new predictors that are intervals (proofs/interval-predictors.md, X7)."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from ...data.coding.predictors import Coding, read_rows
from ...data.objects.interval_columns import with_intervals_replaced
from ...errors import InputError
from ...interval import Bounds, Interval
from ...linear.extremes import Extremes
from ...numerics.binary64 import Floats
from ...numerics.exact import Number
from ...terms.centring import Centring
from ...terms.design import Design, Query
from ...terms.interval_terms import enclose_design
from .levels import Cell

MAX_CORNERS = 64
"""For one point. Beyond this, the bound comes from interval arithmetic about one corner."""

Point = tuple[Fraction, ...]


def extremes_at_intervals(
    coding: Coding, design: Design, coef: Bounds, extremes: Callable[[Query], Extremes], X_new: object
) -> tuple[Extremes, bool]:
    """The fitted value over all fits and all inputs within each row of `X_new`, and whether that was one bare point."""
    cells, single, ends_known = _read_cells(coding, X_new)
    if sides := [Interval(*zip(*column, strict=True)) for column in zip(*cells, strict=True)]:
        design.basis._require_defined(sides, {j for cell in cells for j, (a, b) in enumerate(cell) if a < b})
    plans = [_Plan(design, coef, cell) for cell in cells]
    at_points = _answers(extremes, design, [plan.points for plan in plans], True)
    at_controls = _answers(extremes, design, [plan.controls for plan in plans], False)
    outer, inner = np.empty((2, 2, len(plans)))
    for k, (plan, (bounds, attained), (hull, _)) in enumerate(zip(plans, at_points, at_controls, strict=True)):
        inner[:, k] = attained[0].min(), attained[1].max()
        if plan.controls or plan.complete:
            over = hull if plan.controls else bounds
            outer[:, k] = over[0].min(), over[1].max()
        else:
            around = Interval(*bounds) + plan.moves()
            outer[:, k] = around.lo.max(), around.hi.min()
    inner = inner if ends_known else outer[::-1]
    return Extremes(outer, inner, np.stack([outer[0], *inner, outer[1]]), np.zeros(len(plans)), None), single


class _Plan:
    """Where to ask about one box of inputs: at `points` within it, and at `controls` whose hull holds its terms."""

    def __init__(self, design: Design, coef: Bounds, cell: Cell) -> None:
        self.design, self.coef, self.cell = design, coef, cell
        self.controls: list[Point] = []
        if design.basis._linear:
            faces = [deciding_face(cell, coef[design.intercept :] * sign) for sign in (-1, 1)]
            self.complete = max(map(corner_count, faces)) <= MAX_CORNERS
            likeliest = [likeliest_corner(cell, coef[design.intercept :] * sign) for sign in (-1, 1)]
            self.points = sorted({x for face in faces for x in corners(face)} if self.complete else set(likeliest))
            return
        self.complete = corner_count(cell) == 1
        ends = corners(cell) if corner_count(cell) <= MAX_CORNERS else zip(*cell, strict=True)
        self.points = sorted({*ends, tuple((a + b) / 2 for a, b in cell)})
        if design.basis._rational and design.basis._separable and not self.complete:
            hulls = [design.basis_of(j)._range(a, b).hull for j, (a, b) in enumerate(cell)]
            if math.prod(map(len, hulls)) <= MAX_CORNERS:
                lead = (Fraction(1),) * design.intercept
                self.controls = [(*lead, *itertools.chain(*control)) for control in itertools.product(*hulls)]

    def moves(self) -> Interval:
        """Enclose how far the fitted value can move from each of the points."""
        shape = (len(self.cell), 1)
        raw = Centring(np.zeros(shape), np.ones(shape))
        over = enclose_design(self.design, [Interval([a], [b]) for a, b in self.cell], raw, 1)
        at = enclose_design(self.design, list(map(Interval, zip(*self.points, strict=True))), raw, len(self.points))
        return sum(((a - b) * self.coef[j] for j, (a, b) in enumerate(zip(over, at, strict=True))), Interval(0))


def deciding_face(cell: Cell, slopes: Interval) -> Cell:
    """The face of a box on which a linear function is greatest, whatever its slopes are within these."""
    sides = zip(cell, slopes.lo, slopes.hi, strict=True)
    return tuple((b, b) if lo >= 0 else (a, a) if hi <= 0 else (a, b) for (a, b), lo, hi in sides)


def likeliest_corner(cell: Cell, slopes: Interval) -> Point:
    return tuple(b if hi > -lo else a for (a, b), lo, hi in zip(cell, slopes.lo, slopes.hi, strict=True))


def corner_count(cell: Cell) -> int:
    return 1 << sum(a < b for a, b in cell)


def corners(cell: Cell) -> list[Point]:
    return list(itertools.product(*(sorted({a, b}) for a, b in cell)))


def query_of(design: Design, rows: Sequence[Sequence[Number]], points: bool) -> Query:
    table = np.array(rows, dtype=object).reshape(len(rows), -1)
    return Query(design, read_rows(table, "X_new", design.predictors if points else design.names, False)[0], points)


def _answers(
    extremes: Callable[[Query], Extremes], design: Design, groups: list[list[Point]], points: bool
) -> list[tuple[Floats, Floats]]:
    """The outer and the inner ends for each group of rows, from one query."""
    rows = [row for group in groups for row in group]
    outer = inner = np.empty((2, 0))
    if rows:
        ends = extremes(query_of(design, rows, points))
        outer, inner = ends.outer, ends.inner
    cuts = np.cumsum([len(group) for group in groups])[:-1]
    return list(zip(np.split(outer, cuts, axis=1), np.split(inner, cuts, axis=1), strict=True))[: len(groups)]


def _read_cells(coding: Coding, X_new: object) -> tuple[list[Cell], bool, bool]:
    """The boxes, whether they were one bare point, and whether their ends are the true ones and not outer ones."""
    known = []

    def end(side: int) -> Callable[[str | None, Interval], object]:
        def of(name: str | None, values: Interval) -> object:
            ends = (values.lo, values.hi) if values._true is None else values._true.exact()
            known.append(ends is not None)
            return (ends or (values.lo, values.hi))[side]

        return of

    (low, single), (high, _) = (coding.encode(with_intervals_replaced(X_new, end(side))) for side in (0, 1))
    for j in coding.indicators:
        if low.column(j) != high.column(j):
            raise InputError(f"{coding.names[j]!r} is a level of a categorical predictor, and cannot be an interval")
    rows = zip(low.rows(), high.rows(), strict=True)
    return [tuple((Fraction(a), Fraction(b)) for a, b in zip(*row, strict=True)) for row in rows], single, all(known)
