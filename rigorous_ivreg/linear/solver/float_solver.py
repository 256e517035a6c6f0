"""The fast solver: from a verified whitening and one sweep to the ends of each query."""

from dataclasses import dataclass

import numpy as np

from ...data.rows.block import Block
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import gamma, rounding_error, upper, upper_matmul, upper_norms, upper_sqrt
from ...numerics.rounding import add_down, ldexp_down, ldexp_up
from ...terms.design import Query
from ..extremes import Extremes, scaled_ends
from ..problem import Problem
from .coordinates import Coordinates, Exponents
from .gram import Whitening
from .sweep import SweepSum, sweep
from .weighting import Norms, root_weights


@dataclass(frozen=True)
class FloatSolver:
    problem: Problem
    coordinates: Coordinates
    whitening: Whitening

    def ends(self, query: Query, signs: bool) -> Extremes:
        """proofs/solver.md, S5 and S6."""
        scaling, statistics = self.problem.scaling, self.problem.statistics
        z, total, miss, exponents = self._sweep(query, signs)

        weight_norm = total.design.product_sizes(z)
        loss = loss_of_ends(miss, weight_norm, total.outcomes)
        centre, spread, half_scale = total.sums[0].widened(loss), total.sums[1], total.sums[2]
        scale = half_scale.ldexp(1).widened(loss).ends()[0]
        if scaling.shift:
            constant = Ball.exact(np.ones(len(query))) if query.points else query.values.select([0]).ball()[0]
            offset = constant.ldexp(-exponents) * Ball.exact(scaling.shift).ldexp(-scaling.outcome)
            centre = centre + offset
            scale = add_down(np.maximum(scale, 0.0), np.maximum(Ball(np.abs(offset.mid), offset.rad).ends()[0], 0.0))

        exponents = exponents + scaling.outcome
        null = query.is_zero()
        low, high = scaled_ends(centre, spread, exponents, null | (statistics.least == statistics.greatest == 0))
        doubt = np.where(np.isfinite(loss), 2 * miss, np.inf)  # a finite loss shows that no weight overflowed
        possibly, surely = ~(total.reach < -doubt) & (statistics.open_rows > 0), total.reach > doubt
        corner = proved_signs(self.problem.source.held(), np.concatenate(total.weights, 1), doubt) if signs else None
        ends = Extremes.with_open_ends(low, high, ldexp_down(scale, exponents), possibly & ~null, surely, corner)
        if not total.gap_squares:
            return ends
        drift = upper(upper(weight_norm + miss) * upper_sqrt(np.asarray(total.gap_squares)))  # proofs/questions.md, Q6
        return ends.of_true_box(np.where(null, 0.0, ldexp_up(drift, exponents)))

    def weights(self, query: Query) -> Ball:
        """The weight of row i is its scaled root weight times gᵢ."""
        _, total, miss, exponents = self._sweep(query, True)
        mid = np.concatenate(total.weights, axis=1)
        weights = Ball(mid, np.broadcast_to(miss[:, None], mid.shape))
        roots = root_weights(self.problem.source.held(), self.problem.scaling)
        if roots is not None:
            weights = weights * Ball(roots, upper(gamma(2) * roots))
        return weights.ldexp(exponents[:, None])

    def _sweep(self, query: Query, keep_weights: bool) -> tuple[Floats, SweepSum, Floats, Exponents]:
        """Sweep with ẑ ≈ (BᵀB)⁻¹(aT)ᵀ, and bound ‖g − ĝ‖ for each query (proofs/solver.md, S4)."""
        working, exponents = self.coordinates.queries(query)
        z, solving = solve(self.whitening, working)
        total = sweep(self.problem, self.coordinates, z.mid, query.points, keep_weights)
        return z.mid, total, weight_error(z, solving, total.design), exponents


def solve(whitening: Whitening, working: Ball) -> tuple[Ball, Floats]:
    """Enclose U·v̂, and bound the first term of ε (proofs/solver.md, S4)."""
    whitened = whitening.factor.T @ working
    residual = upper(upper_norms(whitened.rad.T) + whitening.defect * upper_norms(whitened.mid.T), 2)
    return whitening.factor @ Ball.exact(whitened.mid), upper(residual / add_down(1.0, -whitening.defect))


def weight_error(z: Ball, solving: Floats, design: Norms) -> Floats:
    """ε ≥ ‖g − ĝ‖, from the results of `solve` (proofs/solver.md, S4)."""
    true_sizes = upper(design.sizes() + design.errors())
    return upper(solving + upper_matmul(true_sizes, z.rad) + design.product_errors(z.mid), 2, 3)


def loss_of_ends(miss: Floats, weight_norm: Floats, outcomes: Norms) -> Floats:
    """L, from ε and G (proofs/solver.md, S5)."""
    size, error = outcomes.sizes(), outcomes.errors()
    return upper(2 * miss * upper(size + error) + 4 * weight_norm * upper(error + rounding_error(size), 2), 2)


def proved_signs(block: Block, weights: Floats, doubt: Floats) -> np.typing.NDArray[np.int8]:
    """The signs of ĝ, but zero where an open end would be taken without proof."""
    unproved = (np.isinf(block.lo) | np.isinf(block.hi)) & ~(np.abs(weights) > doubt[:, None])
    return np.where(unproved | np.isnan(weights), 0, np.sign(weights)).astype(np.int8)
