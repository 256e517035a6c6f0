"""A priori upper bounds on non-negative quantities that were computed with rounding to nearest.

These are the building blocks of every error radius. They cost two operations an element and are a few ulps loose,
which is harmless in a radius. Overflow gives inf or NaN, which callers read as "nothing is known".
"""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from .binary64 import ETA, UNIT, Floats
from .exact import round_up


def rounding_error(magnitude: Floats, roundings: int = 1) -> Floats:
    """The term k·u·|x|: what k roundings lose, short of underflow (proofs/floating-point.md, F1). Use it in `upper`."""
    return roundings * UNIT * magnitude


def underflow_error(count: int = 1) -> float:
    """Exactly k·η: more than k operations lose by underflow (proofs/floating-point.md, F1)."""
    return count * ETA


@functools.lru_cache(maxsize=4096)
def gamma(depth: int) -> float:
    """A double at or above γ = ku / (1 − 2ku), for k = `depth` roundings (proofs/products.md, P1)."""
    return round_up(_exact_gamma(depth))


def _exact_gamma(depth: int) -> Fraction:
    ku = depth * Fraction(UNIT)
    if 4 * ku > 1:
        raise OverflowError("the rounding error bound needs fewer than 2**51 operations in a row")
    return ku / (1 - 2 * ku)


@functools.lru_cache(maxsize=4096)
def _growth(depth: int) -> Any:
    """A numpy scalar, so that `upper` gives one for a float too."""
    return np.float64(round_up((1 + _exact_gamma(depth)) / (1 - Fraction(UNIT)) ** 2))


def upper(computed: Floats | float, depth: int = 1, terms: int | None = None) -> Floats:
    """An upper bound on the exact value of a sum of non-negative products (proofs/products.md, P2).

    Parameters
    ----------
    computed
        The sum as evaluated in floating point, in any order. With `depth` 1 it may also be one quotient or root.
    depth
        The most roundings that any one term went through.
    terms
        The number of products, if that exceeds `depth`.
    """
    bound: Floats = (computed + ((terms or depth) + 1) * ETA) * _growth(depth)
    return bound


def upper_matmul(left: Floats, right: Floats) -> Floats:
    """An upper bound on the product of two non-negative matrices or vectors (proofs/products.md, P2)."""
    return upper(left @ right, max(left.shape[-1], 1))


def upper_sqrt(square: Floats | float) -> Floats:
    """An upper bound on the square root."""
    return upper(np.sqrt(square))


def upper_norms(rows: Floats) -> Floats:
    """Upper bounds on the Euclidean norms along the last axis."""
    return upper_sqrt(upper(np.einsum("...i,...i->...", rows, rows), max(rows.shape[-1], 1)))


def summation_error(magnitude: Floats | float, depth: int, terms: int) -> Floats:
    """A bound on the rounding error of a sum of products whose absolute values add to at most `magnitude` (P1)."""
    return upper(gamma(depth) * magnitude + terms * ETA, 2)
