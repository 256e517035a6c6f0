"""Labels. Entries are paired by position, so two inputs that have labels must have them alike."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

from ..errors import InputError

_SHOWN_LABELS = 4


def offers(value: object, attribute: str) -> bool:
    """Asked of the class, since pandas shows its labels as attributes."""
    return hasattr(type(value), attribute)


def is_table(values: object) -> bool:
    """Whether this is a data frame or an Arrow table."""
    return offers(values, "columns") or (offers(values, "__getitem__") and "columns" in getattr(values, "__dict__", ()))


def column_labels(table: Any) -> list[Any]:
    return list(table.column_names if offers(table, "column_names") else table.columns)


def labels_of(values: object) -> Any:
    """The index of a pandas series or frame, or the one that an object keeps in `_labels`. Otherwise None."""
    pandas = sys.modules.get("pandas")  # no pandas object exists before pandas is imported
    if pandas is not None and isinstance(values, (pandas.Series, pandas.DataFrame)):
        return values.index
    return getattr(values, "_labels", None)


def shared_labels(**named: object) -> Any:
    """The row labels that the labelled inputs share, or None if no input has any.

    Raises an InputError, which calls each input by its keyword, if two differ in their labels or in their order.
    Each column of a dictionary counts as an input. Tables with the same columns must also have them in one order.
    """
    _refuse_reordered_columns(named)
    first_name, first = "", None
    for name, values in _inputs(named):
        labels = labels_of(values)
        if labels is None:
            continue
        if first is None:
            first_name, first = name, labels
        elif labels is not first and not first.equals(labels):
            raise InputError(
                f"{first_name} and {name} have different indexes, {_difference(first, labels)}. Rows are paired by "
                "position, so align them first with .loc or .reindex, or drop the labels with .to_numpy()"
            )
    return first


def _inputs(named: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    for name, values in named.items():
        if isinstance(values, Mapping):
            yield from ((f"{name}[{key!r}]", column) for key, column in values.items())
        else:
            yield name, values


def _refuse_reordered_columns(named: Mapping[str, object]) -> None:
    seen: dict[frozenset[Any], tuple[str, list[Any]]] = {}
    for name, values in named.items():
        if is_table(values) and not offers(values, "sink_csv"):
            columns = column_labels(values)
            first_name, first = seen.setdefault(frozenset(columns), (name, columns))
            if first != columns and len(first) == len(columns):
                raise InputError(
                    f"{first_name} and {name} have the same columns in different orders. Columns are paired by "
                    "position, so select them in one order"
                )


def _difference(first: Any, second: Any) -> str:
    """Both indexes, from the first position at which they differ."""
    same, most = 0, min(len(first), len(second))
    while same < most:  # bisection on the length of the common start
        middle = (same + most + 1) // 2
        same, most = (middle, most) if first[:middle].equals(second[:middle]) else (same, middle - 1)
    start = same if same >= _SHOWN_LABELS else 0
    both = f"{_excerpt(first, start)} and {_excerpt(second, start)}"
    return both if len(first) == len(second) else f"{both}, of {len(first)} and {len(second)} rows"


def _excerpt(labels: Any, start: int) -> str:
    stop = start + _SHOWN_LABELS
    shown = [repr(label) for label in labels[start:stop].tolist()]
    return "[" + ", ".join(["..."] * (start > 0) + shown + ["..."] * (stop < len(labels))) + "]"
