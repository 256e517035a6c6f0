"""The recursion of neighbouring derivatives, enclosed in doubles (proofs/training.md, T1 and T2).

A step moves the state s = (θ, v) to M·s + C·y. Composing enclosures one step after another would wrap, and the radius
would grow exponentially in the number of steps; composed as a balanced tree, it grows only as a power.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..data.columns.exact_columns import RowIndex
from ..data.rows.source import merge_pairwise
from ..numerics.ball import Ball
from ..numerics.binary64 import Floats
from ..numerics.error_bounds import gamma, rounding_error, underflow_error, upper, upper_matmul, upper_norms
from ..numerics.spectral import sharp_spectral_norms, upper_spectral_norms
from .schedule import RUNAWAY, DivergenceError

_WINDOW_CELLS = 1 << 16


class Step(NamedTuple):
    """The gradient is gram·θ − features·y[inputs]. `features` has shape (p, batch)."""

    gram: Ball
    features: Ball
    inputs: RowIndex
    size: float


@dataclass(frozen=True)
class Transition:
    """Many steps as one: s ↦ state·s + inputsᵀ·y, within errors that are bounded in norm.

    The state has one part of length p without momentum, and two with it. `state_error` bounds the spectral norm of
    each p × p block of the error of `state`, and `input_error` the length of each part of each row of that of
    `inputs`. Entrywise radii would grow about fourfold with each level of the tree; these only double.
    """

    state: Floats
    inputs: Floats
    state_error: Floats
    input_error: Floats

    def __post_init__(self) -> None:
        if np.abs(self.state[: self.parameters, : self.parameters]).max() - self.state_error[0, 0] > RUNAWAY:
            raise DivergenceError

    @staticmethod
    def of(state: Ball, inputs: Ball, p: int) -> Transition:
        return Transition(
            state.mid, inputs.mid, upper_spectral_norms(_blocks(state.rad, p)), part_lengths(inputs.rad, p)
        )

    @property
    def parameters(self) -> int:
        return len(self.state) // len(self.state_error)

    @cached_property
    def true_norms(self) -> Floats:
        """Bounds on the spectral norms of the blocks of the true state matrix, and of the stored one."""
        return upper(sharp_spectral_norms(_blocks(self.state, self.parameters)) + self.state_error)

    def then(self, later: Transition) -> Transition:
        """proofs/training.md, T2."""
        size, p = len(self.state), self.parameters
        first_abs, second_abs = (upper_spectral_norms(_blocks(np.abs(part.state), p)) for part in (self, later))
        first, carry, underflow = self.true_norms, later.true_norms, underflow_error(2 * size * size)
        state_error = (
            upper_matmul(carry, self.state_error)
            + upper_matmul(later.state_error, first)
            + upper(gamma(size) * upper_matmul(second_abs, first_abs) + underflow, 2)
        )
        state, inputs = later.state @ self.state, self.inputs @ later.state.T + later.inputs
        input_error = (
            upper_matmul(self.input_error, carry.T)
            + upper_matmul(part_lengths(self.inputs, p), upper(later.state_error + gamma(size) * second_abs, 2).T)
            + upper(later.input_error + rounding_error(part_lengths(inputs, p)) + underflow, 3)
        )
        return Transition(state, inputs, upper(state_error, 3), upper(input_error, 3))

    def derivatives(self) -> tuple[Ball, Ball]:
        """dθ/dy and dθ/dθ₀. No entry of an error exceeds its norm."""
        p = self.parameters
        return (
            Ball(self.inputs.T[:p].copy(), np.tile(self.input_error[:, 0], (p, 1))),
            Ball(self.state[:p, :p], np.full((p, p), self.state_error[0, 0])),
        )


def part_lengths(rows: Floats, p: int) -> Floats:
    """Bounds on the length of each run of p entries in each row."""
    return upper_norms(rows.reshape(len(rows), -1, p))


def _blocks(matrix: Floats, p: int) -> Floats:
    return matrix.reshape(len(matrix) // p, p, -1, p).swapaxes(1, 2)


def enclose_steps(steps: Iterable[Step], inputs: int, momentum: float) -> Transition:
    """Compose one or more steps. Memory grows only with the logarithm of their number."""
    return merge_pairwise((_window(window, inputs, momentum) for window in _windows(iter(steps))), Transition.then)


def _windows(steps: Iterator[Step]) -> Iterator[list[Step]]:
    """Runs of steps that are long enough to hide Python's overhead and short enough to stay in cache."""
    for first in steps:
        p, batch = first.features.mid.shape
        length = min(max(_WINDOW_CELLS // (4 * p * p), 16), 64, max(64 * _WINDOW_CELLS // (p * batch), 1))
        yield [first, *itertools.islice(steps, (1 << (length.bit_length() - 1)) - 1)]


def _window(steps: Sequence[Step], inputs: int, momentum: float) -> Transition:
    p = len(steps[0].gram.mid)
    sizes = Ball.exact(np.array([step.size for step in steps])[:, None, None])
    damping = Ball.exact(1.0) - Ball.exact(momentum)
    total, after = _suffix_products(_step_matrices(steps, sizes, damping, momentum))

    # Step t feeds its batch in through (α, −1)·(1 − β), and the later steps carry that to the end of the window.
    carried = after[:, :, :p] * sizes
    carried = ((carried - after[:, :, p:]) * damping if momentum else carried).T
    batches: dict[object, list[int]] = {}
    for t, step in enumerate(steps):
        batches.setdefault(step.inputs.start if isinstance(step.inputs, slice) else (t,), []).append(t)
    result = Ball.exact(np.zeros((inputs, len(total.mid))))
    for members in batches.values():  # all visits to one batch make one matrix product
        features = Ball.concatenate([steps[t].features for t in members])
        rows = steps[members[0]].inputs
        added = result[rows] + features.T @ carried[members].reshape(len(members) * p, -1)
        result.mid[rows], result.rad[rows] = added.mid, added.rad
    return Transition.of(total, result, p)


def _step_matrices(steps: Sequence[Step], sizes: Ball, damping: Ball, momentum: float) -> Ball:
    """M = [[I − α(1 − β)G, −αβI], [(1 − β)G, βI]] for each step."""
    grams = Ball(np.array([step.gram.mid for step in steps]), np.array([step.gram.rad for step in steps]))
    p = grams.mid.shape[-1]
    if not momentum:
        return Ball.exact(np.eye(p)) - sizes * grams
    pull, coast = grams * damping, -(sizes * Ball.exact(momentum))[:, 0]
    top, diagonal = Ball.exact(np.eye(p)) - sizes * pull, np.arange(p)
    matrices = Ball.exact(np.zeros((len(steps), 2 * p, 2 * p)))
    for out, part in ((matrices.mid, "mid"), (matrices.rad, "rad")):
        out[:, :p, :p], out[:, p:, :p] = getattr(top, part), getattr(pull, part)
        out[:, diagonal, p + diagonal] = getattr(coast, part)
    matrices.mid[:, p + diagonal, p + diagonal] = momentum
    return matrices


def _suffix_products(matrices: Ball) -> tuple[Ball, Ball]:
    """The product of all the matrices, latest on the left, and for each the product of those after it."""
    count, size = matrices.mid.shape[:2]
    identity = Ball.exact(np.eye(size)[None])
    if count == 1:
        return matrices[0], identity
    if count % 2:
        matrices = Ball.concatenate([matrices, identity])
    total, after_pair = _suffix_products(matrices[1::2] @ matrices[0::2])
    after_first = after_pair @ matrices[1::2]
    after = Ball(np.empty(matrices.mid.shape), np.empty(matrices.mid.shape))
    after.mid[0::2], after.rad[0::2] = after_first.mid, after_first.rad
    after.mid[1::2], after.rad[1::2] = after_pair.mid, after_pair.rad
    return total, after[:count]
