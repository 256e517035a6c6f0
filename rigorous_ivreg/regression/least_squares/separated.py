"""Keep an open end in one level from the bounds of another, where no precision could show that its weight is zero."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...data.rows.block import Block
from ...data.rows.source import MemorySource
from ...interval import Interval
from ...linear.extremes import Extremes
from ...linear.problem import Problem
from ...linear.setup_cache import SetupCache
from ...linear.solver.ladder import LeastSquaresMap
from ...numerics.binary64 import Mask
from ...terms.design import Query
from ...terms.formula.separation import Separation


def least_squares_map(problem: Problem, precision: str | int) -> LeastSquaresMap:
    """Rational terms need no help, since exact arithmetic finds their zeros."""
    design, held = problem.design, problem.source.in_memory
    if design.formula is None or design.basis._rational or problem.ridge or not (held and problem.statistics.open_rows):
        return LeastSquaresMap(problem, precision)
    found = Separation.all_of(design.formula.layout, design.indicators, design.intercept)
    separations = [factor for factor in found if (factor.levels_at(held.X).sum(axis=1) == 1).all()]
    return SeparatedMap(problem, precision, separations) if separations else LeastSquaresMap(problem, precision)


class SeparatedMap(LeastSquaresMap):
    """Each query is answered with 0 for the open outcomes that cannot affect it (proofs/design.md, D10)."""

    def __init__(self, problem: Problem, precision: str | int, separations: list[Separation]) -> None:
        super().__init__(problem, precision)
        self._separations, self._closed_maps = separations, SetupCache()
        self._open = np.flatnonzero(np.logical_or(*self.box().open_ends()))
        levels = [factor.levels_at(self.box().X[self._open]).argmax(axis=1) for factor in separations]
        self._cells, cell_of_row = np.unique(levels, axis=1, return_inverse=True)
        self._cell_of_row = cell_of_row.ravel()

    def automatic(self) -> LeastSquaresMap:
        return self if self.precision == "auto" else SeparatedMap(self.problem, "auto", self._separations)

    def best_ends(
        self, query: Query, signs: bool, enough: Callable[[Extremes], Mask]
    ) -> tuple[Extremes, NDArray[np.intp], str]:
        reached = np.ones((len(query), self._cells.shape[1]), dtype=bool)
        for factor, levels in zip(self._separations, self._cells, strict=True):
            reached &= (factor.levels_at if query.points else factor.levels_behind)(query.values)[:, levels]
        if reached.all():
            return super().best_ends(query, signs, enough)
        patterns, kinds = np.unique(reached, axis=0, return_inverse=True)
        parts, pending, obstacle = [], [], ""
        for kind, pattern in enumerate(patterns):
            chosen, closed = np.flatnonzero(kinds.ravel() == kind), self._open[~pattern[self._cell_of_row]]
            ends, left, why = LeastSquaresMap.best_ends(self._closed_at(closed), query[chosen], signs, enough)
            if ends.signs is not None:
                ends.signs[:, closed] = 0
            parts.append((chosen, ends))
            pending.append(chosen[left])
            obstacle = why if len(left) else obstacle
        best = Extremes.joined([ends for _, ends in parts])
        for chosen, ends in parts:
            best.replace(chosen, ends)
        return best, np.sort(np.concatenate(pending)), obstacle

    def _closed_at(self, rows: NDArray[np.intp]) -> LeastSquaresMap:
        def make() -> LeastSquaresMap:
            box = self.box()
            closed = np.isin(np.arange(len(box)), rows)
            y = Interval._rearrange(lambda end, zero: np.where(closed, zero, end), box.outcomes(), Interval(0))
            source = MemorySource(Block.checked(box.X, y, box.weights))
            return LeastSquaresMap(Problem.checked(self.problem.design, source, 0), self.precision)

        return self._closed_maps(rows.tobytes(), make) if len(rows) else self
