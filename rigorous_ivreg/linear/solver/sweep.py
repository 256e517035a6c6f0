"""The second pass: the extremes of g·y over the outcome box, for the weights g = B·z of many queries at once."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...data.rows.block import Block
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import upper
from ..problem import Problem, Scaling
from .block_sums import extreme_weights, shared_sums, sorted_block_rows, sorting_pays, tiled_sums
from .coordinates import Coordinates
from .weighting import Norms, root_weights, weigh


@dataclass(frozen=True)
class SweepSum:
    """Sums over some rows, for each query (proofs/solver.md, S5).

    `sums` encloses Σĝ·m̂, Σ|ĝ|·r̂ and Σ|ĝ|·ĥ, where ĥ is half the larger end's magnitude. `reach` holds the largest ĝ
    with which an open end pulls down, and the largest with which one pulls up. `weights` is ĝ, in pieces, if kept.
    `gap_squares` bounds the sum of squares of the weighted, scaled gaps; it is zero just if no end was rounded.
    """

    sums: Ball
    reach: Floats
    design: Norms
    outcomes: Norms
    weights: tuple[Floats, ...]
    gap_squares: float

    def __add__(self, other: SweepSum) -> SweepSum:
        return SweepSum(
            self.sums + other.sums,
            np.maximum(self.reach, other.reach),
            self.design + other.design,
            self.outcomes + other.outcomes,
            self.weights + other.weights,
            float(upper(total)) if (total := self.gap_squares + other.gap_squares) else 0.0,
        )


def sweep(problem: Problem, coordinates: Coordinates, z: Floats, points: bool, keep_weights: bool) -> SweepSum:
    """One pass for all the columns of `z`. Unless it keeps the weights, it holds nothing of size q × n."""
    sort = sorting_pays(points, z.shape[1]) and not keep_weights
    work = partial(_block_sweep, coordinates, problem.scaling, z, sort, keep_weights)
    rows = max(problem.block_rows, sorted_block_rows(*z.shape) if sort else 0)
    return problem.source.reduce(work, SweepSum.__add__, rows)


def _block_sweep(
    coordinates: Coordinates, scaling: Scaling, z: Floats, sort: bool, keep_weights: bool, block: Block
) -> SweepSum:
    roots = root_weights(block, scaling)
    rows, design_norms = weigh(coordinates.rows(block.X), roots)

    outcomes = scaled_outcomes(block, scaling, roots)
    outcome_norms = Norms(outcomes[2] @ outcomes[2], 0.0, design_norms.root_squares, len(block))

    reach = np.full((2, z.shape[1]), -np.inf)
    if scaling.open_ended:
        (below_least, below_most), (above_least, above_most) = (
            extreme_weights(z, rows[:, mask]) for mask in block.open_ends()
        )
        reach = np.stack([np.maximum(below_most, -above_least), np.maximum(above_most, -below_least)])
    weights = np.empty((z.shape[1], len(block))) if keep_weights else None
    sums = shared_sums(z, rows, outcomes) if sort else tiled_sums(z, rows, outcomes, kept=weights)
    kept = () if weights is None else (weights,)
    return SweepSum(sums, reach, design_norms, outcome_norms, kept, _gap_squares(block, scaling, roots))


def scaled_outcomes(block: Block, scaling: Scaling, roots: Floats | None) -> Floats:
    """m̂, r̂ and ĥ, of shape (3, n)."""
    halves = np.stack(block.finite_ends() if scaling.open_ended else (block.lo, block.hi))
    if scaling.shift:
        halves -= scaling.shift
    halves *= 2.0 ** -(scaling.outcome + 1)
    if roots is not None:
        halves *= roots
    outcomes = np.empty((3, len(block)))
    np.add(halves[1], halves[0], out=outcomes[0])
    np.subtract(halves[1], halves[0], out=outcomes[1])
    np.maximum(halves[1], -halves[0], out=outcomes[2])
    return outcomes


def scaled_gaps(block: Block, scaling: Scaling, roots: Floats | None) -> Floats:
    """Bounds on the weighted, scaled gaps (proofs/questions.md, Q6)."""
    gaps = upper(block.gaps() * 2.0**-scaling.outcome, 2)
    return gaps if roots is None else upper(gaps * roots, 4)


def _gap_squares(block: Block, scaling: Scaling, roots: Floats | None) -> float:
    if block.true is None:
        return 0.0
    gaps = scaled_gaps(block, scaling, roots)
    return float(upper(gaps @ gaps, len(block)))
