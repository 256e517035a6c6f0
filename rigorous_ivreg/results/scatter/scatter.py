"""The residual standard deviation, R² and standard errors of a least-squares fit (proofs/scatter.md, V4)."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...data.rows.block import Block
from ...errors import InputError
from ...interval import Bounds, Interval
from ...linear.solver.ladder import LeastSquaresMap
from ...linear.solver.weighting import root_weights
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.environment import require_ieee_blas
from ...numerics.error_bounds import gamma, upper
from ...numerics.rounding import add_up, ldexp_down, ldexp_up
from ...terms.design import Query
from ..questions.whitened import whitened_solver
from .guesses import approx_ascent, approx_residuals
from .residual_norm import Box, ResidualNorm, lengths


class Scatter:
    """It works on the rows of positive weight, in the solver's units: see `Scaling`."""

    def __init__(self, affine: LeastSquaresMap) -> None:
        problem = affine.problem
        self.freedom = problem.statistics.counted - problem.design.size
        if problem.ridge or self.freedom < 1:
            raise InputError("scatter and prediction limits need more rows than parameters, and no ridge")
        require_ieee_blas()
        self.block, self._scaling, self._intercept = affine.box(), problem.scaling, problem.design.intercept
        self._affine, self.weighted = affine.automatic(), self.block.weights is not None
        with np.errstate(all="ignore"):
            self._solver = whitened_solver(self._affine, "scatter and prediction limits")
            roots = root_weights(self.block, self._scaling)
            self._rows = np.arange(len(self.block)) if roots is None else np.flatnonzero(roots > 0)
            self._roots = None if roots is None else Ball(roots, upper(gamma(2) * roots))[self._rows]
            rows = self._solver.coordinates.rows(self.block.X).ball()
            columns = self._weighted((self._solver.whitening.factor.T @ rows)[:, self._rows]).T
            self._residuals = ResidualNorm(columns, self._box())

    @cached_property
    def residual_sd(self) -> Bounds:
        require_ieee_blas()
        with np.errstate(all="ignore"):
            (least, low, _), (greatest, places) = self._residuals.least, self._residuals.greatest
            outer = self._as_sd(Interval(least, greatest))
            high = math.inf if self._proved_unbounded() else self._as_sd(self._residuals.at(places)).lo
            return _bounds(outer, self._as_sd(Interval(0, low)).hi, high)

    @cached_property
    def r_squared(self) -> Bounds:
        require_ieee_blas()
        with np.errstate(all="ignore"):
            constant = self._weighted(Ball.exact(np.ones((int(self._intercept), len(self._rows))))).T
            constant = constant * Ball.exact(1 / np.linalg.norm(constant.mid, axis=0))
            norms = self._residuals, ResidualNorm(constant, self._residuals.box)
            outer = _explained(*(Interval(norm.least[0], norm.greatest[0]) for norm in norms))
            starts = [places for norm in norms for places in (norm.least[2], norm.greatest[1])]
            choices = [
                _approx_extreme_share(*norms, places, sign) for places, sign in zip(starts, (1, -1), strict=False)
            ]
            attained = [_explained(*(norm.at(places) for norm in norms)) for places in starts + choices]
            return _bounds(outer, min(float(x.hi) for x in attained), max(float(x.lo) for x in attained))

    def errors(self, query: Query) -> Interval:
        """Enclose √(a·(AᵀWA)⁻¹·aᵀ): the standard error of a·θ in units of σ."""
        require_ieee_blas()
        with np.errstate(all="ignore"):
            working, exponents = self._solver.coordinates.queries(query)
            sizes = self._whitened_lengths((self._solver.whitening.factor.T @ working).T)
            return _scaled(sizes, exponents - self._scaling.weight)

    def furthest_corner(self, point: Query, sign: int, factor: float) -> tuple[NDArray[np.int8], Interval, Interval]:
        """A corner where sign·(fitted value) + factor·s is large, with both values there. It takes no open end."""
        norm, box, block = self._residuals, self._residuals.box, self.block
        weights = self._affine.weights(point)[0]
        with np.errstate(all="ignore"):
            roots = 1.0 if self._roots is None else self._roots.mid
            pull = sign * weights.mid[self._rows] / roots * math.sqrt(self.freedom) / max(factor, 1e-9)
            pull = np.ldexp(pull, -self._scaling.weight)
            starts = pull > 0, norm.greatest[1] > 0
            corners = [approx_ascent(norm.columns.mid, box.lo.mid, box.hi.mid, start, pull) for start in starts]
            places = max(corners, key=lambda places: pull @ box.at(places).mid + float(norm.at(places).lo))
            high = np.zeros(len(block), dtype=bool)
            high[self._rows] = places > 0
            high = (high | np.isinf(block.lo)) & np.isfinite(block.hi)
            signs = np.where(high, 1, np.where(np.isinf(block.lo), 0, -1)).astype(np.int8)
            return (
                signs,
                (weights * Interval(*np.where(high, *_end_enclosures(block)[::-1]))).sum(),
                self._as_sd(norm.at(places)),
            )

    def _weighted(self, values: Ball) -> Ball:
        return values if self._roots is None else values * self._roots

    def _box(self) -> Box:
        block, shift = self.block[self._rows], Ball.exact(self._scaling.shift)
        ends = ((Ball.from_ends(*end) - shift).ldexp(-self._scaling.outcome) for end in _end_enclosures(block))
        low, high = map(self._weighted, ends)
        return Box(low, high, *block.open_ends())

    def _whitened_lengths(self, rows: Ball) -> Interval:
        defect = self._solver.whitening.defect
        return Interval(lengths(rows) / np.sqrt(1 + Interval(-defect, defect)))

    def _proved_unbounded(self) -> bool:
        """An open row makes the scatter unbounded unless the fit passes through it whatever its outcome."""
        open_rows = self._residuals.columns[~self._residuals.box.bounded]
        return bool(len(open_rows.mid) and (self._whitened_lengths(open_rows).hi < 1).any())

    def _as_sd(self, norm: Interval) -> Interval:
        return _scaled(norm / np.sqrt(Interval(self.freedom)), self._scaling.outcome + self._scaling.weight)


