"""Horner's rule in doubles, with its a priori error (proofs/design.md, D3)."""

from collections.abc import Sequence

import numpy as np
from flint import arb

from .arb_bridge import arb_up
from .binary64 import ETA, Floats
from .error_bounds import gamma


def rounded_series(terms: Sequence[arb], powers: Sequence[arb]) -> tuple[list[float], float]:
    """Doubles for all but the last of the coefficients `terms`, and the error of summing the series with them.

    The series must alternate with decreasing terms, the absolute coefficients must add to less than 24, and
    `powers[k]` ≤ 1 must bound the power of the argument in term k. Call it inside `working_precision`.
    """
    rounded = [float(c) for c in terms[:-1]]
    error = abs(terms[-1]) * powers[-1] + 48 * len(terms) * arb(ETA)
    for k, c in enumerate(rounded):
        error += (abs(terms[k] - c) + arb(gamma(3 * k + 2)) * abs(c)) * powers[k]
    return rounded, arb_up(error)


def horner(coefficients: Sequence[float], x: Floats) -> Floats:
    value = np.full_like(x, coefficients[-1])
    for coefficient in coefficients[-2::-1]:
        value *= x
        value += coefficient
    return value
