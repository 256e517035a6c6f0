"""Coordinates θ = origin + axes·v/t in which the set of fits is roughly round (proofs/quantiles.md, R4)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, fmpq

from ...errors import CertificationError
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import summation_error, upper
from ...numerics.rounding import add_up, div_up, ldexp_up
from .answers import rank_failure
from .cells import Cells
from .rows import Rows
from .scalars import Scalars, as_matrix, enclosed, entries, rationals, scalars, times, up


@dataclass(frozen=True)
class Frame:
    """`axes` is upper triangular with no zero on its diagonal. Any such frame is sound."""

    origin: Floats
    axes: Floats

    @staticmethod
    def approx(rows: Rows) -> Frame:
        """Whiten the design, and centre on least squares through the middle of the outcomes."""
        weighted = as_matrix(rows.terms * (rows.weights / rows.weights.sum())[:, None]).transpose()
        gram = weighted * rows.matrix
        if not (gram.det() > 0):
            raise rank_failure(rows.points.rational)
        axes = _approx_whitening(entries(arb_mat(gram)))
        least, most = _approx_bulk(rows.outer[~rows.open])
        middle = (np.clip(rows.outer, least, most) / 2).sum(axis=0)
        origin = axes @ (axes.T @ times(weighted, rationals(middle.tolist())))
        spread = arb(most) - arb(least) if least < most else arb(abs(most) or 1.0)
        return Frame.checked(enclosed(origin).mid, enclosed(axes * spread).mid)

    @staticmethod
    def checked(origin: Floats, axes: Floats) -> Frame:
        if not (np.isfinite(origin).all() and np.isfinite(axes).all() and axes.diagonal().all()):
            raise CertificationError("the coefficients leave the range of doubles; rescale the data")
        return Frame(origin, np.triu(axes))

    def exact(self) -> tuple[Scalars, Scalars]:
        return rationals(self.origin.tolist()), rationals(self.axes.ravel().tolist()).reshape(self.axes.shape)


def _approx_bulk(ends: Floats) -> tuple[float, float]:
    """The range of most of the ends; or of all, if most are one number."""
    if not len(ends):
        return 0.0, 0.0
    least, most = np.quantile(ends, [0.1, 0.9], method="nearest").tolist()
    return (least, most) if most - least > 1e-9 * abs(most) else (float(ends.min()), float(ends.max()))


def _approx_whitening(gram: Scalars) -> Scalars:
    """Gram-Schmidt on the unit vectors, in the inner product `gram`."""
    axes = np.eye(len(gram), dtype=object) * arb(1)
    for j in range(len(gram)):
        column = axes[:, j] - axes[:, :j] @ (axes[:, :j].T @ gram[:, j]) if j else axes[:, j]
        axes[:, j] = scalars(x.mid() for x in column / (column @ gram @ column).mid().sqrt())
    return np.asarray(axes)


class FramedRows:
    """The rows in a frame, in units that make the design about 1. Build it inside `PRECISE.active()`.

    Attributes
    ----------
    design, ends
        Enclose xᵢ·axes / unit, of shape (m, p), and (outer end − xᵢ·origin) / unit, of shape (2, m).
    weights
        Encloses the weights over their mean.
    """

    def __init__(self, rows: Rows, frame: Frame) -> None:
        self.rows, self.frame = rows, frame
        origin, axes = frame.exact()
        design, self.offsets = times(rows.matrix, axes), times(rows.matrix, origin)
        weights = rows.weights * (len(rows) / rows.weights.sum())
        self.unit = _power_of_two((arb((design[:, 0] ** 2) @ weights) / len(rows)).sqrt())
        self.design = enclosed(design / self.unit)
        self.ends = enclosed((rows.outer_ends() - self.offsets) / self.unit)
        self.weights = enclosed(weights)


def _power_of_two(size: arb) -> fmpq:
    return fmpq(2) ** _exponent(size)


def _exponent(size: arb) -> int:
    mantissa, exponent = size.mid().man_exp()
    return int(exponent) + int(mantissa).bit_length() - 1


class Objectives:
    """Rows a whose greatest a·θ is sought, as a·θ = a·origin + 2**exponent · direction·v/t."""

    def __init__(self, a: Scalars, frame: Frame) -> None:
        origin, axes = frame.exact()
        matrix = as_matrix(a)
        self.a, self.offsets, directions = a, times(matrix, origin), times(matrix, axes)
        self.exponents = np.array([_exponent(arb(sum(map(abs, row)))) for row in directions])
        self.units = scalars(fmpq(2) ** int(e) for e in self.exponents)
        self.directions: Ball = enclosed(directions / self.units[:, None])
        self._zero = (a == fmpq(0)).all(axis=1)
        self._offsets_up = np.array([up(x) for x in self.offsets])
        size, magnitude = len(origin), np.abs(self.directions.mid)
        error = summation_error(upper(magnitude.sum(axis=1), size), 2 * size, 2 * size)
        self._errors = upper(error + self.directions.rad.sum(axis=1), size + 1)
        self._forms = np.concatenate([self.directions.mid, magnitude], axis=1).T.copy()

    def __len__(self) -> int:
        return len(self.a)

    def _sums(self, cells: Cells) -> Floats:
        return np.asarray(np.concatenate([cells.centre[:, :-1], cells.radius[:, :-1]], axis=1) @ self._forms)

    def approx_heights(self, cells: Cells) -> Floats:
        """The greatest direction·v/t on each cell, of shape (cells, objectives)."""
        sums, t, radius = self._sums(cells) + self._errors, cells.centre[:, -1:], cells.radius[:, -1:]
        return np.asarray(sums / np.where(sums > 0, t - radius, t + radius))

    def outer(self, cells: Cells) -> Floats:
        """Upper bounds on a·θ over all the cells (R4(c), with the rounding errors of R5)."""
        heights = np.full(len(self), -np.inf)
        # Cells with one range of t share a divisor. No two ranges have one centre: it is an odd multiple of the radius.
        order = np.argsort(cells.centre[:, -1], kind="stable")
        starts = np.flatnonzero(np.diff(cells.centre[order, -1], prepend=-1.0))
        cuts = np.union1d(starts, np.arange(0, len(cells), max(200_000 // len(self), 1)))
        for part in np.split(order, cuts[1:]):
            most = add_up(self._sums(cells[part]).max(axis=0), self._errors)
            t, radius = cells.centre[part[0], -1], cells.radius[part[0], -1]
            heights = np.maximum(heights, div_up(most, np.where(most > 0, t - radius, t + radius)))
        bounds = add_up(self._offsets_up, ldexp_up(heights, self.exponents))
        return np.where(self._zero, 0.0, np.where(np.isnan(bounds), np.inf, bounds))
