"""Read predictors and contrasts from arrays and data frames."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...interval import Interval
from ...numerics.exact import exact_array
from ..columns.arrow import distinct
from ..columns.cells import Cells
from ..columns.exact_columns import ExactColumns
from ..columns.names import unknown_column
from ..objects.frames import as_frame, by_label, frame_labels, is_frame, is_series, read_series
from .codes import BooleanCode, LevelCode, NumberCode, code_from_record, learn_code
from .wanted import Wanted, array_as_frame, array_names

ALL_LEVELS = "the first block fixes the levels, so give it all of them, or use a pandas categorical that lists them"


@dataclass(frozen=True)
class Coding:
    """How a user's table becomes numeric columns. A fit keeps it, to read new rows in the same way.

    `names` are the numeric columns. `codes` has one entry for each column of the table; left out, each is a number.
    With `by_name`, a data frame's columns are matched by name, not by position.
    """

    names: tuple[str, ...]
    by_name: bool
    codes: tuple[NumberCode, ...] = ()
    missing: tuple[str, ...] = ()
    not_missing: tuple[str, ...] = ()
    """The user's codes for a file's missing cells, which hold for the files that `predict` reads too."""
    raw_arrays: bool = False
    """Whether an array of new rows holds the table's own columns, as it does when a formula found levels in one."""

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
        return {
            "names": list(self.names),
            "by_name": self.by_name,
            "columns": [code.record() for code in self.codes],
            "missing": list(self.missing),
            "not_missing": list(self.not_missing),
        }

    @staticmethod
    def from_record(record: Any) -> Coding:
        """The inverse of `record`. Anything else, such as a field or a kind of a later version, raises `InputError`."""
        match record:
            case {"by_name": bool(by_name), "columns": list(columns), "missing": list(a), "not_missing": list(b)}:
                coding = Coding.of([code for code in map(code_from_record, columns) if code], by_name)
                coding = replace(coding, missing=tuple(map(str, a)), not_missing=tuple(map(str, b)))
                if coding.record() == record and len({code.name for code in coding.codes}) == len(columns):
                    return coding
        raise InputError("the coding of the predictors is malformed, or comes from a later version")

    def encode(self, X: object) -> tuple[ExactColumns, bool]:
        """New rows as columns, and whether `X` was one bare point, whose answer is a scalar.

        An array of numbers holds the numeric columns `names` themselves: indicators, and dates as days.
        """
        if isinstance(X, CodedTable):
            return X.columns, False
        if self.by_name and (row := by_label(X, [code.name for code in self.codes])) is not None:
            return self.encode({code.name: [value] for code, value in zip(self.codes, row, strict=True)})[0], True
        if not self.names and X is None:
            return ExactColumns.without_columns(1), True
        if self.raw_arrays and not is_frame(X) and not is_series(X):
            return self._encode_raw(X)
        plain = all(type(code) is NumberCode for code in self.codes)
        if is_frame(X) and (self.by_name or not plain):
            return _encoded(self.codes, read_columns(X, self.codes), X), False
        if len(self.codes) == 1 and not plain and _holds_cells(X, code := self.codes[0]):
            single = isinstance(X, str) or not getattr(X, "ndim", hasattr(X, "__len__"))
            return _encoded(self.codes, read_columns({code.name: X}, self.codes), X), single
        return read_rows(X, "X_new", self.names, vector_is_row=len(self.names) != 1, by_name=False)

    def _encode_raw(self, X: object) -> tuple[ExactColumns, bool]:
        single = np.ndim(X) < (1 if len(self.codes) == 1 else 2)  # type: ignore[arg-type]
        columns = list(array_as_frame([X] if single else X).values())
        if len(columns) != len(self.codes):
            raise InputError(f"X_new has {len(columns)} columns, but needs {len(self.codes)}")
        return self.encode({code.name: values for code, values in zip(self.codes, columns, strict=True)})[0], single

    def as_wanted(self, wanted: Wanted | None, by_name: bool) -> Coding:
        """The coding of `wanted.select(X)` as that of X itself."""
        if wanted is None:
            return self
        return replace(self, by_name=by_name, raw_arrays=not by_name and bool(wanted.categorical))


@dataclass(frozen=True)
class CodedTable:
    """Predictors that have been read already. Every estimator takes one as X."""

    coding: Coding
    columns: ExactColumns


