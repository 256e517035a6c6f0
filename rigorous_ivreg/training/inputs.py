"""What both iterative estimators need of their data and starting values."""

import numpy as np

from ..data.coding.predictors import Coding, learn_coding
from ..data.objects.outcome_argument import read_outcomes
from ..data.rows.block import Block
from ..errors import InputError, located
from ..interval import Interval
from ..messages import message, setting
from ..numerics.binary64 import Floats
from ..numerics.labels import shared_labels
from ..terms.formula.formula import wanted_by


def read_training_data(X: object, y: object, basis: object = None) -> tuple[Coding, Block]:
    """Rows whose outcomes all have a midpoint."""
    shared_labels(X=X, y=y)
    outcomes = read_outcomes(y)
    coding, columns = learn_coding(X, len(outcomes), wanted=wanted_by(basis))
    data = Block.checked(columns, outcomes, None)
    if not len(data):
        raise InputError("too few rows: 0; add rows")
    if (unbounded := np.logical_or(*data.open_ends())).any():
        raise InputError(
            f"the outcome in row {np.argmax(unbounded)} is open-ended, so it has no midpoint to train on; close it "
            + message("with known limits{}", message(" ({})", setting("limits", "LO", "HI"), in_python=""))
            + ", or use the sharp fit, which allows open ends"
        )
    return coding, data


def midpoints(box: Block | Interval) -> Floats:
    """Approximate midpoints."""
    return np.asarray(0.5 * box.lo + 0.5 * box.hi)


def read_start(init: object, parameters: int) -> Interval:
    """Bounded starting values of shape (p,), from None (zeros), numbers or an `Interval`."""
    try:
        start = init if isinstance(init, Interval) else Interval(0.0 if init is None else init)
    except InputError as error:
        raise located("init", error) from None
    if start.shape not in ((), (parameters,)):
        raise InputError(f"init has shape {start.shape}, but needs one value for each of the {parameters} parameters")
    if not (np.isfinite(start.lo).all() and np.isfinite(start.hi).all()):
        raise InputError("init must be bounded and not empty")
    return Interval._rearrange(lambda end: np.broadcast_to(end, parameters), start)
