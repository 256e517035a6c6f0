"""Read predictors and contrasts from arrays and data frames."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..interval import Interval
from ..interval.exact import exact_array
from .columns import ExactColumns


@dataclass(frozen=True)
class Coding:
    """How a user's table becomes numeric columns. A fit keeps it, to read new rows in the same way.

    `names` are the numeric columns. With `by_name`, a data frame's columns are matched by name, not by position.
    """

    names: tuple[str, ...]
    by_name: bool

    def record(self) -> dict[str, Any]:
        """The coding as JSON values, for a saved fit."""
        return {"names": list(self.names), "by_name": self.by_name}

    @staticmethod
    def from_record(record: Any) -> Coding:
        """The inverse of `record`. Anything else raises `InputError`."""
        if not (
            isinstance(record, dict)
            and set(record) == {"names", "by_name"}
            and isinstance(record["by_name"], bool)
            and isinstance(record["names"], list)
            and all(isinstance(name, str) for name in record["names"])
        ):
            raise InputError("the coding of the predictors is malformed")
        return Coding(tuple(record["names"]), record["by_name"])

    def encode(self, X: object) -> tuple[ExactColumns, bool]:
        """New rows as columns, and whether `X` was one bare point, whose answer is a scalar."""
        if isinstance(X, CodedTable):
            return X.columns, False
        if self.by_name and _is_frame(X):
            return _frame_columns(X, self.names), False
        return read_rows(X, "X_new", self.names, vector_is_row=len(self.names) != 1)


@dataclass(frozen=True)
class CodedTable:
    """Predictors that have been read already. Every estimator takes one as X."""

    coding: Coding
    columns: ExactColumns


def learn_coding(X: object, rows: int) -> tuple[Coding, ExactColumns]:
    """Read the predictors of a fit. `rows` is their length when there are none."""
    if isinstance(X, CodedTable):
        return X.coding, X.columns
    if X is None:
        return Coding((), False), ExactColumns.of_doubles(np.empty((0, rows)))
    if _is_frame(X):
        names = tuple(_frame_names(X))
        return Coding(names, True), _frame_columns(X, names)
    table = _numbers(X, "X")
    if table.ndim not in (1, 2):
        raise InputError(f"X has shape {table.shape}; give shape (n,) or (n, k), one row for each outcome")
    table = table[:, None] if table.ndim == 1 else table
    names = ("x",) if table.shape[1] == 1 else tuple(f"x{j + 1}" for j in range(table.shape[1]))
    if len(names) == 1 and isinstance(name := getattr(X, "name", None), str) and name:
        names = (name,)
    return Coding(names, False), ExactColumns.of_rows(table, [f"column {name!r} of X" for name in names])


def read_rows(values: object, argument: str, names: Sequence[str], vector_is_row: bool) -> tuple[ExactColumns, bool]:
    """Rows with one entry for each of `names`, and whether `values` was one bare row."""
    if _is_frame(values):
        columns = _frame_columns(values, _frame_names(values))
        if len(columns.near) != len(names):
            raise InputError(f"{argument} has {len(columns.near)} columns, but needs {len(names)}: {', '.join(names)}")
        return columns, False
    table, width = _numbers(values, argument), len(names)
    single = table.ndim == 0 or (table.ndim == 1 and vector_is_row)
    rows = table.reshape(1, -1) if single else table[:, None] if table.ndim == 1 else table
    if rows.ndim != 2 or rows.shape[1] != width:
        raise InputError(f"{argument} has shape {table.shape}, but needs shape (q, {width}): {', '.join(names)}")
    return ExactColumns.of_rows(rows, [f"column {name!r} of {argument}" for name in names]), single


def unknown_column(name: str, available: Sequence[str]) -> InputError:
    """The error for a column that is not there, with the nearest name that is."""
    folded = {candidate.casefold(): candidate for candidate in available}
    close = difflib.get_close_matches(name.casefold(), folded, n=1)
    listed = ", ".join(map(repr, available[:12])) + (", ..." if len(available) > 12 else "")
    hint = f"did you mean {folded[close[0]]!r}?" if close else f"the columns are {listed}"
    return InputError(f"there is no column {name!r}; {hint}")


def _numbers(values: object, argument: str) -> Any:
    if isinstance(values, Interval):
        raise InputError(f"{argument} is an Interval, but only the outcomes may be intervals; give exact values")
    return exact_array(values, argument)


def _is_frame(X: object) -> bool:
    return hasattr(X, "columns")


def _frame_names(frame: Any) -> list[str]:
    names = [str(label) for label in frame.columns]
    if len(set(names)) < len(names):
        raise InputError(f"column {max(names, key=names.count)!r} appears twice; give each column its own name")
    return names


def _frame_columns(frame: Any, names: Sequence[str]) -> ExactColumns:
    """Column by column, since converting a whole frame would round large integers beside floats."""
    labels = dict(zip(_frame_names(frame), frame.columns, strict=True))
    parts = []
    for name in names:
        if name not in labels:
            raise unknown_column(name, list(labels))
        values = exact_array(frame[labels[name]], name)
        parts.append(ExactColumns.of_rows(values[:, None], [f"column {name!r}"]))
    return ExactColumns.side_by_side(parts or [ExactColumns.of_doubles(np.empty((0, len(frame))))])
