"""Proofs that a matrix is positive definite, and the plane a·v = 0 (proofs/interval-predictors.md, X3)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....interval import Interval
from ....numerics.ball import Ball
from ....numerics.binary64 import Floats
from ....numerics.error_bounds import upper
from ....numerics.rounding import add_down


class Whitening(NamedTuple):
    """CᵀHC ⪰ floor·I, with floor > 0."""

    C: Floats
    floor: float


def approx_inverse_factor(matrix: Floats) -> Floats | None:
    """An upper triangular C with CᵀHC near I, or None if H does not look positive definite."""
    try:
        factor = np.triu(np.linalg.inv(np.linalg.cholesky(matrix).T))
    except np.linalg.LinAlgError:
        return None
    return factor if np.isfinite(factor).all() else None


def prove_definite(matrix: Ball) -> Whitening | None:
    """The proof for every symmetric matrix in the ball. None leaves the question open."""
    if (C := approx_inverse_factor(matrix.mid)) is None:
        return None
    whitened = Ball.exact(C.T) @ matrix @ Ball.exact(C)
    if not whitened.known().all():
        return None
    others = np.where(np.eye(len(C), dtype=bool), 0.0, whitened.magnitude())
    floor = float(add_down(np.diag(whitened.ends()[0]), -upper(others.sum(axis=1), len(C))).min())
    return Whitening(C, floor) if floor > 0 else None


def plane_basis(a: Interval, pivot: int) -> Ball:
    """P, of shape (p, p − 1), whose columns span a·v = 0. Nothing is known of it if a[pivot] may be zero."""
    basis = Ball.exact(np.eye(len(a)))
    if a.lo[pivot] <= 0 <= a.hi[pivot]:
        basis.rad[pivot] = np.inf
    else:
        ratios = -a / a[pivot]
        row = Ball.from_ends(ratios.lo, ratios.hi)
        basis.mid[pivot], basis.rad[pivot] = row.mid, row.rad
    return basis[:, np.arange(len(a)) != pivot]


def diagonal(size: int, entries: NDArray[np.intp], values: Ball) -> Ball:
    """A square matrix with these values at these places of its diagonal."""
    matrix = Ball.exact(np.zeros((size, size)))
    matrix.mid[entries, entries], matrix.rad[entries, entries] = values.mid, values.rad
    return matrix
