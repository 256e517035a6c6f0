"""Repeat a training run backward, as reverse-mode differentiation would, in rationals or long decimals.

The library composes step matrices forward, in doubles or arb. This shares neither that arithmetic nor that method.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..data.columns.exact_columns import RowIndex
from ..training.inputs import midpoints
from ..training.network.midpoint_run import Run
from ..training.network.model import NetworkModel
from ..training.trained import TrainedModel

Table = NDArray[Any]


@dataclass(eq=False)
class _Batch:
    features: Table
    rows: RowIndex
    pulled: Any = 0

    @cached_property
    def gram(self) -> Table:
        return self.features @ self.features.T


def replay_work(model: TrainedModel, queries: int) -> int:
    """About how many multiplications `replay` takes."""
    schedule, n, p = model.schedule, model.rows, model.design.size
    if isinstance(model, NetworkModel) or schedule.shuffle:
        return schedule.epochs * n * p * (2 * queries + 10)
    per_step = p * (p + 5)
    if schedule.repeats:
        return 2 * p * (schedule.steps // schedule.epochs * per_step + 4 * n * p * schedule.epochs.bit_length())
    return n * p * p + schedule.steps * per_step * queries


def replay(model: TrainedModel, columns: Table | None, queries: Table, number: Callable[[Any], Any]) -> Table:
    """The derivative of each query's value in (y, θ₀), of shape (q, n + p).

    `columns` is the design of a linear model, of shape (p, n); a network's features come from its midpoint run.
    `number` converts an exact value to the arithmetic in use.
    """
    convert, schedule = np.frompyfunc(number, 1, 1), model.schedule
    n, p, beta = model.rows, model.design.size, number(schedule.momentum)
    steps = [(batch, number(size)) for batch, size in _steps(model, columns, convert)]
    fixed = columns is not None and not schedule.shuffle

    def backward(theta: Table, velocity: Table) -> tuple[Table, Table]:
        """From derivatives in the last (θ, v) to those in the first, and in y."""
        outcomes = convert(np.zeros((len(theta), n)))
        for batch, size in reversed(steps):
            velocity = velocity - size * theta
            pull, velocity = (1 - beta) * velocity, beta * velocity
            if fixed:
                theta, batch.pulled = theta + pull @ batch.gram, batch.pulled + pull
            else:
                seen = pull @ batch.features
                theta = theta + seen @ batch.features.T
                outcomes[:, batch.rows] -= seen
        if fixed:
            for batch in {batch for batch, _ in steps}:
                outcomes[:, batch.rows] -= batch.pulled @ batch.features
        return np.hstack([theta, velocity]), outcomes

    a = convert(queries)
    if not (fixed and schedule.repeats):
        state, outcomes = backward(a, 0 * a)
        return np.hstack([outcomes, state[:, :p]])
    identity = convert(np.eye(2 * p))
    epoch, inputs = backward(identity[:, :p], identity[:, p:])
    state, outcomes = np.hstack([a, 0 * a]), convert(np.zeros((len(a), n)))
    for bit in range(schedule.epochs.bit_length()):
        if bit:
            epoch, inputs = epoch @ epoch, epoch @ inputs + inputs
        if schedule.epochs >> bit & 1:
            state, outcomes = state @ epoch, outcomes + state @ inputs
    return np.hstack([outcomes, state[:, :p]])


def _steps(model: TrainedModel, columns: Table | None, convert: Any) -> Iterator[tuple[_Batch, float]]:
    """All steps; or those of one epoch, for a linear model whose epochs are alike."""
    if columns is None:
        assert isinstance(model, NetworkModel)
        data = model.source.held()
        for step in Run(model.recipe, data.X, midpoints(data)).steps():
            yield _Batch(convert(step.features.mid), step.inputs), step.size
        return
    design = convert(columns)
    known = {rows.start: _Batch(design[:, rows], rows) for rows in model.schedule.consecutive_batches()}
    for size, batches in model.schedule.run():
        for rows in batches:
            yield known[rows.start] if isinstance(rows, slice) else _Batch(design[:, rows], rows), size
        if model.schedule.repeats:
            return
