"""A multilayer perceptron in plain floats that gives the same bits on every machine.

BLAS libraries add in different orders, and training amplifies the difference. So the operands of each matrix product
are first rounded to a grid on which every partial sum is exact (proofs/training.md, T7). For ordinary batches the grid
is about as fine as single precision. A saved network is proved again by repeating its run, so any change to the
arithmetic here, or in `Activation.approx` or `descend`, needs a new format version that keeps the old.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from ...data.arguments import whole_number
from ...errors import InputError
from ...messages import message, setting
from ...numerics.binary64 import Floats
from ..schedule import RUNAWAY, DivergenceError, Schedule
from .activation import Activation

ACTIVATION_BITS = 20
"""Activations are multiples of 2⁻²⁰ in [−1, 1]."""
_WEIGHT_BITS = 22
MAX_WIDTH, MAX_LAYERS, MAX_BATCH = 1000, 100, 1 << 24


def read_hidden(hidden: object) -> tuple[int, ...]:
    """The widths of the hidden layers."""
    hidden = hidden.tolist() if isinstance(hidden, np.ndarray) else hidden
    widths = list(hidden) if isinstance(hidden, tuple | list) else [hidden]
    if not 1 <= len(widths) <= MAX_LAYERS:
        raise InputError(f"hidden must give the widths of 1 to {MAX_LAYERS} layers, such as (8,) or (16, 16)")
    return tuple(whole_number(width, "the width of a hidden layer", 1, MAX_WIDTH) for width in widths)


def snap(values: Floats, bits: int, size: float | None = None) -> Floats:
    """Round in place to multiples of 2**(e − bits), where 2**e is the first power of two above `size` or the values."""
    size = float(np.abs(values).max()) if size is None else size
    if not size < RUNAWAY**8:
        raise DivergenceError
    shifter = math.ldexp(1.5, max(math.frexp(size)[1], -400) + 52 - bits)
    values += shifter
    values -= shifter
    return values


class Perceptron:
    """Layers of shape (outputs, 1 + inputs), biases first, as views of the one vector `theta`. The last is linear.

    Batches are columns: a layer's input has shape (1 + inputs, batch), with a first row of ones.
    """

    def __init__(self, widths: Sequence[int], activation: Activation, schedule: Schedule) -> None:
        if widths[0] > MAX_WIDTH or schedule.batch_size > MAX_BATCH:
            raise InputError(f"a network takes at most {MAX_WIDTH} predictors and batches of {MAX_BATCH:,} rows")
        self.activation, self._shapes = activation, [(b, a + 1) for a, b in itertools.pairwise(widths)]
        self.theta = schedule.uniform(sum(map(math.prod, self._shapes)))
        self._snapped, self._gradient = np.empty_like(self.theta), np.empty_like(self.theta)
        self.layers, self._weights, self._slopes = map(self._split, (self.theta, self._snapped, self._gradient))
        self._error_bits = 52 - max(
            ACTIVATION_BITS + schedule.batch_size.bit_length(), _WEIGHT_BITS + max(widths).bit_length()
        )

    @staticmethod
    def inputs(X: Floats) -> Floats:
        """Predictors of shape (k, n) as the input of the first layer."""
        if not np.abs(X).max() < 2.0 ** (ACTIVATION_BITS - 1):  # the row of ones must stay on the grid
            raise InputError(
                "the predictors are too large to train a network on; "
                + message("leave out {}", setting("no_scale"), in_python="use scale=True")
            )
        return snap(np.vstack([np.ones(X.shape[1]), X]), ACTIVATION_BITS)

    def forward(self, inputs: Floats) -> tuple[list[Floats], Floats]:
        """The input of each layer, and the outputs."""
        self._snapped[:] = self.theta
        snap(self._snapped, _WEIGHT_BITS)
        seen = [inputs]
        for weights in self._weights[:-1]:
            values = np.empty((len(weights) + 1, inputs.shape[1]))
            values[0] = 1.0
            self.activation.approx(weights @ seen[-1], values[1:])
            seen.append(snap(values, ACTIVATION_BITS, 0.5))
        return seen, self._weights[-1] @ seen[-1]

    def backward(self, seen: list[Floats], errors: Floats) -> Floats:
        """The gradient in `theta`, from the last `forward` and the loss's gradient in the outputs, which it rounds."""
        for layer in reversed(range(len(seen))):
            np.matmul(snap(errors, self._error_bits), seen[layer].T, out=self._slopes[layer])
            if layer:
                errors = np.dot(self._weights[layer][:, 1:].T, errors)
                errors *= self.activation.slope(seen[layer][1:])
        return self._gradient

    def _split(self, vector: Floats) -> list[Floats]:
        pieces = np.split(vector, np.cumsum([math.prod(shape) for shape in self._shapes])[:-1])
        return [piece.reshape(shape) for piece, shape in zip(pieces, self._shapes, strict=True)]
