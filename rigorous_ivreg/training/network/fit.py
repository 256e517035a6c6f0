"""`fit_network` and its result."""

from __future__ import annotations

import numpy as np

from ...data.arguments import whole_number
from ...data.rows.statistics import evenly_spaced
from ...numerics.binary64 import Floats
from ...numerics.environment import require_ieee_blas
from ...terms.design import Query
from ..inputs import read_training_data
from ..schedule import DivergenceError, Schedule
from ..trained import TrainedFit
from .audit import Audit, retrained
from .model import NetworkModel, train_network


class NetworkFit(TrainedFit):
    """The result of `fit_network`. `coef` is the output layer, in the units of the outcomes."""

    _model: NetworkModel

    def audit(self, X_new: object = None, witnesses: int = 2, progress: bool = False) -> Audit:
        """Retrain the whole network on extreme outcomes, and see how far its predictions leave the band.

        Parameters
        ----------
        X_new
            Where to predict; by default, at the training rows.
        witnesses
            The outcomes tried are all lower ends, all upper ends, and those that attain the band's two ends at this
            many evenly spaced points. Each costs one training.
        """
        model = self._model
        data, witnesses = model.source.held(), whole_number(witnesses, "witnesses", 0)
        query = Query(model.design, data.X if X_new is None else model.coding.encode(X_new)[0], points=True)
        chosen = evenly_spaced(witnesses, len(query))
        outcomes: list[Floats] = [data.lo, data.hi, *np.concatenate(model.witness(query[chosen]))]
        with np.errstate(all="ignore"):
            try:
                rows = [retrained(model.recipe, data.X, y, model.ridge, query.values, progress) for y in outcomes]
            except DivergenceError:
                raise model.schedule.diverged(model.recipe.stable_step(data.X)) from None
        return Audit(model.bounds(query), np.array(rows))


def fit_network(
    X: object,
    y: object,
    hidden: int | tuple[int, ...] = (8,),
    activation: str = "tanh",
    training: str = "joint",
    scale: bool = True,
    epochs: int | str = "auto",
    learning_rate: float | str = "auto",
    momentum: float = 0.9,
    batch_size: int | None = None,
    shuffle: bool = False,
    decay_rate: float = 1.0,
    decay_steps: int = 1000,
    init: object = None,
    seed: int = 0,
    *,
    ridge: float | None = None,
    progress: bool = False,
) -> NetworkFit:
    """Train a network on the midpoints, and bound its output layer for all outcomes within their intervals.

    The bounds hold given the hidden activations of that run. They do not cover retraining the hidden layers on other
    outcomes; `NetworkFit.audit` measures how much that matters.

    Parameters
    ----------
    X, y
        As for `fit`. Outcomes must be bounded.
    hidden
        The width of each hidden layer.
    activation
        "tanh" or "sigmoid".
    training
        "joint" carries the output layer's derivatives through the training. "two_stage" freezes the hidden layers
        afterwards and bounds every ridge fit on them.
    scale
        Train on predictors and midpoints scaled to [0, 1]. Results are in the original units either way.
    epochs, learning_rate, momentum, batch_size, shuffle, decay_rate, decay_steps, progress
        As for `fit_slinn`, but "auto" is 3,000 epochs, and its step size is a guess.
    init
        The output layer's start, in the units of the outcomes: an array or an `Interval`. None draws it from the seed.
    seed
        Fixes the starting weights, uniform in (−1/2, 1/2), and the shuffling.
    ridge
        For "two_stage" only; 0.001 by default.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> result = ri.fit_network([0, 1, 2, 3], ri.Interval.from_midrad([0, 1, 1, 0], 0.25), epochs=500)
    >>> result.band([1, 2]).hi.round(2).tolist()
    [1.33, 1.33]
    """
    require_ieee_blas()
    coding, data = read_training_data(X, y)
    schedule = Schedule.checked(
        len(data), epochs, learning_rate, momentum, batch_size, shuffle, decay_rate, decay_steps, seed
    )
    model = train_network(coding, data, schedule, hidden, activation, training, scale, init, ridge, progress)
    return NetworkFit(model)
