"""The weights of some sites at a point, enclosed in doubles (proofs/smoother.md, K5)."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import gamma, upper, upper_matmul, upper_norms, upper_sqrt
from ...numerics.exact import Number
from ...numerics.rounding import next_down
from ...numerics.split_product import split_matmul
from .space import Point, Sites, Space


class Weights(NamedTuple):
    """The weights G of m sites at q points: |G − mid| ≤ rad, and Σ (G − mid)² / count ≤ norm² at each point."""

    mid: Floats
    rad: Floats
    norm: Floats


class System:
    """[[λs·diag(1 / counts) − D, 1], [1ᵀ, 0]] for two or more sites. Warnings are not silenced here."""

    def __init__(self, space: Space, sites: Sites, smoothing: Number) -> None:
        from scipy.linalg.lapack import dgetrf

        self.space, self.sites, self.smoothing = space, sites, smoothing
        self._counts = counts = space.counts[sites].astype(np.float64)
        distances, size = space.approx_distances(sites), len(sites)
        self._ridge = float(smoothing) * (counts @ (distances @ counts) / counts.sum() ** 2)
        self._diagonal = self._ridge / counts
        self._diagonal_error = gamma(space.roundings + 2 * size + 5)
        self._matrix = np.ones((size + 1, size + 1))
        np.negative(distances, out=self._matrix[:-1, :-1])
        np.fill_diagonal(self._matrix, np.r_[self._diagonal, 0.0])
        self._magnitudes = np.abs(self._matrix)
        self._factors, self._pivots, _ = dgetrf(self._matrix.T)

    def approx_solve(self, right: Floats) -> Floats:
        from scipy.linalg.lapack import dgetrs

        # scipy shifts the pivots in place while it solves, so threads must not share them.
        return np.asarray(dgetrs(self._factors, self._pivots.copy(), right)[0])

    def weights(self, points: Sequence[Point], entrywise: bool) -> Weights:
        """`entrywise` costs an inverse, and is tighter where sites have many rows or the smoothing is small."""
        coordinates = self.space.coordinates[:, self.sites]
        right = Ball(np.ones((len(self._matrix), len(points))), np.zeros((len(self._matrix), len(points))))
        for k, point in enumerate(points):
            distances = self.space.distances(coordinates, point)
            right.mid[:-1, k], right.rad[:-1, k] = -distances.mid, distances.rad
        solution = self.approx_solve(right.mid)
        if entrywise:
            solution += self.approx_solve(self._residual(right, solution).mid)
        residual = self._residual(right, solution).magnitude()
        roots = upper_sqrt(self._counts)
        largest = upper(upper(1 + self._diagonal_error) * self._magnitudes[:-1, :-1].max())
        least_ridge = next_down(np.asarray(self._ridge - upper(self._diagonal_error * self._ridge)))
        balanced = upper(upper(residual[:-1].T + largest * residual[-1, :, None], 2) * roots)
        norm = upper(upper(upper_norms(balanced) / least_ridge) + residual[-1])
        rad = upper(norm[:, None] * roots)
        return Weights(solution[:-1].T, np.fmin(rad, self._errors(residual)[:-1].T) if entrywise else rad, norm)

    def _residual(self, right: Ball, solution: Floats) -> Ball:
        """Of the exact system."""
        sizes = np.abs(solution)
        error = upper(gamma(self.space.roundings) * upper_matmul(self._magnitudes, sizes))
        error[:-1] = upper(error[:-1] + upper(self._diagonal_error * self._diagonal)[:, None] * sizes[:-1], 2)
        return (right - split_matmul(self._matrix, solution)).widened(error)

    def _errors(self, residual: Floats) -> Floats:
        inverse, defects = self._approx_inverse
        if not defects.max() < 0.5:
            return np.full(residual.shape, np.inf)
        first = upper_matmul(inverse, residual)
        return upper(first + defects[:, None] * (2 * first.max(axis=0)), 2)

    @cached_property
    def _approx_inverse(self) -> tuple[Floats, Floats]:
        """|R| for an approximate inverse R, and bounds on the row sums of |I − RA| for the exact matrix A."""
        size = len(self._matrix)
        inverse = self.approx_solve(np.eye(size)).T
        computed = upper(np.abs(np.eye(size) - inverse @ self._matrix).sum(axis=1), size + 1, 2 * size * size)
        inverse = np.abs(inverse)
        reach = upper_matmul(inverse, upper(self._magnitudes.sum(axis=1), size))
        return inverse, upper(computed + upper(gamma(size) + self._diagonal_error) * reach, 2)
