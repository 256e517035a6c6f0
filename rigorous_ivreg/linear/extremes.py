"""Enclosures of the least and the greatest value of each query, from which `Bounds` are made."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..interval import Bounds
from ..numerics.ball import Ball
from ..numerics.binary64 import Floats, Mask
from ..numerics.rounding import add_down, add_up, ldexp_down, ldexp_up, next_down, next_up

TOLERANCE = 1e-9
_BELOW_TOLERANCE = math.nextafter(TOLERANCE, 0)
_INFINITE = np.array([[-np.inf], [np.inf]])
_INWARD = np.array([[1.0], [-1.0]])
"""The direction from each outer end to its inner bound. Rounding a negated sum upward rounds the sum downward."""


def scaled_ends(centre: Ball, spread: Ball, exponents: NDArray[Any], zero: Mask) -> list[tuple[Floats, Floats]]:
    """Enclosures of (centre ∓ spread)·2**exponents. Where `zero` holds they are exactly 0, which no ball could show."""
    lo, hi = (centre + Ball(np.array([-spread.mid, spread.mid]), np.array([spread.rad, spread.rad]))).ends()
    lo, hi = np.where(zero, 0.0, ldexp_down(lo, exponents)), np.where(zero, 0.0, ldexp_up(hi, exponents))
    return [(lo[0], hi[0]), (lo[1], hi[1])]


@dataclass
class Extremes:
    """For each of q queries: `outer[0]` ≤ exact lower end ≤ `inner[0]`, and `inner[1]` ≤ exact upper end ≤ `outer[1]`.

    `finite`, of shape (4, q), encloses the lower and then the upper end over the finite part of the box.
    `scale` is a lower bound on Σ|gᵢ|·max(|loᵢ|, |hiᵢ|). `signs`, of shape (q, n) if asked for, picks the corner of
    the box that reaches `inner[1]`; its opposite reaches `inner[0]`. Rounded to doubles, such a corner may fall short
    by `shortfall`, which is None for zero.
    """

    outer: Floats
    inner: Floats
    finite: Floats
    scale: Floats
    signs: NDArray[np.int8] | None
    shortfall: Floats | None = None

    @staticmethod
    def with_open_ends(
        low: tuple[Floats, Floats],
        high: tuple[Floats, Floats],
        scale: Floats,
        possibly: Mask,
        surely: Mask,
        signs: NDArray[np.int8] | None,
    ) -> Extremes:
        """From enclosures of the two ends over the finite part of the box, and (2, q) flags for infinite ends."""
        finite = np.array([*low, *high])
        outer, inner = np.where(possibly, _INFINITE, finite[::3]), np.where(surely, _INFINITE, finite[1:3])
        return Extremes(outer, inner, finite, scale, signs)

    @staticmethod
    def joined(parts: list[Extremes]) -> Extremes:
        """The answers to several runs of queries as one."""
        signs = [part.signs for part in parts if part.signs is not None]
        return Extremes(
            np.concatenate([part.outer for part in parts], axis=1),
            np.concatenate([part.inner for part in parts], axis=1),
            np.concatenate([part.finite for part in parts], axis=1),
            np.concatenate([part.scale for part in parts]),
            np.concatenate(signs) if signs else None,
            None if parts[0].shortfall is None else np.concatenate([part.shortfalls() for part in parts]),
        )

    def __getitem__(self, rows: NDArray[np.intp]) -> Extremes:
        signs = None if self.signs is None else self.signs[rows]
        shortfall = None if self.shortfall is None else self.shortfall[rows]
        ends = self.outer[:, rows], self.inner[:, rows], self.finite[:, rows]
        return Extremes(*ends, self.scale[rows], signs, shortfall)

    def of_true_box(self, drift: Floats) -> Extremes:
        """From the extremes of the outer box, given `drift` ≥ Σ|gᵢ|·gapᵢ (proofs/questions.md, Q6)."""
        drift = np.where(np.isnan(drift), np.inf, drift)
        directions = np.concatenate([_INWARD, -_INWARD, -_INWARD])
        moved = directions * add_up(directions * np.concatenate([self.inner, self.finite]), drift) + 0.0
        inward, finite = moved[:2], moved[2:]
        inner = np.where(np.isinf(self.inner), self.inner, inward)
        return replace(self, inner=inner, finite=finite, scale=np.fmax(add_down(self.scale, -drift), 0.0))

    def shortfalls(self) -> Floats:
        return np.zeros(len(self.scale)) if self.shortfall is None else self.shortfall

    def slack(self) -> Floats:
        """proofs/solver.md, S7."""
        gaps = add_up(_INWARD * self.inner, -_INWARD * self.outer)
        return np.asarray(np.where(self.inner == self.outer, 0.0, gaps).max(axis=0))

    def meets_tolerance(self) -> Mask:
        """Where slack ≤ 10⁻⁹·scale is proved. One step down covers the product, and one the decimal constant."""
        limit = next_down(_BELOW_TOLERANCE * self.scale)
        return self.slack() <= np.maximum(limit, 0.0)

    def at_resolution(self) -> Mask:
        """Where each end is known to within two doubles, so that overflow or underflow is all that is left."""
        two_inward = np.stack([next_up(next_up(self.outer[0])), next_down(next_down(self.outer[1]))])
        return np.asarray((self.inner[0] <= two_inward[0]) & (self.inner[1] >= two_inward[1]))

    def replace(self, rows: NDArray[np.intp], better: Extremes) -> None:
        if self.shortfall is not None or better.shortfall is not None:
            self.shortfall = self.shortfalls()
            self.shortfall[rows] = better.shortfalls()
        self.outer[:, rows], self.inner[:, rows] = better.outer, better.inner
        self.finite[:, rows], self.scale[rows] = better.finite, better.scale
        if self.signs is not None and better.signs is not None:
            self.signs[rows] = better.signs

    def bounds(self) -> Bounds:
        """Their slack also covers what the witness loses by being doubles."""
        slack = self.slack()
        if self.shortfall is not None:
            slack = np.where(np.isinf(self.outer).all(axis=0), slack, add_up(slack, self.shortfall))
        return Bounds._proved(self.outer[0] + 0.0, self.outer[1] + 0.0, slack + 0.0)  # + 0.0 clears a −0.0
