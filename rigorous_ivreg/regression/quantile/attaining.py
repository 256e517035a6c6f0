"""From a guess in doubles to a verified witness. Use this module inside `PRECISE.active()`."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from flint import fmpq

from ...numerics.binary64 import Floats
from .frame import FramedRows
from .guesses import Corner, Guess
from .pivots import approx_pivoted
from .rows import Indices, Rows
from .scalars import Scalars, approx_number, inverse, rationals, scalars
from .witness import Attained, Witness, verified

_STEP_BACK = fmpq(1, 2**24)


def attain(framed: FramedRows, guess: Guess) -> Attained | None:
    """The boldest reading of the guess that can be proved."""
    attempts = (verified(framed.rows, witness) for witness in _readings(framed, guess) if witness)
    return next(filter(None, attempts), None)


def _readings(framed: FramedRows, guess: Guess) -> Iterator[Witness | None]:
    rows, basis = framed.rows, guess.basis
    values = _exact_outcomes(framed, guess.y, basis)
    plain = Witness(basis, tuple(map(approx_number, values)), guess.above)
    if ray := guess.ray:
        limits = rows.open[ray.sides, ray.rows] * (2 * ray.sides - 1)
        if (rates := _at_corner(rows, ray, rationals(limits.tolist()), basis)) is not None:
            yield replace(plain, rates=tuple(map(approx_number, rates)))
    corner = guess.corner
    if corner and (farthest := _at_corner(rows, corner, rows.ends[corner.sides, corner.rows], basis)) is not None:
        yield replace(plain, values=tuple(map(approx_number, farthest)))
        yield replace(plain, values=tuple(map(approx_number, farthest + (values - farthest) * _STEP_BACK)))
    yield plain
    y = _exact_outcomes(framed, guess.y, np.arange(len(rows)))
    yield approx_pivoted(rows, y, basis, guess.above)
    if not (rows.points.rational and rows.ends_known):
        # arb cannot prove a tie, so move each outcome into its interval by a share of its own.
        shares = rationals((np.random.PCG64(0).random_raw(len(rows)) >> 44).tolist()) * (_STEP_BACK / 2**20)
        lo = np.where(rows.open[0], y - framed.unit, rows.ends[0])
        hi = np.where(rows.open[1], y + framed.unit, rows.ends[1])
        yield approx_pivoted(rows, y + ((lo + hi) / 2 - y) * shares, basis, guess.above)


def _at_corner(rows: Rows, corner: Corner, ends: Scalars, basis: Indices) -> Scalars | None:
    """The values of the basis rows on the plane through the corner's rows at these ends."""
    if (inverted := inverse(rows.terms[corner.rows])) is None:
        return None
    known = dict(zip(rows.point[corner.rows], ends, strict=True))
    found = rationals(map(approx_number, rows.terms[basis] @ (inverted @ ends)))
    return scalars(known.get(point, value) for point, value in zip(rows.point[basis], found, strict=True))


def _exact_outcomes(framed: FramedRows, y: Floats, chosen: Indices) -> Scalars:
    """Some of the outcomes as rationals in their intervals: exactly an end, where that is what they stand for."""
    rows, y = framed.rows, y[chosen]
    ends, closed = rows.ends[:, chosen], ~rows.open[:, chosen]
    values = rationals(map(approx_number, framed.offsets[chosen] + rationals(y.tolist()) * framed.unit))
    at_end = np.abs(y - framed.ends.mid[:, chosen]) <= 1e-12 * np.abs(y)
    values = np.where(closed[0] & (at_end[0] | (values < ends[0])), ends[0], values)
    return np.where(closed[1] & (at_end[1] | (values > ends[1])), ends[1], values)
