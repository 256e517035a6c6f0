"""Multipliers for each row that make X1 nearly tight where v has a given spread, and the quadratic that they give."""

from typing import NamedTuple

import numpy as np

from ....numerics.binary64 import Floats
from ..proof.box import Box, extended
from ..proof.polygon import Polygon
from ..proof.quadratic import RowMultipliers, approx_tau
from .peaks import Outline

_SMALL = 1e-14


class Recipe(NamedTuple):
    """The few numbers from which every row's multipliers follow."""

    theta: Floats
    multiplier: Floats
    spread: Floats
    """The second moments of the v for which the bound should be tight."""
    omega: Floats
    pull: float
    """From 0 to 1: how far (u₀, e₀) goes towards each row's peak, of the way that keeps that peak the highest."""

    def outline(self, box: Box) -> Outline:
        return Outline.of(Polygon(box, *extended(self.theta, self.multiplier)))

    def multipliers(self, box: Box, rows: slice) -> RowMultipliers:
        return approx_multipliers(self, self.outline(box[rows]))


def approx_multipliers(recipe: Recipe, outline: Outline) -> RowMultipliers:
    box, u, e = outline.polygon.box, outline.u, outline.e
    x, columns = box.centre.mid[:-1], np.arange(len(box))
    products = u * e
    tops, along = outline.approx_tops(products)
    edge = tops.argmax(axis=0)
    start, end, along = (edge, columns), ((edge + 1) % len(u), columns), along[edge, columns]
    peak_u, peak_e = (values[start] + along * (values[end] - values[start]) for values in (u, e))
    peak = peak_u * peak_e
    noise = _SMALL * (np.abs(peak) + np.abs(products[0])) + 1e-150

    # Taking away part of the tangent plane at the peak must leave every vertex below the peak.
    tangent = u * peak_e + e * peak_u
    drops, tangent_drops = np.maximum(peak - products, 0), np.maximum(2 * peak - tangent, 0)
    pull = recipe.pull * np.minimum(((drops + 1e5 * noise) / (tangent_drops + 1e5 * noise)).min(axis=0), 1)
    heights, peak_height = products - pull * tangent, peak * (1 - 2 * pull)

    # As t = x·v moves, a vertex gains t·(e − u) and may overtake the leader. ρ and α fit a parabola over that kink.
    centre_variance = np.maximum(((recipe.spread @ x) * x).sum(axis=0), 0)
    wobble = recipe.omega[box.terms] @ box.term_radius
    leader, slopes = (heights.argmax(axis=0), columns), e - u
    rho = np.where(heights[leader] > peak_height, slopes[leader], peak_e - peak_u)
    behind, catching_up = np.maximum(heights[leader], peak_height) - heights, slopes - rho
    squares = catching_up * catching_up
    softness = 1 / (np.sqrt(behind * behind + squares * (0.1 * (centre_variance + wobble**2))) + noise)
    shifts = 0.5 * (1 - behind * softness) * catching_up
    rho = rho + np.maximum(shifts.max(axis=0), 0) + np.minimum(shifts.min(axis=0), 0)
    alpha = (squares * softness).max(axis=0) / 4 + _SMALL

    gamma = wobble / np.sqrt(centre_variance + 1e-200) + _SMALL
    return RowMultipliers(pull * peak_u, pull * peak_e, rho, alpha, np.where(alpha < 1, np.minimum(gamma, 1), gamma))


def approx_form(recipe: Recipe, box: Box) -> Floats:
    """`QuadraticCertificate.form` without its rounding errors."""
    outline = recipe.outline(box)
    u0, e0, rho, alpha, gamma = approx_multipliers(recipe, outline)
    x, w, terms, radius = box.centre.mid[:-1], box.weights.mid, box.terms, box.term_radius
    omega, beta = recipe.omega[terms], 0.25 / alpha
    values = (outline.u - u0) * (outline.e - e0) + beta * np.square(outline.e - outline.u - rho)
    G = recipe.multiplier[terms, None] * e0 - recipe.theta[terms, None] * u0
    tau = approx_tau(G, omega, rho)
    share, m = radius / tau, 1 - alpha
    k = outline.approx_tops(values, beta)[0].max(axis=0) + 0.5 * (share * G * G + radius * tau).sum(axis=0)
    k += e0 * (recipe.multiplier @ x - u0) + u0 * (box.centre.mid[-1] - recipe.theta @ x) + abs(u0) * box.outcome_radius
    b = x @ (w * rho)
    b[terms] += (share * G) @ (w * rho)
    M = (x * (w * (m - abs(m) * gamma))) @ x.T
    M[terms, terms] -= 0.5 * share @ (w * rho * rho) + radius @ (w * (abs(m) / gamma - m) * (omega @ radius)) / omega
    return quadratic_form(k @ w, b, M)


def quadratic_form(K: float, b: Floats, M: Floats) -> Floats:
    form = np.empty((len(b) + 1, len(b) + 1))
    form[0, 0], form[0, 1:], form[1:, 0], form[1:, 1:] = -K, -b / 2, -b / 2, M
    return form
