"""Does the band stay within a limit over a whole box of inputs? (proofs/questions.md, Q5)"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...data.arguments import real_number
from ...data.coding.predictors import Coding
from ...errors import InputError
from ...interval import Bounds, Interval
from ...interval.true_ends import Numbers
from ...linear.affine import AffineMap
from ...linear.extremes import Extremes
from ...numerics.binary64 import Floats, Mask
from ...numerics.exact import Number, exact_number, nearest, round_down, round_up
from ...numerics.rounding import add_down, add_up
from ...terms.design import Design, Query
from . import cells
from .band_check import BandCheck as BandCheck
from .band_check import worst_of as worst_of
from .evidence import Corner
from .interval_points import query_of
from .levels import Cell as Cell
from .levels import Levels, at_each_level, levels_in, with_levels

MAX_CELLS = 2000
MAX_POINTS = 1 << 17
"""Control points in all: the corners of a box in 17 predictors whose slopes have no settled sign."""


def read_limits(at_least: object, at_most: object) -> tuple[Number | None, Number | None]:
    if at_least is None and at_most is None:
        raise InputError("give a limit to check: at_most, at_least or both")
    for name, limit in (("at_least", at_least), ("at_most", at_most)):
        if limit is not None:
            real_number(limit, name, math.isfinite, "a finite number")
    return None if at_least is None else exact_number(at_least), None if at_most is None else exact_number(at_most)


def check_band(
    affine: AffineMap,
    design: Design,
    coding: Coding,
    coef: Bounds,
    rows: int,
    box: Cell,
    at_least: Number | None,
    at_most: Number | None,
) -> BandCheck:
    groups = levels_in(coding, box)
    checks = [
        _Search(affine, design, coef, rows, groups, sign, sign * limit).run(box)
        for sign, limit in ((1, at_most), (-1, at_least))
        if limit is not None
    ]
    return worst_of(checks)


@dataclass
class _Search:
    """Branch and bound for: sign·(fitted value) ≤ limit. A cell stands for itself at every level of `groups`."""

    affine: AffineMap
    design: Design
    coef: Bounds
    rows: int
    groups: list[Levels]
    sign: int
    limit: Number
    points: int = 0

    def run(self, box: Cell) -> BandCheck:
        linear, slopes = self.design.basis._linear, self.coef[self.design.intercept :] * self.sign
        box = with_levels(box, self.groups, [None] * len(self.groups))
        if linear:
            box, self.groups = cells.narrowed(box, self.groups, slopes)
            if cells.count_points(self.design, box, self.groups) > MAX_POINTS:
                return self._too_many_corners(box, slopes)
        queue, stuck = [(0.0, box)], False
        for _ in range(MAX_CELLS):
            if not queue:
                return BandCheck("undecided" if stuck else "proved")
            cell = heapq.heappop(queue)[1]
            self.points += cells.count_points(self.design, cell, self.groups)
            if self.points > MAX_POINTS:
                break
            parts = list(at_each_level(cell, self.groups))
            refuted, bound = self._probe(cells.corners_of(parts))
            if refuted is not None:
                return refuted
            bound, worth = (bound, []) if linear else self._bound(parts, bound, slopes)
            if bound > self.limit:
                halves = cells.halves(cell, box, worth)
                stuck |= not halves
                for half in halves:
                    heapq.heappush(queue, (-nearest(bound), half))
        return BandCheck("undecided")

    def _ends(self, query: Query, signs: bool = False) -> tuple[Extremes, Floats, Floats]:
        """The answer, with an upper and a lower bound on the greatest sign·value of each query."""
        side = int(self.sign > 0)

        def settled(ends: Extremes) -> Mask:
            outer, inner = self.sign * ends.outer[side], self.sign * ends.inner[side]
            return np.asarray((outer <= round_down(self.limit)) | (inner > round_down(self.limit)).any())

        ends = self.affine.best_ends(query, signs, settled)[0]
        return ends, self.sign * ends.outer[side], self.sign * ends.inner[side]

    def _greatest(self, query: Query) -> tuple[Numbers, Numbers]:
        """The bounds of `_ends`. Where doubles cannot tell them from the limit, they are exact if that is in reach."""
        _, outer, inner = self._ends(query)
        close = np.flatnonzero(outer > round_down(self.limit))
        if len(close) and float(inner.max()) <= self.limit and (sums := self.affine.exact_sums(query[close], False)):
            outer, inner = outer.astype(object), inner.astype(object)
            outer[close] = inner[close] = [self.sign * end for end in sums.exact_extremes(int(self.sign > 0))]
        return outer, inner

    def _probe(self, points: list[tuple[Fraction, ...]]) -> tuple[BandCheck | None, Number]:
        """A refutation at one of the points, if there is one, and an upper bound over all of them."""
        query = query_of(self.design, points, True)
        outer, inner = self._greatest(query)
        worst = int(np.argmax(inner))
        if exact_number(inner[worst]) > self.limit and (refuted := self._refutation(query[worst : worst + 1])):
            return replace(refuted, x=tuple(map(exact_number, points[worst]))), math.inf
        return None, exact_number(outer.max())

    def _refutation(self, point: Query) -> BandCheck | None:
        ends, _, reached = self._ends(point, signs=self.affine.holds_rows)
        value: Number = float(add_down(reached, -ends.shortfalls())[0])
        signs = ends.signs
        if not value > self.limit and (sums := self.affine.exact_sums(point, self.affine.holds_rows)):
            value, signs = self.sign * sums.exact_extremes(int(self.sign > 0))[0], sums.signs
        elif not value > self.limit and math.isfinite(reached[0]):
            value = Fraction(reached[0])
        if not value > self.limit:
            return None
        evidence = {} if signs is None else Corner(self.affine.box(), self.sign * signs[0], self.rows).fields()
        return BandCheck("refuted", value=self.sign * value, **evidence)

    def _bound(self, parts: list[Cell], at_corners: Number, slopes: Interval) -> tuple[Number, list[int]]:
        """An upper bound over a cell, and the sides that are worth splitting (proofs/questions.md, Q7)."""
        if (controls := cells.control_points(self.design, parts)) is not None:
            return exact_number(self._greatest(controls)[0].max()), list(range(len(parts[0])))
        rise, worth = cells.rise(self.design, parts, slopes)
        return math.inf if rise is None else _plus(at_corners, rise), worth

    def _too_many_corners(self, box: Cell, slopes: Interval) -> BandCheck:
        """Try the likeliest corner, and bound the rest by the slopes."""
        corner = cells.likeliest_corner(box, self.groups, slopes)
        refuted, bound = self._probe([corner])
        for gain in cells.gains_from(corner, box, self.groups, slopes):
            bound = _plus(bound, gain)
        return refuted or BandCheck("proved" if bound <= self.limit else "undecided")


def _plus(bound: Number, extra: Interval) -> Number:
    """An upper bound on the sum, which stays exact if nothing is added."""
    return bound if extra.hi == 0 else float(add_up(round_up(bound), extra.hi))
