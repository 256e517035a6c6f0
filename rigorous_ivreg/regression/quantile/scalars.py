"""Arrays of flint's numbers: rationals wherever they hold the value, and arb's balls elsewhere.

The two mix freely inside `PRECISE.active()`. A comparison is true only if it is proved.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat
from numpy.typing import NDArray

from ...numerics.arb_bridge import arb_down, ball_from_arb, to_fmpq
from ...numerics.ball import Ball
from ...numerics.exact import Number, exact_number, round_down
from ...numerics.precise_arithmetic import EXACT, Arithmetic, Matrix, NotRationalError, Scalar, to_fraction

PRECISE = Arithmetic(320)
Scalars = NDArray[Any]


def scalars(values: Iterable[Scalar]) -> Scalars:
    return np.fromiter(values, dtype=object)


def rationals(values: Iterable[Number]) -> Scalars:
    """Exact numbers, with 0 in place of an infinity."""
    return scalars(fmpq(0) if isinstance(x, float) and x - x != 0 else to_fmpq(x) for x in values)


def entries(matrix: Matrix) -> Scalars:
    return scalars(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


def as_matrix(table: Scalars) -> Matrix:
    flat = table.ravel().tolist()
    return (arb_mat if arb in set(map(type, flat)) else fmpq_mat)(*table.shape, flat)


def true_rows(transposed: Callable[[Arithmetic], Matrix]) -> Scalars:
    """The rows of a design or a query, exactly if all their entries are rational."""
    try:
        return entries(transposed(EXACT)).T
    except NotRationalError:
        return entries(transposed(PRECISE)).T


def times(matrix: Matrix, right: Scalars) -> Scalars:
    """The product with a vector or a table."""
    other = as_matrix(right.reshape(len(right), -1))
    product = matrix * other if type(matrix) is type(other) else arb_mat(matrix) * arb_mat(other)
    return entries(product).reshape(-1, *right.shape[1:])


def inverse(table: Scalars) -> Scalars | None:
    """None if the matrix is singular, or not proved regular."""
    try:
        return entries(as_matrix(table).inv())
    except ZeroDivisionError:
        return None


def down(value: Scalar) -> float:
    """A double at or below the value."""
    return arb_down(value) if isinstance(value, arb) else round_down(to_fraction(fmpq(value)))


def up(value: Scalar) -> float:
    return -down(-value)


def enclosed(table: Scalars) -> Ball:
    return ball_from_arb(list(map(arb, table.flat)), table.shape)


def approx_number(value: Scalar) -> Number:
    """A rational as it is, or the middle of a ball."""
    return exact_number(to_fraction(value.mid().fmpq() if isinstance(value, arb) else value))
