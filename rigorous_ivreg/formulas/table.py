"""The cells of a frame or a dictionary, with only the rows that `where` keeps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..data.columns.cells import Cells
from ..data.columns.names import unknown_column
from ..data.files.censoring import Flag
from ..data.objects.conditions import read_conditions
from ..data.objects.frames import frame_labels, is_frame, read_series
from ..data.parse import CheckedFlags, code_text
from ..errors import InputError
from ..numerics.containers import is_arrow_array, plain_array
from ..numerics.labels import offers, shared_labels


class FrameRows:
    """Columns are taken as they are asked for, so the others may hold anything."""

    def __init__(self, data: Any, where: object) -> None:
        if not is_frame(data):
            raise InputError(f"data must be a data frame, a dictionary of columns or a path, not {type(data).__name__}")
        self._data, self._labels = data, frame_labels(data)
        self._length: int | None = None if isinstance(data, Mapping) else len(data)
        self.kept: np.typing.NDArray[np.intp] | None = None
        """The positions of the rows, or None for all."""
        conditions = read_conditions(where)
        if conditions is None:
            self._keep(self._mask(where), "where")
        for condition in conditions or ():
            cells = read_series(condition.column, self.column(condition.column), as_cells=True)
            assert isinstance(cells, Cells)
            self._keep(condition.keeps(cells), f"the condition {str(condition)!r}")

    def column(self, name: str) -> Any:
        return self._rows_of(f"column {name!r}", self._whole(name))

    def _whole(self, name: str) -> Any:
        if name not in self._labels:
            raise unknown_column(name, list(self._labels))
        return self._data[self._labels[name]]

    def flags(self, name: str, side: int, value: Any) -> Any:
        """Censoring flags as `parse_intervals` takes them. Text is COL or COL=VALUE, as for the command."""
        if isinstance(value, tuple) and len(value) == 2 and isinstance(value[0], str):
            flag = Flag(value[0], side, tuple(code_text(value[1]).split("|")))
        elif isinstance(value, str):
            flag = Flag.of(value, side, whole=value in self._labels)
        else:
            return self.argument(name, value)
        kept = self.column(flag.column)
        return CheckedFlags.of(flag, self._whole(flag.column), kept) if flag.values else kept

    def argument(self, name: str, value: Any) -> Any:
        """An argument that may be a column's name, one value for each row of the data, or anything else."""
        if isinstance(value, str):
            return self.column(value) if value in self._labels else value
        if isinstance(value, tuple) and len(value) == 2 and (isinstance(value[0], str) or _is_column(value[0])):
            return self.argument(name, value[0]), value[1]
        if not _is_column(value):
            return value
        shared_labels(data=self._data, **{name: value})
        return self._rows_of(name, value)

    def _rows_of(self, name: str, values: Any) -> Any:
        if not _is_column(values):
            raise InputError(f"{name} must have one value for each row")
        self._length = len(values) if self._length is None else self._length
        if len(values) != self._length:
            raise InputError(f"{name} has {len(values)} rows, but the data have {self._length}")
        if self.kept is None:
            return values
        if offers(values, "iloc"):
            return values.iloc[self.kept]
        if isinstance(values, Sequence):
            return [values[row] for row in self.kept.tolist()]
        return values.take(self.kept) if is_arrow_array(values) else values[self.kept]

    def _mask(self, where: object) -> np.typing.NDArray[np.bool_]:
        mask = plain_array(self.argument("where", where), "where")
        if mask.ndim != 1 or not (mask.dtype == bool or all(isinstance(x, bool | np.bool_) for x in mask)):
            raise InputError('where takes conditions such as "site=north", or true or false for each row')
        return mask.astype(bool)

    def _keep(self, mask: np.typing.NDArray[np.bool_], what: str) -> None:
        if not mask.any():
            rest = "" if self.kept is None else " of those that the earlier ones keep"
            raise InputError(f"{what} keeps no row{rest}; check its spelling and its value")
        self.kept = np.flatnonzero(mask) if self.kept is None else self.kept[mask]


def _is_column(values: object) -> bool:
    return hasattr(values, "__len__") and not isinstance(values, str | Mapping) and getattr(values, "ndim", 1) > 0
