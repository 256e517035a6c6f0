"""The two slow arithmetics, arb and exact rationals, behind one interface so that one solver serves both.

A comparison of arb balls is true only when it is proved, so code written with "if proved" in mind is right for both.
"""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb_mat, fmpq_mat
from numpy.typing import NDArray

from .arb_bridge import arb_down, arb_up, to_arb, to_fmpq, working_precision
from .exact import Number, round_down, round_up

Scalar = Any
"""An `arb` or an `fmpq`."""
Matrix = Any
"""An `arb_mat` or an `fmpq_mat`."""


class NotRationalError(Exception):
    """Exact arithmetic was asked for a value that it cannot hold, such as most sines."""


@dataclass(frozen=True)
class Arithmetic:
    """arb at `bits` bits, or exact rationals if `bits` is None. Compute only inside `active()`."""

    bits: int | None

    def active(self) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext() if self.bits is None else working_precision(self.bits)

    def numbers(self, values: Iterable[Number]) -> list[Scalar]:
        return list(map(to_fmpq if self.bits is None else to_arb, values))

    def matrix(self, rows: int, columns: int, entries: list[Scalar]) -> Matrix:
        """A matrix from its entries, row by row."""
        return (fmpq_mat if self.bits is None else arb_mat)(rows, columns, entries)

    def diagonal(self, entries: list[Scalar]) -> Matrix:
        size = len(entries)
        return self.matrix(size, size, [entries[i] if i == j else 0 for i in range(size) for j in range(size)])

    def down(self, value: Scalar) -> float:
        """A double at or below `value`."""
        return round_down(to_fraction(value)) if self.bits is None else arb_down(value)

    def up(self, value: Scalar) -> float:
        """A double at or above `value`."""
        return round_up(to_fraction(value)) if self.bits is None else arb_up(value)


EXACT = Arithmetic(None)


def to_fraction(value: Scalar) -> Fraction:
    """One of flint's rationals as Python's."""
    return Fraction(int(value.p), int(value.q))


def entry_table(matrix: Matrix) -> NDArray[Any]:
    """The entries of one of flint's matrices, as an object array of its shape."""
    return np.fromiter(matrix.entries(), dtype=object).reshape(matrix.nrows(), matrix.ncols())
