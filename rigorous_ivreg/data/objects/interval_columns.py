"""Predictors that are intervals: an `Interval`, or a dictionary or frame with such columns."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...errors import InputError
from ...interval import Interval
from ...numerics.binary64 import Floats
from ...numerics.containers import refuse_lazy
from ..coding.predictors import CodedTable, Coding, learn_coding
from ..coding.wanted import Wanted, array_names
from ..columns.exact_columns import ExactColumns
from ..rows.block import Block
from .frames import as_frame, frame_labels, holds_intervals, is_frame
from .outcome_argument import read_outcomes


@dataclass(frozen=True)
class IntervalTable:
    """Predictors that have been read already, some of which have width. `fit` takes one as X.

    `intervals` holds those by their place in `coding.names`, each as the ends of a `Block`. There, `columns` has
    doubles near their midpoints.
    """

    coding: Coding
    columns: ExactColumns
    intervals: dict[int, Block]

    def at(self, values: Sequence[Floats]) -> ExactColumns:
        """The columns, with these doubles in the place of each of `intervals`."""
        chosen = {j: ExactColumns.of_doubles(column[None]) for j, column in zip(self.intervals, values, strict=True)}
        return ExactColumns.side_by_side(
            [chosen.get(j, self.columns.select([j])) for j in range(len(self.coding.names))]
        )

    def at_both_ends(self) -> ExactColumns:
        """Twice as many rows: first with every interval at its outer lower end, and then at its outer upper end."""
        twice = replace(self, columns=self.columns[np.tile(np.arange(len(self.columns)), 2)])
        return twice.at([np.concatenate([cells.lo, cells.hi]) for cells in self.intervals.values()])

    def enclosures(self) -> list[Interval]:
        """Every column, with its outer ends."""
        ends = (
            (self.intervals[j].lo, self.intervals[j].hi) if j in self.intervals else _around(self.columns.select([j]))
            for j in range(len(self.coding.names))
        )
        return [Interval._from_ends(lo.copy(), hi.copy()) for lo, hi in ends]


def _around(column: ExactColumns) -> tuple[Floats, Floats]:
    return (column.near[0], column.near[0]) if column.all_doubles else column.ball()[0].ends()


def has_intervals(X: Any) -> bool:
    """Whether any predictor is given as intervals. A pandas categorical of intervals is a set of levels."""
    if not is_frame(X):
        return _is_interval(X)
    refuse_lazy(X, "the table")
    if isinstance(X, Mapping):
        return any(map(_is_interval, X.values()))
    kinds = getattr(X, "dtypes", None)
    if not hasattr(kinds, "iloc"):  # only pandas has columns of intervals
        return False
    return any(kind.kind == "O" and _is_interval(X.iloc[:, j]) for j, kind in enumerate(kinds))  # type: ignore[arg-type]


def interval_points(coding: Coding, X_new: Any) -> Any:
    """New rows without the columns that a fit does not read, if any that it does read holds intervals; or None."""
    if not has_intervals(X_new):
        return None
    if is_frame(X_new) and coding.by_name:
        labels = frame_labels(X_new)
        X_new = {code.name: X_new[labels[code.name]] for code in coding.codes if code.name in labels}
    return X_new if has_intervals(X_new) else None


def _is_interval(values: object) -> bool:
    return isinstance(values, Interval) or (str(getattr(values, "dtype", "")) != "category" and holds_intervals(values))


def with_intervals_replaced(
    X: Any, replacement: Callable[[str | None, Interval], Any], only: Collection[str] | None = None
) -> Any:
    """X with its interval columns, or `only` those named, replaced. An X that is one `Interval` has the name None."""
    if isinstance(X, Interval):
        return replacement(None, _bounded("X", X))
    frame, replaced = as_frame(X), {}
    for name, label in frame_labels(frame).items():
        values = frame[label]
        chosen = (only is None or name in only) and _is_interval(values)
        replaced[name] = replacement(name, _column(name, values)) if chosen else values
    return replaced if is_frame(X) or len(replaced) != 1 else next(iter(replaced.values()))


def read_interval_table(X: Any, rows: int, wanted: Wanted | None = None) -> IntervalTable | CodedTable:
    """Read an X that `has_intervals`, or its `wanted` columns. Intervals of no width become exact values.

    `rows` is as for `learn_coding`.
    """
    found: dict[str, Interval] = {}

    def midpoints(name: str | None, values: Interval) -> Any:
        if name is not None:
            found[name] = values.reshape(-1)
        elif values.ndim == 1:
            found["x"] = values
        elif values.ndim == 2:
            found.update((label, values[:, j]) for j, label in enumerate(array_names(values.shape[1])))
        return values.mid

    table = X if isinstance(X, Interval) else as_frame(X)
    table = with_intervals_replaced(table, midpoints, None if wanted is None else wanted.columns)
    for name in sorted(found.keys() & (wanted.categorical if wanted else set())):
        if (found[name].lo < found[name].hi).any():
            raise InputError(f"column {name!r} holds intervals, so it has no levels; take it out of C()")
        del found[name]
    coding, columns = learn_coding(table, rows, wanted=wanted)
    given = {coding.names.index(name): values for name, values in found.items()}
    return interval_table(replace(coding, by_name=is_frame(X)), columns, given)


def interval_table(coding: Coding, columns: ExactColumns, given: dict[int, Interval]) -> IntervalTable | CodedTable:
    """Coded columns, with intervals in the place of some. They must be bounded and of shape (n,)."""
    parts, intervals = [columns.select([j]) for j in range(len(coding.names))], {}
    for j, values in sorted(given.items()):
        label = f"column {coding.names[j]!r}"
        ends = Block.checked(ExactColumns.without_columns(len(columns)), _bounded(label, values), None)
        if ends.widths().hi.any():
            parts[j], intervals[j] = ExactColumns.of_doubles(values.mid[None]), ends
        else:
            parts[j] = ExactColumns.of_rows(ends.known_ends()[0][:, None], [label])
    columns = ExactColumns.side_by_side(parts or [columns])
    return IntervalTable(coding, columns, intervals) if intervals else CodedTable(coding, columns)


def _column(name: str, values: Any) -> Interval:
    label = f"column {name!r}"
    if not isinstance(values, Interval):
        if hasattr(values, "isna") and (absent := np.asarray(values.isna())).any():
            raise InputError(f"{label} is missing in row {np.argmax(absent)}; remove the row or give its whole range")
        if empty := [row for row, interval in enumerate(values) if interval.is_empty]:
            raise InputError(f"{label} is the empty interval in row {empty[0]}; remove the row or correct it")
        values = read_outcomes(values)
    if values.ndim > 1:
        raise InputError(f"{label} has shape {values.shape}; give one interval for each row")
    return _bounded(label, values)


def _bounded(label: str, values: Interval) -> Interval:
    for fault, text in (
        (values.lo > values.hi, "is the empty interval in row {}; remove the row or correct it"),
        (
            np.isinf(values.lo) | np.isinf(values.hi),
            "is open-ended, or beyond the range of doubles, in row {}; a predictor needs two finite ends, so give it a "
            "range or remove the row",
        ),
    ):
        if np.any(fault):
            row, *column = np.argwhere(np.atleast_1d(fault))[0]
            raise InputError(f"{label} {text.format(f'{row}, column {column[0]}' if column else row)}")
    return values
