"""One column of a file or a data frame, before its meaning is read."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Mask
from .arrow import Array, is_text, pa, stripped, take, without_views


@dataclass(frozen=True)
class Cells:
    """`values` are stripped text, doubles, integers, booleans or timestamps. `unit` and `places` say where each is.

    `stored` is the Arrow type that the values had in their file or frame.
    """

    name: str
    values: Array
    places: NDArray[np.intp]
    unit: str = "row"
    categorical: bool = False
    stored: Any = None

    @staticmethod
    def of_arrow(name: str, values: Array, places: NDArray[np.intp], unit: str = "row") -> Cells:
        """Any Arrow column, in the type of its kind that loses nothing."""
        types = pa.types
        categorical = types.is_dictionary(values.type)
        pieces = values.chunks if isinstance(values, pa.ChunkedArray) else [values]
        pieces = [without_views(piece) for piece in pieces] or [pa.nulls(0)]
        pieces = [piece.dictionary_decode() if types.is_dictionary(piece.type) else piece for piece in pieces]
        values = pieces[0] if len(pieces) == 1 else pa.concat_arrays(pieces)
        kind = values.type
        if str(kind) in ("string", "large_string", "null") or types.is_decimal(kind):
            values = stripped(values.cast(pa.large_string()))
        elif types.is_floating(kind):
            values = values.cast(pa.float64())
        elif types.is_date(kind):
            values = values.cast(pa.timestamp("ms"))
        elif types.is_integer(kind):
            values = values if types.is_uint64(kind) else values.cast(pa.int64())
        elif not (types.is_boolean(kind) or types.is_timestamp(kind)):
            raise InputError(f"column {name!r} has type {kind}; give numbers, text, booleans or dates")
        return Cells(name, values, places, unit, categorical, kind)

    def __len__(self) -> int:
        return len(self.places)

    def __getitem__(self, rows: Any) -> Cells:
        return replace(self, values=take(self.values, rows), places=self.places[rows])

    def holding(self, values: Array) -> Cells:
        return replace(self, values=values)

    @property
    def written(self) -> bool:
        """Whether the cells are text that follows a notation. Typed decimals are held as text, but have none."""
        return is_text(self.values) and not (self.stored is not None and pa.types.is_decimal(self.stored))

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
