"""The paper's measures of fit."""

from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..interval import Interval
from ..numerics.labels import shared_labels


class Metrics(NamedTuple):
    """Means over rows, in plain floats. They describe a fit and prove nothing."""

    d_min: float
    """The least distance between a predicted and an observed value."""
    d_max: float
    """The greatest."""
    d_star: float
    """The larger of the distances between the lower ends and between the upper ends."""
    mae_mid: float
    """The distance between the midpoints."""


def interval_metrics(predicted: object, observed: object) -> Metrics:
    """D_min, D_max, D* and MAE_mid. Each argument is a bounded `Interval` of shape (n,) or a tuple (lower, upper).

    Examples
    --------
    >>> interval_metrics(Interval([0], [1]), Interval([3], [5]))
    Metrics(d_min=2.0, d_max=5.0, d_star=4.0, mae_mid=3.5)
    """
    h, y = _paired(predicted, observed)
    if not np.isfinite([h.lo, h.hi, y.lo, y.hi]).all():
        raise InputError("the metrics need bounded intervals; close open ends with known limits")
    rows = (
        np.maximum(np.maximum(h.lo - y.hi, y.lo - h.hi), 0),
        np.maximum(h.hi - y.lo, y.hi - h.lo),
        np.maximum(np.abs(h.lo - y.lo), np.abs(h.hi - y.hi)),
        np.abs((h.lo - y.lo) / 2 + (h.hi - y.hi) / 2),
    )
    return Metrics(*(float(row.mean()) for row in rows))


def interval_loss(predicted: object, observed: object) -> Interval:
    """Enclose ‖h − y‖² / 2n for all h in `predicted` and y in `observed`, taken as independent.

    Examples
    --------
    >>> loss = interval_loss(Interval([0], [1]), Interval([3], [5]))
    >>> float(loss.lo), float(loss.hi)
    (2.0, 12.5)
    """
    h, y = _paired(predicted, observed)
    return ((h - y) ** 2).sum() / (2 * len(y))


def _paired(predicted: object, observed: object) -> tuple[Interval, Interval]:
    named: dict[str, object] = {}
    for name, values in (("predicted", predicted), ("observed", observed)):
        named |= {f"{name}[{i}]": v for i, v in enumerate(values[:2])} if isinstance(values, tuple) else {name: values}
    shared_labels(**named)
    h, y = (
        v if isinstance(v, Interval) else Interval(*v) if isinstance(v, tuple) and len(v) == 2 else Interval(v)
        for v in (predicted, observed)
    )
    if h.shape != y.shape or len(y.shape) != 1 or not len(y):
        raise InputError(f"predicted has shape {h.shape} and observed {y.shape}; both need one shape (n,), with n > 0")
    return h, y
