"""`fit_slinn`: the paper's single-layer interval neural network."""

from __future__ import annotations

from ...data.rows.source import MemorySource
from ...numerics.binary64 import Floats
from ...numerics.environment import require_ieee_blas
from ...terms.basis import Basis
from ...terms.design import Design
from ...terms.formula.formula import Formula
from ..inputs import read_start, read_training_data
from ..schedule import Schedule
from ..trained import TrainedFit
from .model import SlinnModel, train_slinn


class SlinnFit(TrainedFit):
    """The result of `fit_slinn`: a `Fit`, with the history of the run and its distance from convergence."""

    _model: SlinnModel

    @property
    def gap(self) -> Floats:
        """For each coefficient, a proved limit on the distance of either end from that of the sharp bounds.

        It is infinite where there are no sharp bounds, as with collinear columns. See proofs/training.md, T4.
        """
        return self._model.gap

    @property
    def converged(self) -> bool:
        """Whether each gap is within 10⁻⁶ of the scale of its sharp bound, Σ|gᵢ|·max(|loᵢ|, |hiᵢ|)."""
        return self._model.converged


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
    basis: Basis | Formula | None = None,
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
    coding, data = read_training_data(X, y, basis)
    design = Design.checked(coding, intercept, basis, MemorySource(data))
    schedule = Schedule.checked(
        len(data), epochs, learning_rate, momentum, batch_size, shuffle, decay_rate, decay_steps, seed
    )
    return SlinnFit(train_slinn(coding, design, data, read_start(init, design.size), schedule, progress))
