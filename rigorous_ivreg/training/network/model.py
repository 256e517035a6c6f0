"""Precise hidden layers and an interval output layer (proofs/training.md, T9)."""

from collections.abc import Iterator

import numpy as np

from ...data.arguments import real_number, true_or_false
from ...data.coding.predictors import Coding
from ...data.rows.block import Block
from ...data.rows.source import MemorySource
from ...errors import CertificationError, InputError
from ...linear.affine import AffineMap, Solver
from ...linear.extremes import Extremes
from ...linear.problem import Problem
from ...linear.solver.explicit import ExplicitSolver
from ...linear.solver.ladder import LeastSquaresMap
from ...messages import message, setting
from ...numerics.binary64 import TINY, Mask
from ...terms.design import Design, Query
from ..inputs import midpoints, read_start
from ..schedule import DivergenceError, Schedule
from ..trained import TrainedModel
from .activation import read_activation
from .midpoint_run import Recipe, Run
from .perceptron import read_hidden
from .stages import Stages

_DEFAULT_RIDGE = 1e-3


class JointMap(AffineMap):
    """The output layer after the recursion. It is enclosed once, in doubles, with whatever slack that proves."""

    def __init__(self, solver: ExplicitSolver) -> None:
        self._solver = solver

    def box(self) -> Block:
        return self._solver.box

    def solvers(self, query: Query) -> Iterator[Solver]:
        yield self._solver

    def good_enough(self, ends: Extremes) -> Mask:
        return np.ones(len(ends.scale), dtype=bool)


class NetworkModel(TrainedModel):
    """`coef` is the output layer, in the units of the outcomes."""

    kind = "network"

    def __init__(self, coding: Coding, data: Block, run: Run, ridge: float | None, progress: bool) -> None:
        self.recipe, self.ridge, schedule = run.recipe, ridge, run.recipe.schedule
        affine: AffineMap
        if ridge is None:
            stages = Stages.of(run.steps(progress), schedule.steps, len(data), schedule.momentum)
            # A constant outcome is a fixed point, so any shift is exact; a central one keeps errors small (T3).
            middle = np.sort(midpoints(data))[len(data) // 2]
            shift = np.r_[np.full(len(data) + 1, middle), np.zeros(run.recipe.hidden[-1])]
            affine = JointMap(ExplicitSolver(stages.jacobian(), data.followed_by(run.start), shift, stages.error))
            design = Design(coding.names, True, run.hidden_layers())
        else:
            design = Design(coding.names, True, run.finish(progress).hidden_layers())
            affine = LeastSquaresMap(Problem.checked(design, MemorySource(data), ridge), "auto")
        losses = np.arange(1, schedule.epochs + 1), run.losses
        super().__init__(coding, design, data, affine, schedule, run.start, losses)
        if ridge is None and not np.isfinite(self.coef.slack).all():
            remedy = "rescale the outcomes, or use fewer epochs or " + setting("training", "two_stage")
            raise CertificationError("the bounds or their rounding errors overflowed; " + remedy)

    @property
    def guarantee(self) -> str:
        if self.ridge is None:
            subject = (
                f"{self._start_clause()}, the output layer trained in exact arithmetic on the hidden activations of"
            )
        else:
            subject = f", the exact {'ridge' if self.ridge else 'least-squares'} output layer on the hidden layers from"
        return (
            f"For every choice of outcomes within their intervals{subject} the midpoint run lies within these "
            "bounds, with all rounding accounted for; this does not cover retraining the hidden layers."
        )

    @property
    def title(self) -> str:
        widths = ", ".join(map(str, self.recipe.hidden))
        network = f"{self.recipe.activation.name} network ({widths})"
        return f"Bounds on the output layer of a {network} on {self.rows} rows"

    def notes(self) -> list[str]:
        second = "" if self.ridge is None else f" The output layer was then solved with ridge {self.ridge:g}."
        return [
            f"{self._settings()}{second} Loss on the midpoints in the last epoch: {self.losses[-1]:.4g}.",
            "For a curve whose band covers the whole of refitting, use the smoother (fit_smoother).",
        ]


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
) -> NetworkModel:
    widths = read_hidden(hidden)
    if not coding.names:
        raise InputError("a network needs at least one predictor")
    scale = true_or_false(scale, "scale")
    if training not in ("joint", "two_stage"):
        raise InputError(f'training must be "joint" or "two_stage", not {training!r}')
    if training == "joint" and ridge is not None:
        raise InputError(message("{} applies only to {}", setting("ridge"), setting("training", "two_stage")))
    penalty = None
    if training == "two_stage":
        ridge = _DEFAULT_RIDGE if ridge is None else ridge
        penalty = real_number(ridge, "ridge", lambda x: x == 0 or x > TINY, "zero or a positive number")
    start = None if init is None else read_start(init, widths[-1] + 1)
    with np.errstate(all="ignore"):
        y = midpoints(data)
        recipe = Recipe.settled(data.X, y, widths, read_activation(activation), scale, schedule, start)
        try:
            return NetworkModel(coding, data, Run(recipe, data.X, y), penalty, progress)
        except DivergenceError:
            raise recipe.schedule.diverged(recipe.stable_step(data.X)) from None
