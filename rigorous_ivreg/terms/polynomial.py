"""Powers of each predictor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..data.arguments import whole_number
from ..data.columns.exact_columns import ExactColumns
from ..interval import Interval
from ..limits import MAX_DEGREE
from ..numerics.ball import Ball
from ..numerics.binary64 import Floats
from ..numerics.error_bounds import rounding_error, underflow_error, upper
from ..numerics.precise_arithmetic import Arithmetic, Scalar
from .basis import Basis, Expansion, TermRange
from .centring import Centring


@dataclass(frozen=True)
class Polynomial(Basis):
    """The terms x, x², ..., x**degree of each numeric predictor, without cross terms.

    The bounds hold for the true powers, not for their rounded values.

    Parameters
    ----------
    degree
        From 1 to 50.
    """

    degree: int
    _rational = _zero_at_origin = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "degree", whole_number(self.degree, "the polynomial degree", 1, MAX_DEGREE))

    def _names(self, predictors: Sequence[str]) -> list[str]:
        return [name if k == 1 else f"{name}^{k}" for name in predictors for k in range(1, self.degree + 1)]

    def _terms(self, X: ExactColumns, arithmetic: Arithmetic) -> list[list[Scalar]]:
        terms = []
        for j in range(len(X.near)):
            x = arithmetic.numbers(X.column(j))
            terms.append(x)
            for _ in range(1, self.degree):
                terms.append([a * b for a, b in zip(terms[-1], x, strict=True)])
        return terms

    def _approx(self, X: ExactColumns, centring: Centring, out: Floats) -> Floats | None:
        """proofs/design.md, D2."""
        first = out[:: self.degree]
        radius = centring.apply(X, first)
        if self.degree == 1:
            return radius
        given = 0.0 if radius is None else radius
        power = t = Ball(first, upper(rounding_error(np.abs(first)) + underflow_error() + given, 3))
        radii = np.empty_like(out)
        radii[:: self.degree] = t.rad
        for k in range(1, self.degree):
            power = power * t
            out[k :: self.degree], radii[k :: self.degree] = power.mid, power.rad
        return radii

    def _enclose(self, X: Sequence[Interval], centring: Centring) -> list[Interval]:
        centred = [(x - c) * s for x, c, s in zip(X, centring.centre.flat, centring.scale.flat, strict=True)]
        return [t if k == 1 else t**k for t in centred for k in range(1, self.degree + 1)]

    def _expansion(self, centring: Centring, terms: int) -> Expansion:
        """The binomial theorem for ((x − c)·s)**k."""
        expansion = {}
        for j, (c, s) in enumerate(zip(centring.centre.flat, centring.scale.flat, strict=True)):
            before = j * self.degree - 1
            for k in range(1, self.degree + 1):
                for i in range(0 if c else k, k + 1):
                    share = math.comb(k, i) * Fraction(-c) ** (k - i) * Fraction(s) ** k
                    expansion[before + i if i else -1, before + k] = share
        return expansion

    @property
    def _linear(self) -> bool:
        return self.degree == 1

    def _record(self) -> dict[str, Any]:
        return {"basis": "polynomial", "degree": self.degree}

    def _description(self) -> str:
        return "linear" if self._linear else f"powers of each predictor up to {self.degree}"

    def _range(self, a: Fraction, b: Fraction) -> TermRange:
        """The blossoms at (a, ..., a, b, ..., b), which are the Bernstein control points (proofs/questions.md, Q5)."""
        degree = self.degree

        def blossom(k: int, j: int) -> Fraction:
            terms = (math.comb(j, i) * math.comb(degree - j, k - i) * b**i * a ** (k - i) for i in range(k + 1))
            return sum(terms, Fraction(0)) / math.comb(degree, k)

        hull = [[blossom(k, j) for k in range(1, degree + 1)] for j in range(degree + 1 if a < b else 1)]
        return TermRange(hull, [Fraction(0)] if self._linear else [])
