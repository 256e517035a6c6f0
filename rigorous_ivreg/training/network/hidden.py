"""Frozen hidden layers as a basis, so that the output layer is a linear model like any other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb_mat

from ...data.columns.exact_columns import ExactColumns
from ...errors import InputError
from ...linear.solver.coordinates import ApproxRows
from ...numerics.ball import Ball
from ...numerics.binary64 import TINY, Floats
from ...numerics.precise_arithmetic import Arithmetic, NotRationalError, Scalar
from ...terms.basis import Basis, TermRange
from ...terms.centring import Centring
from .activation import Activation


@dataclass(frozen=True, eq=False)
class UnitScale:
    """(x − least)·factor, which takes each row of the training data to about [0, 1]. Both have shape (k, 1)."""

    least: Floats
    factor: Floats

    @staticmethod
    def of(values: Floats, scale: bool) -> UnitScale:
        least = values.min(axis=1, keepdims=True)
        if not scale:
            return UnitScale(np.zeros_like(least), np.ones_like(least))
        spread = values.max(axis=1, keepdims=True) - least
        if not np.isfinite(spread).all():
            raise InputError("the range of the data overflows; rescale them")
        return UnitScale(least, 1 / np.where(spread > TINY, spread, 1.0))

    def approx(self, values: Floats) -> Floats:
        return np.asarray((values - self.least) * self.factor)


@dataclass(frozen=True, eq=False)
class HiddenLayers(Basis):
    """The real-number function that these doubles define, with the true activation (proofs/training.md, T6)."""

    scale: UnitScale
    layers: tuple[Floats, ...]
    activation: Activation
    _separable = False

    def _record(self) -> dict[str, Any]:
        layers = {
            "subtract": self.scale.least.ravel().tolist(),
            "multiply": self.scale.factor.ravel().tolist(),
            "weights": [layer.tolist() for layer in self.layers],
        }
        return {"basis": "hidden layers", "activation": self.activation.name, "layers": layers}

    def _description(self) -> str:
        return f"the {len(self.layers[-1])} units of the last hidden layer"

    def _range(self, a: Fraction, b: Fraction) -> TermRange:
        raise InputError("limits over a range can be checked for linear models and bases, but not for a network")

    def _names(self, predictors: Sequence[str]) -> list[str]:
        return [f"h{j + 1}" for j in range(len(self.layers[-1]))]

    def _terms(self, X: ExactColumns, arithmetic: Arithmetic) -> list[list[Scalar]]:
        if arithmetic.bits is None:
            raise NotRationalError
        scaling = zip(self.scale.least.ravel().tolist(), self.scale.factor.ravel().tolist(), strict=True)
        values = [[(x - a) * b for x in arithmetic.numbers(X.column(j))] for j, (a, b) in enumerate(scaling)]
        for layer in self.layers:
            sums = arb_mat(layer.tolist()) * arb_mat([[1] * len(X), *values])
            values = [list(map(self.activation.precise, row)) for row in sums.tolist()]
        return values

    def _approx(self, X: ExactColumns, centring: Centring, out: Floats) -> Floats | None:
        centred = np.empty(X.near.shape)
        radius = Centring(self.scale.least, np.ones_like(self.scale.least)).apply(X, centred)
        values = ApproxRows(centred, radius).ball() * Ball.exact(self.scale.factor)
        for layer in self.layers:
            values = self.activation.enclose(Ball.exact(layer[:, 1:]) @ values + Ball.exact(layer[:, :1]))
        out[:] = values.mid
        return values.rad
