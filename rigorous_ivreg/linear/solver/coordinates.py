"""Working coordinates: an exact change of parameters B = A·T that makes the design fit for doubles.

Least squares is equivariant, so a·θ is the same whether it is computed from (A, a) or from (A·T, a·T).
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...data.columns.exact_columns import ExactColumns
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import rounding_error, underflow_error, upper
from ...numerics.exact import nearest
from ...terms.centring import Centring
from ...terms.design import Design, Query
from ..problem import Problem

Exponents = NDArray[np.int32]


@dataclass(frozen=True)
class ApproxRows:
    """Bᵀ for some rows, of shape (p, n): |B − mid| ≤ u|mid| + η + radius, where a missing radius is zero."""

    mid: Floats
    radius: Floats | None

    def ball(self) -> Ball:
        extra = 0.0 if self.radius is None else self.radius
        return Ball(self.mid, upper(rounding_error(np.abs(self.mid)) + underflow_error() + extra, 3))


def normalised(columns: Ball) -> tuple[Ball, Exponents]:
    """Each column divided by the power of two that brings it near 1, and the exponents."""
    exponents = np.frexp(np.abs(columns.mid).max(axis=0))[1]
    return columns.ldexp(-exponents), exponents


class Coordinates(ABC):
    @abstractmethod
    def rows(self, X: ExactColumns) -> ApproxRows:
        """The working design at these predictors."""

    @abstractmethod
    def queries(self, query: Query) -> tuple[Ball, Exponents]:
        """Enclose (a·T)ᵀ / 2**e, of shape (p, q), with an e for each query that brings it near 1."""

    def linear_terms(self) -> tuple[Centring, bool] | None:
        """If the working terms are just the centred predictors: their centring, and whether a constant leads them."""
        return None


class CentredCoordinates(Coordinates):
    """The basis at centred and scaled predictors, which keeps years and timestamps on the fast path."""

    def __init__(self, design: Design, centring: Centring) -> None:
        self._design, self._centring = design, centring
        near, first = np.zeros((design.size, design.size)), int(design.intercept)
        if design.basis._linear:  # each share is one product of doubles, which rounds to nearest by itself
            near[first:, :1] -= centring.centre * centring.scale
            near.flat[:: design.size + 1] = [1.0] * first + centring.scale[:, 0].tolist()
        else:
            for (i, j), share in self._shares.items():
                near[j, i] = nearest(share)
        self._transposed = Ball.rounded(near)

    @cached_property
    def _shares(self) -> dict[tuple[int, int], Fraction]:
        """The entries of T that are not zero, exactly."""
        shares = {(0, 0): Fraction(1)} if self._design.intercept else {}
        for basis, run, terms in self._design.groups:
            for (i, j), share in basis._expansion(self._centring[run], terms.stop - terms.start).items():
                shares[0 if i < 0 else terms.start + i, terms.start + j] = share
        return shares

    @staticmethod
    def raw(design: Design) -> CentredCoordinates:
        """T = I, for the estimators that are not equivariant."""
        shape = (len(design.predictors), 1)
        return CentredCoordinates(design, Centring(np.zeros(shape), np.ones(shape)))

    @staticmethod
    def guess(problem: Problem) -> CentredCoordinates:
        """Centre on medians from the sample, and scale by its spread. Any choice is sound."""
        near = problem.statistics.sample.X.near
        few = near[:, :: near.shape[1] // 256 + 1]
        middle = few.shape[1] // 2
        centre = np.partition(few, middle, axis=1)[:, middle, None].copy()
        if not problem.design.intercept:  # without a constant term, a shift would change the model
            centre[:] = 0
        spread = np.abs(near - centre).max(axis=1, keepdims=True)
        spread = np.maximum(spread, np.ldexp(math.sqrt(problem.ridge), -problem.scaling.weight))
        exponents = np.minimum(np.maximum(np.frexp(spread)[1], -1020), 1020)
        # Scaling only keeps numbers in range. Linear terms of ordinary size need none, which saves a pass over them.
        needed = not problem.design.basis._linear or np.abs(exponents).max(initial=0) > 60
        scale = np.ldexp(1.0, -exponents * needed)
        return CentredCoordinates(problem.design, Centring(centre, scale))

    def approx_transform(self) -> Floats:
        """T."""
        return self._transposed.mid.T

    def linear_terms(self) -> tuple[Centring, bool] | None:
        return (self._centring, self._design.intercept) if self._design.basis._linear else None

    def rows(self, X: ExactColumns) -> ApproxRows:
        mid, radius = np.empty((self._design.size, len(X))), None
        mid[: self._design.intercept] = 1.0
        for basis, run, terms in self._design.groups:
            if (error := basis._approx(X.select(run), self._centring[run], mid[terms])) is not None:
                radius = np.zeros(mid.shape) if radius is None else radius
                radius[terms] = error
        return ApproxRows(mid, radius)

    def queries(self, query: Query) -> tuple[Ball, Exponents]:
        working = self.rows(query.values).ball() if query.points else self._transposed @ query.values.ball()
        ball, exponents = normalised(working)
        if not query.points:
            # Contrasts that cancel against the centre or leave the range of doubles are redone exactly.
            accurate = (ball.rad <= 2.0**-45 * len(ball.mid)) & np.isfinite(ball.mid) & ball.mid.any(axis=0)
            if accurate.all():
                return ball, exponents
            poor = np.flatnonzero(~accurate.all(axis=0))
            for k, a in zip(poor, query.values[poor].rows(), strict=True):
                redone, exponents[k] = self._exact_contrast([Fraction(x) for x in a])
                ball.mid[:, k], ball.rad[:, k] = redone.mid, redone.rad
        return ball, exponents

    def _exact_contrast(self, a: list[Fraction]) -> tuple[Ball, int]:
        working = [Fraction(0)] * len(a)
        for (i, j), share in self._shares.items():
            if a[i]:
                working[j] += a[i] * share
        exponent = max((x.numerator.bit_length() - x.denominator.bit_length() for x in working if x), default=0)
        return Ball.rounded(np.array([nearest(x / Fraction(2) ** exponent) for x in working])), exponent
