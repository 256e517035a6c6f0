"""The pieces of a box that a search for a range still has to look at (proofs/mean-value-form.md, M8)."""

from __future__ import annotations

import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...numerics.binary64 import Floats, Mask


@dataclass
class Pieces:
    """Boxes, one a row, in which the least value of sign · f is sought."""

    lo: Floats
    hi: Floats
    sign: Floats
    bound: Floats
    """At or below sign · f all over the piece."""
    weight: Floats
    """For each side, a guess of how much of the overestimate is due to it."""
    shrunk: Mask
    """Whether the piece is a face of the one for which its bound was found."""

    def __len__(self) -> int:
        return len(self.sign)

    def __getitem__(self, rows: Any) -> Pieces:
        return Pieces(*(array[rows] for array in vars(self).values()))

    def joined(self, other: Pieces) -> Pieces:
        return Pieces(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    def middles(self) -> Floats:
        """A finite point of each side: its middle, or on a half-line a step outward."""
        largest = sys.float_info.max
        with np.errstate(all="ignore"):
            rightward = np.where(self.lo < 0, 0.0, np.clip(2 * self.lo, 1.0, largest))
            leftward = np.where(self.hi > 0, 0.0, np.clip(2 * self.hi, -largest, -1.0))
            middle = np.where(self.lo == -np.inf, leftward, self.lo / 2 + self.hi / 2)
            return np.clip(np.where(self.hi == np.inf, rightward, middle), self.lo, self.hi)

    def divisible_sides(self) -> Mask:
        middles = self.middles()
        return (self.lo < middles) & (middles < self.hi)

    def halved(self) -> Pieces:
        """Each piece that can be cut, as two that share a cut across its weightiest side; and the others."""
        divisible = self.divisible_sides()
        rows = np.flatnonzero(divisible.any(axis=1))
        at = np.arange(len(rows)), np.where(divisible, self.weight, -1.0)[rows].argmax(axis=1)
        left, right = self[rows], self[rows]
        left.hi[at] = right.lo[at] = left.middles()[at]
        left.weight[at] = right.weight[at] = left.weight[at] / 2
        return left.joined(right).joined(self[~divisible.any(axis=1)])
