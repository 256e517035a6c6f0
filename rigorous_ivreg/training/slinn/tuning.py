"""The unverified side of a linear run: its step size, its length and its loss. No bound depends on them."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...data.columns.exact_columns import RowIndex
from ...errors import InputError
from ...numerics.binary64 import TINY, Floats
from ..schedule import MAX_EPOCHS, RUNAWAY, DivergenceError, Schedule, descend, two_digits

_STEPPED_EPOCHS = 1000
_RECORDED_EPOCHS = 100_000


def stable_step(design: Floats, schedule: Schedule) -> float:
    """A step size for Aᵀ = `design` that is stable whatever the order of the batches (proofs/training.md, T5)."""
    beta = np.float64(schedule.momentum)
    if schedule.full_batch:
        step = (1 + beta) / (1 - beta) / _curvature(design)
    else:
        if schedule.shuffle:
            curvature = min(_curvature(design), np.sort((design**2).sum(axis=0))[-schedule.batch_size :].sum())
        else:
            curvature = max(_curvature(design[:, batch]) for batch in schedule.consecutive_batches())
        step = (1 - beta**2) / (1 + beta**2) / curvature
    if not TINY < step < math.inf:
        raise InputError("the predictors are all zero, or too large or too small for gradient descent; rescale them")
    return two_digits(step)


def _curvature(design: Floats) -> np.float64:
    gram = design @ design.T
    return np.float64(np.linalg.eigvalsh(gram)[-1] if np.isfinite(gram).all() else math.inf)


def settled(design: Floats, schedule: Schedule) -> Schedule:
    """The schedule with "auto" replaced."""
    if not np.isfinite(design).all():
        raise InputError("a term of the basis overflows; rescale the predictors")
    schedule = replace(schedule, learning_rate=schedule.learning_rate or stable_step(design, schedule))
    return replace(schedule, epochs=schedule.epochs or _enough_epochs(design, schedule))


def _enough_epochs(design: Floats, schedule: Schedule) -> int:
    """Where epochs repeat, their number costs only its logarithm, so take enough for the slowest mode to die out."""
    values = np.linalg.svd(design, compute_uv=False)
    if not np.isfinite(values).all():
        raise InputError("the predictors are too large for gradient descent; rescale them")
    if not schedule.repeats or values[0] == 0:
        return _STEPPED_EPOCHS
    least, beta = values[values > 1e-14 * values[0]][-1], schedule.momentum
    rate = min(schedule.learning_rate * least**2, (1 - beta) / 2)
    if schedule.full_batch and (pull := schedule.learning_rate * (1 - beta) * values[0] ** 2) < 2 * (1 + beta):
        rate = min(rate, 1 - np.abs(np.roots([1, pull - 1 - beta, beta])).max())  # near the edge of stability
    needed = (30 + 2 * math.log(values[0] / least)) / max(rate, 1 / MAX_EPOCHS)
    return min(1 << math.ceil(math.log2(needed)), MAX_EPOCHS)


def midpoint_losses(
    design: Floats, y: Floats, start: Floats, schedule: Schedule, progress: bool
) -> tuple[NDArray[np.int64], Floats]:
    """Epochs, and ‖Aθ − y‖² / 2n after each: every epoch, or the powers of two in a very long repeating run."""
    scale = max(np.abs(y).max(), np.abs(start @ design).max(), TINY)
    y, theta = y / scale, start / scale
    triangle = np.asarray(np.linalg.qr(np.vstack([design, y]).T, mode="r"))
    small, target = triangle[:, :-1], triangle[:, -1]
    if schedule.full_batch:  # the triangle has the same gradient and loss as the data, and no more than p + 1 rows
        design, y = small.T, target

    def loss(theta: Floats) -> float:
        residual = small @ theta - target
        return float(residual @ residual) / (2 * schedule.rows)

    def gradient(batch: RowIndex) -> Floats:
        rows = design[:, batch]
        return np.asarray(rows @ (theta @ rows - y[batch]))

    if schedule.repeats and (schedule.epochs > _RECORDED_EPOCHS or schedule.steps > 10 * _RECORDED_EPOCHS):
        epochs, iterates = _doubling(design, y, theta, schedule)
        return np.array(epochs), np.array([loss(iterate) for iterate in iterates]) * scale * scale
    losses = np.empty(schedule.epochs)
    for epoch, _ in enumerate(descend(schedule, theta, gradient, progress)):
        losses[epoch] = loss(theta)
        if not losses[epoch] < RUNAWAY**2:
            raise DivergenceError
    return np.arange(1, schedule.epochs + 1), losses * scale * scale


def _doubling(design: Floats, y: Floats, start: Floats, schedule: Schedule) -> tuple[list[int], list[Floats]]:
    """θ after 1, 2, 4, ... epochs and after the last, by squaring the matrix of one epoch on (θ, v, 1)."""
    p, beta = len(start), schedule.momentum
    power = np.eye(2 * p + 1)
    for batch in schedule.consecutive_batches():
        rows = design[:, batch]
        power[p:-1] = beta * power[p:-1] + (1 - beta) * rows @ (rows.T @ power[:p] - np.outer(y[batch], power[-1]))
        power[:p] -= schedule.learning_rate * power[p:-1]
    first = last = np.r_[start, np.zeros(p), 1.0]
    iterates = {}
    for bit in range(schedule.epochs.bit_length()):
        iterates[1 << bit] = (power @ first)[:p]
        last = power @ last if schedule.epochs >> bit & 1 else last
        power = power @ power
    iterates[schedule.epochs] = last[:p]
    return list(iterates), list(iterates.values())
