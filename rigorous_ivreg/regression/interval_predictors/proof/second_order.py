"""A bound that needs no search, and the signs of open-ended rows (proofs/interval-predictors.md, X4 and X5).

On a box of one data set, it is a verified least-squares fit.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....interval import Interval
from ....numerics.ball import Ball
from ....numerics.binary64 import Floats
from ....numerics.error_bounds import upper, upper_matmul, upper_norms
from .box import Box, extended
from .definite import Whitening, approx_inverse_factor, prove_definite
from .polygon import Polygon
from .quadratic import curvature

_LEAST_GAMMA = 2.0**-46


@dataclass(frozen=True)
class Expansion:
    """The fits of a box that is proved to have full rank, expanded about the fit `theta` of its centre."""

    box: Box
    whitening: Whitening
    factor: Floats
    """Near the inverse Cholesky factor of the centre's Gram matrix."""
    theta: Floats

    @staticmethod
    def of(box: Box) -> Expansion | None:
        """None if full rank is not proved."""
        x, y, w = box.centre.mid[:-1], box.centre.mid[-1], box.weights.mid
        if (factor := approx_inverse_factor((x * w) @ x.T)) is None:
            return None
        parts = [_least_gram(block, factor) for _, block in box.blocks()]
        theta = factor @ (factor.T @ (x @ (w * y)))
        theta = theta + factor @ (factor.T @ (x @ (w * (y - theta @ x))))
        whitening = prove_definite(sum(parts[1:], parts[0]))
        return Expansion(box, whitening, factor, theta) if whitening and np.isfinite(theta).all() else None

    def enclose(self, a: Interval) -> tuple[float, float]:
        """Bounds on a·θ over the box."""
        query, multiplier = self._multiplier(a)
        if not np.isfinite(multiplier).all():
            return -np.inf, np.inf
        theta, multiplier = extended(self.theta, multiplier)
        remainder = upper(self._norm(-theta) * self._norm(-multiplier, query))
        centre = (query @ Ball.exact(self.theta)).widened(upper(remainder / self.whitening.floor))
        low, high = (greatest_product(self.box, theta, side * multiplier) for side in (-1, 1))
        return float((centre - low).ends()[0]), float((centre + high).ends()[1])

    def influences(self, a: Interval, rows: Box) -> tuple[Floats, Floats]:
        """Bounds on x·N⁻¹a over the box, for some of its rows."""
        query, multiplier = self._multiplier(a)
        x = rows.centre[:-1]
        x = Ball(x.mid, x.rad.copy())
        x.rad[rows.terms] = upper(x.rad[rows.terms] + rows.term_radius)
        lengths = upper_norms((x.T @ Ball.exact(self.whitening.C)).magnitude())
        drift = upper(self._norm(-np.append(multiplier, 0.0), query) / self.whitening.floor)
        return (x.T @ Ball.exact(multiplier)).widened(upper(lengths * drift)).ends()

    def _multiplier(self, a: Interval) -> tuple[Ball, Floats]:
        query = Ball.from_ends(a.lo, a.hi)
        return query, self.factor @ (self.factor.T @ query.mid)

    def _norm(self, slopes: Floats, offset: Ball | None = None) -> Floats:
        """An upper bound on ‖Cᵀ(offset + Σ w·x·(slopes·z))‖ over the box."""
        C = Ball.exact(self.whitening.C.T)
        total, moves = offset or Ball.exact(np.zeros(self.box.size)), np.zeros(self.box.size)
        for _, block in self.box.blocks():
            value = Ball.exact(slopes) @ block.centre
            total = total + block.centre[:-1] @ (value * block.weights)
            if len(block.uncertain):
                moves = upper(moves + _moves(block, C, slopes, value))
        return upper_norms(upper((C @ total).magnitude() + moves))


def greatest_product(box: Box, theta: Floats, multiplier: Floats) -> Ball:
    """A ball that holds an upper bound on Σ w·u·e over the box, for extended θ and λ of shape (..., p + 1)."""
    total = Ball.exact(np.zeros(theta.shape[:-1]))
    for _, block in box.blocks():
        if len(block.uncertain):
            polygon = Polygon(block, theta, multiplier)
            products = polygon.greatest(*polygon.centres())
        else:
            products = (Ball.exact(multiplier) @ block.centre) * (Ball.exact(-theta) @ block.centre)
        total = total + products @ block.weights
    return total


def _least_gram(box: Box, factor: Floats) -> Ball:
    x = box.centre[:-1]
    if not len(box.terms):
        return (x * box.weights) @ x.T
    omega = np.linalg.norm(factor, axis=1) + _LEAST_GAMMA
    ratio = (omega[box.terms] @ box.term_radius) / np.linalg.norm(factor.T @ x.mid, axis=0)
    return curvature(box, np.zeros(len(box)), np.fmin(ratio + _LEAST_GAMMA, 1.0), omega)


def _moves(box: Box, C: Ball, slopes: Floats, value: Ball) -> Floats:
    """How far each entry of Σ w·Cx·(slopes·z) can lie from its value at the centres."""
    whitened, weights = C @ box.centre[:-1], box.weights.magnitude()
    loads = upper(box.radius * weights)
    swing = upper(upper_matmul(np.abs(slopes[box.uncertain]), box.radius) * weights)
    moves = upper_matmul(np.abs(C.mid[:, box.terms]), upper_matmul(box.term_radius, swing))
    for j, load in zip(box.uncertain, loads, strict=True):
        slope = whitened * Ball.exact(slopes[j])
        if j < box.size:
            slope = slope + C[:, j, None] * value
        moves = upper(moves + upper_matmul(slope.magnitude(), load))
    return moves
