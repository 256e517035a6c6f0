"""Enclosures of derivatives (proofs/mean-value-form.md, M7)."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from ..core import Interval
from .differentiation import REGULAR
from .evaluation import Evaluator

_LINE = Interval(-np.inf, np.inf)


def jacobian(f: Callable[[Any], Any], box: object) -> Interval:
    """Enclose each partial derivative of `f`, at every point of `box` where it exists.

    An entry of `f` that is not proved to be defined and of bounded slope all over the box gets the whole line.

    Parameters
    ----------
    f, box
        As for `mean_value_form`.

    Returns
    -------
    Interval
        With the axes of the result of `f`, followed by those of `box`.

    Raises
    ------
    InputError
        If `f` branches on a comparison that is not the same all over the box.

    Examples
    --------
    >>> jacobian(lambda x: [x[0] * x[1], abs(x[0])], Interval([-1, 3], [2, 4])).hi
    array([[4., 2.],
           [1., 0.]])
    """
    evaluator = Evaluator(f, "jacobian", whole := Interval(box))
    if whole.is_empty.any():
        return Interval.empty(evaluator.shape_of_result() + whole.shape)
    # A derivative depends on neighbouring points: at 0 alone, max(x, 0) − max(−x, 0) would seem to have the slope 2.
    room = np.where(whole.lo == whole.hi, sys.float_info.min, 0.0)
    wider = whole + Interval(-room, room)
    (found,) = evaluator.over(wider.lo.reshape(1, -1), wider.hi.reshape(1, -1))
    shape = found.range.shape[:-1]
    gradient = np.zeros((*shape, whole.size)) if found.gradient is None else found.gradient[..., 0, :]
    rows = Interval._rearrange(lambda *ends: np.where(found.grade == REGULAR, *ends), gradient, _LINE)
    return rows.reshape(shape + whole.shape)
