"""Coordinates for ill-conditioned designs: arb forms A·T once, and the well-conditioned result goes back to BLAS."""

from __future__ import annotations

import numpy as np
from flint import arb

from ...data.columns.exact_columns import ExactColumns
from ...numerics.arb_bridge import ball_from_arb
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.precise_arithmetic import Arithmetic, Matrix
from ...terms.design import Query
from ..problem import Problem
from .coordinates import ApproxRows, Coordinates, Exponents
from .precise_solver import balancing


class OrthonormalCoordinates(Coordinates):
    """T is an exact matrix close to the inverse Cholesky factor of N. The float solver verifies what comes of it."""

    def __init__(self, problem: Problem, arithmetic: Arithmetic, normal: Matrix) -> None:
        self._design, self._arithmetic = problem.design, arithmetic
        with arithmetic.active():
            balance = balancing(normal, arithmetic)
            factor = _approx_cholesky(balance * normal * balance, arithmetic)
            self._transposed = (factor.solve(balance, algorithm="approx") * arb(2) ** problem.scaling.weight).mid()
        self._held: tuple[Floats, Ball] | None = None
        if (held := problem.source.in_memory) is not None:  # rows in memory are converted only once
            pieces = [self._converted(piece.X) for piece in held.pieces(1024)]
            self._held = held.X.near, Ball.concatenate(pieces, axis=1)

    def rows(self, X: ExactColumns) -> ApproxRows:
        if self._held is not None and (start := _position(X.near, self._held[0])) is not None:
            ball = self._held[1][:, start : start + len(X)]
        else:
            ball = self._converted(X)
        return ApproxRows(ball.mid, ball.rad)

    def _converted(self, X: ExactColumns) -> Ball:
        with self._arithmetic.active():
            product = self._transposed * self._design.transposed(X, self._arithmetic)
            return ball_from_arb(product.entries(), (self._design.size, len(X)))

    def queries(self, query: Query) -> tuple[Ball, Exponents]:
        entries, exponents = [], []
        with self._arithmetic.active():
            for row in (self._transposed * query.transposed(self._arithmetic)).transpose().tolist():
                mantissa, exponent = max(abs(entry.mid()) for entry in row).man_exp()
                exponents.append(int(mantissa).bit_length() + int(exponent))
                scale = arb(2) ** -exponents[-1]
                entries += [entry * scale for entry in row]
        return ball_from_arb(entries, (len(query), self._design.size)).T, np.array(exponents, dtype=np.int32)


def _position(part: Floats, whole: Floats) -> int | None:
    """The column at which `part` starts, if it is a view of consecutive columns of `whole`."""
    start, rest = divmod(part.ctypes.data - whole.ctypes.data, whole.strides[1] or 1)
    same_layout = part.size and len(part) == len(whole) and part.strides == whole.strides
    return int(start) if same_layout and rest == 0 and 0 <= start <= whole.shape[1] - part.shape[1] else None


def _approx_cholesky(matrix: Matrix, arithmetic: Arithmetic) -> Matrix:
    size = matrix.nrows()
    lower = [[arb(0)] * size for _ in range(size)]
    for i in range(size):
        for j in range(i + 1):
            rest = (matrix[i, j] - sum(a * b for a, b in zip(lower[i][:j], lower[j], strict=False))).mid()
            lower[i][j] = (abs(rest).sqrt() if i == j else rest / lower[j][j]).mid()
    return arithmetic.matrix(size, size, [entry for row in lower for entry in row])
