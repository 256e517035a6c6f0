"""Does the band stay within a limit over a whole box of inputs? (proofs/questions.md, Q5)"""

from __future__ import annotations

import heapq
import itertools
import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

import numpy as np

from ...data.arguments import real_number
from ...data.coding.predictors import Coding, read_rows
from ...errors import InputError
from ...interval import Bounds, Interval
from ...interval.true_ends import Numbers
from ...linear.affine import AffineMap
from ...linear.extremes import Extremes
from ...numerics.binary64 import Floats, Mask
from ...numerics.exact import Number, exact_number, nearest, round_down, round_up
from ...numerics.rounding import add_down, add_up
from ...terms.basis import TermRange
from ...terms.design import Design, Query
from .bending import rise_above_corners
from .evidence import Corner, Evidence
from .levels import Cell as Cell
from .levels import Levels, at_each_level, described, levels_in, with_levels

MAX_CELLS = 2000
MAX_POINTS = 1 << 17
"""Control points in all: the corners of a box in 17 predictors whose slopes have no settled sign."""


@dataclass(frozen=True, eq=False)
class BandCheck(Evidence):
    """Whether the band keeps to its limits everywhere in a box of inputs.

    Attributes
    ----------
    verdict
        "proved", "refuted", or "undecided" if the band comes too close to a limit to tell within the work limit.
    x, outcomes, value
        If refuted: an input in the box, outcomes within their intervals, and a value beyond the limit that the fit to
        those outcomes reaches or passes at `x`. A fit that streamed its data gives no outcomes. They are doubles, as
        from `Fit.witness`. If the limit is broken so narrowly that only `exact_outcomes` show it, `value` is a
        `Fraction`. After a log or root on the left of a formula, both are in the outcome's own units.
    start
        For a model trained from `init`, the starting values that go with those outcomes.
    """

    verdict: str
    x: tuple[Number, ...] | None = None
    outcomes: Floats | None = None
    value: Number | None = None
    start: Floats | None = None
    _levels: str = field(default="", repr=False)
    _at: str = field(default="", repr=False)

    def __str__(self) -> str:
        if self.x is None or self.value is None:
            return {
                "proved": f"Proved: the band keeps to the limits over the whole range{self._levels}.",
                "undecided": "Undecided: the band was neither proved to keep to the limits nor to break them.",
            }[self.verdict]
        at = self._at or ", ".join(f"{nearest(x):.12g}" for x in self.x)
        inputs = "outcomes" if self.start is None else "outcomes and a start"
        return f"Refuted: at ({at}), {inputs} within their intervals take the fit to about {nearest(self.value):.12g}."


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
    notes = " and ".join(group.note for group in groups if group.note)
    worst = worst_of(checks)
    at = "" if worst.x is None or design.formula is None else described(coding, worst.x)
    return replace(worst, _levels=notes and f", where {notes}", _at=at)


