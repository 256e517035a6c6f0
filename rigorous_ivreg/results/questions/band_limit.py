"""Does the band stay within a limit over a whole box of inputs? (proofs/questions.md, Q5)"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...data.arguments import real_number
from ...data.coding.predictors import read_rows
from ...errors import InputError
from ...interval import Bounds, Interval
from ...linear.affine import AffineMap
from ...linear.extremes import Extremes
from ...numerics.binary64 import Floats, Mask
from ...numerics.exact import Number, exact_number, nearest, round_down
from ...numerics.rounding import add_up
from ...terms.basis import TermRange
from ...terms.design import Design, Query

Cell = tuple[tuple[Fraction, Fraction], ...]

MAX_CELLS = 2000
MAX_POINTS = 1 << 17
"""Control points in all: the corners of a box in 17 predictors whose slopes have no settled sign."""


@dataclass(frozen=True, eq=False)
class BandCheck:
    """Whether the band keeps to its limits everywhere in a box of inputs.

    Attributes
    ----------
    verdict
        "proved", "refuted", or "undecided" if the band comes too close to a limit to tell within the work limit.
    x, outcomes, value
        If refuted: an input in the box, outcomes within their intervals, and a value beyond the limit that the fit to
        those outcomes reaches or passes at `x`. A fit that streamed its data gives no outcomes.
    start
        For a model trained from `init`, the starting values that go with those outcomes.
    """

    verdict: str
    x: tuple[Number, ...] | None = None
    outcomes: Floats | None = None
    value: float | None = None
    start: Floats | None = None

    def __str__(self) -> str:
        if self.x is None or self.value is None:
            return {
                "proved": "Proved: the band keeps to the limits over the whole range.",
                "undecided": "Undecided: the band was neither proved to keep to the limits nor to break them.",
            }[self.verdict]
        at = ", ".join(f"{nearest(x):.12g}" for x in self.x)
        inputs = "outcomes" if self.start is None else "outcomes and a start"
        return f"Refuted: at ({at}), {inputs} within their intervals take the fit to about {self.value:.12g}."


def read_box(low: list[tuple[Number, ...]], high: list[tuple[Number, ...]]) -> Cell:
    if len(low) != 1 or len(high) != 1:
        raise InputError("x_lo and x_hi must each be one point")
    box = tuple((Fraction(a), Fraction(b)) for a, b in zip(low[0], high[0], strict=True))
    if any(a > b for a, b in box):
        raise InputError("a range has its lower end above its upper end")
    return box


def read_limits(at_least: object, at_most: object) -> tuple[Number | None, Number | None]:
    if at_least is None and at_most is None:
        raise InputError("give a limit to check: at_most, at_least or both")
    for name, limit in (("at_least", at_least), ("at_most", at_most)):
        if limit is not None:
            real_number(limit, name, math.isfinite, "a finite number")
    return None if at_least is None else exact_number(at_least), None if at_most is None else exact_number(at_most)


def check_band(
    affine: AffineMap, design: Design, coef: Bounds, box: Cell, at_least: Number | None, at_most: Number | None
) -> BandCheck:
    checks = [
        _Search(affine, design, coef, sign, sign * limit).run(box)
        for sign, limit in ((1, at_most), (-1, at_least))
        if limit is not None
    ]
    return max(checks, key=lambda check: ["proved", "undecided", "refuted"].index(check.verdict))


@dataclass
class _Search:
    """Branch and bound for: sign·(fitted value) ≤ limit."""

    affine: AffineMap
    design: Design
    coef: Bounds
    sign: int
    limit: Number
    points: int = 0

    def run(self, box: Cell) -> BandCheck:
        linear = self.design.basis._linear
        if linear:  # where the slope has one sign for all outcomes, only one face of the box matters
            slopes = self.coef[self.design.intercept :] * self.sign
            faces = zip(box, slopes.lo, slopes.hi, strict=True)
            box = tuple((b, b) if lo >= 0 else (a, a) if hi <= 0 else (a, b) for (a, b), lo, hi in faces)
            if 2 ** sum(a < b for a, b in box) > MAX_POINTS:
                return self._too_many_corners(box, slopes)
        queue, stuck = [(0.0, box)], False
        for _ in range(MAX_CELLS):
            if not queue:
                return BandCheck("undecided" if stuck else "proved")
            cell = heapq.heappop(queue)[1]
            ranges = [self.design.basis_of(j)._range(a, b) for j, (a, b) in enumerate(cell)]
            self.points += math.prod(len(terms.hull) or 2 for terms, (a, b) in zip(ranges, cell, strict=True) if a < b)
            if self.points > MAX_POINTS:
                break
            corners = list(itertools.product(*map(sorted, map(set, cell))))
            refuted, bound = self._probe(corners)
            if refuted is not None:
                return refuted
            if not linear:
                bound = self._bound(ranges, bound)
            if bound > self.limit:
                halves = [] if linear else _halves(cell, box)
                stuck |= not halves
                for half in halves:
                    heapq.heappush(queue, (-bound, half))
        return BandCheck("undecided")

    def _ends(self, query: Query, signs: bool = False) -> tuple[Extremes, Floats, Floats]:
        """The answer, with an upper and a lower bound on the greatest sign·value of each query."""
        side = int(self.sign > 0)

        def settled(ends: Extremes) -> Mask:
            outer, inner = self.sign * ends.outer[side], self.sign * ends.inner[side]
            return np.asarray((outer <= round_down(self.limit)) | (inner > round_down(self.limit)).any())

        ends = self.affine.best_ends(query, signs, settled)[0]
        return ends, self.sign * ends.outer[side], self.sign * ends.inner[side]

    def _probe(self, points: list[tuple[Fraction, ...]]) -> tuple[BandCheck | None, float]:
        """A refutation at one of the points, if there is one, and an upper bound over all of them."""
        table = np.array(points, dtype=object).reshape(len(points), -1)
        query = Query(self.design, read_rows(table, "x", self.design.predictors, False)[0], points=True)
        _, outer, inner = self._ends(query)
        worst = int(np.argmax(inner))
        if float(inner[worst]) > self.limit:
            ends, _, reached = self._ends(query[worst : worst + 1], signs=self.affine.holds_rows)
            if float(reached[0]) > self.limit:
                outcomes = None if ends.signs is None else self.affine.box().corner(self.sign * ends.signs[0])
                x = tuple(map(exact_number, points[worst]))
                return BandCheck("refuted", x, outcomes, self.sign * float(reached[0])), math.inf
        return None, float(outer.max())

    def _bound(self, ranges: list[TermRange], at_corners: float) -> float:
        """An upper bound over a cell: from the hull of its terms, or from its corners and how far the terms stray."""
        if all(terms.hull for terms in ranges):
            controls = itertools.product(*(terms.hull for terms in ranges))
            rows = [[1] * self.design.intercept + [x for part in parts for x in part] for parts in controls]
            query = Query(self.design, read_rows(rows, "a power of x", self.design.names, True)[0], points=False)
            return float(self._ends(query)[1].max())
        strays = [stray for terms in ranges for stray in terms.strays]
        return float(add_up(at_corners, (abs(self.coef[self.design.intercept :]) * strays).sum().hi))

    def _too_many_corners(self, box: Cell, slopes: Interval) -> BandCheck:
        """Try the likeliest corner, and bound the rest by the slopes."""
        corner = tuple(b if slope > 0 else a for (a, b), slope in zip(box, slopes.mid, strict=True))
        refuted, bound = self._probe([corner])
        moves = Interval(*np.array([[a - x, b - x] for (a, b), x in zip(box, corner, strict=True)]).T)
        bound = float(add_up(bound, (slopes * moves).sum().hi))
        return refuted or BandCheck("proved" if bound <= self.limit else "undecided")


def _halves(cell: Cell, box: Cell) -> list[Cell]:
    """Split, at a double, the side that has been split least; nothing if no double is left to split at."""
    middles = {j: Fraction(nearest((a + b) / 2)) for j, (a, b) in enumerate(cell)}
    sides = [j for j, (a, b) in enumerate(cell) if a < middles[j] < b]
    if not sides:
        return []
    j = max(sides, key=lambda j: (cell[j][1] - cell[j][0]) / (box[j][1] - box[j][0]))
    return [(*cell[:j], side, *cell[j + 1 :]) for side in ((cell[j][0], middles[j]), (middles[j], cell[j][1]))]
