"""The second pass: the extremes of g·y over the outcome box, for the weights g = B·z of many queries at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...data.rows.block import Block
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import rounding_error, underflow_error, upper
from ...numerics.native import passes
from ..problem import Problem, Scaling
from .block_sums import (
    enclosed_sums,
    extreme_weights,
    many_repeats,
    shared_sums,
    sorted_block_rows,
    sorting_pays,
    tiled_sums,
)
from .coordinates import Coordinates
from .fused import FusedRows, block_rows, reduce_blocks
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
    rows = max(block_rows(problem, coordinates), sorted_block_rows(*z.shape) if sort else 0)
    if z.shape[1] < 2 * passes.QUERIES_IN_A_RUN:  # with more, threads share the queries instead
        return reduce_blocks(problem, coordinates, work, SweepSum.__add__, rows)
    return problem.source.reduce(work, SweepSum.__add__, rows)


def _block_sweep(
    coordinates: Coordinates, scaling: Scaling, z: Floats, sort: bool, keep_weights: bool, block: Block
) -> SweepSum:
    roots = root_weights(block, scaling)
    if passes.available(len(z)) and not (sort and (len(z) == 2 or many_repeats(_predictors(block, roots)))):
        fused = FusedRows.of(coordinates, block.X, roots)
        outcomes = passes.Outcomes(*_finite_ends(block, scaling), scaling.shift, 2.0 ** -(scaling.outcome + 1))
        if (found := passes.sweep(fused.rows, outcomes, z, keep_weights)) is not None:
            sums, norms = enclosed_sums(found.products, found.depth, len(block)), fused.norms(found.squares[:-1])
            return _summed(block, scaling, roots, z, fused.at, sums, norms, found.squares[-1], found.weights)
    rows, norms = weigh(coordinates.rows(block.X), roots)
    scaled = scaled_outcomes(block, scaling, roots)
    weights = np.empty((z.shape[1], len(block))) if keep_weights else None
    sums = shared_sums(z, rows, scaled) if sort else tiled_sums(z, rows, scaled, kept=weights)
    return _summed(block, scaling, roots, z, lambda mask: rows[:, mask], sums, norms, scaled[2] @ scaled[2], weights)


def _predictors(block: Block, roots: Floats | None) -> Floats:
    """What fixes a row of B̂."""
    return block.X.near if roots is None else np.vstack([block.X.near, roots])


def _summed(
    block: Block,
    scaling: Scaling,
    roots: Floats | None,
    z: Floats,
    rows_at: Callable[[Mask], Floats],
    sums: Ball,
    design: Norms,
    outcome_squares: Floats,
    weights: Floats | None,
) -> SweepSum:
    """Add what open and rounded ends need to the sums of one block."""
    outcomes = Norms(outcome_squares, 0.0, design.root_squares, len(block))
    reach = np.full((2, z.shape[1]), -np.inf)
    if scaling.open_ended:
        (below_least, below_most), (above_least, above_most) = (
            extreme_weights(z, rows_at(mask)) for mask in block.open_ends()
        )
        reach = np.stack([np.maximum(below_most, -above_least), np.maximum(above_most, -below_least)])
    kept = () if weights is None else (weights,)
    return SweepSum(sums, reach, design, outcomes, kept, _gap_squares(block, scaling, roots, outcomes))


def _finite_ends(block: Block, scaling: Scaling) -> tuple[Floats, Floats]:
    return block.finite_ends() if scaling.open_ended else (block.lo, block.hi)


def scaled_outcomes(block: Block, scaling: Scaling, roots: Floats | None) -> Floats:
    """m̂, r̂ and ĥ, of shape (3, n)."""
    halves = np.array(_finite_ends(block, scaling))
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


def _gap_squares(block: Block, scaling: Scaling, roots: Floats | None, outcomes: Norms) -> float:
    if block.true is None:
        return 0.0
    if block.true.one_step:  # proofs/solver.md, S17
        spread = upper(rounding_error(upper(outcomes.sizes() + outcomes.errors()), 4))
        offset = upper(upper(rounding_error(np.abs(scaling.shift), 2) + underflow_error(), 2) * 2.0**-scaling.outcome)
        norm = upper(spread + offset * outcomes.true_root_norm(), 2)
        return float(upper(norm * norm))
    gaps = scaled_gaps(block, scaling, roots)
    return float(upper(gaps @ gaps, len(block)))
