"""The one step that sees the outcomes: from weights to the ends of the band (proofs/smoother.md, K7)."""

import math

import numpy as np

from ...data.rows.block import Block
from ...linear.extremes import Extremes, scaled_ends
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import summation_error, upper, upper_matmul, upper_norms, upper_sqrt
from ...numerics.rounding import ldexp_down, ldexp_up
from .space import Sites, Space
from .system import Weights

_LONG_SUM = 1024
"""A site with more rows is summed with one rounding, so that the error does not grow with it."""


class SiteOutcomes:
    """The rows of a site share its weight equally, so only their means and their open ends count."""

    def __init__(self, space: Space, data: Block) -> None:
        self._space, self._rounded = space, data.true is not None
        lo, hi = data.finite_ends()
        sizes, (inner_lo, inner_hi) = np.maximum(-lo, hi), data.inner_ends()
        self._exponent = int(np.frexp(sizes.max())[1])
        low, high = (Ball.exact(end).ldexp(-self._exponent - 1) for end in (lo, hi))
        self._middles, self._radii = self._means(high + low), self._means(high - low)
        self._sizes = self._means(Ball.exact(sizes).ldexp(-self._exponent))
        self._gaps = self._means(Ball.exact(upper(data.gaps())).ldexp(-self._exponent)).magnitude()
        self._open_below, self._open_above = map(self._anywhere, data.open_ends())
        self._nonzero = self._anywhere((sizes > 0) | (inner_lo != data.lo) | (inner_hi != data.hi))

    def extremes(self, weights: Weights, sites: Sites) -> Extremes:
        """`sites` has a row for each point, or one row for all. The signs in the result are those of these sites."""
        mid, rad, norm = weights
        rising, falling = mid > rad, -mid > rad
        if self._space.is_line:  # every weight is positive (K6)
            mid, rising = np.maximum(mid, 0.0), np.ones_like(rising)
        sizes, roots = self._sizes[sites].magnitude(), upper_sqrt(self._space.counts[sites].astype(np.float64))
        error = np.fmin(_upper_dot(rad, sizes), upper(norm * upper_norms(upper(roots * sizes))))
        centre, spread = _dot(mid, self._middles[sites]).widened(error), _dot(np.abs(mid), self._radii[sites])
        zero = np.asarray(~self._nonzero[sites].any(axis=1))
        low, high = scaled_ends(centre, spread, np.asarray(self._exponent), zero)
        scale = ldexp_down(_dot(np.abs(mid), self._sizes[sites]).widened(error).ends()[0], self._exponent)

        below, above = self._open_below[sites], self._open_above[sites]
        surely = np.stack([below & rising | above & falling, above & rising | below & falling]).any(axis=2)
        possibly = np.stack([below & ~falling | above & ~rising, above & ~falling | below & ~rising]).any(axis=2)
        guessed = ~(below | above)
        signs = (rising | guessed & (mid > 0)).astype(np.int8) - (falling | guessed & (mid < 0))
        ends = Extremes.with_open_ends(low, high, scale, np.asarray(possibly), np.asarray(surely), signs)
        if not self._rounded:
            return ends
        drift = ldexp_up(_upper_dot(upper(np.abs(mid) + rad), self._gaps[sites]), self._exponent)
        return ends.of_true_box(np.where(zero, 0.0, drift))

    def _means(self, values: Ball) -> Ball:
        space, values = self._space, values[self._space.order]
        most, sums = int(space.counts.max()), np.add.reduceat(values.mid, space.starts)
        for site in np.flatnonzero(space.counts > _LONG_SUM):
            sums[site] = math.fsum(values.mid[space.starts[site] :][: space.counts[site]].tolist())
        sizes, radii = (upper(np.add.reduceat(part, space.starts), most) for part in (np.abs(values.mid), values.rad))
        total = Ball(sums, radii).widened(summation_error(sizes, min(most, _LONG_SUM), most))
        return total * Ball.rounded(1 / space.counts)

    def _anywhere(self, rows: Mask) -> Mask:
        return np.logical_or.reduceat(rows[self._space.order], self._space.starts)


def _dot(weights: Floats, values: Ball) -> Ball:
    return (Ball.exact(weights[:, None, :]) @ values[:, :, None])[:, 0, 0]


def _upper_dot(weights: Floats, values: Floats) -> Floats:
    return upper_matmul(weights[:, None, :], values[:, :, None])[:, 0, 0]
