"""Normal critical values for a parameter that lies somewhere in an estimated interval."""

import math

from scipy.optimize import brentq, minimize_scalar
from scipy.special import ndtr, ndtri, owens_t

_FAR = 12.0


def imbens_manski(width: float, errors: tuple[float, float], level: float) -> tuple[float, float]:
    """One c for both ends, with Φ(c + width / the larger standard error) − Φ(−c) = level."""
    gap = width / max(errors)
    c = float(brentq(lambda c: ndtr(c + gap) - ndtr(-c) - level, -_FAR, _FAR, xtol=1e-14))
    return c, c


def stoye(width: float, errors: tuple[float, float], correlation: float, level: float) -> tuple[float, float]:
    """The c of each end that give the shortest interval with the right coverage at both ends."""
    (low_error, high_error), one_sided = errors, float(ndtri(level))

    def coverage(near: float, far: float) -> float:
        """P(Z₁ ≤ near and Z₂ ≥ −far)."""
        return float(ndtr(near)) - _bivariate_normal(near, -min(far, _FAR), correlation)

    def upper_value(low: float) -> float:
        def shortfall(high: float) -> float:
            return min(coverage(low, high + width / high_error), coverage(high, low + width / low_error)) - level

        return float(brentq(shortfall, -_FAR, _FAR, xtol=1e-12))

    low = minimize_scalar(
        lambda low: low * low_error + upper_value(low) * high_error,
        bounds=(one_sided + 1e-9, one_sided + 4),
        method="bounded",
        options={"xatol": 1e-9},
    ).x
    return float(low), upper_value(low)


def _bivariate_normal(h: float, k: float, correlation: float) -> float:
    """P(Z₁ ≤ h, Z₂ ≤ k) by Owen's T function, with its removable singularities nudged away."""
    h, k, r = h or 1e-12, k or 1e-12, min(max(correlation, 1e-15 - 1), 1 - 1e-15)
    root = math.sqrt((1 - r) * (1 + r))
    owen = owens_t(h, (k - r * h) / (h * root)) + owens_t(k, (h - r * k) / (k * root))
    return float((ndtr(h) + ndtr(k) - (h * k < 0)) / 2 - owen)
