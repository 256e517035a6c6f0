"""A run of checked rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...interval import Interval
from ...interval.operations.products import finite_part
from ...numerics.binary64 import TINY, Floats, Mask
from ...numerics.exact import exact_array
from ..columns.exact_columns import ExactColumns, RowIndex


@dataclass(frozen=True)
class Block:
    """Checked rows: predictors, outcome ends and optional weights (one column, each zero or positive)."""

    X: ExactColumns
    lo: Floats
    hi: Floats
    weights: ExactColumns | None

    @staticmethod
    def checked(X: ExactColumns, y: Interval, weights: object) -> Block:
        """Rows from a user's arguments."""
        if len(y) != len(X):
            raise InputError(f"X has {len(X)} rows but y has {len(y)}; give one outcome for each row")
        return Block(X, y.lo, y.hi, None if weights is None else _read_weights(weights, len(X)))

    def __len__(self) -> int:
        return len(self.lo)

    def __getitem__(self, rows: RowIndex) -> Block:
        return Block(self.X[rows], self.lo[rows], self.hi[rows], None if self.weights is None else self.weights[rows])

    def pieces(self, rows: int) -> Iterator[Block]:
        return (self[start : start + rows] for start in range(0, len(self), rows))

    def finite_ends(self) -> tuple[Floats, Floats]:
        """The outcomes with each open end moved to the other end, and the whole line replaced by 0."""
        return finite_part(self.lo, self.hi)

    def open_ends(self) -> tuple[Mask, Mask]:
        """The rows of positive weight that are open below, and those open above."""
        counted = True if self.weights is None else self.weights.near[0] > 0
        return (self.lo == -np.inf) & counted, (self.hi == np.inf) & counted

    def corner(self, signs: NDArray[np.int8]) -> Floats:
        """Outcomes at the upper end where `signs` is positive, the lower where negative, and finite where zero."""
        return np.where(signs > 0, self.hi, np.where(signs < 0, self.lo, self.finite_ends()[0]))


def _read_weights(weights: object, rows: int) -> ExactColumns:
    if not isinstance(weights, ExactColumns):
        values = exact_array(weights, "weights")
        if values.shape != (rows,):
            raise InputError(f"weights has shape {values.shape}, but needs one value for each of the {rows} rows")
        weights = ExactColumns.of_rows(values[:, None], ["the weight"])
    near = weights.near[0]
    if (near < 0).any():
        raise InputError(f"the weight in row {np.argmax(near < 0)} is negative; weights are zero or more")
    if not weights.all_doubles:
        # The solver relies on each weight being its double within a relative error of u (proofs/solver.md, S1).
        small = np.flatnonzero(near <= TINY)
        for row, value in zip(small, weights[small].column(0), strict=True):
            if value != float(near[row]):
                raise InputError(f"the weight in row {row} is negative or too small for a double; rescale the weights")
    return weights
