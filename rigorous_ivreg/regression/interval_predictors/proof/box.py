"""The set of data sets that a proof is about."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....data.columns.exact_columns import RowIndex
from ....numerics.ball import Ball
from ....numerics.binary64 import Floats

_CELLS_IN_A_BLOCK = 16384


@dataclass(frozen=True)
class Box:
    """Rows z = (x, y), held as the columns of a (p + 1, n) array, that lie within `radius` of a point of `centre`.

    `radius`, of shape (m, n), belongs to the entries `uncertain` of z. The balls hold only rounding errors.
    A coefficient vector θ is extended by −1 and a multiplier λ by 0, so that e = −θ·z and u = λ·z.
    """

    centre: Ball
    uncertain: NDArray[np.intp]
    radius: Floats
    weights: Ball

    def __len__(self) -> int:
        return len(self.weights.mid)

    def __getitem__(self, rows: RowIndex) -> Box:
        return Box(self.centre[:, rows], self.uncertain, self.radius[:, rows], self.weights[rows])

    @property
    def size(self) -> int:
        """p, the number of parameters."""
        return len(self.centre.mid) - 1

    @property
    def terms(self) -> NDArray[np.intp]:
        """The uncertain entries other than the outcome. They come first in `radius`."""
        return self.uncertain[self.uncertain < self.size]

    @property
    def term_radius(self) -> Floats:
        return self.radius[: len(self.terms)]

    @property
    def outcome_radius(self) -> Floats:
        return np.asarray(self.radius[len(self.terms) :].sum(axis=0))  # at most one row, so the sum is exact

    def blocks(self) -> Iterator[tuple[slice, Box]]:
        """Runs of rows that stay in cache."""
        step = max(_CELLS_IN_A_BLOCK // max(len(self.uncertain), 1), 512)
        return ((rows := slice(start, start + step), self[rows]) for start in range(0, len(self), step))

    def approx_rows(self, positions: Floats) -> Floats:
        """The data at positions from −1 to 1, of shape (..., m, n)."""
        rows = np.broadcast_to(self.centre.mid, (*positions.shape[:-2], *self.centre.mid.shape)).copy()
        rows[..., self.uncertain, :] += self.radius * positions
        return rows


def extended(theta: Floats, multiplier: Floats) -> tuple[Floats, Floats]:
    """θ and λ with their entries for the outcome."""
    return np.append(theta, -1.0), np.append(multiplier, 0.0)
