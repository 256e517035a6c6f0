"""What the results of both iterative estimators add to a `Fit`."""

import numpy as np
from numpy.typing import NDArray

from ..interval import Interval
from ..interval.binary64 import Floats
from ..interval.core import read_only
from ..regression.affine import AffineMap
from ..regression.design import Design
from ..regression.result import Fit
from ..regression.source import Block, MemorySource
from ..regression.tables.predictors import Coding
from .schedule import Schedule


class TrainedFit(Fit):
    def __init__(
        self,
        coding: Coding,
        design: Design,
        data: Block,
        affine: AffineMap,
        schedule: Schedule,
        start: Interval,
        losses: tuple[NDArray[np.int64], Floats],
    ) -> None:
        self._schedule, self._start, self._loss_epochs, self._losses = schedule, start, *losses
        super().__init__(coding, design, MemorySource(data), len(data), affine)

    @property
    def epochs(self) -> int:
        """The number of epochs that were run."""
        return self._schedule.epochs

    @property
    def learning_rate(self) -> float:
        """The first step size. Epoch e, from 0, used `learning_rate * decay_rate ** (e / decay_steps)`."""
        return self._schedule.learning_rate

    @property
    def loss_history(self) -> Floats:
        """Half the mean squared error of the run on the midpoints, at each of `loss_epochs`. It is not certified."""
        return read_only(self._losses)

    @property
    def loss_epochs(self) -> NDArray[np.int64]:
        """1, 2, 3, ...; or, for a very long run that is computed as a matrix power, 1, 2, 4, ... and the last."""
        return self._loss_epochs.copy()

    def _start_clause(self) -> str:
        """For the guarantee."""
        return " and every start within init" if (self._start.lo < self._start.hi).any() else ""

    def _settings(self) -> str:
        schedule = self._schedule
        parts = [f"{schedule.epochs:,} epochs", f"learning rate {schedule.learning_rate:g}"]
        if schedule.decay_rate != 1:
            parts.append(f"decaying by {schedule.decay_rate:g} every {schedule.decay_steps:,} epochs")
        if schedule.momentum:
            parts.append(f"momentum {schedule.momentum:g}")
        if not schedule.full_batch:
            parts.append(f"{'shuffled ' * schedule.shuffle}batches of {schedule.batch_size:,}")
        return f"Training: {', '.join(parts)}."