def worst_of(checks: list[BandCheck]) -> BandCheck:
    return max(checks, key=lambda check: ["proved", "undecided", "refuted"].index(check.verdict))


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
        linear = self.design.basis._linear
        box = with_levels(box, self.groups, [None] * len(self.groups))
        if linear:  # where the slope has one sign for all outcomes, only one face of the box matters
            slopes = self.coef[self.design.intercept :] * self.sign
            faces = zip(box, slopes.lo, slopes.hi, strict=True)
            box = tuple((b, b) if lo >= 0 else (a, a) if hi <= 0 else (a, b) for (a, b), lo, hi in faces)
            self.groups = [_undominated(group, slopes) for group in self.groups]
        combinations = math.prod(len(group.choices) for group in self.groups)
        if linear and combinations * 2 ** sum(a < b for a, b in box) > MAX_POINTS:
            return self._too_many_corners(box, slopes)
        queue, stuck = [(0.0, box)], False
        for _ in range(MAX_CELLS):
            if not queue:
                return BandCheck("undecided" if stuck else "proved")
            cell = heapq.heappop(queue)[1]
            sides = zip(self._ranges(cell), cell, strict=True)
            self.points += combinations * math.prod(len(terms.hull) or 2 for terms, (a, b) in sides if a < b)
            if self.points > MAX_POINTS:
                break
            parts = list(at_each_level(cell, self.groups))
            refuted, bound = self._probe([x for part in parts for x in itertools.product(*map(sorted, map(set, part)))])
            if refuted is not None:
                return refuted
            worth = [] if linear else list(range(len(cell)))
            if self.design.formula is not None and not linear:
                bound, worth = self._bent_bound(parts, bound)
            elif not linear:
                bound = self._bound(parts, bound)
            if bound > self.limit:
                halves = _halves(cell, box, worth)
                stuck |= not halves
                for half in halves:
                    heapq.heappush(queue, (-nearest(bound), half))
        return BandCheck("undecided")

    def _ranges(self, cell: Cell) -> list[TermRange]:
        return [self.design.basis_of(j)._range(a, b) for j, (a, b) in enumerate(cell)]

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
        table = np.array(points, dtype=object).reshape(len(points), -1)
        query = Query(self.design, read_rows(table, "x", self.design.predictors, False)[0], points=True)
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

    def _bound(self, parts: list[Cell], at_corners: Number) -> Number:
        """An upper bound over a cell: from the hull of its terms, or from its corners and how far the terms stray."""
        ranges = self._ranges(parts[0])
        if all(terms.hull for terms in ranges):
            controls = (c for part in parts for c in itertools.product(*(terms.hull for terms in self._ranges(part))))
            rows = [[1] * self.design.intercept + [x for terms in control for x in terms] for control in controls]
            query = Query(self.design, read_rows(rows, "a power of x", self.design.names, True)[0], points=False)
            return exact_number(self._greatest(query)[0].max())
        strays = [stray for terms in ranges for stray in terms.strays]
        return _plus(at_corners, (abs(self.coef[self.design.intercept :]) * strays).sum())

    def _bent_bound(self, parts: list[Cell], at_corners: Number) -> tuple[Number, list[int]]:
        """The same for terms that mix predictors, with the sides along which they bend (proofs/questions.md, Q7)."""
        hull = [(min(a for a, _ in sides), max(b for _, b in sides)) for sides in zip(*parts, strict=True)]
        slopes = self.coef[self.design.intercept :] * self.sign
        rise, worth = rise_above_corners(self.design.basis, hull, self.design.indicators, slopes)
        return math.inf if rise is None or rise.hi == math.inf else _plus(at_corners, rise), worth

    def _too_many_corners(self, box: Cell, slopes: Interval) -> BandCheck:
        """Try the likeliest corner, and bound the rest by the slopes."""
        effects = [_effects(group, slopes) for group in self.groups]
        best = [int(np.argmax(effect.mid)) for effect in effects]
        box = with_levels(box, self.groups, [group.choices[k] for group, k in zip(self.groups, best, strict=True)])
        corner = tuple(b if slope > 0 else a for (a, b), slope in zip(box, slopes.mid, strict=True))
        refuted, bound = self._probe([corner])
        moves = Interval(*np.array([[a - x, b - x] for (a, b), x in zip(box, corner, strict=True)]).T)
        bound = _plus(bound, (slopes * moves).sum())
        for effect, k in zip(effects, best, strict=True):
            gains = np.where(np.arange(len(effect)) == k, 0.0, (effect - effect[k]).hi)
            bound = _plus(bound, Interval(0, gains.max()))
        return refuted or BandCheck("proved" if bound <= self.limit else "undecided")


def _plus(bound: Number, extra: Interval) -> Number:
    """An upper bound on the sum, which stays exact if nothing is added."""
    return bound if extra.hi == 0 else float(add_up(round_up(bound), extra.hi))


def _effects(group: Levels, slopes: Interval) -> Interval:
    """What each of the levels adds to the first level's value."""
    padded = Interval(np.r_[slopes.lo, 0.0], np.r_[slopes.hi, 0.0])
    return padded[[-1 if j is None else j for j in group.choices]]


def _undominated(group: Levels, slopes: Interval) -> Levels:
    """Without the levels that one other level matches or beats for all outcomes."""
    effects = _effects(group, slopes)
    best = int(np.argmax(effects.lo))
    kept = (effects.hi > effects.lo[best]) | (np.arange(len(effects)) == best)
    return replace(group, choices=tuple(itertools.compress(group.choices, kept)))


def _halves(cell: Cell, box: Cell, worth: list[int]) -> list[Cell]:
    """Split, at a double, the side that has been split least; nothing if no double is left to split at."""
    middles = {j: Fraction(nearest((a + b) / 2)) for j, (a, b) in enumerate(cell)}
    sides = [j for j, (a, b) in enumerate(cell) if a < middles[j] < b and j in worth]
    if not sides:
        return []
    j = max(sides, key=lambda j: (cell[j][1] - cell[j][0]) / (box[j][1] - box[j][0]))
    return [(*cell[:j], side, *cell[j + 1 :]) for side in ((cell[j][0], middles[j]), (middles[j], cell[j][1]))]
