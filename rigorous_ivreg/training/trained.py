"""What the results of both iterative estimators add to a `Fit`."""

import numpy as np
from numpy.typing import NDArray

from ..data.coding.predictors import Coding
from ..data.rows.block import Block
from ..data.rows.source import MemorySource
from ..errors import InputError
from ..interval import Interval
from ..interval.core import read_only
from ..linear.affine import AffineMap
from ..numerics.binary64 import Floats
from ..results.fit import Fit
from ..results.linear_model import LinearModel
from ..results.questions.inference import Confidence, Sampling
from ..terms.design import Design, Query
from .schedule import Schedule


class TrainedModel(LinearModel):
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
        self.schedule, self.start, self.loss_epochs, self.losses = schedule, start, *losses
        super().__init__(coding, design, MemorySource(data), len(data), affine)

    def _start_clause(self) -> str:
        """For the guarantee."""
        return " and every start within init" if (self.start.lo < self.start.hi).any() else ""

    def _settings(self) -> str:
        schedule = self.schedule
        parts = [f"{schedule.epochs:,} epochs", f"learning rate {schedule.learning_rate:g}"]
        if schedule.decay_rate != 1:
            parts.append(f"decaying by {schedule.decay_rate:g} every {schedule.decay_steps:,} epochs")
        if schedule.momentum:
            parts.append(f"momentum {schedule.momentum:g}")
        if not schedule.full_batch:
            parts.append(f"{'shuffled ' * schedule.shuffle}batches of {schedule.batch_size:,}")
        return f"Training: {', '.join(parts)}."

    def confidence(self, query: Query, sampling: Sampling) -> Confidence:
        raise InputError("confidence intervals are for the sharp least-squares fit, not for a trained model")


class TrainedFit(Fit):
    _model: TrainedModel

    @property
    def epochs(self) -> int:
        """The number of epochs that were run."""
        return self._model.schedule.epochs

    @property
    def learning_rate(self) -> float:
        """The first step size. Epoch e, from 0, used `learning_rate * decay_rate ** (e / decay_steps)`."""
        return self._model.schedule.learning_rate

    @property
    def loss_history(self) -> Floats:
        """Half the mean squared error of the run on the midpoints, at each of `loss_epochs`. It is not certified."""
        return read_only(self._model.losses)

    @property
    def loss_epochs(self) -> NDArray[np.int64]:
        """1, 2, 3, ...; or, for a very long run that is computed as a matrix power, 1, 2, 4, ... and the last."""
        return self._model.loss_epochs.copy()
