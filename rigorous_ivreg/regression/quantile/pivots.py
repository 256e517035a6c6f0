"""Repair a guess that near-ties misled, by the simplex method in precise arithmetic. The result is verified later."""

import numpy as np
from flint import arb, fmpq

from ...numerics.binary64 import Mask
from .rows import Indices, Rows
from .scalars import Scalars, approx_number, inverse, scalars
from .witness import Witness, basis_scores, plane

MOST_PIVOTS = 30


def approx_pivoted(rows: Rows, y: Scalars, basis: Indices, above: Mask) -> Witness | None:
    """A fit to the exact outcomes `y`, reached from a basis that is nearly right."""
    basis, tau = basis.copy(), rows.quantile
    for _ in range(MOST_PIVOTS):
        if (inverted := inverse(rows.terms[basis])) is None:
            return None
        residuals = y - plane(rows, basis, inverted, y[basis])[1]
        above = (residuals > 0) | (above & ~(residuals < 0))
        scores = basis_scores(rows, basis, inverted, above)
        wrong = np.flatnonzero((scores > tau) | (scores < tau - 1))
        if not len(wrong):
            return Witness(basis, tuple(map(approx_number, y[basis])), above)
        # Let one row go to the side that its score asks for, and move until the rows that are crossed make up for it.
        j = wrong[0]
        leaves_above = bool(scores[j] > tau)
        excess = (scores[j] - tau if leaves_above else tau - 1 - scores[j]) * rows.weights[basis[j]]
        step = scalars(fmpq(0 if k != j else -1 if leaves_above else 1) for k in range(len(basis)))
        rates = plane(rows, basis, inverted, step)[1]
        crossed = np.setdiff1d(np.flatnonzero(np.where(above, rates > 0, rates < 0)), basis)
        distances = scalars(d.mid() if isinstance(d, arb) else d for d in residuals[crossed] / rates[crossed])
        for row in crossed[np.argsort(distances, kind="stable")]:
            excess -= rows.weights[row] * abs(rates[row])
            if not excess > 0:
                above[basis[j]], basis[j] = leaves_above, row
                break
            above[row] = not above[row]
        else:
            return None
    return None
