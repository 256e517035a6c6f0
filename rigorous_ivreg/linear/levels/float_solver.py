"""The fast solver for levels: the ends of each query, with errors only from the levels that it reaches."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import gamma, summation_error, upper, upper_sqrt
from ...numerics.rounding import ldexp_down, ldexp_up
from ...terms.design import Query
from ..extremes import Extremes, scaled_ends
from ..solver.float_solver import loss_of_ends, proved_signs
from ..solver.gram import Whitening
from ..solver.sweep import scaled_gaps, scaled_outcomes
from ..solver.weighting import Norms
from .grouping import Grouping, SplitQuery
from .level_weights import LevelWeights
from .within import Within

_RUN, _TILE_CELLS, _TILE_ROWS = 128, 1 << 16, 1 << 12


@dataclass(frozen=True)
class LevelOutcomes:
    """m̂, r̂ and ĥ by row. By level: Σĥ², the sum of the squared gaps if any end was rounded, and 1 unless all is 0."""

    scaled: Floats
    squares: Floats
    gap_squares: Floats | None
    nonzero: Floats

    @staticmethod
    def of(grouping: Grouping, roots: Floats | None) -> "LevelOutcomes":
        block, scaling = grouping.block, grouping.rest.scaling

        def by_level(values: Floats) -> Floats:
            return np.asarray(np.bincount(grouping.level, values, grouping.count), dtype=np.float64)

        scaled = scaled_outcomes(block, scaling, roots)
        squares = by_level(np.square(scaled[2]))
        nonzero = squares > 0
        if not nonzero.all():  # a square may have underflowed
            nonzero[grouping.level[np.logical_or(*block.finite_ends())]] = True
        gaps = None if block.true is None else by_level(np.square(scaled_gaps(block, scaling, roots)))
        if gaps is not None:  # the one finite end of an open row may be rounded to zero
            nonzero[grouping.level[np.logical_or(*(np.isfinite(e) & (e != 0) for e in block.inner_ends()))]] = True
        return LevelOutcomes(scaled, squares, gaps, nonzero.astype(np.float64))


@dataclass(frozen=True)
class LevelFloatSolver:
    grouping: Grouping
    split: Callable[[Query], SplitQuery]
    within: Within
    whitening: Whitening | None
    outcomes: LevelOutcomes
    balanced: Callable[[SplitQuery], Mask] | None

    def ends(self, query: Query, signs: bool) -> Extremes:
        distinct, places = self.split(query).distinct()
        return Extremes.joined([self._ends(weights, signs) for weights in self._runs(distinct)])[places]

    def weights(self, query: Query) -> Ball:
        """The weight of row i is its scaled root weight times gᵢ."""
        parts, roots = [], self.within.roots
        for run in self._runs(self.split(query)):
            mid = run.at(slice(None))
            ball = Ball(mid, np.broadcast_to(run.miss, mid.shape)).T
            if roots is not None:
                ball = ball * Ball(roots, upper(gamma(2) * roots))
            ball, reached = ball.ldexp(run.exponents[:, None]), run.reaches(slice(None)).T
            parts.append(Ball(np.where(reached, ball.mid, 0.0), np.where(reached, ball.rad, 0.0)))
        return Ball.concatenate(parts)

    def _runs(self, query: SplitQuery) -> Iterator[LevelWeights]:
        for start in range(0, len(query), _RUN):
            run = query[np.arange(start, min(start + _RUN, len(query)))]
            yield LevelWeights.of(self.grouping, self.within, self.whitening, run, self.balanced)

    def _ends(self, weights: LevelWeights, signs: bool) -> Extremes:
        """proofs/levels.md, S15."""
        block, outcomes = self.grouping.block, self.outcomes
        sums, reach, kept = self._sweep(weights, signs)
        depth = len(block) + self.grouping.count + 2
        norms = Norms(weights.over_reach(outcomes.squares), 0.0, self.within.norms.root_squares, depth)
        loss = loss_of_ends(weights.miss, weights.size, norms)
        exponents = weights.exponents + self.grouping.rest.scaling.outcome
        null = weights.over_reach(outcomes.nonzero) == 0
        low, high = scaled_ends(sums[0].widened(loss), sums[1], exponents, null)
        scale = np.where(null, 0.0, ldexp_down(sums[2].ldexp(1).widened(loss).ends()[0], exponents))

        doubt = np.where(np.isfinite(loss), weights.miss, np.inf)  # a finite loss shows that no weight overflowed
        possibly = ~(reach < -doubt) & (self.grouping.rest.statistics.open_rows > 0)
        corner = None if kept is None else proved_signs(block, kept, doubt)
        ends = Extremes.with_open_ends(low, high, scale, possibly, reach > doubt, corner)
        if outcomes.gap_squares is None:
            return ends
        gaps = upper_sqrt(upper(weights.over_reach(outcomes.gap_squares), depth))
        drift = upper(upper(weights.size + weights.miss) * gaps)  # proofs/questions.md, Q6
        return ends.of_true_box(np.where(null, 0.0, ldexp_up(drift, exponents)))

    def _sweep(self, weights: LevelWeights, keep: bool) -> tuple[Ball, Floats, Floats | None]:
        """`sums` and `reach` as in `SweepSum`, where a weight that is known to be zero does not pull; and ĝ."""
        block, queries = self.grouping.block, len(weights.miss)
        length = min(_TILE_ROWS, _TILE_CELLS // queries)
        starts = range(0, len(block), length)
        sums, reach = np.zeros((3, queries)), np.full((2, queries), -np.inf)
        kept = np.empty((queries, len(block))) if keep else None
        open_ends = block.open_ends() if self.grouping.rest.statistics.open_rows else ()
        for start in starts:
            rows = slice(start, start + length)
            tile, outcomes = weights.at(rows), self.outcomes.scaled[:, rows]
            if kept is not None:
                kept[:, rows] = tile.T
            for side, mask in enumerate(open_ends):
                if len(found := np.flatnonzero(mask[rows])):
                    pulls, reached = tile[found], weights.reaches(start + found)
                    reach[side] = np.maximum(reach[side], np.where(reached, pulls, -np.inf).max(axis=0))
                    reach[1 - side] = np.maximum(reach[1 - side], -np.where(reached, pulls, np.inf).min(axis=0))
            sums[0] += outcomes[0] @ tile
            sums[1:] += outcomes[1:] @ np.abs(tile, out=tile)
        depth = min(length, len(block)) + len(starts)
        error = summation_error(2 * upper(sums[2], depth, len(block)), depth, len(block))
        return Ball(sums, np.broadcast_to(error, sums.shape)), reach, kept
