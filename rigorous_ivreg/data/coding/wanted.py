"""The columns of a table that a model names, and those of them that it takes as levels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...errors import InputError
from ...numerics.containers import plain_array
from ..columns.cells import Cells
from ..columns.names import unknown_column
from ..objects.frames import as_frame, frame_labels, is_frame, is_series, read_series


@dataclass(frozen=True)
class Wanted:
    columns: tuple[str, ...]
    categorical: frozenset[str]
    unread: tuple[str, ...] = ()
    """Those that a formula makes intervals of. A table that has not been read so would lose their widths."""

    def select(self, X: Any) -> Any:
        """X as it is to be coded. An array keeps all its columns, since new rows will come in the same shape."""
        for name in self.unread:
            raise InputError(
                f"a basis cannot make an interval of {name!r}; give the formula to fit_formula, or give fit that "
                "column as an Interval"
            )
        if X is None or not (is_frame(X) or is_series(X) or self.categorical):
            return X
        frame = as_frame(X) if is_frame(X) or is_series(X) else array_as_frame(X)
        named = _named_columns(frame, self.columns)
        columns = named if is_frame(X) or is_series(X) else frame
        return {name: _as_levels(name, v) if name in self.categorical else v for name, v in columns.items()}


def _named_columns(frame: Any, names: Sequence[str]) -> dict[str, Any]:
    labels = frame_labels(frame)
    for name in names:
        if name not in labels:
            raise unknown_column(name, list(labels))
    return {name: frame[labels[name]] for name in names}


def array_names(width: int) -> tuple[str, ...]:
    return ("x",) if width == 1 else tuple(f"x{j + 1}" for j in range(width))


def array_as_frame(X: object) -> dict[str, Any]:
    table = np.atleast_1d(plain_array(X, "X"))
    if table.ndim > 2:
        raise InputError(f"X has shape {table.shape}; give shape (n,) or (n, k), one row for each outcome")
    columns = table.T if table.ndim == 2 else table[None]
    return dict(zip(array_names(len(columns)), columns, strict=True))


def _as_levels(name: str, values: Any) -> Any:
    if str(getattr(values, "dtype", "")) == "category":  # its declared levels matter to a first block
        return values
    cells = read_series(name, values, as_cells=True)
    assert isinstance(cells, Cells)
    return cells.text.dictionary_encode()
