"""Activation functions, in the three forms that training, enclosing and arb need."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...errors import InputError
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import upper
from ...numerics.logistic import logistic
from ...numerics.precise_arithmetic import Scalar

_KNOTS, _REACH = 8192, 16


@dataclass(frozen=True)
class Activation:
    """gain·σ(gain·x) − (gain − 1), with σ the logistic function: the sigmoid for gain 1, and tanh for gain 2."""

    name: str
    gain: int

    def precise(self, x: Scalar) -> Scalar:
        return x.tanh() if self.gain == 2 else ((x / 2).tanh() + 1) / 2

    def enclose(self, x: Ball) -> Ball:
        """The slope of σ is at most 1/4 (proofs/training.md, T6)."""
        value, error = logistic(self.gain * x.mid)
        sigma = Ball(value, np.where(x.known(), upper(self.gain / 4 * x.rad + error, 2), np.inf))
        return sigma if self.gain == 1 else sigma.ldexp(1) - Ball.exact(1.0)

    def approx(self, x: Floats, out: Floats) -> None:
        """Interpolate a table, within 10⁻⁶, with the same bits on every machine. It overwrites `x`."""
        offsets, slopes = self._table
        x *= self.gain * _KNOTS / (2 * _REACH)
        x += _KNOTS / 2
        np.minimum(np.maximum(x, 0.0, out=x), _KNOTS - 1.0, out=x)
        knots = x.astype(np.intp)
        x *= slopes.take(knots, mode="clip")
        np.add(x, offsets.take(knots, mode="clip"), out=out)

    def slope(self, value: Floats) -> Floats:
        """The derivative, from the function's value."""
        return np.asarray(1 - value * value if self.gain == 2 else value * (1 - value))

    @cached_property
    def _table(self) -> tuple[Floats, Floats]:
        knots = np.arange(_KNOTS + 1.0)
        values = self.gain * logistic((knots - _KNOTS / 2) * (2 * _REACH / _KNOTS))[0] - (self.gain - 1)
        slopes = np.diff(values)
        return values[:-1] - slopes * knots[:-1], slopes


_ACTIVATIONS = {"sigmoid": Activation("sigmoid", 1), "tanh": Activation("tanh", 2)}


def read_activation(name: object) -> Activation:
    if not isinstance(name, str) or name not in _ACTIVATIONS:
        raise InputError(f'activation must be "tanh" or "sigmoid", not {name!r}')
    return _ACTIVATIONS[name]
