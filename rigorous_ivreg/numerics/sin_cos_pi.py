"""sin(πx) and cos(πx) for whole arrays, with a proved error. numpy's own functions promise none."""

import functools

import numpy as np
from flint import arb

from .arb_bridge import working_precision
from .binary64 import Floats
from .series import horner, rounded_series

_TERMS = 10


@functools.cache
def _series(odd: int) -> tuple[list[float], float]:
    """Taylor coefficients of cos(πf), or sin(πf) if `odd`, and the error for |f| ≤ 1/4 (proofs/design.md, D3)."""
    with working_precision(128):
        orders = range(odd, 2 * _TERMS + 2, 2)
        terms = [(-1) ** (k // 2) * arb.pi() ** k / arb.fac_ui(k) for k in orders]
        return rounded_series(terms, [arb(4) ** -k for k in orders])


def reduce_mod_two(x: Floats) -> Floats:
    """The number in [−1, 1] that differs from `x` by an even integer. Exact (proofs/design.md, D3)."""
    return np.asarray(x - 2 * np.rint(0.5 * x))


def sin_cos_pi(x: Floats) -> tuple[Floats, Floats, float]:
    """Approximations of sin(πx) and cos(πx), and a bound on the absolute error of both (proofs/design.md, D3)."""
    reduced = reduce_mod_two(x)
    quarter_turns = np.rint(2 * reduced)  # from −2 to 2
    f = reduced - 0.5 * quarter_turns
    square = f * f
    (even, even_error), (odd, odd_error) = _series(0), _series(1)
    cos, sin = horner(even, square), horner(odd, square) * f
    # The sine and cosine of the quarter turns are 0 or ±1, so the addition formulas round nothing.
    turn_cos = 1 - np.abs(quarter_turns)
    turn_sin = quarter_turns * (1 + turn_cos)
    return sin * turn_cos + cos * turn_sin, cos * turn_cos - sin * turn_sin, max(even_error, odd_error)
