"""The k-th iterate of gradient descent on a linear model, as a map of the outcomes and the starting values."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import partial

import numpy as np

from ...data.columns.exact_columns import RowIndex
from ...data.rows.block import Block
from ...data.rows.source import merge_pairwise
from ...interval import Interval
from ...limits import MAX_BITS
from ...linear.affine import AffineMap, Solver
from ...linear.setup_cache import SetupCache
from ...linear.solver.coordinates import CentredCoordinates
from ...linear.solver.explicit import ExplicitSolver, PreciseExplicitSolver
from ...numerics.arb_bridge import ball_from_arb
from ...numerics.ball import Ball
from ...numerics.precise_arithmetic import Arithmetic, Matrix
from ...terms.design import Design, Query
from ..recursion import Step, Transition, enclose_steps
from ..schedule import Schedule
from .precise_recursion import precise_jacobian, repeated

_PRECISIONS = (192, 768, MAX_BITS)


class SlinnMap(AffineMap):
    remedy = "centre and scale the predictors, or use fewer steps"

    def __init__(self, design: Design, data: Block, start: Interval, schedule: Schedule, progress: bool) -> None:
        self._design, self._data, self._schedule, self._progress = design, data, schedule, progress
        self._box, self._cached = data.followed_by(start), SetupCache()

    def box(self) -> Block:
        return self._box

    def solvers(self, query: Query) -> Iterator[Solver]:
        yield ExplicitSolver(self._cached("double", self._in_doubles), self._box)
        for bits in _PRECISIONS:
            run = partial(precise_jacobian, self._design, self._data.X, self._schedule, bits, self._progress)
            jacobian = self._cached(bits, run)
            yield ExplicitSolver(self._cached(("rounded", bits), partial(_rounded, jacobian)), self._box)
            yield PreciseExplicitSolver(jacobian, self._box, Arithmetic(bits))
        if self._box.true is not None:
            yield PreciseExplicitSolver(jacobian, self._box, Arithmetic(MAX_BITS), true_ends=True)

    def _in_doubles(self) -> Ball:
        schedule, p = self._schedule, self._design.size
        design = CentredCoordinates.raw(self._design).rows(self._data.X).ball()
        known: dict[int, tuple[Ball, Ball]] = {}
        if schedule.full_batch:  # the input is Aᵀy, of length p, so that no step depends on n
            known[0] = _gram(design), Ball.exact(np.eye(p))
        elif not schedule.shuffle:
            known = {rows.start: (_gram(design[:, rows]), design[:, rows]) for rows in schedule.consecutive_batches()}

        def step(rows: RowIndex, size: float) -> Step:
            if isinstance(rows, slice):
                return Step(*known[rows.start], slice(0, p) if schedule.full_batch else rows, size)
            return Step(_gram(design[:, rows]), design[:, rows], rows, size)

        epochs = itertools.islice(schedule.run(), 1) if schedule.repeats else schedule.run(self._progress)
        steps = (step(rows, size) for size, batches in epochs for rows in batches)
        total = enclose_steps(steps, p if schedule.full_batch else schedule.rows, schedule.momentum)
        if schedule.repeats:
            total = repeated(total, Transition.then, schedule.epochs)
        inputs, start = total.derivatives()
        return Ball.concatenate([inputs @ design if schedule.full_batch else inputs, start], axis=1)


def _gram(design: Ball) -> Ball:
    """AᵀA in short runs, whose error bound is far below that of one long sum."""
    runs = (design[:, start : start + 256] for start in range(0, design.mid.shape[1], 256))
    return merge_pairwise((run @ run.T for run in runs), Ball.__add__)


def _rounded(jacobian: Matrix) -> Ball:
    return ball_from_arb(jacobian.entries(), (jacobian.nrows(), jacobian.ncols()))
