"""The columns of pandas, polars and Arrow tables, and of dictionaries. No frame library is imported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...interval import Interval
from ...limits import MAX_PARAMETERS
from ...numerics.containers import is_arrow_array, is_missing, is_polars_series, plain_array, refuse_lazy
from ...numerics.exact import exact_array
from ...numerics.labels import column_labels, is_table, offers, shared_labels
from ..columns.arrow import Array, is_text, matches, pa, to_mask
from ..columns.cells import Cells
from .moments import is_moment, of_datetime64, of_moments

_MISSING = "is missing (NaN, null, masked or empty) in row {}; remove the row or fill it in"


def is_frame(X: object) -> bool:
    return isinstance(X, Mapping) or is_table(X)


def as_frame(X: Any) -> Any:
    """A frame as it is, or a series as the one column of a frame."""
    return X if is_frame(X) else {name if isinstance(name := getattr(X, "name", 0), str) and name else "x": X}


def by_label(values: Any, names: Sequence[str]) -> list[Any] | None:
    """The entries of a pandas series in the order of `names`, if its index uses those names; otherwise None."""
    if not (offers(values, "iloc") and values.ndim == 1) or (len(names) == 1 and str(values.name) == names[0]):
        return None
    if len(values) > 10 * MAX_PARAMETERS or not any(
        isinstance(label, str) and label in names for label in values.index
    ):
        return None
    labels = list(map(str, values.index))
    for name in names:
        if labels.count(name) != 1:
            raise InputError(f"the series is labelled by name, so it needs exactly one entry for {name!r}")
    return [values.iloc[labels.index(name)] for name in names]


def frame_labels(frame: Any) -> dict[str, Any]:
    """The label of each column, by its name."""
    refuse_lazy(frame, "the table")
    shared_labels(X=frame)
    labels = list(frame) if isinstance(frame, Mapping) else column_labels(frame)
    names = [str(label) for label in labels]
    if len(set(names)) < len(names):
        raise InputError(f"column {max(names, key=names.count)!r} appears twice; give each column its own name")
    return dict(zip(names, labels, strict=True))


def is_series(values: object) -> bool:
    """Whether this is one column whose type may be other than a number."""
    if isinstance(values, np.ndarray):
        return values.ndim == 1 and values.dtype.kind == "M"
    if is_arrow_array(values):
        return True
    return hasattr(values, "dtype") and len(getattr(values, "shape", ())) == 1 and hasattr(values, "to_numpy")


def holds_intervals(values: Any) -> bool:
    """Whether this is a pandas column of intervals, which `pandas.cut` wraps in a categorical."""
    dtype = getattr(values, "dtype", None)
    dtype = getattr(getattr(dtype, "categories", None), "dtype", dtype)
    if str(dtype) == "object" or isinstance(values, list | tuple):
        return getattr(values, "ndim", 1) == 1 and len(values) > 0 and all(hasattr(v, "closed_left") for v in values)
    return str(dtype).startswith("interval")


def read_series(name: str, values: Any, as_cells: bool = False) -> Cells | NDArray[Any]:
    """One column with nothing missing. Numbers come as from `exact_array`, unless `as_cells` asks for Arrow."""
    if isinstance(values, Cells):  # from a file, with the lines that an error should name
        return values
    column = _column(name, values, as_cells)
    if isinstance(column, np.ndarray):
        return column
    cells = Cells.of_arrow(name, column, np.arange(len(column)))
    absent = to_mask(cells.values.is_null(nan_is_null=True))
    _refuse_gaps(name, absent | matches(cells.values, "") if is_text(cells.values) else absent)
    # A fit keeps large integers, decimals and times in Arrow, which may share its memory with the user's column.
    return cells if pa.types.is_floating(cells.values.type) else cells.holding(pa.concat_arrays([cells.values]))


def native_arrow(values: Any) -> Array | None:
    """The Arrow form of an Arrow or polars column, if it has one."""
    if not is_polars_series(values):
        return values if is_arrow_array(values) else None
    return None if str(values.dtype) in ("Int128", "UInt128", "Object") else values.to_arrow()


def _column(name: str, values: Any, as_cells: bool) -> Array | NDArray[Any]:
    refuse_lazy(values, f"column {name!r}")
    dtype = getattr(values, "dtype", None)
    if isinstance(values, Interval) or (holds_intervals(values) and str(dtype) != "category"):
        raise InputError(f"column {name!r} holds intervals, which cannot be used here; give exact values")
    if from_pandas := offers(values, "isna") and not is_table(values):
        _refuse_gaps(name, np.asarray(values.isna()))
    if holds_intervals(values):
        values = values.astype(str).astype("category")
    try:
        if (array := native_arrow(values)) is not None:
            return array
        if from_pandas and not isinstance(dtype, np.dtype) and not str(dtype).startswith("Sparse"):
            return pa.array(values)
        return _of_numpy(name, np.atleast_1d(plain_array(values, f"column {name!r}")), as_cells)
    except InputError:
        raise
    except (pa.ArrowException, TypeError, ValueError, OverflowError) as error:
        raise InputError(f"column {name!r} does not hold numbers, text, booleans or dates: {error}") from None


def _of_numpy(name: str, values: NDArray[Any], as_cells: bool) -> Array | NDArray[Any]:
    if values.ndim != 1:
        raise InputError(f"column {name!r} has shape {values.shape}; give one value for each row")
    kind = values.dtype.kind
    if kind == "f" and not as_cells:
        return exact_array(values, name)
    if kind == "M":
        _refuse_gaps(name, np.isnat(values))
        return of_datetime64(name, values)
    if kind not in "OUT":
        return pa.array(values.astype(values.dtype.newbyteorder("="), copy=False))
    entries = values.tolist()
    if any(hasattr(kind, "as_py") for kind in set(map(type, entries))):  # Arrow's scalars
        entries = [entry.as_py() if offers(entry, "as_py") and not is_moment(entry) else entry for entry in entries]
    if all(isinstance(entry, str) for entry in entries):
        return pa.array(entries, pa.large_string())
    if set(map(type, entries)) <= {float, int}:
        _refuse_gaps(name, np.array([entry != entry for entry in entries]))
    else:
        _refuse_gaps(name, np.array([is_missing(entry) for entry in entries]))
    if all(map(is_moment, entries)):
        return of_moments(name, entries)
    if all(isinstance(entry, bool | np.bool_) for entry in entries):
        return pa.array(np.array(entries, bool))
    return pa.array([str(entry) for entry in entries]) if as_cells else exact_array(values, name)


def _refuse_gaps(name: str, absent: NDArray[np.bool_]) -> None:
    if absent.any():
        raise InputError(f"column {name!r} {_MISSING.format(np.argmax(absent))}")
