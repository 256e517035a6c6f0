"""The model behind `fit_slinn`."""

from functools import cached_property

import numpy as np

from ...data.coding.predictors import Coding
from ...data.rows.block import Block
from ...errors import CertificationError, InputError
from ...interval import Interval
from ...interval.core import read_only
from ...linear.extremes import Extremes
from ...linear.problem import Problem
from ...linear.solver.coordinates import CentredCoordinates
from ...linear.solver.ladder import LeastSquaresMap
from ...numerics.binary64 import Floats
from ...numerics.printing import format_up
from ...numerics.rounding import add_up
from ...terms.design import Design, Query
from ..inputs import midpoints
from ..schedule import DivergenceError, Schedule
from ..trained import TrainedModel
from .iterate_map import SlinnMap
from .tuning import midpoint_losses, settled, stable_step

_CONVERGED = 1e-6


class SlinnModel(TrainedModel):
    """An iterate of gradient descent, and its distance from the sharp bounds."""

    kind = "slinn"

    @property
    def guarantee(self) -> str:
        start = self._start_clause()
        return (
            f"For every choice of outcomes within their intervals{start}, the exact-arithmetic iterate of gradient "
            f"descent after {self.schedule.epochs:,} epochs lies within these bounds, with all rounding accounted for; "
            "the least-squares fits are enclosed only once the bounds are widened by the gap."
        )

    @cached_property
    def gap(self) -> Floats:
        """proofs/training.md, T4."""
        if self._sharp is None:
            return read_only(np.full(self.design.size, np.inf))
        ours, sharp = self.coef_extremes, self._sharp
        reported = np.stack([self.coef.lo, self.coef.hi])  # after `load`, these are the file's
        pairs = [(a, b) for a in (reported, ours.outer, ours.inner) for b in (sharp.outer, sharp.inner)]
        distances = np.array([add_up(a, -b) for pair in pairs for a, b in (pair, pair[::-1])])
        return read_only(np.where(np.isnan(distances), np.inf, distances).max(axis=(0, 1)))

    @property
    def converged(self) -> bool:
        return self._sharp is not None and bool(np.all(self.gap <= _CONVERGED * np.maximum(self._sharp.scale, 0)))

    @cached_property
    def _sharp(self) -> Extremes | None:
        try:
            problem = Problem.checked(self.design, self.source, 0)
            return LeastSquaresMap(problem, "auto").ends(Query.coefficients(self.design))
        except (InputError, CertificationError):
            return None

    @property
    def title(self) -> str:
        return f"Bounds on every run of gradient descent on {self.rows} rows"

    def cautions(self) -> list[str]:
        text = "Training has not converged, so the verdict is on the model as trained, and not on least-squares fits."
        return [] if self.converged else [text]

    def notes(self) -> list[str]:
        worst = int(np.argmax(self.gap))
        gap = f"within {format_up(self.gap[worst], 2)} of the sharp least-squares bounds"
        if self._sharp is None:
            verdict = "It has not converged to sharp bounds: none could be proved, as when columns are collinear."
        elif self.converged:
            verdict = f"It has converged: every end is {gap}."
        else:
            remedy = "more epochs" if self.schedule.full_batch else "more epochs with a decaying step, or full batches"
            remedy += "; if that does not help, centre and scale the predictors, or use the sharp fit"
            verdict = (
                "It has not converged, so these bounds may leave out least-squares fits: "
                f"{self.design.names[worst]!r} is only proved {gap}. Use {remedy}."
            )
        return [f"{self._settings()} {verdict}"]


def train_slinn(
    coding: Coding, design: Design, data: Block, start: Interval, schedule: Schedule, progress: bool
) -> SlinnModel:
    with np.errstate(all="ignore"):
        approx = CentredCoordinates.raw(design).rows(data.X).mid
        schedule = settled(approx, schedule)
        if not schedule.repeats:
            schedule.require_few_steps()
        try:
            losses = midpoint_losses(approx, midpoints(data), midpoints(start), schedule, progress)
            affine = SlinnMap(design, data, start, schedule, progress)
            return SlinnModel(coding, design, data, affine, schedule, start, losses)
        except DivergenceError:
            raise schedule.diverged(stable_step(approx, schedule)) from None
