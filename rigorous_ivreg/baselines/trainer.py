"""What the rival networks share: the settings, scaling and optimiser of `fit_network`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..data.arguments import true_or_false
from ..data.columns.exact_columns import ExactColumns, RowIndex
from ..errors import InputError
from ..numerics.binary64 import Floats
from ..training.inputs import read_training_data
from ..training.network.activation import read_activation
from ..training.network.midpoint_run import Recipe
from ..training.network.perceptron import ACTIVATION_BITS, Perceptron, read_hidden, snap
from ..training.schedule import RUNAWAY, DivergenceError, Schedule, descend

_OPTIMISER = {
    "epochs": "auto",
    "learning_rate": "auto",
    "momentum": 0.9,
    "batch_size": None,
    "shuffle": False,
    "decay_rate": 1.0,
    "decay_steps": 1000,
    "seed": 0,
}


class Trainer:
    """Checked data and settings. `inputs`, of shape (1 + k, n), and `ends`, of shape (2, n), are scaled.

    `boost` multiplies the automatic step, which is chosen for the squared error of a tanh network.
    """

    def __init__(
        self, X: object, y: object, hidden: object, activation: object, options: dict[str, Any], boost: float = 1.0
    ) -> None:
        settings: dict[str, Any] = _OPTIMISER | options
        scale, self._progress = settings.pop("scale", True), settings.pop("progress", False)
        if unknown := settings.keys() - _OPTIMISER:
            raise InputError(
                f"there is no option {min(unknown)!r}; choose from scale, progress, {', '.join(_OPTIMISER)}"
            )
        scale = true_or_false(scale, "scale")
        self.coding, self.data = read_training_data(X, y)
        if not self.coding.names:
            raise InputError("a network needs at least one predictor")
        data, schedule = self.data, Schedule.checked(len(self.data), **settings)
        widths, function = read_hidden(hidden), read_activation(activation)
        with np.errstate(all="ignore"):
            self.recipe = Recipe.settled(data.X, np.r_[data.lo, data.hi], widths, function, scale, schedule, None)
        self._stable = boost * self.recipe.stable_step(data.X)
        self.schedule = replace(self.recipe.schedule, learning_rate=schedule.learning_rate or self._stable)
        self._size = float(np.abs(Perceptron.inputs(self.recipe.x_scale.approx(data.X.near))).max())
        self.inputs, self.ends = self.scaled(data.X), self.recipe.y_scale.approx(np.stack([data.lo, data.hi]))

    def perceptron(self, outputs: int) -> Perceptron:
        widths = (len(self.coding.names), *self.recipe.hidden, outputs)
        return Perceptron(widths, self.recipe.activation, self.schedule)

    def scaled(self, X: ExactColumns) -> Floats:
        """On the grid of the training rows, so that a row's prediction does not depend on the rows beside it."""
        return snap(np.vstack([np.ones(len(X)), self.recipe.x_scale.approx(X.near)]), ACTIVATION_BITS, self._size)

    def unscaled(self, outputs: Floats) -> Floats:
        return np.asarray(outputs / self.recipe.y_scale.factor + self.recipe.y_scale.least)

    def epochs(self, theta: Floats, gradient: Callable[[RowIndex], Floats]) -> Iterator[None]:
        """Train `theta` in place, and pause after each epoch."""
        limit = RUNAWAY * (1 + np.abs(self.ends).max())
        try:
            for _ in descend(self.schedule, theta, gradient, self._progress):
                if not np.abs(theta).max() < limit:
                    raise DivergenceError
                yield
        except DivergenceError:
            raise self.schedule.diverged(self._stable) from None

    def train(self, theta: Floats, gradient: Callable[[RowIndex], Floats]) -> None:
        with np.errstate(all="ignore"):
            for _ in self.epochs(theta, gradient):
                pass
