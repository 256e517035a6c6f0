"""One column of a file or a data frame, before its meaning is read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Mask
from .arrow import Array, is_text, pa, stripped, take


@dataclass(frozen=True)
class Cells:
    """`values` are stripped text, doubles, integers, booleans or timestamps. `unit` and `places` say where each is."""

    name: str
    values: Array
    places: NDArray[np.intp]
    unit: str = "row"
    categorical: bool = False

    @staticmethod
    def of_arrow(name: str, values: Array, places: NDArray[np.intp], unit: str = "row") -> Cells:
        """Any Arrow column, in the type of its kind that loses nothing."""
        types = pa.types
        categorical = types.is_dictionary(values.type)
        if categorical:
            values = values.cast(values.type.value_type)
        if isinstance(values, pa.ChunkedArray):
            values = values.chunk(0) if values.num_chunks == 1 else pa.concat_arrays(values.chunks or [pa.nulls(0)])
        kind = values.type
        if str(kind) in ("string", "large_string", "string_view", "null") or types.is_decimal(kind):
            values = stripped(values.cast(pa.large_string()))
        elif types.is_floating(kind):
            values = values.cast(pa.float64())
        elif types.is_date(kind):
            values = values.cast(pa.timestamp("ms"))
        elif types.is_integer(kind):
            values = values if types.is_uint64(kind) else values.cast(pa.int64())
        elif not (types.is_boolean(kind) or types.is_timestamp(kind)):
            raise InputError(f"column {name!r} has type {kind}; give numbers, text, booleans or dates")
        return Cells(name, values, places, unit, categorical)

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: Any) -> Cells:
        return replace(self, values=take(self.values, rows), places=self.places[rows])

    def holding(self, values: Array) -> Cells:
        return replace(self, values=values)

    @property
    def text(self) -> Array:
        return self.values if is_text(self.values) else self.values.cast(pa.large_string())

    def error(self, row: int, problem: str, kind: type[InputError] = InputError) -> InputError:
        """The error for one cell. `problem` follows the cell's text."""
        cell = self[row : row + 1].text[0].as_py() or ""
        shown = cell if len(cell) <= 40 else cell[:37] + "..."
        return kind(f"{self.unit} {self.places[row]}, column {self.name!r}: {shown!r} " + problem)

    def refuse(self, bad: Mask, problem: str, kind: type[InputError] = InputError) -> None:
        if bad.any():
            raise self.error(int(np.argmax(bad)), problem, kind)
