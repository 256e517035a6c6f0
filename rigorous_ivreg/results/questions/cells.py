"""Cells that cover a box of inputs, and the points that decide a fit over each (proofs/questions.md, Q5 and Q7)."""

import itertools
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...data.coding.predictors import read_rows
from ...interval import Interval
from ...numerics.exact import nearest
from ...terms.basis import TermRange
from ...terms.design import Design, Query
from .bending import rise_above_corners
from .interval_points import Point, corners, deciding_face
from .levels import Cell, Levels


def corners_of(parts: list[Cell]) -> list[Point]:
    return [x for part in parts for x in corners(part)]


def count_points(design: Design, cell: Cell, groups: list[Levels]) -> int:
    """The corners or control points of a cell, at all its levels."""
    sides = zip(_term_ranges(design, cell), cell, strict=True)
    levels = math.prod(len(group.choices) for group in groups)
    return levels * math.prod(len(terms.hull) or 2 for terms, (a, b) in sides if a < b)


def control_points(design: Design, parts: list[Cell]) -> Query | None:
    """Rows whose convex hull holds the design's row at every input in the parts, if the basis has such."""
    if design.formula is not None or not all(terms.hull for terms in _term_ranges(design, parts[0])):
        return None
    controls = (c for part in parts for c in itertools.product(*(terms.hull for terms in _term_ranges(design, part))))
    rows = [[1] * design.intercept + [x for terms in control for x in terms] for control in controls]
    return Query(design, read_rows(rows, "a power of x", design.names, True)[0], points=False)


def rise(design: Design, parts: list[Cell], slopes: Interval) -> tuple[Interval | None, list[int]]:
    """How far a fit with these slopes can rise above its corners, or None; and the sides that are worth splitting."""
    if design.formula is None:
        strays = [stray for terms in _term_ranges(design, parts[0]) for stray in terms.strays]
        return (abs(slopes) * strays).sum(), list(range(len(parts[0])))
    hull = [(min(a for a, _ in sides), max(b for _, b in sides)) for sides in zip(*parts, strict=True)]
    found, worth = rise_above_corners(design.basis, hull, design.indicators, slopes)
    return None if found is None or found.hi == math.inf else found, worth


def narrowed(box: Cell, groups: list[Levels], slopes: Interval) -> tuple[Cell, list[Levels]]:
    """For linear terms: where a slope has one sign for all outcomes, only one face of the box matters."""
    return deciding_face(box, slopes), [_undominated(group, slopes) for group in groups]


def level_effects(group: Levels, slopes: Interval) -> Interval:
    """What each of the levels adds to the first level's value."""
    padded = Interval(np.r_[slopes.lo, 0.0], np.r_[slopes.hi, 0.0])
    return padded[[-1 if j is None else j for j in group.choices]]


def gains_from(corner: Point, box: Cell, groups: list[Levels], slopes: Interval) -> list[Interval]:
    """For linear terms: amounts whose sum bounds how far a fit rises above its value at one corner, at one level."""
    indicators = {j for group in groups for j in group.columns}
    moves = [
        [0, 0] if j in indicators else [a - x, b - x] for j, ((a, b), x) in enumerate(zip(box, corner, strict=True))
    ]
    gains = [(slopes * Interval(*np.array(moves, dtype=object).T)).sum()]
    for group in groups:
        own = group.choices.index(next((j for j in group.columns if corner[j]), None))
        effects = level_effects(group, slopes)
        gains.append(Interval(0, np.where(np.arange(len(effects)) == own, 0.0, (effects - effects[own]).hi).max()))
    return gains


def likeliest_corner(box: Cell, groups: list[Levels], slopes: Interval) -> Point:
    """For linear terms: where the middle of the slopes gives the greatest value."""
    corner = [b if slope > 0 else a for (a, b), slope in zip(box, slopes.mid, strict=True)]
    for group in groups:
        best = group.choices[int(np.argmax(level_effects(group, slopes).mid))]
        corner[group.columns.start : group.columns.stop] = [Fraction(j == best) for j in group.columns]
    return tuple(corner)


def halves(cell: Cell, box: Cell, worth: list[int]) -> list[Cell]:
    """Split, at a double, the side that has been split least; nothing if no double is left to split at."""
    middles = {j: Fraction(nearest((a + b) / 2)) for j, (a, b) in enumerate(cell)}
    sides = [j for j, (a, b) in enumerate(cell) if a < middles[j] < b and j in worth]
    if not sides:
        return []
    j = max(sides, key=lambda j: (cell[j][1] - cell[j][0]) / (box[j][1] - box[j][0]))
    return [(*cell[:j], side, *cell[j + 1 :]) for side in ((cell[j][0], middles[j]), (middles[j], cell[j][1]))]


def _term_ranges(design: Design, cell: Cell) -> list[TermRange]:
    return [design.basis_of(j)._range(a, b) for j, (a, b) in enumerate(cell)]


def _undominated(group: Levels, slopes: Interval) -> Levels:
    """Without the levels that one other level matches or beats for all outcomes."""
    effects = level_effects(group, slopes)
    best = int(np.argmax(effects.lo))
    kept = (effects.hi > effects.lo[best]) | (np.arange(len(effects)) == best)
    return replace(group, choices=tuple(itertools.compress(group.choices, kept)))
