"""The two linear programmes behind a guess. HiGHS sees only the rows near the answer, which is much quicker."""

import math
from typing import Any

import numpy as np

from ...numerics.binary64 import Floats
from .work import Work

_FEW_ROWS = 300
_FEASIBLE = 1e-9


def approx_fit(
    design: Floats, y: Floats, weights: Floats, quantile: float, tilt: Floats, work: Work
) -> tuple[Floats, Floats] | None:
    """The θ that minimises the check loss less tilt·θ, and each row's weight times its score."""
    count, size = design.shape
    limits, near = np.outer(weights, [quantile - 1, quantile]), max(3 * math.isqrt(count * size), _FEW_ROWS)
    residuals = y if count <= near else _approx_residuals(design, y, weights, quantile)
    while True:
        distances, pulls = np.abs(residuals), np.where(residuals > 0, limits[:, 1], limits[:, 0])
        free = distances <= max(np.partition(distances, min(near, count) - 1)[min(near, count) - 1], _FEASIBLE)
        free |= near >= count
        pulls[free] = 0.0
        result = _solve(-y[free], design[free].T, -tilt - pulls @ design, limits[free], work)
        if result is not None:
            point = -result.eqlin.marginals
            residuals = y - design @ point
            if (residuals * np.sign(pulls) >= -_FEASIBLE).all():
                pulls[free] = result.x
                return point, pulls
        if free.all():
            return None
        near *= 3


def _approx_residuals(design: Floats, y: Floats, weights: Floats, quantile: float) -> Floats:
    """Reweighted least squares comes near enough to tell which rows matter."""
    residuals, drift = y - np.median(y), (2 * quantile - 1) * (weights @ design)
    for _ in range(20):
        scaled = design.T * (weights / (np.abs(residuals) + 1e-3))
        gram = scaled @ design
        residuals = y - design @ np.linalg.solve(gram + 1e-12 * gram.trace() * np.eye(len(gram)), scaled @ y + drift)
    return residuals


def approx_farthest(
    normals: Floats, limits: Floats, direction: Floats, start: Floats, work: Work
) -> tuple[Floats, Floats] | None:
    """The θ with the greatest direction·θ under normals·θ ≤ limits, and each constraint's price. None if unbounded."""
    order, near = np.argsort(limits - normals @ start, kind="stable"), _FEW_ROWS
    while len(order):
        held, prices = order[:near], np.zeros(len(limits))
        if (result := _solve(limits[held], normals[held].T, direction, (0, None), work)) is not None:
            point, prices[held] = result.eqlin.marginals, result.x
            if near >= len(order) or (normals @ point <= limits + _FEASIBLE)[order[near:]].all():
                return point, prices
        if near >= len(order):
            break
        near *= 6
    return None


def _solve(costs: Floats, matrix: Floats, right: Floats, bounds: object, work: Work) -> Any:
    from scipy.optimize import linprog

    work.programme(matrix.size)
    options = {"presolve": False, "maxiter": 1000 + 20 * len(costs)}
    result = linprog(costs, A_eq=matrix, b_eq=right, bounds=bounds, method="highs-ds", options=options)
    return result if result.status == 0 else None
