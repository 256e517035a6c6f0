"""Take the mean of its level from each term, in doubles, and bound the error (proofs/levels.md, S13)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...data.rows.source import merge_pairwise
from ...numerics.approx_inverse import approx_inverse
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import (
    gamma,
    rounding_error,
    summation_error,
    underflow_error,
    upper,
    upper_norms,
    upper_sqrt,
)
from ...numerics.rounding import div_down, div_up
from ..solver.coordinates import Coordinates
from ..solver.gram import CAREFUL_CHUNK, QUICK_CHUNK, GramSum, Whitening, enclose_gram, whitening_of
from ..solver.weighting import Norms, root_weights, weigh
from .grouping import Grouping

_LONG_SUM, _BLOCK_ROWS = 256, 1 << 14


class LevelSums:
    """Sums by level, in which no product is rounded more than `depth` times. Long ones are added in pieces."""

    def __init__(self, grouping: Grouping) -> None:
        self._piece, self._starts = grouping.level, np.arange(grouping.count)
        lengths = np.bincount(grouping.level, minlength=grouping.count)
        self._pieces, self.depth = grouping.count, int(lengths.max()) + 1
        if lengths.max() > _LONG_SUM:
            pieces = np.sqrt(lengths).astype(np.intp) + 1
            self._starts, self._pieces = np.cumsum(pieces) - pieces, int(pieces.sum())
            scattered = (np.arange(len(grouping.level)) * 0x9E3779B1) >> 16  # rows in a regular order are spread too
            self._piece = self._starts[grouping.level] + scattered % pieces[grouping.level]
            self.depth = int(np.bincount(self._piece).max() + pieces.max()) + 1

    def __call__(self, values: Floats) -> Floats:
        return np.asarray(np.add.reduceat(np.bincount(self._piece, values, self._pieces), self._starts), np.float64)


@dataclass(frozen=True)
class Within:
    """Q̂ᵀ, of shape (k, n): the weighted working terms less their means, exactly zero in levels that are not moving.

    For each level, `root_totals` bounds √W, `inverse_totals` encloses 1/W, and `means`, of shape (k, L), encloses μ.
    The last two mean nothing for a level without an effect.
    """

    coordinates: Coordinates
    roots: Floats | None
    rows: Floats
    norms: Norms
    root_totals: Floats
    inverse_totals: Ball
    means: Ball

    @staticmethod
    def of(grouping: Grouping, coordinates: Coordinates) -> Within | None:
        """None if the weights of some level are too small beside the others."""
        problem, block, count = grouping.rest, grouping.block, len(grouping.level)
        roots, sums, effect = root_weights(block, problem.scaling), LevelSums(grouping), grouping.has_effect
        if roots is None:
            least = most = grouping.sizes.astype(np.float64)
        else:
            totals = sums(roots * roots)
            least, most = Ball(totals, summation_error(upper(totals, sums.depth, count), sums.depth + 5, count)).ends()
        inverse = Ball.from_ends(*(np.where(effect, end, 0.0) for end in (div_down(1.0, most), div_up(1.0, least))))
        relative = upper((inverse.rad / inverse.mid)[effect].max())
        if not ((least[effect] > 0).all() and relative <= 1):
            return None

        terms = slice(int(problem.design.intercept), None)
        rows, norms = weigh(coordinates.rows(block.X), roots)
        rows, means = rows[terms], np.zeros((len(grouping.names), grouping.count))
        for column, mean in zip(rows, means, strict=True):
            mean[:] = sums(column if roots is None else column * roots) * inverse.mid
            column -= mean[grouping.level] if roots is None else mean[grouping.level] * roots
        if not grouping.moving.all():
            rows[:, ~grouping.moving[grouping.level]] = 0.0

        root_totals, inverse_roots = upper_sqrt(most), upper_sqrt(inverse.magnitude())
        given, size = norms.errors()[terms], upper_norms(upper(np.abs(means) * root_totals))
        underflow = upper(underflow_error() * upper(count * inverse_roots.max() + 2 * upper_norms(root_totals), 2))
        summing = 2 * gamma(sums.depth + 2) * norms.sizes()[terms]
        mean_error = upper(given + summing + relative * size + rounding_error(size, 2) + underflow, 5)
        error = upper(given + mean_error + 2 * gamma(3) * size + underflow_error(count), 4)
        norms = Norms(np.vecdot(rows, rows), error * error, norms.root_squares, count)
        enclosed = Ball(means, upper(np.outer(mean_error, inverse_roots)))
        return Within(coordinates, roots, rows, norms, root_totals, inverse, enclosed)

    def approx_inverse_factor(self) -> Floats | None:
        """A matrix that makes Q nearly orthonormal, or None if Q looks singular."""
        return approx_inverse(np.asarray(np.linalg.qr(self.rows.T, mode="r")))

    def whitening(self, careful: bool) -> Whitening | None:
        """The rank test of proofs/solver.md, S3, on Q. There must be a term."""
        guess = self.approx_inverse_factor() if careful else None
        chunk = CAREFUL_CHUNK if careful else QUICK_CHUNK
        length = min(_BLOCK_ROWS, max(chunk * chunk, 16 * len(self.rows)))
        blocks = (self.rows[:, start : start + length] for start in range(0, self.rows.shape[1], length))
        gram = merge_pairwise((enclose_gram(rows, guess, chunk) for rows in blocks), Ball.__add__)
        return whitening_of(GramSum(gram, self.norms), guess)
