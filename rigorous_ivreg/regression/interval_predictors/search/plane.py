"""Coordinates on the plane a·v = 0 in which the Gram matrix is the identity."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....interval import Interval
from ....numerics.binary64 import Floats
from ..proof.definite import approx_inverse_factor, plane_basis


@dataclass(frozen=True)
class Plane:
    a: Floats
    pivot: int
    stretch: Floats
    """The upper triangular W."""
    basis: Floats
    """PW."""
    sizes: Floats
    """The diagonal of the Gram matrix."""

    @staticmethod
    def of(a: Interval, gram: Floats) -> Plane | None:
        """None if the Gram matrix looks singular on the plane."""
        sizes = np.diag(gram)
        pivot = int(np.argmax(np.abs(a.mid) / np.sqrt(sizes)))
        basis = plane_basis(a, pivot).mid
        stretch = approx_inverse_factor(basis.T @ gram @ basis)
        return None if stretch is None else Plane(a.mid, pivot, stretch, basis @ stretch, sizes)
