"""Sines and cosines of each predictor."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq

from ..data.arguments import whole_number
from ..data.columns.exact_columns import ExactColumns
from ..interval import Interval
from ..limits import MAX_DEGREE
from ..numerics.arb_bridge import to_fmpq
from ..numerics.binary64 import Floats
from ..numerics.error_bounds import rounding_error, upper
from ..numerics.precise_arithmetic import Arithmetic, NotRationalError, Scalar
from ..numerics.sin_cos_pi import reduce_mod_two, sin_cos_pi
from .basis import Basis, TermRange
from .centring import Centring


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

    def _approx(self, X: ExactColumns, centring: Centring, out: Floats) -> Floats | None:
        """proofs/design.md, D4. The terms are bounded already, so the centring is not used."""
        x = reduce_mod_two(X.near) + (0.0 if X.tail is None else X.tail)
        drift = upper(rounding_error(np.abs(x), 2) + (0.0 if X.all_doubles else X.remainder()), 2, 3)
        radii, step = np.empty_like(out), 2 * self.order
        for k in range(self.order):
            out[2 * k :: step], out[2 * k + 1 :: step], error = sin_cos_pi((k + 1) * x)
            radii[2 * k :: step] = radii[2 * k + 1 :: step] = upper(4 * (k + 1) * drift + error, 2)
        return radii

    def _enclose(self, X: Sequence[Interval], centring: Centring) -> list[Interval]:
        pi = Interval(np.pi, np.nextafter(np.pi, 4))  # the double nearest to π is below it
        angles = [(x - 2 * np.round(x.lo / 2)) * (k * pi) for x in X for k in range(1, self.order + 1)]
        return [Interval(wave(angle)) for angle in angles for wave in (np.sin, np.cos)]

    def _record(self) -> dict[str, Any]:
        return {"basis": "trigonometric", "degree": self.order}

    def _description(self) -> str:
        return f"sines and cosines of each predictor up to order {self.order}"

    def _range(self, a: Fraction, b: Fraction) -> TermRange:
        """Linear interpolation misses by at most width²·|f''|/8, and π² < 10 (proofs/questions.md, Q5)."""
        return TermRange([], [10 * (k * (b - a)) ** 2 / 8 for k in range(1, self.order + 1) for _ in ("sin", "cos")])


def _rational_sin_cos(x: Scalar) -> tuple[Scalar, Scalar]:
    """sin(πx) and cos(πx) at the multiples of 1/2."""
    if (2 * x).q != 1:
        raise NotRationalError
    sin, cos = ((0, 1), (1, 0), (0, -1), (-1, 0))[int((2 * x).p) % 4]
    return fmpq(sin), fmpq(cos)
