"""The certificate: a quadratic that is negative on a plane with no fit (proofs/interval-predictors.md, X1 and X3)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....interval import Interval
from ....numerics.ball import Ball
from ....numerics.binary64 import Floats
from ....numerics.error_bounds import upper, upper_matmul
from .box import Box, extended
from .definite import diagonal, plane_basis, prove_definite
from .polygon import Polygon

LEAST_TAU = 2.0**-200


class RowMultipliers(NamedTuple):
    """Those of X1, each of shape (n,), but for τ, which follows from them."""

    u0: Floats
    e0: Floats
    rho: Floats
    alpha: Floats
    gamma: Floats


@dataclass(frozen=True)
class QuadraticCertificate:
    """A claim that no fit lies on the plane through `theta`. `omega` has an entry for each parameter.

    `rows` gives the multipliers of a run of rows, so that they need not all be held at once.
    """

    theta: Floats
    multiplier: Floats
    pivot: int
    omega: Floats
    rows: Callable[[slice], RowMultipliers]

    def holds(self, box: Box, a: Interval) -> bool:
        """Whether the claim is proved."""
        parts = [self.form(block, self.rows(rows)) for rows, block in box.blocks()]
        basis, lift = plane_basis(a, self.pivot), Ball.exact(np.zeros((box.size + 1, box.size)))
        lift.mid[0, 0], lift.mid[1:, 1:], lift.rad[1:, 1:] = 1.0, basis.mid, basis.rad
        return prove_definite(lift.T @ sum(parts[1:], parts[0]) @ lift) is not None

    def form(self, box: Box, given: RowMultipliers) -> Ball:
        """Enclose [[−K, −bᵀ/2], [−b/2, M]]. Nothing is known of it if a multiplier is not allowed."""
        p, terms, radius = box.size, box.terms, Ball.exact(box.term_radius)
        form = Ball(np.zeros((p + 1, p + 1)), np.full((p + 1, p + 1), np.inf))
        finite = all(np.isfinite(values).all() for values in (self.theta, self.multiplier, self.omega, *given))
        if not (finite and all((values > 0).all() for values in (self.omega, given.alpha, given.gamma))):
            return form
        u0, e0, rho = map(Ball.exact, given[:3])
        polygon = Polygon(box, *extended(self.theta, self.multiplier))
        u, e = polygon.centres()
        c = polygon.greatest(u - u0, e - e0, e - u - rho, upper(0.25 / given.alpha))

        G = Ball.exact(self.multiplier[terms, None]) * e0 - Ball.exact(self.theta[terms, None]) * u0
        tau = approx_tau(G.mid, self.omega[terms], given.rho)
        share = radius * Ball.exact(upper(1 / tau))
        pulled, ones = share * G, Ball.exact(np.ones(len(terms)))
        young = (ones @ (pulled * G + radius * Ball.exact(tau))).ldexp(-1)
        outcome = Ball.exact(np.abs(given.u0)) * Ball.exact(box.outcome_radius)
        K = (c + e0 * (u - u0) + u0 * e + outcome + young) @ box.weights

        weighted = rho * box.weights
        b, extra = box.centre[:p] @ weighted, pulled @ weighted
        moved = b[terms] + extra
        b.mid[terms], b.rad[terms] = moved.mid, moved.rad
        M = curvature(box, given.alpha, given.gamma, self.omega)
        M = M - diagonal(p, terms, (share @ (weighted * rho)).ldexp(-1))

        half = -b.ldexp(-1)
        for place, part in (((0, 0), -K), (np.s_[0, 1:], half), (np.s_[1:, 0], half), (np.s_[1:, 1:], M)):
            form.mid[place], form.rad[place] = part.mid, part.rad
        return form


def approx_tau(G: Floats, omega: Floats, rho: Floats) -> Floats:
    """The likely size of G + ρv, where Young's inequality is tight."""
    return np.asarray(np.sqrt(G * G + np.square(omega[:, None] * rho)) + LEAST_TAU)


def curvature(box: Box, alpha: Floats, gamma: Floats, omega: Floats) -> Ball:
    """Enclose a matrix that is ⪯ Σ w(1 − α)xxᵀ throughout the box: step 3 of X1."""
    m = Ball.exact(np.ones(len(box))) - Ball.exact(alpha)
    size = Ball(np.abs(m.mid), m.rad)
    x, omega = box.centre[: box.size], omega[box.terms]
    kept = (x * ((m - size * Ball.exact(gamma)) * box.weights)) @ x.T
    excess = np.maximum((size * Ball.exact(upper(1 / gamma)) - m).ends()[1], 0.0)
    loads = upper(upper(excess * upper_matmul(omega, box.term_radius)) * box.weights.magnitude())
    return kept - diagonal(box.size, box.terms, Ball.exact(upper(upper_matmul(box.term_radius, loads) / omega)))
