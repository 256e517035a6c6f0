"""Midpoint-radius arrays: the working type of the solvers, where radii are rounding errors and speed matters."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .binary64 import ETA, UNIT, Floats, Mask
from .error_bounds import gamma, upper, upper_matmul
from .rounding import add_down, add_up


@dataclass(frozen=True, slots=True)
class Ball:
    """The arrays x with |x − mid| ≤ rad entrywise. `mid` and `rad` have one shape.

    An entry whose `mid` or `rad` is inf or NaN stands for any real number. Operations neither test the
    floating-point state nor silence numpy's warnings: the entry point that uses them does both.
    """

    mid: Floats
    rad: Floats

    @staticmethod
    def exact(values: Floats | float) -> Ball:
        """Doubles, with radius zero."""
        mid = np.asarray(values, dtype=np.float64)
        return Ball(mid, np.zeros(mid.shape))

    @staticmethod
    def rounded(near: Floats) -> Ball:
        """Any values whose nearest doubles are `near` (proofs/floating-point.md, F1)."""
        return Ball(near, upper(UNIT * np.abs(near), 1, 2))

    @staticmethod
    def from_ends(lo: Floats, hi: Floats) -> Ball:
        """A ball around [lo, hi]. The radius is measured from the midpoint as computed, so any midpoint is sound."""
        mid = np.where(lo == hi, lo, 0.5 * lo + 0.5 * hi)
        return Ball(mid, np.maximum(add_up(hi, -mid), add_up(mid, -lo)))

    @staticmethod
    def concatenate(parts: Sequence[Ball], axis: int = 0) -> Ball:
        return Ball(np.concatenate([p.mid for p in parts], axis), np.concatenate([p.rad for p in parts], axis))

    def reshape(self, *shape: int) -> Ball:
        return Ball(self.mid.reshape(shape), self.rad.reshape(shape))

    @property
    def T(self) -> Ball:
        return Ball(np.swapaxes(self.mid, -1, -2), np.swapaxes(self.rad, -1, -2))

    def __getitem__(self, index: Any) -> Ball:
        return Ball(self.mid[index], self.rad[index])

    def known(self) -> Mask:
        """Where the ball is bounded."""
        return np.isfinite(self.mid) & np.isfinite(self.rad)

    def magnitude(self) -> Floats:
        """An upper bound on |x|."""
        return upper(np.abs(self.mid) + self.rad)

    def ends(self) -> tuple[Floats, Floats]:
        """Lower and upper ends, rounded outward; the whole line where nothing is known."""
        known = self.known()
        return (
            np.where(known, add_down(self.mid, -self.rad), -np.inf),
            np.where(known, add_up(self.mid, self.rad), np.inf),
        )

    def widened(self, error: Floats | float) -> Ball:
        """The ball with `error` added to its radius."""
        return Ball(self.mid, upper(self.rad + error))

    def ldexp(self, exponent: NDArray[Any] | int) -> Ball:
        """x · 2**exponent. Each of the two scalings is exact, or off by under η (proofs/products.md, P3)."""
        return Ball(np.ldexp(self.mid, exponent), upper(np.ldexp(self.rad, exponent) + 2 * ETA))

    def __neg__(self) -> Ball:
        return Ball(-self.mid, self.rad)

    def __add__(self, other: Ball) -> Ball:
        """proofs/products.md, P3."""
        mid = self.mid + other.mid
        return Ball(mid, upper(self.rad + other.rad + UNIT * np.abs(mid), 3))

    def __sub__(self, other: Ball) -> Ball:
        return self + -other

    def __mul__(self, other: Ball) -> Ball:
        """proofs/products.md, P3. The fifth term that `upper` allows for is the underflow of `mid`."""
        mid = self.mid * other.mid
        spread = np.abs(self.mid) * other.rad + self.rad * np.abs(other.mid) + self.rad * other.rad
        return Ball(mid, upper(spread + UNIT * np.abs(mid), 5))

    def __matmul__(self, other: Ball) -> Ball:
        """proofs/products.md, P4. Shapes follow `numpy.matmul`."""
        length = self.mid.shape[-1]
        radius = upper_matmul(np.abs(self.mid), upper(gamma(length) * np.abs(other.mid) + other.rad, 2))
        if self.rad.any():
            radius = upper(radius + upper_matmul(self.rad, other.magnitude()))
        return Ball(np.asarray(self.mid @ other.mid), upper(radius + length * ETA))
