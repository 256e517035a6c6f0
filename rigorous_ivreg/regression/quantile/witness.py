"""Fits that are proved to be attained (proofs/quantiles.md, R6). Use this module inside `PRECISE.active()`."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import fmpq

from ...interval.true_ends import Numbers
from ...numerics.binary64 import Mask
from ...numerics.exact import Number, round_array
from .rows import Indices, Rows
from .scalars import Scalars, as_matrix, down, entries, inverse, rationals, times, up


@dataclass(frozen=True)
class Witness:
    """A claim: the plane through the `basis` rows at their `values` is a fit, with the other rows `above` it or below.

    With `rates`, it stays a fit however long those values move at these rates.
    """

    basis: Indices
    values: tuple[Number, ...]
    above: Mask
    rates: tuple[Number, ...] | None = None


@dataclass(frozen=True)
class Attained:
    """A witness that was verified, its coefficients, and the direction in which they can move without end."""

    witness: Witness
    theta: Scalars
    ray: Scalars | None


def plane(rows: Rows, basis: Indices, inverted: Scalars, values: Scalars) -> tuple[Scalars, Scalars]:
    """The coefficients that give the basis rows these values, and the fitted values of all rows."""
    theta = inverted @ values
    fitted = times(rows.matrix, theta)
    for row, value in zip(basis, values, strict=True):
        fitted[rows.point == rows.point[row]] = value
    return theta, fitted


def basis_scores(rows: Rows, basis: Indices, inverted: Scalars, above: Mask) -> Scalars:
    """The scores of the basis rows that balance those of the others."""
    pulls = rows.weights * np.where(above, rows.quantile, rows.quantile - 1)
    pulls[basis] = fmpq(0)
    balance = times(rows.transposed, pulls) @ inverted
    if known := rows.rational_terms.shape[1]:
        # A score that the rational columns fix alone is found exactly, since it may be at its limit (R6).
        reduced = entries(as_matrix(np.c_[rows.rational_terms[basis], np.eye(len(basis), dtype=object)]).rref()[0])
        fixed = (reduced[known:, known:] == 0).all(axis=0)
        balance[fixed] = (pulls @ rows.rational_terms) @ reduced[:known, known:][:, fixed]
    return np.asarray(-balance / rows.weights[basis])


def verified(rows: Rows, witness: Witness) -> Attained | None:
    """None if the claim is false, or could not be proved."""
    basis, above = witness.basis, witness.above
    if (inverted := inverse(rows.terms[basis])) is None:
        return None
    scores = basis_scores(rows, basis, inverted, above)
    if not ((scores >= rows.quantile - 1) & (scores <= rows.quantile)).all():
        return None
    held = np.stack([~above, above])  # the rows whose lower end, and whose upper end, holds the plane back
    held[:, basis] = True
    held &= ~rows.open
    theta, fitted = plane(rows, basis, inverted, rows.values(basis, rationals(witness.values)))
    to_check = held.copy()
    to_check[:, basis[rows.thin[basis]]] = False
    if not _between(fitted, rows.ends, to_check):
        return None
    if witness.rates is None:
        return Attained(witness, theta, None)
    ray, rates = plane(rows, basis, inverted, rationals(witness.rates))
    return Attained(witness, theta, ray) if _between(rates, np.full(held.shape, fmpq(0)), held) else None


def _between(values: Scalars, ends: Scalars, held: Mask) -> bool:
    return bool((values[held[0]] >= ends[0, held[0]]).all() and (values[held[1]] <= ends[1, held[1]]).all())


def outcomes(rows: Rows, witness: Witness | None, endless: bool, exact: bool) -> Numbers:
    """The outcomes of a verified witness for all the user's rows; if `endless`, their limit along its ray."""
    block, data, merged = rows.points.block, rows.points.data, rows.merged
    result = (block.exact_corner if exact else block.corner)(np.zeros(len(block), np.int8))
    if witness is None or (inverted := inverse(rows.terms[witness.basis])) is None:
        return result
    basis, above = witness.basis, witness.above
    fitted = plane(rows, basis, inverted, rows.values(basis, rationals(witness.values)))[1]
    # Each row goes to its end on its own side of the plane; where that end is open, just as far as the plane.
    wanted = np.where(above, np.inf, -np.inf).astype(object)
    for i in np.flatnonzero(np.where(above, rows.open[1], rows.open[0])):
        wanted[i] = (up if above[i] else down)(fitted[i])
    wanted[basis] = witness.values
    if endless and witness.rates is not None:
        rates = plane(rows, basis, inverted, rationals(witness.rates))[1]
        in_basis = np.isin(np.arange(len(rows)), basis)
        wanted[(above | in_basis) & (rates > 0)], wanted[(~above | in_basis) & (rates < 0)] = np.inf, -np.inf
    lo, hi = ((data.exact_corner if exact else data.corner)(np.full(len(data), side, np.int8)) for side in (-1, 1))
    result = result.astype(object) if exact else result
    result[rows.points.counted] = np.minimum(np.maximum((wanted if exact else round_array(wanted, 0))[merged], lo), hi)
    return result
