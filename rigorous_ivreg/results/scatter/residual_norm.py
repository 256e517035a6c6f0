"""The length of the residual vector, over all outcomes in a box (proofs/scatter.md, V1 to V3).

Callers silence numpy's warnings and test the floating-point state.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...interval import Interval
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import upper, upper_norms
from ...numerics.rounding import add_down, add_up, div_down, div_up, mul_up, sqrt_down
from .guesses import approx_closest, approx_minimax, approx_residuals


@dataclass(frozen=True)
class Box:
    """Balls around the true ends. An open end is flagged, and its ball holds some point of the interval."""

    lo: Ball
    hi: Ball
    open_below: Mask
    open_above: Mask

    @property
    def bounded(self) -> Mask:
        return ~(self.open_below | self.open_above)

    def at(self, places: Floats) -> Ball:
        """Enclose true outcomes, each at a place from 0 at its lower end to 1 at its upper."""
        return self.lo + Ball.exact(places) * (self.hi - self.lo)


def lengths(vectors: Ball) -> Interval:
    """Enclose the Euclidean norms along the last axis."""
    return Interval(np.sqrt((Interval(*vectors.ends()) ** 2).sum(axis=-1)))


class ResidualNorm:
    """ρ(y) = min over θ of ‖y − Qθ‖, for the Q that `columns` encloses. Q may have no columns."""

    def __init__(self, columns: Ball, box: Box) -> None:
        self.columns, self.box = columns, box
        self._floor = _least_singular_value(columns)

    def at(self, places: Floats) -> Interval:
        """Enclose ρ of one choice of outcomes (V1)."""
        y, columns = self.box.at(places), self.columns
        theta = columns.mid.T @ y.mid
        misses = y - self._fitted(theta + columns.mid.T @ approx_residuals(columns.mid, y.mid))
        whole, explained = lengths(misses), self._leak(misses, self._floor)
        return Interval(max(float(add_down(whole.lo, -explained)), 0.0), whole.hi)

    @cached_property
    def greatest(self) -> tuple[float, Floats]:
        """An upper bound on ρ, and the places of outcomes that come near it (V2)."""
        theta, places = approx_minimax(self.columns.mid, self.box.lo.mid, self.box.hi.mid)
        return _length(self._furthest(self._fitted(theta))) if self.box.bounded.all() else math.inf, places

    @cached_property
    def least(self) -> tuple[float, float, Floats]:
        """A lower and an upper bound on the least ρ, and the places of outcomes that come near it (V3)."""
        box, columns = self.box, self.columns
        lo, hi = np.where(box.open_below, -np.inf, box.lo.mid), np.where(box.open_above, np.inf, box.hi.mid)
        fitted = self._fitted(approx_closest(columns.mid, lo, hi, columns.mid.T @ (box.lo.mid + box.hi.mid) / 2))
        below, above = box.lo - fitted, box.hi - fitted
        distances = np.maximum(
            np.where(box.open_below, 0.0, below.ends()[1]), np.where(box.open_above, 0.0, -above.ends()[0])
        )
        places = np.clip(np.nan_to_num(-below.mid / (box.hi.mid - box.lo.mid)), 0, 1)
        # The multipliers are zero, or point away from an end that is not open.
        multipliers = Ball.exact(np.clip(fitted.mid, lo, hi) - fitted.mid)
        nearest = Ball(
            *(np.where(multipliers.mid > 0, a, b) for a, b in ((below.mid, above.mid), (below.rad, above.rad)))
        )
        floor = self._floor if box.bounded.all() else _least_singular_value(columns[box.bounded])
        leak, reach = self._leak(multipliers, floor), _length(self._furthest(fitted)[box.bounded])
        gain = add_down((multipliers @ nearest).ends()[0], -mul_up(leak, reach))
        bound = float(div_down(gain, add_up(_length(multipliers.mid), leak))) if gain > 0 else 0.0
        return bound, _length(np.maximum(distances, 0.0)), places

    def _fitted(self, theta: Floats) -> Ball:
        return self.columns @ Ball.exact(theta) if len(theta) else Ball.exact(np.zeros(len(self.columns.mid)))

    def _furthest(self, fitted: Ball) -> Floats:
        return np.maximum((self.box.hi - fitted).ends()[1], (fitted - self.box.lo).ends()[1])

    def _leak(self, vector: Ball, floor: float) -> float:
        """An upper bound on ‖Qᵀv‖ / floor."""
        if not self.columns.mid.shape[1]:
            return 0.0
        return float(div_up(_length((self.columns.T @ vector).magnitude()), floor)) if floor > 0 else math.inf


def _length(vector: Floats) -> float:
    """An upper bound on the norm."""
    return float(np.nan_to_num(upper_norms(vector), nan=np.inf, posinf=np.inf)) if vector.any() else 0.0


def _least_singular_value(columns: Ball) -> float:
    """A lower bound, which is zero where full rank is not proved (V1)."""
    rows, size = columns.mid.shape
    if not 0 < size <= rows:
        return 0.0
    gram = columns.T @ columns
    try:
        factor = Ball.exact(np.linalg.inv(np.linalg.cholesky(gram.mid).T))
    except np.linalg.LinAlgError:
        return 0.0
    defect = upper((factor.T @ gram @ factor - Ball.exact(np.eye(size))).magnitude().sum(axis=1), size).max()
    return float(div_down(sqrt_down(add_down(1.0, -defect)), _length(factor.mid.ravel()))) if defect < 1 else 0.0
