"""A long run as a few stages, so that a query pays only for the errors that reach it (proofs/training.md, T8).

The rounding errors of the recursion pile up in the directions that training does not contract. A row of the design
has almost nothing in those directions, so carrying it backward through the late stages shrinks it before it meets the
large errors of the early ones.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import upper, upper_matmul
from ..recursion import Step, Transition, enclose_steps, part_lengths


@dataclass(frozen=True)
class Stages:
    """Transitions from the latest to the earliest, each about four times as long as the one before."""

    transitions: tuple[Transition, ...]

    @staticmethod
    def of(steps: Iterator[Step], count: int, inputs: int, momentum: float) -> Stages:
        """Enclose all of `steps`, of which there are `count`."""
        left = [count]
        while left[-1] > 256:
            left.append(left[-1] // 4)
        runs = [itertools.islice(steps, a - b) for a, b in itertools.pairwise(left)] + [steps]
        return Stages(tuple(reversed([enclose_steps(run, inputs, momentum) for run in runs])))

    def jacobian(self) -> Ball:
        """Enclose J̃ = [dθ/dy, dθ/dθ₀] for the stored matrices, taken as exact."""
        last = self.transitions[0]
        p = last.parameters
        rows, total = Ball.exact(np.eye(p, len(last.state))), Ball.exact(np.zeros((p, len(last.inputs))))
        for stage in self.transitions:
            total, rows = total + rows @ Ball.exact(stage.inputs.T), rows @ Ball.exact(stage.state)
        return Ball.concatenate([total, rows[:, :p]], axis=1)

    def error(self, a: Ball) -> tuple[Floats, Floats]:
        """Non-negative matrices whose product bounds |a·(J − J̃)|, of shapes (q, few) and (few, n + p)."""
        last = self.transitions[0]
        p, count = last.parameters, len(last.inputs)
        rows = Ball.concatenate([a, Ball.exact(np.zeros((len(a.mid), len(last.state) - p)))], axis=1)
        miss = np.zeros((len(a.mid), len(last.state_error)))
        left: list[Floats] = []
        right: list[Floats] = []
        for stage in self.transitions:
            lengths = part_lengths(rows.magnitude(), p)
            left += lengths, miss
            right += stage.input_error.T, upper(part_lengths(stage.inputs, p) + stage.input_error).T
            miss = upper(upper_matmul(miss, stage.true_norms) + upper_matmul(lengths, stage.state_error))
            rows = rows @ Ball.exact(stage.state)
        on_start = np.r_[np.zeros(count), np.ones(p)]
        return np.hstack([*left, miss[:, :1]]), np.vstack([np.pad(np.vstack(right), ((0, 0), (0, p))), on_start])
