"""Two rivals with precise weights: one predicts a centre and a radius, and one covers the data."""

from typing import Any

import numpy as np

from ..data.arguments import real_number
from ..data.columns.exact_columns import ExactColumns, RowIndex
from ..numerics.binary64 import Floats
from ..numerics.chunks import Ends
from ..numerics.rounding import add_up
from .model import Baseline
from .trainer import Trainer


class CenterRadiusNetwork(Baseline):
    def __init__(self, trainer: Trainer, gamma: float) -> None:
        super().__init__(trainer.coding)
        self._trainer, self._network = trainer, trainer.perceptron(outputs=2)
        lo, hi = trainer.ends
        self._targets, self._shares = np.stack([lo + hi, hi - lo]) / 2, np.array([[2 * gamma], [2 - 2 * gamma]])
        trainer.train(self._network.theta, self._gradient)

    def _gradient(self, rows: RowIndex) -> Floats:
        seen, outputs = self._network.forward(self._trainer.inputs[:, rows])
        return self._network.backward(seen, self._shares * (outputs - self._targets[:, rows]))

    def _ends(self, X: ExactColumns) -> Ends:
        middle, radius = self._network.forward(self._trainer.scaled(X))[1]
        lower, upper = self._trainer.unscaled(middle + np.outer([-1, 1], np.maximum(radius, 0)))
        return lower, upper


class IntervalPredictor(Baseline):
    """The loss is not smooth and does not fall at every step, so the best of the epochs is kept."""

    def __init__(self, trainer: Trainer) -> None:
        super().__init__(trainer.coding)
        self._trainer, self._network = trainer, trainer.perceptron(outputs=1)
        theta = self._network.theta
        best, least = theta.copy(), np.inf
        with np.errstate(all="ignore"):
            for _ in trainer.epochs(theta, self._gradient):
                loss = np.abs(self._network.forward(trainer.inputs)[1] - trainer.ends).max()
                if loss < least:
                    best[:], least = theta, loss
        theta[:] = best
        # Rounded up, so that middle − radius ≤ lo exactly. Rounding to nearest is monotone and keeps that order.
        data, middle = trainer.data, self._middle(trainer.data.X)
        self._radius = max(add_up(middle, -data.lo).max(), add_up(data.hi, -middle).max())

    def _gradient(self, rows: RowIndex) -> Floats:
        """Of half the square of the batch's loss, times its length, so that a step suits the other networks too."""
        seen, outputs = self._network.forward(self._trainer.inputs[:, rows])
        errors = outputs - self._trainer.ends[:, rows]
        end, row = np.unravel_index(np.abs(errors).argmax(), errors.shape)
        return self._network.backward([layer[:, [row]] for layer in seen], errors[[end]][:, [row]] * errors.shape[1])

    def _middle(self, X: ExactColumns) -> Floats:
        return self._trainer.unscaled(self._network.forward(self._trainer.scaled(X))[1]).ravel()

    def _ends(self, X: ExactColumns) -> Ends:
        middle = self._middle(X)
        return middle - self._radius, middle + self._radius


def center_radius_network(
    X: object,
    y: object,
    hidden: int | tuple[int, ...] = (8,),
    activation: str = "tanh",
    gamma: float = 0.5,
    **options: Any,
) -> Baseline:
    """A network with two outputs, trained on Σ γ·(error of the centre)² + (1 − γ)·(error of the radius)².

    Where the predicted radius is negative, it is taken as zero.

    Parameters
    ----------
    X, y, hidden, activation
        As for `fit_network`.
    gamma
        γ, from 0 to 1.
    **options
        scale, epochs, learning_rate, momentum, batch_size, shuffle, decay_rate, decay_steps, seed and progress, as for
        `fit_network`.
    """
    gamma = real_number(gamma, "gamma", lambda x: 0 <= x <= 1, "from 0 to 1")
    return CenterRadiusNetwork(Trainer(X, y, hidden, activation, options), gamma)


def interval_predictor(
    X: object, y: object, hidden: int | tuple[int, ...] = (8,), activation: str = "tanh", **options: Any
) -> Baseline:
    """An interval predictor model (IPM): a network h trained on the largest distance from h(x) to an end of y.

    It predicts h(x) ± that distance, so its band contains every training interval. The arguments are those of
    `center_radius_network`, without `gamma`.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> y = ri.Interval.from_midrad([0, 1, 1, 0], 0.25)
    >>> lower, upper = interval_predictor([0, 1, 2, 3], y, epochs=100).predict([0, 1, 2, 3])
    >>> bool((lower <= y.lo).all() and (y.hi <= upper).all())
    True
    """
    return IntervalPredictor(Trainer(X, y, hidden, activation, options))