def learn_coding(
    X: object, rows: int, first_block: bool = False, wanted: Wanted | None = None
) -> tuple[Coding, ExactColumns]:
    """Read the predictors of a fit. `rows` is their length when there are none.

    For the `first_block` of many, a pandas categorical has all its declared levels, whether they occur or not.
    With `wanted`, only those columns are read.
    """
    if isinstance(X, CodedTable):
        return X.coding.as_wanted(wanted, X.coding.by_name), X.columns
    if wanted is not None:
        chosen = wanted.select(X)
        coding, coded = learn_coding(None if is_frame(X) and not wanted.columns else chosen, rows, first_block)
        return coding.as_wanted(wanted, is_frame(X)), coded
    if X is None:
        return Coding((), False), ExactColumns.without_columns(rows)
    if is_frame(X) or is_series(X):
        frame = as_frame(X)
        labels = frame_labels(frame).items()
        columns = [read_series(name, frame[label]) for name, label in labels]
        codes = [
            _learn(name, column, frame[label] if first_block else None)
            for (name, label), column in zip(labels, columns, strict=True)
        ]
        return Coding.of(codes, is_frame(X)), _encoded(codes, columns, X)
    table = _numbers(X, "X")
    if table.ndim not in (1, 2):
        raise InputError(f"X has shape {table.shape}; give shape (n,) or (n, k), one row for each outcome")
    table = table[:, None] if table.ndim == 1 else table
    names = array_names(table.shape[1])
    return Coding(names, False), ExactColumns.of_rows(table, [f"column {name!r} of X" for name in names])


def read_rows(
    values: object, argument: str, names: Sequence[str], vector_is_row: bool, by_name: bool = True
) -> tuple[ExactColumns, bool]:
    """Rows with one entry for each of `names`, and whether `values` was one bare row.

    With `by_name`, a frame whose columns have those names is matched by them.
    """
    if is_frame(values):
        labels = list(frame_labels(values))
        codes = [NumberCode(name) for name in (_in_order(labels, names, argument) if by_name else labels)]
        columns = _encoded(codes, read_columns(values, codes), values)
        if len(columns.near) != len(names):
            raise InputError(f"{argument} has {len(columns.near)} columns, but needs {len(names)}: {', '.join(names)}")
        return columns, False
    if (row := by_label(values, names)) is not None:
        values, vector_is_row = row, True
    table, width = _numbers(values, argument), len(names)
    single = table.ndim == 0 or (table.ndim == 1 and vector_is_row)
    rows = table.reshape(1, -1) if single else table[:, None] if table.ndim == 1 else table
    if rows.ndim != 2 or rows.shape[1] != width:
        wanted = f"shape (q, {width}): {', '.join(names)}" if names else "None, as the fit has no predictors"
        raise InputError(f"{argument} has shape {table.shape}, but needs {wanted}")
    return ExactColumns.of_rows(rows, [f"column {name!r} of {argument}" for name in names]), single


def _in_order(labels: list[str], names: Sequence[str], argument: str) -> Sequence[str]:
    if sorted(labels) == sorted(names):
        return names
    for label, name in zip(labels, names, strict=False):
        if label != name and label in names and len(labels) == len(names):
            raise InputError(f"{argument} has column {label!r} in the place of {name!r}; name them {', '.join(names)}")
    return labels


def _numbers(values: object, argument: str) -> Any:
    if isinstance(values, Interval):
        raise InputError(f"{argument} holds intervals, which cannot be used here; give exact values")
    return exact_array(values, argument)


def _learn(name: str, column: Cells | NDArray[Any], first_block: Any) -> NumberCode:
    if not isinstance(column, Cells) or not len(column):
        return NumberCode(name)
    if code := learn_code(column):
        return code
    if str(getattr(first_block, "dtype", "")) == "category":
        column = read_series(name, first_block.cat.categories.to_series().astype("category"), as_cells=True)
        assert isinstance(column, Cells)
    levels = distinct(column.text)[0]
    if first_block is not None and len(levels) == 1:
        raise InputError(f"column {name!r} has one level in the first block; {ALL_LEVELS}")
    return LevelCode.of(name, levels, column.categorical, ignore_case=False)


def _holds_cells(X: object, code: NumberCode) -> bool:
    """Whether one bare column is to be coded, or is numeric already. Numbers are levels if the levels are numbers."""
    try:
        flat = is_series(X) or exact_array(X, "X_new").ndim < 2
    except InputError:
        return True
    return is_series(X) or (flat and isinstance(code, LevelCode) and any(map(str.isdigit, code.levels)))


def read_columns(frame: Any, codes: Sequence[NumberCode]) -> list[Cells | NDArray[Any]]:
    labels, columns = frame_labels(frame) if codes else {}, []
    for code in codes:
        if code.name not in labels:
            raise unknown_column(code.name, list(labels))
        columns.append(read_series(code.name, frame[labels[code.name]], as_cells=type(code) is not NumberCode))
    return columns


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
    if not parts and isinstance(frame, Mapping) and frame:
        frame = np.atleast_1d(first) if np.isscalar(first := next(iter(frame.values()))) else first
    return ExactColumns.side_by_side(parts or [ExactColumns.without_columns(len(frame))])
