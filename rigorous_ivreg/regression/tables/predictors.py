"""Read predictors and contrasts from arrays and data frames."""

from __future__ import annotations

import difflib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...interval import Interval
from ...interval.exact import exact_array
from .arrow import distinct
from .cells import Cells
from .codes import BooleanCode, LevelCode, NumberCode, code_from_record, learn_code
from .columns import ExactColumns
from .frames import frame_labels, is_frame, is_series, read_series


@dataclass(frozen=True)
class Coding:
    """How a user's table becomes numeric columns. A fit keeps it, to read new rows in the same way.

    `names` are the numeric columns. `codes` has one entry for each column of the table; left out, each is a number.
    With `by_name`, a data frame's columns are matched by name, not by position.
    """

    names: tuple[str, ...]
    by_name: bool
    codes: tuple[NumberCode, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "codes", self.codes or tuple(map(NumberCode, self.names)))

    @staticmethod
    def of(codes: Sequence[NumberCode], by_name: bool = True) -> Coding:
        return Coding(tuple(name for code in codes for name in code.names), by_name, tuple(codes))

    @property
    def indicators(self) -> tuple[int, ...]:
        """The numeric columns that are only ever 0 or 1, which a basis leaves as they are."""
        flags = [isinstance(code, BooleanCode | LevelCode) for code in self.codes for _ in code.names]
        return tuple(j for j, flag in enumerate(flags) if flag)

    def record(self) -> dict[str, Any]:
        """The coding as JSON values, for a saved fit."""
        return {"names": list(self.names), "by_name": self.by_name, "columns": [code.record() for code in self.codes]}

    @staticmethod
    def from_record(record: Any) -> Coding:
        """The inverse of `record`. Anything else, such as a field or a kind of a later version, raises `InputError`."""
        match record:
            case {"by_name": bool(by_name), "columns": list(columns)}:
                coding = Coding.of([code for code in map(code_from_record, columns) if code], by_name)
                if coding.record() == record and len({code.name for code in coding.codes}) == len(columns):
                    return coding
        raise InputError("the coding of the predictors is malformed, or comes from a later version")

    def encode(self, X: object) -> tuple[ExactColumns, bool]:
        """New rows as columns, and whether `X` was one bare point, whose answer is a scalar.

        An array of numbers holds the numeric columns `names` themselves: indicators, and dates as days.
        """
        if isinstance(X, CodedTable):
            return X.columns, False
        plain = all(type(code) is NumberCode for code in self.codes)
        if is_frame(X) and (self.by_name or not plain):
            return _encoded(self.codes, [_column(X, code) for code in self.codes], X), False
        if len(self.codes) == 1 and not plain and _holds_cells(X, code := self.codes[0]):
            single = isinstance(X, str) or not getattr(X, "ndim", hasattr(X, "__len__"))
            return _encoded(self.codes, [_column({code.name: X}, code)], X), single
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
    if is_frame(X) or is_series(X):
        frame: Any = X if is_frame(X) else {name if isinstance(name := getattr(X, "name", 0), str) and name else "x": X}
        columns = [read_series(name, frame[label]) for name, label in frame_labels(frame).items()]
        codes = [_learn(name, column) for name, column in zip(frame_labels(frame), columns, strict=True)]
        return Coding.of(codes, is_frame(X)), _encoded(codes, columns, X)
    table = _numbers(X, "X")
    if table.ndim not in (1, 2):
        raise InputError(f"X has shape {table.shape}; give shape (n,) or (n, k), one row for each outcome")
    table = table[:, None] if table.ndim == 1 else table
    names = ("x",) if table.shape[1] == 1 else tuple(f"x{j + 1}" for j in range(table.shape[1]))
    return Coding(names, False), ExactColumns.of_rows(table, [f"column {name!r} of X" for name in names])


def read_rows(values: object, argument: str, names: Sequence[str], vector_is_row: bool) -> tuple[ExactColumns, bool]:
    """Rows with one entry for each of `names`, and whether `values` was one bare row."""
    if is_frame(values):
        codes = [NumberCode(name) for name in frame_labels(values)]
        columns = _encoded(codes, [_column(values, code) for code in codes], values)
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


def _learn(name: str, column: Cells | NDArray[Any]) -> NumberCode:
    if not isinstance(column, Cells) or not len(column):
        return NumberCode(name)
    return learn_code(column) or LevelCode.of(name, distinct(column.text)[0], column.categorical, ignore_case=False)


def _holds_cells(X: object, code: NumberCode) -> bool:
    """Whether one bare column is to be coded, or is numeric already. Numbers are levels if the levels are numbers."""
    try:
        flat = is_series(X) or exact_array(X, "X_new").ndim < 2
    except InputError:
        return True
    return is_series(X) or (flat and isinstance(code, LevelCode) and any(map(str.isdigit, code.levels)))


def _column(frame: Any, code: NumberCode) -> Cells | NDArray[Any]:
    labels = frame_labels(frame)
    if code.name not in labels:
        raise unknown_column(code.name, list(labels))
    return read_series(code.name, frame[labels[code.name]], as_cells=type(code) is not NumberCode)


def _encoded(codes: Sequence[NumberCode], columns: Sequence[Cells | NDArray[Any]], frame: Any) -> ExactColumns:
    """Column by column, since converting a whole frame would round large integers beside floats."""
    if len(set(map(len, columns))) > 1:
        raise InputError("the columns have different lengths; give one value in each for each row")
    parts = [
        code.encode(cells)
        if isinstance(cells, Cells)
        else ExactColumns.of_rows(cells[:, None], [f"column {code.name!r}"])
        for code, cells in zip(codes, columns, strict=True)
    ]
    return ExactColumns.side_by_side(parts or [ExactColumns.of_doubles(np.empty((0, len(frame))))])
