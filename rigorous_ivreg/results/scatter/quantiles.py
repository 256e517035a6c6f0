"""Verified quantiles of Student's t, and tolerance factors (proofs/scatter.md, V5 and V6). scipy only guesses them."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import acb, arb

from ...errors import CertificationError
from ...numerics.arb_bridge import arb_up, to_arb, working_precision
from ...numerics.binary64 import Floats
from ...numerics.exact import Number
from ...numerics.rounding import div_down, div_up, mul_down, mul_up

_BITS = 96
_FIRST_STEP = 2.0**-40
_LEAST_ERROR = 2.0**-20
"""A smaller standard error is rounded up to this, since the integrand turns into a step."""


@lru_cache(maxsize=256)
def student_quantile(freedom: int, level: Number, side: int) -> float:
    """A double at or above (`side` 1) or at or below (−1) the t with P(|T| ≤ t) = `level` (V5)."""
    from scipy.special import stdtrit

    def probability(t: float) -> arb:
        square = arb(t) ** 2
        return (square / (freedom + square)).beta_lower(0.5, arb(freedom) / 2, regularized=True)

    return _verified(probability, level, -float(stdtrit(freedom, float(1 - Fraction(level)) / 2)), side)


def greatest_factor(freedom: int, level: Number, content: Number, least: float, most: float) -> float:
    """At or above the tolerance factor k(d) for every standard error d from `least` to `most`, in units of σ (V6)."""
    if not most < math.inf:
        return math.inf
    factor = _factor(freedom, level, content, max(most, _LEAST_ERROR), 1)
    with working_precision(_BITS):
        floor = arb_up(_normal_quantile(content) * (arb(freedom) / (freedom - 1)).sqrt()) if freedom > 1 else math.inf
    if factor >= floor or least < _LEAST_ERROR:
        return max(factor, floor)
    return min(floor, float(mul_up(_factor(freedom, level, content, least, 1), div_up(most, least))))


def least_factor(freedom: int, level: Number, content: Number, least: float, most: float) -> float:
    """At or below k(d) for the same d (V6)."""
    if not (most := max(most, _LEAST_ERROR)) < math.inf:
        return 0.0
    return float(mul_down(_factor(freedom, level, content, most, -1), div_down(least, most)))


def approx_factors(freedom: int, level: Number, content: Number, errors: Floats) -> Floats:
    """Positive guesses at k(d): from the noncentral t, or else from its normal approximation."""
    from scipy.special import nctdtrit, ndtri

    z, errors = ndtri(float(content)), np.maximum(errors, _LEAST_ERROR)
    guesses = errors * nctdtrit(freedom, z / errors, float(level))
    rough = z + ndtri(float(level)) * np.hypot(errors, z / math.sqrt(2 * freedom))
    return np.asarray(np.maximum(np.where(np.isfinite(guesses), guesses, rough), _FIRST_STEP))


def _normal_quantile(share: Number) -> arb:
    return arb(2).sqrt() * to_arb(2 * Fraction(share) - 1).erfinv()


@lru_cache(maxsize=4096)
def _factor(freedom: int, level: Number, content: Number, error: float, side: int) -> float:
    """One side of the k with P(error·Z + z ≤ k·S) = `level`, where z is the normal quantile of `content`."""
    guess = float(approx_factors(freedom, level, content, np.asarray(error)))
    return _verified(lambda k: _coverage(freedom, _normal_quantile(content), error, k), level, guess, side)


def _coverage(freedom: int, z: arb, error: float, k: float) -> arb:
    """Enclose E Φ((k·S − z) / error), where freedom·S² is chi-squared."""
    half, scale = arb(freedom) / 2, error * arb(2).sqrt()
    constant = half * half.log() - half.lgamma()

    def log_half_density(s: acb, analytic: bool) -> acb:
        return constant + (freedom - 1) * s.log(analytic=analytic) - half * s * s

    def integrand(s: acb, analytic: bool) -> acb:
        if freedom <= 100:
            density = s ** (freedom - 1) * (constant - half * s * s).exp()
        elif s.real > 0:  # the mean value form, as the two large terms cancel
            centre = s.mid()
            density = (log_half_density(centre, analytic) + ((freedom - 1) / s - freedom * s) * (s - centre)).exp()
        else:
            return acb("nan")
        return density * ((z - k * s) / scale).erfc()

    reach = 9 / math.sqrt(freedom)
    start, stop = max(1 - reach, 0.0), 1 + reach
    inside = acb.integral(integrand, start, stop, abs_tol=2.0**-56, rel_tol=2.0**-56).real
    squares = [arb(end) ** 2 for end in (start, stop) if end > 0]
    tails = sum((square * (1 - square).exp()) ** half for square in squares)  # Chernoff's bound
    return inside.union(inside + tails)


def _verified(probability: Callable[[float], arb], level: Number, guess: float, side: int) -> float:
    """Move from the guess until an increasing probability is proved to be on that side of `level`."""

    def proved(x: float) -> bool:
        return bool(side * (probability(x) - to_arb(level)) > 0)

    with working_precision(_BITS):
        failed, step = guess, _FIRST_STEP
        while not proved(found := guess * (1 + step) ** side):
            failed, step = found, step * 32
            if step > 2.0**60:
                if side < 0:
                    return 0.0
                raise CertificationError("a quantile for the prediction limits could not be verified")
        while abs(found - failed) > 1024 * _FIRST_STEP * max(found, _FIRST_STEP):
            middle = (found + failed) / 2
            found, failed = (middle, failed) if proved(middle) else (found, middle)
        return found
