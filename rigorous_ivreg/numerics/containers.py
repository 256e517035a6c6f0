"""Any container as a numpy array, with no value rounded and no gap filled. No frame library is imported.

numpy's own conversion is not enough. It rounds large integers that stand beside floats or nulls, drops masks, and
turns nested arrays of dates into integers.
"""

import sys
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .labels import is_table, offers, shared_labels

_POLARS_NUMBERS = frozenset(
    ["Boolean", "Float32", "Float64", *(f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64))]
)


class _Masked:
    def __repr__(self) -> str:
        return "masked"


MASKED = _Masked()
"""Stands for an entry that a numpy mask hides."""


def plain_array(values: Any, name: str) -> NDArray[Any]:
    """The entries of an array, a nested sequence, a series or a table, which is read column by column.

    The result holds objects wherever no one dtype holds every entry, and `is_missing` tells its gaps. It may share
    memory with `values`. Errors call the argument `name`.
    """
    if type(values) is np.ndarray:
        return values
    refuse_lazy(values, name)
    try:
        return _unpacked(values, name)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError, NotImplementedError) as error:
        raise InputError(f"{name} is not a rectangular array of numbers: {error}") from None


def refuse_lazy(values: object, name: str) -> None:
    """Each evaluation of a lazy frame may give its rows in another order."""
    if offers(values, "sink_csv"):
        raise InputError("a lazy frame holds no rows yet; call its collect method first")
    if offers(values, "map_partitions"):
        raise InputError(f"{name} is a Dask frame or series; compute the whole frame first, or use distributed.fit")


def is_arrow_array(values: object) -> bool:
    return offers(values, "to_pylist") and offers(values, "type")


def is_polars_series(values: object) -> bool:
    return offers(values, "to_arrow") and offers(values, "dtype")


def is_masked(value: object) -> bool:
    """Whether one entry is hidden by a mask."""
    if isinstance(value, np.ndarray):  # numpy.ma takes long to import
        return value.ndim == 0 and hasattr(value, "_mask") and bool(np.ma.is_masked(value))
    return value is MASKED


def is_missing(value: object) -> bool:
    """Whether one entry is None, masked, NaN, NaT, a null of Arrow or the NA of pandas."""
    if isinstance(value, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    if isinstance(value, Decimal):
        return value.is_nan()
    if offers(value, "as_py"):
        return not value.is_valid  # type: ignore[attr-defined]
    return value is None or type(value).__name__ in ("NAType", "NaTType") or is_masked(value)


def holds_doubles(array: NDArray[Any]) -> bool:
    """Whether converting to float64 changes no value."""
    kind = array.dtype.kind
    if kind in "iu":
        return array.size == 0 or max(-int(array.min()), int(array.max())) <= 1 << 53
    if kind == "O":
        return all(type(v) is float or (type(v) is int and abs(v) <= 1 << 53) for v in array.flat)
    return kind == "b" or (kind == "f" and array.dtype.itemsize <= 8)


def _unpacked(values: Any, name: str) -> NDArray[Any]:
    if isinstance(values, float | int | str):
        return np.array(values, dtype=object)
    if offers(values, "as_py"):  # numpy would read an Arrow scalar of text as its bytes
        return np.fromiter([values], object, 1).reshape(())
    if is_table(values):
        return _of_table(values, name)
    if is_arrow_array(values):
        types = sys.modules["pyarrow"].types
        numeric = types.is_integer(values.type) or types.is_floating(values.type) or types.is_boolean(values.type)
        return np.asarray(values) if numeric and not values.null_count else _of_sequence(values.to_pylist(), name)
    if is_polars_series(values):
        numeric = str(values.dtype) in _POLARS_NUMBERS and not values.null_count()
        return np.asarray(values.to_numpy()) if numeric else _of_sequence(values.to_list(), name)
    if offers(values, "isna") and not isinstance(getattr(values, "dtype", None), np.dtype):
        return _of_pandas_extension(getattr(values, "array", values), name)
    if not (hasattr(values, "dtype") or offers(values, "__array__")):
        return _of_sequence(values, name)
    array = np.asanyarray(values)
    if hasattr(array, "_mask") and array.dtype.names is None:
        return _with_gaps(np.asarray(array), np.ma.getmaskarray(array), MASKED)
    return np.asarray(array)


def _of_table(table: Any, name: str) -> NDArray[Any]:
    if offers(table, "iloc"):
        if all(dtype == np.float64 for dtype in table.dtypes):
            return np.asarray(table, dtype=np.float64)
        columns = [table.iloc[:, j] for j in range(table.shape[1])]
    else:
        columns = table.columns if offers(table, "column_names") else [table[label] for label in table.columns]
    arrays = [plain_array(column, name) for column in columns]
    if any(array.ndim != 1 for array in arrays):
        raise InputError(f"{name} has a column of lists; give one number in each cell")
    if not arrays:
        return np.empty((len(table), 0))
    if all(map(holds_doubles, arrays)):
        return np.stack([array.astype(np.float64, copy=False) for array in arrays], axis=1)
    return np.stack([_objects(array) for array in arrays], axis=1)


def _of_pandas_extension(array: Any, name: str) -> NDArray[Any]:
    absent = np.asarray(array.isna())
    if offers(array, "categories") and not absent.all():
        return _with_gaps(plain_array(array.categories, name)[array.codes], absent, None)
    dtype: Any = getattr(array.dtype, "numpy_dtype", np.dtype(object))
    if dtype.kind in "biuf":
        return _with_gaps(array.to_numpy(dtype, na_value=dtype.type(0).item()), absent, None)
    if offers(array, "sp_values") and array.sp_values.dtype == np.float64:
        return np.asarray(array)
    return np.fromiter(array, object, len(array))


def _of_sequence(values: Any, name: str) -> NDArray[Any]:
    """Left to infer a dtype, numpy would round [2**53 + 1, 0.5] and would turn the float in [0.1, "1"] into text."""
    array = np.array(values, dtype=object)
    if array.ndim < 2 or (array.ndim == 2 and type(values) is list and set(map(type, values)) <= {list, tuple}):
        return array
    if isinstance(values, memoryview):
        return np.asarray(values)
    if all(type(row) is np.ndarray and row.dtype.kind in "biuf" for row in values):
        return array
    shared_labels(**{f"{name}[{i}]": row for i, row in enumerate(values)})
    return np.stack([_objects(plain_array(row, name)) for row in values])


def _with_gaps(array: NDArray[Any], absent: NDArray[np.bool_], gap: object) -> NDArray[Any]:
    if not absent.any():
        return array
    objects = _objects(array)
    objects[absent] = gap
    return objects


def _objects(array: NDArray[Any]) -> NDArray[Any]:
    """A copy in which dates, durations and narrow floats keep their types."""
    if array.dtype.kind in "biuO" or array.dtype == np.float64:
        return array.astype(object)
    return np.fromiter(array.flat, object, array.size).reshape(array.shape)
