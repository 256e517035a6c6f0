"""Bases: the functions of the predictors that the regression is linear in."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, fmpq

from ..interval.arb_bridge import to_fmpq
from ..interval.ball import Ball
from ..interval.binary64 import ETA, UNIT, Floats
from ..interval.trigonometry import reduce_mod_two, sin_cos_pi
from ..interval.upper import upper
from .arithmetic import Arithmetic, NotRationalError, Scalar
from .limits import MAX_DEGREE, whole_number
from .tables.columns import ExactColumns

Expansion = dict[tuple[int, int], Fraction]
"""A sparse matrix T. Entry (i, j) is the share of term i in working term j; i = −1 is the constant."""


@dataclass(frozen=True)
class Frame:
    """Working predictors t = (x − centre) · scale. Both are (k, 1) arrays; the scales are powers of two."""

    centre: Floats
    scale: Floats

    def __getitem__(self, predictors: slice) -> Frame:
        return Frame(self.centre[predictors], self.scale[predictors])

    def apply(self, X: ExactColumns, out: Floats) -> Floats | None:
        """Write t̂ to `out`. Return r with |t − t̂| ≤ u|t̂| + η + r, or None for r = 0 (proofs/design.md, D1)."""
        np.subtract(X.near, self.centre, out=out)
        radius = None
        if not X.all_doubles:
            radius = upper(upper(X.remainder() + UNIT * np.abs(out), 2) * self.scale)
            if X.tail is not None:
                out += X.tail
        if (self.scale != 1).any():
            out *= self.scale
        return radius


class Basis(ABC):
    """A list of terms computed from a row of predictors. Its methods are internal."""

    @abstractmethod
    def _names(self, predictors: Sequence[str]) -> list[str]:
        """The names of the terms."""

    @abstractmethod
    def _terms(self, X: ExactColumns, arithmetic: Arithmetic) -> list[list[Scalar]]:
        """The true terms, one list for each."""

    @abstractmethod
    def _approx(self, X: ExactColumns, frame: Frame, out: Floats) -> Floats | None:
        """Write the working terms to `out`, one row each, and return their error as `Frame.apply` does."""

    def _expansion(self, frame: Frame, terms: int) -> Expansion:
        """The working terms as exact combinations of the true ones. By default they are the same."""
        return {(j, j): Fraction(1) for j in range(terms)}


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

    def _approx(self, X: ExactColumns, frame: Frame, out: Floats) -> Floats | None:
        """proofs/design.md, D2."""
        first = out[:: self.degree]
        radius = frame.apply(X, first)
        if self.degree == 1:
            return radius
        power = t = Ball(first, upper(UNIT * np.abs(first) + ETA + (0.0 if radius is None else radius), 3))
        radii = np.empty_like(out)
        radii[:: self.degree] = t.rad
        for k in range(1, self.degree):
            power = power * t
            out[k :: self.degree], radii[k :: self.degree] = power.mid, power.rad
        return radii

    def _expansion(self, frame: Frame, terms: int) -> Expansion:
        """The binomial theorem for ((x − c)·s)**k."""
        expansion = {}
        for j, (c, s) in enumerate(zip(frame.centre.flat, frame.scale.flat, strict=True)):
            before = j * self.degree - 1
            for k in range(1, self.degree + 1):
                for i in range(0 if c else k, k + 1):
                    share = math.comb(k, i) * Fraction(-c) ** (k - i) * Fraction(s) ** k
                    expansion[before + i if i else -1, before + k] = share
        return expansion


@dataclass(frozen=True)
class Trigonometric(Basis):
    """The terms sin(πx), cos(πx), ..., sin(order·πx), cos(order·πx) of each predictor. Their period is 2.

    The bounds hold for the true sines and cosines, not for their rounded values.

    Parameters
    ----------
    order
        From 1 to 50.
    """

    order: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", whole_number(self.order, "the trigonometric order", 1, MAX_DEGREE))

    def _names(self, predictors: Sequence[str]) -> list[str]:
        multiples = ["pi", *(f"{k}*pi" for k in range(2, self.order + 1))]
        return [f"{f}({multiple}*{name})" for name in predictors for multiple in multiples for f in ("sin", "cos")]

    def _terms(self, X: ExactColumns, arithmetic: Arithmetic) -> list[list[Scalar]]:
        terms: list[list[Scalar]] = []
        for j in range(len(X.near)):
            x = [to_fmpq(Fraction(value) % 2) for value in X.column(j)]
            for k in range(1, self.order + 1):
                pairs = [_rational_sin_cos(k * v) if arithmetic.bits is None else arb.sin_cos_pi_fmpq(k * v) for v in x]
                terms += [pair[0] for pair in pairs], [pair[1] for pair in pairs]
        return terms

    def _approx(self, X: ExactColumns, frame: Frame, out: Floats) -> Floats | None:
        """proofs/design.md, D4. The terms are bounded already, so the frame is not used."""
        x = reduce_mod_two(X.near) + (0.0 if X.tail is None else X.tail)
        drift = upper(2 * UNIT * np.abs(x) + (0.0 if X.all_doubles else X.remainder()), 2, 3)
        radii, step = np.empty_like(out), 2 * self.order
        for k in range(self.order):
            out[2 * k :: step], out[2 * k + 1 :: step], error = sin_cos_pi((k + 1) * x)
            radii[2 * k :: step] = radii[2 * k + 1 :: step] = upper(4 * (k + 1) * drift + error, 2)
        return radii


def _rational_sin_cos(x: Scalar) -> tuple[Scalar, Scalar]:
    """sin(πx) and cos(πx) at the multiples of 1/2."""
    if (2 * x).q != 1:
        raise NotRationalError
    sin, cos = ((0, 1), (1, 0), (0, -1), (-1, 0))[int((2 * x).p) % 4]
    return fmpq(sin), fmpq(cos)
