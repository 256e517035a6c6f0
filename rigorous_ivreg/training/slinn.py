"""`fit_slinn`: the paper's single-layer interval neural network."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ..errors import CertificationError, InputError
from ..interval import Interval
from ..interval.binary64 import Floats
from ..interval.core import read_only
from ..interval.environment import require_ieee_blas
from ..interval.printing import format_up
from ..interval.rounding import add_up
from ..regression.basis import Basis
from ..regression.bounds import Ends
from ..regression.design import Design, Query
from ..regression.problem import Problem
from ..regression.record import design_record
from ..regression.solver.coordinates import CentredCoordinates
from ..regression.solver.ladder import LeastSquaresMap
from ..regression.source import Block
from ..regression.tables.predictors import Coding
from .inputs import midpoints, read_start, read_training_data, start_record
from .schedule import DivergenceError, Schedule
from .slinn_map import SlinnMap
from .trained import TrainedFit
from .tuning import midpoint_losses, settled, stable_step

_CONVERGED = 1e-6


class SlinnFit(TrainedFit):
    """The result of `fit_slinn`: a `Fit`, with the history of the run and its distance from convergence."""

    _kind = "slinn"

    @property
    def guarantee(self) -> str:
        start = self._start_clause()
        return (
            f"For every choice of outcomes within their intervals{start}, the exact-arithmetic iterate of gradient "
            f"descent after {self.epochs:,} epochs lies within these bounds, with all rounding accounted for; the "
            "least-squares fits are enclosed only once the bounds are widened by the gap."
        )

    @cached_property
    def gap(self) -> Floats:
        """For each coefficient, a proved limit on the distance of either end from that of the sharp bounds.

        It is infinite where there are no sharp bounds, as with collinear columns. See proofs/training.md, T4.
        """
        if self._sharp is None:
            return read_only(np.full(self._design.size, np.inf))
        ours, sharp = self._coef_ends, self._sharp
        reported = np.stack([self.coef.lo, self.coef.hi])  # after `load`, these are the file's
        pairs = [(a, b) for a in (reported, ours.outer, ours.inner) for b in (sharp.outer, sharp.inner)]
        distances = np.array([add_up(a, -b) for pair in pairs for a, b in (pair, pair[::-1])])
        return read_only(np.where(np.isnan(distances), np.inf, distances).max(axis=(0, 1)))

    @property
    def converged(self) -> bool:
        """Whether each gap is within 10⁻⁶ of the scale of its sharp bound, Σ|gᵢ|·max(|loᵢ|, |hiᵢ|)."""
        return self._sharp is not None and bool(np.all(self.gap <= _CONVERGED * np.maximum(self._sharp.scale, 0)))

    @cached_property
    def _sharp(self) -> Ends | None:
        try:
            problem = Problem.checked(self._design, self._source, 0)
            return LeastSquaresMap(problem, "auto").ends(Query.coefficients(self._design))
        except (InputError, CertificationError):
            return None

    def _model_record(self) -> dict[str, Any]:
        return design_record(self._design) | {"schedule": self._schedule.record(), "init": start_record(self._start)}

    def _title(self) -> str:
        return f"Bounds on every run of gradient descent on {self.rows_used} rows"

    def _notes(self) -> list[str]:
        worst = int(np.argmax(self.gap))
        gap = f"within {format_up(self.gap[worst], 2)} of the sharp least-squares bounds"
        if self._sharp is None:
            verdict = "It has not converged to sharp bounds: none could be proved, as when columns are collinear."
        elif self.converged:
            verdict = f"It has converged: every end is {gap}."
        else:
            remedy = "more epochs" if self._schedule.full_batch else "more epochs with a decaying step, or full batches"
            remedy += "; if that does not help, centre and scale the predictors, or use the sharp fit"
            verdict = (
                "It has not converged, so these bounds may leave out least-squares fits: "
                f"{self.names[worst]!r} is only proved {gap}. Use {remedy}."
            )
        return [f"{self._settings()} {verdict}"]


def fit_slinn(
    X: object,
    y: object,
    epochs: int | str = "auto",
    learning_rate: float | str = "auto",
    momentum: float = 0.0,
    batch_size: int | None = None,
    shuffle: bool = False,
    decay_rate: float = 1.0,
    decay_steps: int = 1000,
    init: object = None,
    seed: int = 0,
    intercept: bool = True,
    basis: Basis | None = None,
    *,
    progress: bool = False,
) -> SlinnFit:
    """Bound the iterate of gradient descent on a linear model, for all outcomes and starts in their boxes.

    A step is v ← βv + (1 − β)·A_Bᵀ(A_B·θ − y_B), θ ← θ − αv, with the gradient summed over the batch B.

    Parameters
    ----------
    X, y, intercept, basis
        As for `fit`. Outcomes must be bounded.
    epochs
        "auto" takes enough to converge when all epochs are alike, and 1,000 with decay or shuffling.
    learning_rate
        α in the first epoch. "auto" takes a stable one.
    momentum
        β, from 0 up to but not including 1.
    batch_size
        None for all rows. Batches are consecutive rows, and the last may be short.
    shuffle, seed
        Whether the rows are put in a new seeded order for each epoch.
    decay_rate, decay_steps
        Epoch e, from 0, uses the double `learning_rate * decay_rate ** (e / decay_steps)`.
    init
        Starting coefficients: None for zeros, an array or an `Interval`.
    progress
        Show a bar on standard error when the run takes more than a second.

    Raises
    ------
    InputError
        The arguments are not valid, or the run diverges.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> result = ri.fit_slinn([0, 0, 1, 1], ri.Interval([0, 1, 2, 3], [1, 2, 3, 4]))
    >>> result.converged, result.coef.hi.round(6).tolist()
    (True, [1.5, 3.0])
    """
    require_ieee_blas()
    coding, data = read_training_data(X, y)
    design = Design.checked(coding, intercept, basis)
    schedule = Schedule.checked(
        len(data), epochs, learning_rate, momentum, batch_size, shuffle, decay_rate, decay_steps, seed
    )
    return train_slinn(coding, design, data, read_start(init, design.size), schedule, progress)


def train_slinn(
    coding: Coding, design: Design, data: Block, start: Interval, schedule: Schedule, progress: bool
) -> SlinnFit:
    with np.errstate(all="ignore"):
        approx = CentredCoordinates.raw(design).rows(data.X).mid
        schedule = settled(approx, schedule)
        if not schedule.repeats:
            schedule.require_few_steps()
        try:
            losses = midpoint_losses(approx, midpoints(data), midpoints(start), schedule, progress)
            affine = SlinnMap(design, data, start, schedule, progress)
            return SlinnFit(coding, design, data, affine, schedule, start, losses)
        except DivergenceError:
            raise schedule.diverged(stable_step(approx, schedule)) from None
