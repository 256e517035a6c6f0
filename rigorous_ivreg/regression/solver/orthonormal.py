"""Coordinates for ill-conditioned designs: arb forms A·T once, and the well-conditioned result goes back to BLAS."""

from __future__ import annotations

import numpy as np
from flint import arb

from ...interval.arb_bridge import ball_from_arb
from ...interval.ball import Ball
from ..arithmetic import Arithmetic, Matrix
from ..design import Query
from ..problem import Problem
from ..tables.columns import ExactColumns
from .coordinates import ApproxRows, Coordinates, Exponents
from .precise_solver import balancing


class OrthonormalCoordinates(Coordinates):
    """T is an exact matrix close to the inverse Cholesky factor of N. The float solver verifies what comes of it."""

    def __init__(self, problem: Problem, arithmetic: Arithmetic, normal: Matrix) -> None:
        self._design, self._arithmetic = problem.design, arithmetic
        self._rows: dict[tuple[int, int], ApproxRows] = {}
        held = problem.source.in_memory
        self._held = None if held is None else held.X.near
        with arithmetic.active():
            balance = balancing(normal, arithmetic)
            factor = _approx_cholesky(balance * normal * balance, arithmetic)
            self._transposed = (factor.solve(balance, algorithm="approx") * arb(2) ** problem.scaling.weight).mid()

    def rows(self, X: ExactColumns) -> ApproxRows:
        # A view into data that the fit holds is known by its address and length, so it is converted only once.
        cacheable = self._held is not None and X.near.base is self._held and X.near.size > 0
        key = (X.near.ctypes.data, len(X))
        if cacheable and key in self._rows:
            return self._rows[key]
        with self._arithmetic.active():
            product = self._transposed * self._design.transposed(X, self._arithmetic)
            ball = ball_from_arb(product.entries(), (self._design.size, len(X)))
        rows = ApproxRows(ball.mid, ball.rad)
        if cacheable:
            self._rows[key] = rows
        return rows

    def queries(self, query: Query) -> tuple[Ball, Exponents]:
        entries, exponents = [], []
        with self._arithmetic.active():
            for row in (self._transposed * query.transposed(self._arithmetic)).transpose().tolist():
                mantissa, exponent = max(abs(entry.mid()) for entry in row).man_exp()
                exponents.append(int(mantissa).bit_length() + int(exponent))
                scale = arb(2) ** -exponents[-1]
                entries += [entry * scale for entry in row]
        return ball_from_arb(entries, (len(query), self._design.size)).T, np.array(exponents, dtype=np.int32)


def _approx_cholesky(matrix: Matrix, arithmetic: Arithmetic) -> Matrix:
    size = matrix.nrows()
    lower = [[arb(0)] * size for _ in range(size)]
    for i in range(size):
        for j in range(i + 1):
            rest = (matrix[i, j] - sum(a * b for a, b in zip(lower[i][:j], lower[j], strict=False))).mid()
            lower[i][j] = (abs(rest).sqrt() if i == j else rest / lower[j][j]).mid()
    return arithmetic.matrix(size, size, [entry for row in lower for entry in row])
