"""Ishibuchi's network: every weight is an interval, and the loss compares the two ends separately."""

from typing import Any

import numpy as np

from ..data.columns.exact_columns import ExactColumns, RowIndex
from ..numerics.binary64 import Floats
from ..numerics.chunks import Ends
from .model import Baseline
from .trainer import Trainer


class IntervalWeightNetwork(Baseline):
    """`_theta` holds two values for each weight. The smaller is its lower end, so ends that cross change places.

    An input [a, b] of a layer is a point, or has a ≥ 0 as the value of a sigmoid. With weights [L, U], and ⁺ and ⁻ for
    the positive and the negative part, the sums are then [L⁺a + L⁻b + (U − L)a⁻, U⁺b + U⁻a − (U − L)a⁻].
    """

    def __init__(self, trainer: Trainer) -> None:
        super().__init__(trainer.coding)
        self._trainer, self._layout = trainer, trainer.perceptron(outputs=1)
        self._theta = np.stack([self._layout.theta] * 2)
        trainer.train(self._theta, self._gradient)

    def _layers(self) -> list[Ends]:
        lower, upper = map(self._layout._split, np.sort(self._theta, axis=0))
        return list(zip(lower, upper, strict=True))

    def _forward(self, layers: list[Ends], inputs: Floats) -> tuple[list[Floats], Floats]:
        """Both ends of the input of each layer, and of the output."""
        seen, sums = [np.stack([inputs, inputs])], inputs[None]
        for index, (lower, upper) in enumerate(layers):
            if index:
                seen.append(np.ones((2, sums.shape[1] + 1, inputs.shape[1])))
                self._layout.activation.approx(sums, seen[-1][:, 1:])
            weights = np.stack([lower, upper])
            sums = np.maximum(weights, 0) @ seen[-1] + np.minimum(weights, 0) @ seen[-1][::-1]
            if not index:
                sums += np.stack([upper - lower, lower - upper]) @ np.minimum(inputs, 0)
        return seen, sums

    def _gradient(self, rows: RowIndex) -> Floats:
        layers = self._layers()
        seen, outputs = self._forward(layers, self._trainer.inputs[:, rows])
        errors, slopes = outputs - self._trainer.ends[:, None, rows], []
        for index in reversed(range(len(layers))):
            weights, inputs = np.stack(layers[index]), seen[index]
            slope = np.where(weights >= 0, errors @ inputs.mT, errors @ inputs[::-1].mT)
            if index:
                errors = np.maximum(weights, 0).mT @ errors + (np.minimum(weights, 0).mT @ errors)[::-1]
                errors = errors[:, 1:] * self._layout.activation.slope(inputs[:, 1:])
            else:
                slope += (errors[::-1] - errors) @ np.minimum(inputs[0], 0).T
            slopes.append(slope.reshape(2, -1))
        gradient = np.concatenate(slopes[::-1], axis=1)
        return np.where(self._theta[0] <= self._theta[1], gradient, gradient[::-1])

    def _ends(self, X: ExactColumns) -> Ends:
        ends = self._trainer.unscaled(self._forward(self._layers(), self._trainer.scaled(X))[1][:, 0])
        return ends.min(axis=0), ends.max(axis=0)  # rounding can cross the ends of an interval of no width


def ishibuchi(X: object, y: object, hidden: int | tuple[int, ...] = (8,), **options: Any) -> Baseline:
    """A sigmoid network with interval weights, trained on ½‖lower − y.lo‖² + ½‖upper − y.hi‖².

    The output layer is linear, and the weights start as points.

    Parameters
    ----------
    X, y, hidden
        As for `fit_network`.
    **options
        As for `center_radius_network`.
    """
    return IntervalWeightNetwork(Trainer(X, y, hidden, "sigmoid", options, boost=3.0))  # a sigmoid is flatter than tanh
