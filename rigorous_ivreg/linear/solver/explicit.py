"""Queries on a map whose Jacobian is held as a matrix (proofs/training.md, T3)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...data.rows.block import Block
from ...limits import require_affordable
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import gamma, summation_error, underflow_error, upper, upper_matmul
from ...numerics.precise_arithmetic import Arithmetic, Matrix
from ...numerics.rounding import ldexp_down, ldexp_up
from ...terms.design import Query
from ..extremes import Extremes, scaled_ends
from .block_sums import tiles
from .coordinates import CentredCoordinates
from .precise_solver import PreciseSum, enclose


@dataclass(frozen=True)
class ExplicitSolver:
    """θ = J·y for y in `box`."""

    jacobian: Ball
    box: Block
    shift: Floats | None = None
    """A point that J is known to map to the point's own last p entries. Errors scale with the distance from it."""
    remainder: Callable[[Ball], tuple[Floats, Floats]] | None = None
    """If given, `jacobian` encloses some J̃, and this gives two matrices whose product bounds |a·(J − J̃)|."""

    def ends(self, query: Query, signs: bool) -> Extremes:
        rows, exponents = CentredCoordinates.raw(query.design).queries(query)
        a, jacobian = rows.T, self.jacobian
        lo, hi = Ball.exact(self.box.lo).ldexp(-1), Ball.exact(self.box.hi).ldexp(-1)
        if self.shift is None:
            centre = a @ (jacobian @ (middles := hi + lo))
        else:
            middles = hi + lo - Ball.exact(self.shift)
            centre = a @ (jacobian @ middles + Ball.exact(self.shift[-len(jacobian.mid) :]))

        radius, largest = hi - lo, np.maximum(self.box.hi, -self.box.lo)
        sizes = Ball(np.stack([radius.mid, largest], axis=1), np.stack([radius.rad, 0 * largest], axis=1))
        sums, corner = np.empty((len(query), 2)), np.empty((len(query) * signs, len(self.box)), dtype=np.int8)
        for tile in tiles(len(query), len(self.box)):
            weights = a.mid[tile] @ jacobian.mid
            if signs:
                corner[tile] = (weights > 0).astype(np.int8) - (weights < 0)
            sums[tile] = np.abs(weights, out=weights) @ sizes.mid
        spreads = Ball(sums, self._error(a, sizes, sums))
        if self.remainder is not None:
            left, right = self.remainder(a)
            centre = centre.widened(upper_matmul(left, upper_matmul(right, middles.magnitude())))
            spreads = spreads.widened(upper_matmul(left, upper_matmul(right, sizes.magnitude())))

        low, high = scaled_ends(centre, spreads[:, 0], exponents, query.is_zero() | (not largest.any()))
        closed = np.zeros((2, len(query)), dtype=bool)
        scale = ldexp_down(spreads[:, 1].ends()[0], exponents)
        ends = Extremes.with_open_ends(low, high, scale, closed, closed, corner if signs else None)
        if self.box.true is None:
            return ends
        return ends.of_true_box(np.where(query.is_zero(), 0.0, ldexp_up(self._drift(a), exponents)))

    def _drift(self, a: Ball) -> Floats:
        """A bound on Σ|gᵢ|·gapᵢ (proofs/questions.md, Q6)."""
        gaps = upper(self.box.gaps())
        drift = upper_matmul(a.magnitude(), upper_matmul(self.jacobian.magnitude(), gaps))
        if self.remainder is not None:
            left, right = self.remainder(a)
            drift = upper(drift + upper_matmul(left, upper_matmul(right, gaps)))
        return drift

    def _error(self, a: Ball, sizes: Ball, sums: Floats) -> Floats:
        """A bound on the distance from the computed Σ|ĝ|·ŵ to Σ|g|·w, for both columns w of `sizes`."""
        jacobian, (p, count), size = self.jacobian, self.jacobian.mid.shape, sizes.magnitude()
        # |g − ĝ|·w ≤ (γ|â| + rad a)·|Ĵ|·w + |a|·(rad J)·w + pη·Σw, and |g|·|w − ŵ| ≤ |a|·|J|·(rad w).
        rounding = upper_matmul(upper(gamma(p) * np.abs(a.mid) + a.rad, 2), upper_matmul(np.abs(jacobian.mid), size))
        inherited = upper(upper_matmul(jacobian.rad, size) + upper_matmul(jacobian.magnitude(), sizes.rad))
        underflow = upper(underflow_error(p) * upper(size.sum(axis=0), count))
        summing = summation_error(upper(sums, count), count, count)
        return upper(rounding + upper_matmul(a.magnitude(), inherited) + underflow + summing, 3, 4)

    def weights(self, query: Query) -> Ball:
        rows, exponents = CentredCoordinates.raw(query.design).queries(query)
        weights = rows.T @ self.jacobian
        if self.remainder is not None:
            weights = weights.widened(upper_matmul(*self.remainder(rows.T)))
        return weights.ldexp(exponents[:, None])


@dataclass(frozen=True)
class PreciseExplicitSolver:
    """θ = J·y with J in arb or exact rationals, for queries that cancel too much for doubles."""

    jacobian: Matrix
    box: Block
    arithmetic: Arithmetic
    true_ends: bool = False

    def ends(self, query: Query, signs: bool) -> Extremes:
        require_affordable(len(self.box), query.design.size, len(query), self.arithmetic.bits)
        parts = []
        for tile in tiles(len(query), len(self.box)):
            with self.arithmetic.active():
                parts.append(
                    PreciseSum.of(self._weights(query[tile]), self.box, self.arithmetic, signs, self.true_ends)
                )
        return Extremes.joined([part.ends(self.arithmetic) for part in parts])

    def weights(self, query: Query) -> Ball:
        with self.arithmetic.active():
            return enclose(self._weights(query), self.arithmetic)

    def _weights(self, query: Query) -> Matrix:
        return query.transposed(self.arithmetic).transpose() * self.jacobian
