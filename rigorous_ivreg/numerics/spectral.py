"""Upper bounds on the spectral norm (proofs/products.md, P5)."""

import numpy as np

from .ball import Ball
from .binary64 import Floats
from .error_bounds import upper, upper_sqrt

_SQUARINGS = 3


def upper_spectral_norms(magnitudes: Floats) -> Floats:
    """√(‖·‖₁‖·‖∞) for a stack of non-negative square matrices. It bounds ‖A‖₂ for every A with |A| below them."""
    size = magnitudes.shape[-1]
    rows, columns = (upper_sqrt(upper(magnitudes.sum(axis=axis).max(axis=-1), size)) for axis in (-1, -2))
    return upper(rows * columns)


def sharp_spectral_norms(matrices: Floats) -> Floats:
    """Upper bounds on ‖A‖₂ through ‖(AᵀA)⁸‖, which takes the 16th root of the plain bound's excess."""
    power = Ball.exact(matrices).T @ Ball.exact(matrices)
    for _ in range(_SQUARINGS):
        power = power @ power
    sharp = upper_spectral_norms(power.magnitude())
    for _ in range(_SQUARINGS + 1):
        sharp = upper_sqrt(sharp)
    return np.asarray(np.fmin(sharp, upper_spectral_norms(np.abs(matrices))))
