"""Prove that cells hold no fit (proofs/quantiles.md, R3 and R5)."""

import numpy as np
from numpy.typing import NDArray

from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import summation_error, upper, upper_matmul
from .cells import Cells, Multipliers
from .frame import FramedRows
from .scalars import PRECISE, enclosed, rationals, scalars, times

_LARGEST_MULTIPLIER = 2**15
_REWEIGHTINGS = 2
_ENTRIES_IN_CACHE = 50_000


class Exclusion:
    """Build it inside `PRECISE.active()`. Its methods leave numpy's warnings to the caller."""

    def __init__(self, framed: FramedRows) -> None:
        self._framed, rows, design = framed, framed.rows, framed.design
        count, size = design.mid.shape
        self._batch = max(_ENTRIES_IN_CACHE // count, 4)
        self._under = _Forms(Ball.concatenate([-design, framed.ends[0, :, None]], axis=1), rows.open[0])
        self._over = _Forms(Ball.concatenate([design, -framed.ends[1, :, None]], axis=1), rows.open[1])
        z = design * framed.weights[:, None]
        drift = (Ball.exact(np.ones((1, count))) @ z)[0] * enclosed(scalars([2 * rows.quantile - 1]))
        self._z, self._z_transposed, self._drift = z.mid, z.mid.T.copy(), drift.mid
        magnitude = upper(np.abs(z.mid).sum(axis=0) + np.abs(drift.mid), count + 1)
        rounding = summation_error(magnitude, count + size + 2, 0)
        self._errors = upper(z.rad.sum(axis=0) + drift.rad + rounding, count + 2)
        self._approx_weights = np.maximum(framed.weights.mid, 1e-15).astype(np.float32)
        self._approx_squares = (z.mid[:, :, None] * z.mid[:, None, :]).reshape(count, -1).astype(np.float32)

    def attempt(self, cells: Cells, hints: Floats) -> tuple[Mask, Multipliers]:
        """Which cells are proved to hold no fit, and the last multiplier tried on each, starting from its hint."""
        excluded, multipliers = np.zeros(len(cells), bool), _integers(hints)
        for start in range(0, len(cells), self._batch):
            batch = cells[start : start + self._batch]
            left, (pull, free) = np.arange(start, start + len(batch)), self._sides(batch)
            smoothing = np.clip(batch.sizes(), 1e-4, 0.03).astype(np.float32)
            for step in range(_REWEIGHTINGS + 1):
                proved, sizes = self._negative(pull, free, multipliers[left])
                if proved.any():
                    excluded[left[proved]] = True
                    left, pull, free, sizes = left[~proved], pull[~proved], free[~proved], sizes[~proved]
                if step == _REWEIGHTINGS or not len(left):
                    break
                multipliers[left] = self._approx_better(pull, free, sizes, smoothing[left - start])
        return excluded, multipliers

    def holds(self, cells: Cells, multipliers: Multipliers) -> bool:
        """Whether each multiplier excludes its cell. What doubles leave open is decided in rationals or arb."""
        for start in range(0, len(cells), self._batch):
            batch, tried = cells[start : start + self._batch], multipliers[start : start + self._batch]
            unclear = np.flatnonzero(~self._negative(*self._sides(batch), tried)[0])
            if not all(self._holds_precisely(batch.centre[k], batch.radius[k], tried[k]) for k in unclear):
                return False
        return True

    def _sides(self, cells: Cells) -> tuple[Floats, Mask]:
        """d + Σσᵢzᵢ, and the free rows."""
        boxes = np.concatenate([cells.centre, cells.radius], axis=1)
        under, over = self._under.positive(boxes), self._over.positive(boxes)
        sigma = under.view(np.int8) - over.view(np.int8)
        return sigma.astype(np.float64) @ self._z + self._drift, sigma == 0

    def _negative(self, pull: Floats, free: Mask, multipliers: Multipliers) -> tuple[Mask, Floats]:
        """Where G < 0 is proved, and |zᵢm| for the free rows."""
        m = multipliers.astype(np.float64)
        sizes = m @ self._z_transposed
        np.abs(sizes, out=sizes)
        sizes *= free
        value = (pull * m).sum(axis=1) + sizes.sum(axis=1)
        return np.isfinite(value) & (value < -upper_matmul(np.abs(m), self._errors)), sizes

    def _approx_better(self, pull: Floats, free: Mask, sizes: Floats, smoothing: NDArray[np.float32]) -> Multipliers:
        """One step of reweighted least squares on pull·m + Σ|zᵢm|."""
        size, weights = pull.shape[1], sizes.astype(np.float32)
        weights += (smoothing * np.float32(_LARGEST_MULTIPLIER))[:, None] * self._approx_weights
        np.divide(free, weights, out=weights)
        curvature = (weights @ self._approx_squares).astype(np.float64).reshape(-1, size, size)
        curvature += (1e-6 * np.trace(curvature, axis1=1, axis2=2) + 1e-30)[:, None, None] * np.eye(size)
        try:
            return _integers(-np.linalg.solve(curvature, pull[:, :, None])[:, :, 0].astype(np.float64))
        except np.linalg.LinAlgError:
            return _integers(-pull)

    def _holds_precisely(self, centre: Floats, radius: Floats, multiplier: Multipliers) -> bool:
        rows, (c, r) = self._framed.rows, (rationals(part.tolist()) for part in (centre, radius))
        with PRECISE.active():
            design = times(rows.matrix, self._framed.frame.exact()[1])
            ends, middle, reach = rows.outer_ends() - self._framed.offsets, design @ c[:-1], abs(design) @ r[:-1]
            under = ~rows.open[0] & (ends[0] * c[-1] - abs(ends[0]) * r[-1] - middle - reach > 0)
            over = ~rows.open[1] & (middle - reach - ends[1] * c[-1] - abs(ends[1]) * r[-1] > 0)
            g = rows.weights * (design @ rationals(multiplier.tolist()))
            return bool(((2 * rows.quantile - 1) * g + np.where(under, g, np.where(over, -g, abs(g)))).sum() < 0)


class _Forms:
    """A linear form in (v, t) for each row, and the test that it is positive on a whole cell."""

    def __init__(self, forms: Ball, never: Mask) -> None:
        usable, length = ~never & forms.known().all(axis=1), forms.mid.shape[1]
        mid = np.where(usable[:, None], forms.mid, 0.0)
        rounding = summation_error(upper(np.abs(mid).sum(axis=1), length), 2 * length, 2 * length)
        margins = upper(rounding + forms.rad.sum(axis=1), length + 1)
        # Below this size no partial sum can overflow.
        self._margins = np.where(usable & (np.abs(mid).max(axis=1) < 1e300), margins, np.inf)
        self._matrix = np.concatenate([mid, -np.abs(mid)], axis=1).T.copy()

    def positive(self, boxes: Floats) -> Mask:
        return np.asarray(boxes @ self._matrix > self._margins)


def _integers(directions: Floats) -> Multipliers:
    scaled = directions * (_LARGEST_MULTIPLIER / np.sqrt((directions * directions).sum(axis=1, keepdims=True)))
    return np.asarray(np.rint(np.where(np.isfinite(scaled), scaled, 0.0)), dtype=np.int32)
