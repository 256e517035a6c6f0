"""A table of exact numbers, stored so that both the float path and the exact path read it cheaply."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.decimals import PAIR_ERROR
from ...numerics.error_bounds import underflow_error, upper
from ...numerics.exact import Number, nearest, round_array
from ...numerics.native.passes import finite_transpose

RowIndex = slice | NDArray[np.intp]


class ExactValues(Protocol):
    """The exact values of one column, produced only when asked for. An object array of `Number` qualifies."""

    def __getitem__(self, rows: Any, /) -> Any: ...

    def tolist(self) -> Any: ...


@dataclass(frozen=True)
class ExactColumns:
    """k columns of n finite numbers x.

    Invariant: `near[j, i]` is the double nearest to x, and |x − near − tail| ≤ `relative_error[j]`·|near| + η, where a
    missing `tail` is zero. Where `exact[j]` is None, x equals `near`.
    """

    near: Floats
    tail: Floats | None
    relative_error: Floats
    exact: tuple[ExactValues | None, ...]

    @staticmethod
    def of_doubles(near: Floats) -> ExactColumns:
        """Adopt a finite (k, n) array."""
        return ExactColumns(near, None, np.zeros(len(near)), (None,) * len(near))

    @staticmethod
    def without_columns(rows: int) -> ExactColumns:
        return ExactColumns.of_doubles(np.empty((0, rows)))

    @staticmethod
    def of_rows(table: NDArray[Any], labels: Sequence[str]) -> ExactColumns:
        """Copy and check an (n, k) result of `exact_array`. Errors call column j `labels[j]`."""
        if table.dtype == np.float64 and (copy := finite_transpose(table)) is not None:
            return ExactColumns.of_doubles(copy)
        near = np.empty(table.shape[::-1])
        step = max(256, 32768 // max(len(near), 1))  # transposing in cache-sized pieces is several times faster
        for start in range(0, len(table), step):
            piece = table[start : start + step]
            piece = round_array(piece, 0) if piece.dtype == object else piece
            if not np.isfinite(piece).all():
                i, j = np.argwhere(~np.isfinite(piece))[0]
                cause = "is NaN" if np.isnan(piece[i, j]) else "is infinite or beyond the range of doubles"
                raise InputError(f"{labels[j]} {cause} in row {start + i}; remove the row or give a finite number")
            near[:, start : start + step] = piece.T
        if table.dtype != object:
            return ExactColumns.of_doubles(near)
        tails = [0.0 if isinstance(x, float) else nearest(x - Fraction(float(x))) for x in table.T.flat]
        exact = tuple(None if all(isinstance(x, float) for x in column) else column.copy() for column in table.T)
        relative_error = np.array([0.0 if values is None else PAIR_ERROR for values in exact])
        return ExactColumns(near, np.array(tails).reshape(near.shape), relative_error, exact)

    @staticmethod
    def side_by_side(parts: Sequence[ExactColumns]) -> ExactColumns:
        """The columns of one or more tables of equal length."""
        if len(parts) == 1:
            return parts[0]
        tail = None
        if any(part.tail is not None for part in parts):
            tail = np.concatenate([np.zeros(part.near.shape) if part.tail is None else part.tail for part in parts])
        return ExactColumns(
            np.concatenate([part.near for part in parts]),
            tail,
            np.concatenate([part.relative_error for part in parts]),
            tuple(values for part in parts for values in part.exact),
        )

    def __len__(self) -> int:
        return int(self.near.shape[1])

    @property
    def all_doubles(self) -> bool:
        return all(values is None for values in self.exact)

    def __getitem__(self, rows: RowIndex) -> ExactColumns:
        return ExactColumns(
            self.near[:, rows],
            None if self.tail is None else self.tail[:, rows],
            self.relative_error,
            tuple(None if values is None else values[rows] for values in self.exact),
        )

    def select(self, columns: slice | list[int]) -> ExactColumns:
        """Some of the columns."""
        exact = self.exact[columns] if isinstance(columns, slice) else tuple(self.exact[j] for j in columns)
        tail = None if self.tail is None else self.tail[columns]
        return ExactColumns(self.near[columns], tail, self.relative_error[columns], exact)

    def column(self, j: int) -> list[Number]:
        """The exact values of one column."""
        values = self.exact[j]
        return list((self.near[j] if values is None else values).tolist())

    def rows(self) -> list[tuple[Number, ...]]:
        """The exact values, row by row."""
        return list(zip(*map(self.column, range(len(self.near))), strict=True)) or [()] * len(self)

    def remainder(self) -> Floats:
        """An upper bound on |x − near − tail|."""
        return upper(self.relative_error[:, None] * np.abs(self.near) + underflow_error(), 2)

    def ball(self) -> Ball:
        """An enclosure of the values, of shape (k, n)."""
        return Ball.exact(self.near) if self.all_doubles else Ball.rounded(self.near)
