"""Dask arrays and data frames as partitions of rows."""

from collections.abc import Iterator
from typing import Any

import dask
import numpy as np

from ..errors import InputError
from ..interval import Interval
from ..regression.least_squares.streamed import fit_source
from ..results.fit import Fit
from ..terms.basis import Basis
from ..terms.formula.formula import Formula, wanted_by
from .pairing import Parts, paired
from .source import DaskSource

_UPPER = "the upper end of y"


def fit(
    X: Any,
    y: Any,
    intercept: bool = True,
    basis: Basis | Formula | None = None,
    weights: Any = None,
    ridge: object = 0.0,
    precision: str | int = "auto",
    *,
    radius: Any = None,
    client: Any = None,
) -> Fit:
    """`rigorous_ivreg.fit` on Dask collections, with the same guarantee for any partition and order of reduction.

    The collections are computed for each pass, so persist those that are costly. Passes that see different rows raise
    `InputError`. What is as long as the data, such as `witness`, is not available.

    Parameters
    ----------
    X
        A Dask array of shape (n,) or (n, k), or a Dask data frame or series. The first partition fixes the levels of
        a text column, unless it is a categorical with known categories.
    y
        A pair (lower, upper) of Dask arrays or series; or one of them, for exact values or for use with `radius`.
    weights
        A Dask array or series. Series must be partitioned like X.
    radius
        A number, or a Dask array or series: each outcome is within this of `y`.
    intercept, basis, ridge, precision
        As for `rigorous_ivreg.fit`.
    client
        A `distributed.Client`; by default, Dask's current scheduler.
    """
    lower, upper = y if isinstance(y, tuple | list) and len(y) == 2 else (y, None)
    if upper is not None and radius is not None:
        raise InputError("give y as (lower, upper), or as values with a radius, but not both")
    one_radius = not dask.is_dask_collection(radius) and np.ndim(radius) == 0
    optional = {_UPPER: upper, "radius": None if one_radius else radius, "weights": weights}
    collections = {"X": X, "y": lower} | {name: value for name, value in optional.items() if value is not None}
    partitions = [dask.delayed(_Partition)(parts, radius if one_radius else None) for parts in paired(collections)]
    source = DaskSource(partitions, client, wanted=wanted_by(basis))
    return fit_source(source, source.coding, intercept, basis, ridge, precision)


class _Partition:
    """The intervals are made as it is read, in the task that has tested its floating-point state."""

    def __init__(self, parts: Parts, radius: Any) -> None:
        self._parts, self._radius = parts, parts.get("radius", radius)

    def __iter__(self) -> Iterator[tuple[Any, Interval, Any]]:
        parts, radius = self._parts, self._radius
        y = Interval(parts["y"], parts.get(_UPPER)) if radius is None else Interval.from_midrad(parts["y"], radius)
        yield parts["X"], y, parts.get("weights")
