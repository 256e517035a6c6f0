"""Coordinates for wide or nearly collinear linear designs: A·T by split products, still at the speed of BLAS."""

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import underflow_error, upper
from ...numerics.split_product import split_matmul
from ...terms.design import Query
from .coordinates import ApproxRows, Coordinates, Exponents, normalised


class SplitCoordinates(Coordinates):
    """T is a guess that makes A·T nearly orthonormal, exactly as scaled below. See proofs/design.md, D5."""

    def __init__(self, intercept: bool, guess: Floats, sizes: Floats) -> None:
        """`sizes` are the typical magnitudes of the predictors."""
        self._intercept = intercept
        self._scale = np.ldexp(1.0, -np.clip(np.frexp(np.r_[[0.5] * intercept, sizes])[1], -1020, 1020))[:, None]
        self._transposed = (guess / self._scale).T

    def rows(self, X: ExactColumns) -> ApproxRows:
        if self._intercept:
            X = ExactColumns.side_by_side([ExactColumns.of_doubles(np.ones((1, len(X)))), X])
        product = self._product(X)
        return ApproxRows(product.mid, product.rad)

    def queries(self, query: Query) -> tuple[Ball, Exponents]:
        return normalised(self.rows(query.values).ball() if query.points else self._product(query.values))

    def _product(self, columns: ExactColumns) -> Ball:
        near = columns.near * self._scale
        tail = np.zeros(near.shape) if columns.tail is None else columns.tail * self._scale
        eta = underflow_error()
        error = np.full(near.shape, eta) if columns.all_doubles else upper(columns.remainder() * self._scale + eta, 2)
        return split_matmul(self._transposed, near, Ball(tail, error))
