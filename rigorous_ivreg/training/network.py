"""`fit_network`: precise hidden layers and an interval output layer (proofs/training.md, T9)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..errors import CertificationError, InputError
from ..interval.binary64 import TINY, Floats, Mask
from ..interval.environment import require_ieee_blas
from ..regression.affine import AffineMap, Solver
from ..regression.bounds import Ends
from ..regression.design import Design, Query
from ..regression.limits import real_number, true_or_false, whole_number
from ..regression.problem import Problem
from ..regression.solver.explicit import ExplicitSolver
from ..regression.solver.ladder import LeastSquaresMap
from ..regression.source import Block, MemorySource, evenly_spaced
from ..regression.tables.predictors import Coding
from .activation import read_activation
from .audit import Audit, retrained
from .inputs import joint_box, midpoints, read_start, read_training_data, start_record
from .midpoint_run import Recipe, Run
from .perceptron import read_hidden
from .schedule import DivergenceError, Schedule
from .stages import Stages
from .trained import TrainedFit

_DEFAULT_RIDGE = 1e-3


class JointMap(AffineMap):
    """The output layer after the recursion. It is enclosed once, in doubles, with whatever slack that proves."""

    def __init__(self, solver: ExplicitSolver) -> None:
        self._solver = solver

    def box(self) -> Block:
        return self._solver.box

    def solvers(self, query: Query) -> Iterator[Solver]:
        yield self._solver

    def good_enough(self, ends: Ends) -> Mask:
        return np.ones(len(ends.scale), dtype=bool)


class NetworkFit(TrainedFit):
    """The result of `fit_network`. `coef` is the output layer, in the units of the outcomes."""

    _kind = "network"

    def __init__(self, coding: Coding, data: Block, run: Run, ridge: float | None, progress: bool) -> None:
        self._recipe, self._ridge, schedule = run.recipe, ridge, run.recipe.schedule
        affine: AffineMap
        if ridge is None:
            stages = Stages.of(run.steps(progress), schedule.steps, len(data), schedule.momentum)
            # A constant outcome is a fixed point, so any shift is exact; a central one keeps errors small (T3).
            middle = np.sort(midpoints(data))[len(data) // 2]
            shift = np.r_[np.full(len(data) + 1, middle), np.zeros(run.recipe.hidden[-1])]
            affine = JointMap(ExplicitSolver(stages.jacobian(), joint_box(data, run.start), shift, stages.error))
            design = Design(coding.names, True, hidden := run.hidden_layers())
        else:
            design = Design(coding.names, True, hidden := run.finish(progress).hidden_layers())
            affine = LeastSquaresMap(Problem.checked(design, MemorySource(data), ridge), "auto")
        self._hidden = hidden
        losses = np.arange(1, schedule.epochs + 1), run.losses
        super().__init__(coding, design, data, affine, schedule, run.start, losses)
        if ridge is None and not np.isfinite(self.slack).all():
            remedy = 'rescale the outcomes, or use fewer epochs or training="two_stage"'
            raise CertificationError(f"the bounds or their rounding errors overflowed; {remedy}")

    @property
    def guarantee(self) -> str:
        if self._ridge is None:
            subject = (
                f"{self._start_clause()}, the output layer trained in exact arithmetic on the hidden activations of"
            )
        else:
            subject = (
                f", the exact {'ridge' if self._ridge else 'least-squares'} output layer on the hidden layers from"
            )
        return (
            f"For every choice of outcomes within their intervals{subject} the midpoint run lies within these "
            "bounds, with all rounding accounted for; this does not cover retraining the hidden layers."
        )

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
        data, witnesses = self._source.held(), whole_number(witnesses, "witnesses", 0)
        query = Query(self._design, data.X if X_new is None else self._coding.encode(X_new)[0], points=True)
        chosen = evenly_spaced(witnesses, len(query))
        outcomes: list[Floats] = [data.lo, data.hi, *np.concatenate(self._witness(query[chosen]))]
        with np.errstate(all="ignore"):
            try:
                rows = [retrained(self._recipe, data.X, y, self._ridge, query.values, progress) for y in outcomes]
            except DivergenceError:
                raise self._schedule.diverged(self._recipe.stable_step(data.X)) from None
        return Audit(self._bounds(query), np.array(rows))

    def _model_record(self) -> dict[str, Any]:
        recipe, scale = self._recipe, self._hidden.scale
        return {
            "hidden": list(recipe.hidden),
            "activation": recipe.activation.name,
            "training": "joint" if self._ridge is None else "two_stage",
            "scale": recipe.scaled,
            "ridge": self._ridge,
            "schedule": self._schedule.record(),
            "init": start_record(recipe.start),
            "layers": {
                "subtract": scale.least.ravel().tolist(),
                "multiply": scale.factor.ravel().tolist(),
                "weights": [layer.tolist() for layer in self._hidden.layers],
            },
        }

    def _title(self) -> str:
        widths = ", ".join(map(str, self._recipe.hidden))
        network = f"{self._recipe.activation.name} network ({widths})"
        return f"Bounds on the output layer of a {network} on {self.rows_used} rows"

    def _notes(self) -> list[str]:
        second = "" if self._ridge is None else f" The output layer was then solved with ridge {self._ridge:g}."
        return [f"{self._settings()}{second} Loss on the midpoints in the last epoch: {self._losses[-1]:.4g}."]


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
    return train_network(coding, data, schedule, hidden, activation, training, scale, init, ridge, progress)


def train_network(
    coding: Coding,
    data: Block,
    schedule: Schedule,
    hidden: object,
    activation: object,
    training: object,
    scale: object,
    init: object,
    ridge: object,
    progress: bool,
) -> NetworkFit:
    widths = read_hidden(hidden)
    if not coding.names:
        raise InputError("a network needs at least one predictor")
    scale = true_or_false(scale, "scale")
    if training not in ("joint", "two_stage"):
        raise InputError(f'training must be "joint" or "two_stage", not {training!r}')
    if training == "joint" and ridge is not None:
        raise InputError('ridge applies only to training="two_stage"')
    penalty = None
    if training == "two_stage":
        ridge = _DEFAULT_RIDGE if ridge is None else ridge
        penalty = real_number(ridge, "ridge", lambda x: x == 0 or x > TINY, "zero or a positive number")
    start = None if init is None else read_start(init, widths[-1] + 1)
    with np.errstate(all="ignore"):
        y = midpoints(data)
        recipe = Recipe.settled(data.X, y, widths, read_activation(activation), scale, schedule, start)
        try:
            return NetworkFit(coding, data, Run(recipe, data.X, y), penalty, progress)
        except DivergenceError:
            raise recipe.schedule.diverged(recipe.stable_step(data.X)) from None
