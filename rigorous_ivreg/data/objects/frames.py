"""The columns of pandas, polars and Arrow tables, and of dictionaries. No frame library is imported."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...interval import Interval
from ...limits import MAX_PARAMETERS
from ...numerics.exact import exact_array
from ..columns.arrow import is_text, matches, pa, to_mask
from ..columns.cells import Cells

_MISSING = "is missing (NaN, null or empty) in row {}; remove the row or fill it in"


def is_frame(X: object) -> bool:
    return isinstance(X, Mapping) or _offers(X, "columns") or hasattr(X, "columns")


def by_label(values: Any, names: Sequence[str]) -> list[Any] | None:
    """The entries of a pandas series in the order of `names`, if its index uses those names; otherwise None."""
    if not (_offers(values, "iloc") and values.ndim == 1) or (len(names) == 1 and str(values.name) == names[0]):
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
    if _offers(frame, "sink_csv"):
        raise InputError("a lazy frame holds no rows yet; call its collect method first")
    labels = list(
        frame if isinstance(frame, Mapping) else frame.column_names if _offers(frame, "column_names") else frame.columns
    )
    names = [str(label) for label in labels]
    if len(set(names)) < len(names):
        raise InputError(f"column {max(names, key=names.count)!r} appears twice; give each column its own name")
    return dict(zip(names, labels, strict=True))


def is_series(values: object) -> bool:
    """Whether this is one column whose type may be other than a number."""
    if isinstance(values, np.ndarray):
        return values.ndim == 1 and values.dtype.kind == "M"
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
    categorical = str(getattr(values, "dtype", "")) == "category"
    if isinstance(values, Interval) or (holds_intervals(values) and not categorical):
        raise InputError(f"column {name!r} holds intervals, but only the outcomes may be intervals; give exact values")
    if hasattr(values, "isna") and (absent := np.asarray(values.isna())).any():
        raise InputError(f"column {name!r} {_MISSING.format(np.argmax(absent))}")
    if holds_intervals(values):
        values = values.astype(str).astype("category")
    if not hasattr(values, "dtype") and not _offers(values, "type"):
        values = np.atleast_1d(np.array(values, dtype=object))
    if isinstance(getattr(values, "dtype", None), np.dtype):
        values = np.atleast_1d(values) if values.ndim == 0 else values
        if values.ndim != 1:
            raise InputError(f"column {name!r} has shape {values.shape}; give one value for each row")
        kind = values.dtype.kind
        if kind == "O" and (gaps := [row for row, v in enumerate(values) if v is None or v != v]):
            raise InputError(f"column {name!r} {_MISSING.format(gaps[0])}")
        if kind == "O" and not any(all(isinstance(v, t) for v in values) for t in (str, date, bool | np.bool_)):
            if not as_cells:
                return exact_array(values, name)
            values = np.array([str(value) for value in values], dtype=object)
        elif kind == "f" and not as_cells:
            return exact_array(values, name)
    cells = Cells.of_arrow(name, _to_arrow(name, values), np.arange(len(values)))
    absent = to_mask(cells.values.is_null(nan_is_null=True))
    if is_text(cells.values):
        absent |= matches(cells.values, "")
    if absent.any():
        raise InputError(f"column {name!r} {_MISSING.format(np.argmax(absent))}")
    return cells


def _offers(value: object, method: str) -> bool:
    """Asked of the class, since pandas shows its labels as attributes."""
    return hasattr(type(value), method)


def _to_arrow(name: str, values: Any) -> Any:
    try:
        if _offers(values, "to_arrow"):
            return values.to_arrow()
        if _offers(values, "type"):
            return values
        # A copy, since Arrow would share the memory of a numpy column that its owner may change.
        return pa.array(values.sparse.to_dense() if str(values.dtype).startswith("Sparse") else values.copy())
    except (pa.ArrowException, TypeError, ValueError) as error:
        raise InputError(f"column {name!r} does not hold numbers, text, booleans or dates: {error}") from None