def _end_enclosures(block: Block) -> tuple[Floats, Floats]:
    """Two doubles around each true lower end, and each upper. An open end stands at the other, or else at zero."""
    inner_lo, inner_hi = block.inner_ends()
    lo, hi = np.stack([block.lo, inner_lo]), np.stack([inner_hi, block.hi])
    lo = np.where(np.isinf(block.lo), np.where(np.isinf(block.hi), 0.0, hi), lo)
    return lo, np.where(np.isinf(block.hi), lo, hi)


def _scaled(sizes: Interval, exponents: NDArray[np.int32] | int) -> Interval:
    return Interval(ldexp_down(sizes.lo, exponents), ldexp_up(sizes.hi, exponents))


def _explained(residual: Interval, total: Interval) -> Interval:
    """R² where it is defined."""
    if not total.hi > 0:
        return Interval(0, 1)
    return (1 - (residual / total) ** 2).intersection(Interval(0, 1)) if residual.hi > 0 else Interval(1)


def _approx_extreme_share(residual: ResidualNorm, total: ResidualNorm, places: Floats, sign: int) -> Floats:
    """Raise (`sign` 1) or lower R² from these places, by the method of Frank and Wolfe."""
    lo, width = residual.box.lo.mid, residual.box.hi.mid - residual.box.lo.mid
    best, greatest = places, -math.inf
    for step in range(25):
        left, whole = (approx_residuals(norm.columns.mid, lo + places * width) for norm in (residual, total))
        share = float((left @ left) / (whole @ whole))
        if -sign * share > greatest:
            best, greatest = places, -sign * share
        corner = sign * (share * whole - left) > 0
        places = np.clip(places + (corner - places) * (1 / (step + 4) if sign > 0 else 1), 0, 1)
    return best


def _bounds(outer: Interval, low: Floats | float, high: Floats | float) -> Bounds:
    """From an enclosure, a value at or above the least, and a value at or below the greatest."""
    slack = np.maximum(add_up(low, -outer.lo), 0.0 if high == outer.hi else add_up(outer.hi, -high))
    return Bounds._proved(np.asarray(outer.lo + 0.0), np.asarray(outer.hi + 0.0), np.asarray(slack))
