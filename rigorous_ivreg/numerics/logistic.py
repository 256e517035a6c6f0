"""The logistic function for whole arrays, with a proved error, from +, × and ÷ alone."""

import functools

import numpy as np
from flint import arb

from .arb_bridge import arb_up, working_precision
from .binary64 import UNIT, Floats
from .series import horner, rounded_series

_CUTOFF, _STEPS, _TERMS = 48, 16, 11


@functools.cache
def _tables() -> tuple[Floats, list[float], float]:
    """exp(−j/16), the series of exp(−f) for f ≤ 1/16, and the total error (proofs/training.md, T6)."""
    with working_precision(128):
        exact = [(-arb(j) / _STEPS).exp() for j in range(_CUTOFF * _STEPS + 1)]
        table = np.array([float(value) for value in exact])
        table_error = arb(max(arb_up(abs(a - b)) for a, b in zip(exact, table.tolist(), strict=True)))
        orders = range(_TERMS + 1)
        series, error = rounded_series([(-1) ** k / arb.fac_ui(k) for k in orders], [arb(_STEPS) ** -k for k in orders])
        return table, series, arb_up(error + table_error + 6 * arb(UNIT) + exact[-1])


def logistic(x: Floats) -> tuple[Floats, float]:
    """An approximation of 1 / (1 + exp(−x)), and a bound on its absolute error (proofs/training.md, T6)."""
    table, series, error = _tables()
    size = np.fmin(np.abs(x), _CUTOFF)
    steps = np.floor(size * _STEPS)
    value = 1 / (1 + table[steps.astype(np.intp)] * horner(series, size - steps / _STEPS))
    return np.where(x >= 0, value, 1 - value), error
