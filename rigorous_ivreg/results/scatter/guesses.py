"""Guesses in plain floats for the least and the greatest residual sum of squares. Any guess is sound.

`columns`, of shape (n, p), are nearly orthonormal. An outcome is named by its place, from 0 at the lower end to 1.
"""

import numpy as np

from ...numerics.binary64 import Floats

_ROUNDINGS, _ASCENTS = 8, 4


def approx_residuals(columns: Floats, y: Floats) -> Floats:
    return y - columns @ (columns.T @ y)


def approx_minimax(columns: Floats, lo: Floats, hi: Floats) -> tuple[Floats, Floats]:
    """The θ with the least Σ(|m − qθ| + r)², by reweighting; and a corner whose sum of squares comes near to that."""
    middle, radius = (lo + hi) / 2, (hi - lo) / 2
    theta, typical = columns.T @ middle, float(np.sqrt(np.mean(radius**2)))
    residuals = middle - columns @ theta
    if not typical > 2.0**-40 * np.abs(middle).max():
        return theta + columns.T @ residuals, (residuals > 0).astype(np.float64)
    for smoothing in typical * np.geomspace(0.5, 1e-4, 30):
        sizes = np.hypot(residuals, smoothing)
        weighted = columns.T * (1 + radius / sizes)
        theta = theta + np.linalg.solve(weighted @ columns, weighted @ residuals)
        residuals = middle - columns @ theta
    # A row on the fitted plane could take either end. Chance, with these odds, keeps such rows from moving the plane.
    draws = np.random.default_rng(0).uniform(-1, 1, (_ROUNDINGS, len(lo)))
    corners = [approx_ascent(columns, lo, hi, draw < residuals / sizes, 0.0) for draw in draws]
    return theta, max(corners, key=lambda at: np.square(approx_residuals(columns, lo + at * (hi - lo))).sum())


def approx_ascent(
    columns: Floats, lo: Floats, hi: Floats, start: np.typing.NDArray[np.bool_], pull: Floats | float
) -> Floats:
    """A corner where pull·y + ‖residuals‖ is no less than at `start`. It is convex, so each step gains."""
    high = start
    for _ in range(_ASCENTS):
        residuals = approx_residuals(columns, np.where(high, hi, lo))
        high = pull * np.linalg.norm(residuals) + residuals > 0 if residuals.any() else high
    return high.astype(np.float64)


def approx_closest(columns: Floats, lo: Floats, hi: Floats, start: Floats) -> Floats:
    """The θ whose plane has the least sum of squared distances to the intervals, by Newton's method."""

    def misses(theta: Floats) -> Floats:
        fitted = columns @ theta
        return np.clip(fitted, lo, hi) - fitted

    theta, miss = start, misses(start)
    for _ in range(60):
        active, gradient = columns[miss != 0], columns.T @ miss
        if np.linalg.norm(gradient) <= 1e-14 * np.linalg.norm(miss):
            break
        step = np.linalg.solve(active.T @ active + 1e-10 * np.eye(len(theta)), gradient)
        trials = ((theta + share * step, misses(theta + share * step)) for share in 0.5 ** np.arange(40))
        if (better := next((trial for trial in trials if trial[1] @ trial[1] < miss @ miss), None)) is None:
            break
        theta, miss = better
    return theta
