"""Cut several Dask collections into partitions whose rows belong together.

A shuffle, as in a merge or a sort, gives its rows in the order in which they arrive. Two runs of it may differ, and
their indexes need not show that. So the collections must share one run, and it must be put in order for each pass.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable
from functools import partial
from typing import Any

import dask
import dask.array
import numpy as np
from dask.delayed import Delayed

from ..errors import InputError

Parts = dict[str, Any]
"""Collections, or one partition of each, under their names in messages. X is the first."""

_UNORDERED = re.compile(r"(diskshuffle|p2pshuffle|hashjoinp2p|shuffle-barrier)-")
"""The names of the tasks of those shuffles."""
_ONE_FRAME = "take them as columns of one data frame"
_SHUFFLED_APART = (
    "X, y, the radius and the weights do not come from one shuffle (a merge, a sort or set_index), "
    f"so their rows may not match; {_ONE_FRAME}, and do not turn them into arrays"
)


def paired(collections: Parts) -> list[Any]:
    """For each partition a delayed `Parts`, whose members have one length and, where they have one, one index."""
    for name, collection in collections.items():
        _require_rows(name, collection)
    arrays = {name: _cut_like(collections["X"], name, c) for name, c in collections.items() if _is_array(c)}
    frames = {name: collection for name, collection in collections.items() if name not in arrays}
    shuffles = [_shuffles(collection) for collection in collections.values()]
    apart = not _all_equal(shuffles)
    if apart and (arrays or not all(frame.known_divisions for frame in frames.values())):
        raise InputError(_SHUFFLED_APART)
    # Optimised one by one, each array would get its own copy of the tasks that they share.
    columns = [
        [dask.delayed(_named)([name], piece) for piece in array.to_delayed(optimize_graph=False).ravel()]
        for name, array in arrays.items()
    ]
    columns += [_joined(frames, [len(column) for column in columns])] if frames else []
    _require_same_partitions(map(len, columns))
    return [dask.delayed(_checked)(any(shuffles), apart, *pieces) for pieces in zip(*columns, strict=True)]


def _is_array(collection: Any) -> bool:
    return isinstance(collection, dask.array.Array)


def _all_equal(values: Iterable[object]) -> bool:
    return len(set(values)) == 1


def _require_rows(name: str, collection: Any) -> None:
    if not dask.is_dask_collection(collection) or not (_is_array(collection) or hasattr(type(collection), "loc")):
        raise InputError(
            f"{name} must be a Dask array, data frame or series; for data in memory use rigorous_ivreg.fit"
        )
    if _is_array(collection) and collection.ndim not in ((1, 2) if name == "X" else (1,)):
        raise InputError(f"{name} has shape {collection.shape}; give one row for each outcome")


def _require_same_partitions(counts: Iterable[int]) -> None:
    if not _all_equal(counts):
        raise InputError(f"X, y, the radius and the weights need the same partitions; {_ONE_FRAME}, or rechunk")


def _cut_like(X: Any, name: str, array: Any) -> Any:
    """The array in whole rows, cut where X is if the sizes of both are known."""
    rows, expected = array.shape[0], X.shape[0] if _is_array(X) else None
    if isinstance(rows, int) and isinstance(expected, int):
        if rows != expected:
            raise InputError(f"X has {expected} rows but {name} has {rows}; give one for each row")
        array = array.rechunk({0: X.chunks[0]})
    return array.rechunk({1: -1}) if array.ndim == 2 else array


def _shuffles(collection: Any) -> frozenset[str]:
    names = {key[0] if isinstance(key, tuple) else key for key in collection.__dask_graph__()}
    return frozenset(name for name in names if _UNORDERED.match(str(name)))


def _joined(frames: Parts, array_counts: list[int]) -> list[Any]:
    """One expression for all, optimised unless that parts their shuffles or makes the numbers of partitions differ."""
    from dask.dataframe import map_partitions

    _require_same_partitions(frame.npartitions for frame in frames.values())
    options = {"meta": (None, object), "enforce_metadata": False, "align_dataframes": False, "clear_divisions": True}
    joined = map_partitions(partial(_named, list(frames)), *frames.values(), **options)
    members = joined.optimize(fuse=False).expr.dependencies()
    together = len(members) == len(frames) and _all_equal((m.npartitions, _shuffles(m)) for m in members)
    if together and _all_equal([members[0].npartitions, *array_counts]):
        return list(joined.to_delayed())
    graph = joined.__dask_graph__()  # older releases optimise in `to_delayed` even when told not to
    return [Delayed(key, graph) for key in joined.__dask_keys__()]


def _named(names: list[str], *pieces: Any) -> Parts:
    return dict(zip(names, pieces, strict=True))


def _checked(shuffled: bool, apart: bool, *pieces: Parts) -> Parts:
    parts = {name: part for piece in pieces for name, part in piece.items()}
    for name, part in parts.items():
        if len(part) != len(parts["X"]):
            raise InputError(
                f"a partition has {len(parts['X'])} rows of X but {len(part)} of {name}; filter them all alike, and "
                f"{_ONE_FRAME} or call compute_chunk_sizes() on arrays"
            )
    indexes = {name: part.index for name, part in parts.items() if hasattr(part, "iloc")}
    for (first, index), (second, other) in itertools.pairwise(indexes.items()):
        if not index.equals(other):
            raise InputError(f"{first} and {second} have different indexes, so their rows may not match; {_ONE_FRAME}")
    if apart and not indexes["X"].is_unique:
        raise InputError(_SHUFFLED_APART)
    return _in_order(parts) if shuffled else parts


def _in_order(parts: Parts) -> Parts:
    """The rows sorted by a hash of their values. A collision can only make a pass differ, which is noticed."""
    import pandas as pd

    hashes = [pd.util.hash_pandas_object(pd.DataFrame(part), index=False) for part in parts.values() if part.size]
    order = np.lexsort([column.to_numpy() for column in hashes]) if hashes else np.zeros(0, np.intp)
    return {name: part.iloc[order] if hasattr(part, "iloc") else part[order] for name, part in parts.items()}
