"""Training the whole network on precise outcomes, which fixes the hidden activations."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...data.columns.exact_columns import ExactColumns, RowIndex
from ...interval import Interval
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import summation_error
from ..inputs import midpoints
from ..recursion import Step
from ..schedule import RUNAWAY, DivergenceError, Schedule, descend, two_digits
from .activation import Activation
from .hidden import HiddenLayers, UnitScale
from .perceptron import ACTIVATION_BITS, Perceptron

_DEFAULT_EPOCHS = 3000


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that fixes a run except its outcomes. `start` is the output layer's, in the units of the outcomes."""

    hidden: tuple[int, ...]
    activation: Activation
    scaled: bool
    x_scale: UnitScale
    y_scale: UnitScale
    schedule: Schedule
    start: Interval | None

    @staticmethod
    def settled(
        X: ExactColumns,
        y: Floats,
        hidden: tuple[int, ...],
        activation: Activation,
        scale: bool,
        schedule: Schedule,
        start: Interval | None,
    ) -> Recipe:
        """Scale by the data's ranges, and replace "auto" in the schedule."""
        recipe = Recipe(
            hidden, activation, scale, UnitScale.of(X.near, scale), UnitScale.of(y[None], scale), schedule, start
        )
        schedule = replace(
            schedule,
            epochs=schedule.epochs or _DEFAULT_EPOCHS,
            learning_rate=schedule.learning_rate or recipe.stable_step(X),
        )
        schedule.require_few_steps()
        return replace(recipe, schedule=schedule)

    def stable_step(self, X: ExactColumns) -> float:
        """A guess. Activations are at most 1, so a layer's curvature is about batch × width at most."""
        width = 1 + max(*self.hidden, float((self.x_scale.approx(X.near) ** 2).sum(axis=0).max()))
        return two_digits(min(1 / (1 - self.schedule.momentum), 10) / (self.schedule.batch_size * width))


class Run:
    """One run. Exhaust `steps` or call `finish`, and then read the results."""

    def __init__(self, recipe: Recipe, X: ExactColumns, y: Floats) -> None:
        self.recipe = recipe
        self._inputs, self._y = Perceptron.inputs(recipe.x_scale.approx(X.near)), recipe.y_scale.approx(y[None])
        self._network = Perceptron((len(X.near), *recipe.hidden, 1), recipe.activation, recipe.schedule)
        self._factor = float(recipe.y_scale.factor[0, 0])
        self._offset = np.r_[recipe.y_scale.least[0], np.zeros(recipe.hidden[-1])]
        self.start = Interval(self.output_layer()) if recipe.start is None else recipe.start
        self._network.layers[-1][0] = (midpoints(self.start) - self._offset) * self._factor
        self.losses = np.empty(recipe.schedule.epochs)

    def steps(self, progress: bool = False) -> Iterator[Step]:
        """Train, and give each step of the output layer with the activations that it saw."""
        for seen, rows, size in self._train(progress):
            count = seen.shape[1]
            # On the grid of the activations the Gram matrix is exact, unless the batch is very long (T7).
            error = 0.0 if count <= 1 << (53 - 2 * ACTIVATION_BITS) else summation_error(count, count, count)
            gram = seen @ seen.T
            yield Step(Ball(gram, np.full(gram.shape, error)), Ball.exact(seen), rows, size)

    def finish(self, progress: bool = False) -> Run:
        for _ in self._train(progress):
            pass
        return self

    def hidden_layers(self) -> HiddenLayers:
        layers = tuple(layer.copy() for layer in self._network.layers[:-1])
        return HiddenLayers(self.recipe.x_scale, layers, self.recipe.activation)

    def output_layer(self) -> Floats:
        """The float run's own output layer, in the units of the outcomes."""
        return np.asarray(self._network.layers[-1][0] / self._factor + self._offset)

    def _train(self, progress: bool) -> Iterator[tuple[Floats, RowIndex, float]]:
        network, schedule = self._network, self.recipe.schedule
        visited: list[tuple[Floats, RowIndex]] = []
        squares = 0.0

        def gradient(rows: RowIndex) -> Floats:
            nonlocal squares
            seen, errors = network.forward(self._inputs[:, rows])
            errors -= self._y[:, rows]
            squares += errors[0] @ errors[0]
            visited.append((seen[-1], rows))
            return network.backward(seen, errors)

        limit = RUNAWAY * (1 + np.abs(self._y).max() + np.abs(network.layers[-1]).sum()) ** 2
        for epoch, _ in enumerate(descend(schedule, network.theta, gradient, progress)):
            if not squares / schedule.rows < limit:
                raise DivergenceError
            self.losses[epoch], squares = squares / (2 * schedule.rows) / self._factor / self._factor, 0.0
            size = schedule.step_size(epoch)
            yield from ((seen, rows, size) for seen, rows in visited)
            visited.clear()
