"""Dask arrays and data frames as partitions of rows."""

from collections.abc import Iterator
from typing import Any

import dask

from ..errors import InputError
from ..interval import Interval
from ..regression.least_squares.streamed import fit_source
from ..results.fit import Fit
from ..terms.basis import Basis
from .source import DaskSource


def fit(
    X: Any,
    y: Any,
    intercept: bool = True,
    basis: Basis | None = None,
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
    pieces = _pieces(X, "X", X)
    columns = [
        [value] * len(pieces)
        if value is None or (name == "radius" and not dask.is_dask_collection(value))
        else _pieces(value, name, X)
        for name, value in (("y", lower), ("y", upper), ("radius", radius), ("weights", weights))
    ]
    if lower is None or any(len(column) != len(pieces) for column in columns):
        raise InputError("X, y and the weights need the same partitions; take them from one data frame, or rechunk")
    partitions = [dask.delayed(_Partition)(*parts) for parts in zip(pieces, *columns, strict=True)]
    source = DaskSource(partitions, client)
    return fit_source(source, source.coding, intercept, basis, ridge, precision)


def _pieces(collection: Any, name: str, like: Any) -> list[Any]:
    """One delayed for each run of rows. Arrays are cut where `like` is."""
    if not dask.is_dask_collection(collection) or not hasattr(collection, "to_delayed"):
        raise InputError(
            f"{name} must be a Dask array, data frame or series; for data in memory use rigorous_ivreg.fit"
        )
    if not hasattr(collection, "chunks"):
        return list(collection.to_delayed())
    if collection.ndim not in ((1, 2) if name == "X" else (1,)):
        raise InputError(f"{name} has shape {collection.shape}; give one row for each outcome")
    rows, expected = collection.shape[0], like.shape[0] if hasattr(like, "chunks") else None
    if isinstance(rows, int) and isinstance(expected, int):
        if rows != expected:
            raise InputError(f"X has {expected} rows but {name} has {rows}; give one for each row")
        collection = collection.rechunk({0: like.chunks[0]})
    return list((collection.rechunk({1: -1}) if collection.ndim == 2 else collection).to_delayed().ravel())


class _Partition:
    """The intervals are made as it is read, in the task that has tested its floating-point state."""

    def __init__(self, X: Any, lower: Any, upper: Any, radius: Any, weights: Any) -> None:
        self._parts = X, lower, upper, radius, weights

    def __iter__(self) -> Iterator[tuple[Any, Interval, Any]]:
        X, lower, upper, radius, weights = self._parts
        indexes = [part.index for part in self._parts if hasattr(part, "iloc")]
        if not all(index.equals(indexes[0]) for index in indexes):
            raise InputError("X and y have different indexes, so their rows may not match; take them from one frame")
        yield X, Interval(lower, upper) if radius is None else Interval.from_midrad(lower, radius), weights
