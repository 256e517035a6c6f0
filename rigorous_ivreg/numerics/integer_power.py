"""Positive integer powers of arrays in numpy, by the pair arithmetic of the C loops (proofs/native.md, N8)."""

import numpy as np

from .binary64 import Floats
from .chunks import in_chunks
from .error_free import two_product, two_sum

LARGEST_EXPONENT = 2.0**10
INTEGER_POWER_ERROR = 17 / 16 * 2.0**-90
"""Both are as in native/c/error_bounds.h, for which Gappa proves the bound."""

_Pair = tuple[Floats, Floats]


def power_down(x: Floats, n: int, sign: float = 1.0) -> Floats:
    """The largest double at or below sign · xⁿ, for n > 0 and a sign of ±1. It is NaN where that is not decided."""
    if n > LARGEST_EXPONENT:
        return np.full(x.shape, np.nan)
    return in_chunks(lambda piece: (_rounded(piece, n, sign),), 1, x)[0]


def _product(a: _Pair, b: _Pair) -> _Pair:
    """`pair_product` of native/c/pairs.h, with no fused operation (N2)."""
    head, error = two_product(a[0], b[0])
    return two_sum(head, a[1] * b[0] + (a[0] * b[1] + error))


def _rounded(x: Floats, n: int, sign: float) -> Floats:
    power = base = x, np.zeros_like(x)
    exact = np.ones(x.shape, dtype=bool)
    for digit in f"{n:b}"[1:]:
        for factor in (power, base)[: 1 + int(digit)]:
            power = _product(power, factor)
            exact &= power[1] == 0
    near, side, size = sign * power[0], sign * power[1], np.abs(power[0])
    decided = (exact | (np.abs(side) > INTEGER_POWER_ERROR * size)) & (size >= 2.0**-800) & (size <= 2.0**800)
    return np.where(decided | (x == 0), np.where(side < 0, np.nextafter(near, -np.inf), near), np.nan)
