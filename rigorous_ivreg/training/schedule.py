"""The optimiser's settings, and the sequence of batches and step sizes that they define."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import ROUND_FLOOR, Context, Decimal

import numpy as np

from ..data.arguments import real_number, true_or_false, whole_number
from ..data.columns.exact_columns import RowIndex
from ..errors import InputError
from ..messages import message, setting
from ..numerics.binary64 import Floats
from ..progress import counted

MAX_EPOCHS = 1 << 50
MAX_STEPS = 100_000_000
"""For runs that are taken step by step."""
RUNAWAY = 1e8
"""Growth by this factor is taken for divergence."""


class DivergenceError(InputError):
    """Raised inside training. The estimator catches it to suggest a stable step."""

    def __init__(self, text: str = "training diverged; use a smaller " + setting("learning_rate")) -> None:
        super().__init__(text)


@dataclass(frozen=True)
class Schedule:
    """v ← βv + (1 − β)·(gradient summed over a batch), θ ← θ − αv, from v = 0. α is fixed within an epoch."""

    rows: int
    epochs: int
    learning_rate: float
    momentum: float
    batch_size: int
    shuffle: bool
    decay_rate: float
    decay_steps: int
    seed: int
    recorded_steps: tuple[float, ...] | None = field(default=None, repr=False)
    """The step sizes of a saved run, since `pow` can differ in its last bit between machines."""

    @staticmethod
    def checked(
        rows: int,
        epochs: object,
        learning_rate: object,
        momentum: object,
        batch_size: object,
        shuffle: object,
        decay_rate: object,
        decay_steps: object,
        seed: object,
    ) -> Schedule:
        """A schedule from a user's arguments. "auto" becomes 0, for the estimator to settle."""
        shuffle = true_or_false(shuffle, "shuffle")
        size = rows if batch_size is None else min(whole_number(batch_size, "batch_size", 1), rows)
        positive = 'a positive number or "auto"'
        return Schedule(
            rows,
            0 if _is_auto(epochs) else whole_number(epochs, "epochs", 1, MAX_EPOCHS),
            0.0 if _is_auto(learning_rate) else real_number(learning_rate, "learning_rate", lambda x: x > 0, positive),
            real_number(momentum, "momentum", lambda x: 0 <= x < 1, "at least 0 and below 1"),
            size,
            shuffle and size < rows,
            real_number(decay_rate, "decay_rate", lambda x: 0 < x <= 1, "above 0 and at most 1"),
            whole_number(decay_steps, "decay_steps", 1, MAX_EPOCHS),
            whole_number(seed, "seed", 0),
        )

    @property
    def full_batch(self) -> bool:
        return self.batch_size == self.rows

    @property
    def repeats(self) -> bool:
        """Whether every epoch has the same batches and step size."""
        return self.decay_rate == 1 and not self.shuffle

    @property
    def steps(self) -> int:
        return self.epochs * -(-self.rows // self.batch_size)

    def require_few_steps(self) -> None:
        if self.steps > MAX_STEPS:
            raise InputError(f"{self.steps:,} steps is above the limit of {MAX_STEPS:,}; use fewer epochs or batches")

    def step_size(self, epoch: int) -> float:
        """α in an epoch, counted from 0."""
        if self.recorded_steps is not None:
            return self.recorded_steps[epoch]
        return float(self.learning_rate * self.decay_rate ** (epoch / self.decay_steps))

    def consecutive_batches(self) -> list[slice]:
        return [slice(start, start + self.batch_size) for start in range(0, self.rows, self.batch_size)]

    def run(self, progress: bool = False) -> Iterator[tuple[float, list[RowIndex]]]:
        """The step size and the batches of each epoch."""
        fixed: list[RowIndex] = list(self.consecutive_batches())
        random = np.random.PCG64([self.seed, 1])
        for epoch in counted(range(self.epochs), "epoch", progress):
            if self.shuffle:
                order = np.argsort(random.random_raw(self.rows), kind="stable")
                yield self.step_size(epoch), [order[batch] for batch in fixed]
            else:
                yield self.step_size(epoch), fixed

    def uniform(self, count: int) -> Floats:
        """Seeded values in [−1/2, 1/2). numpy promises a stable stream for raw bits, but not for distributions."""
        return np.asarray((np.random.PCG64([self.seed, 0]).random_raw(count) >> 11) * 2.0**-53 - 0.5)

    def diverged(self, stable: float) -> InputError:
        steps = self.learning_rate, min(stable, two_digits(self.learning_rate / 4))
        rates = (setting("learning_rate", f"{step:g}") for step in steps)
        return InputError(message("training diverged with {}; try {}, or rescale the data", *rates))


def descend(
    schedule: Schedule, theta: Floats, gradient: Callable[[RowIndex], Floats], progress: bool
) -> Iterator[None]:
    """Run the optimiser in plain floats, changing `theta` in place, and pause after each epoch."""
    velocity, momentum = np.zeros_like(theta), schedule.momentum
    for step_size, batches in schedule.run(progress):
        for batch in batches:
            velocity *= momentum
            velocity += (1 - momentum) * gradient(batch)
            theta -= step_size * velocity
        yield


def two_digits(step: float) -> float:
    """A step size cut to two digits, which reads well and does not depend on the last bits of an eigenvalue."""
    return float(Context(prec=2, rounding=ROUND_FLOOR, Emin=-999, Emax=999).plus(Decimal(f"{step:.9e}")))


def _is_auto(value: object) -> bool:
    return isinstance(value, str) and value == "auto"
