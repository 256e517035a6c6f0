"""The weights of some sites in arb, for outcomes or open ends that doubles cannot settle (proofs/smoother.md, K5)."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat

from ...limits import WorkLimitError
from ...numerics.arb_bridge import arb_up, ball_from_arb, to_arb, working_precision
from ...numerics.error_bounds import upper, upper_sqrt
from .axes import Coordinate
from .space import Point
from .system import System, Weights

_MAX_MATRIX_BITS = 1 << 30
_MAX_PRODUCT_BITS = 1 << 38
"""Sites squared times bits, and that times the points of one batch."""


def precise_weights(system: System, points: Sequence[Point], bits: int) -> Weights:
    """Refine the solution in doubles against residuals in arb, and bound its error from the last of them."""
    size, counts = len(system.sites), system.space.counts[system.sites].tolist()
    if size * size * bits > min(_MAX_MATRIX_BITS, _MAX_PRODUCT_BITS // len(points)):
        raise WorkLimitError(f"{size:,} distinct rows at {len(points):,} points is above the limit for {bits} bits")
    with working_precision(bits):
        matrix, ridge, largest = _matrix(system, counts)
        right = arb_mat([[*_minus_distances(system, point.exact, size), 1] for point in points]).transpose()
        solution, residual, before = arb_mat(size + 1, len(points)), right, np.inf
        for _ in range(bits // 8):
            guess = np.array([float(entry) for entry in residual.entries()]).reshape(size + 1, -1)
            if not np.ldexp(1.0, -bits) < (now := np.abs(guess).max()) < before / 2:
                break
            solution, before = (solution + arb_mat(system.approx_solve(guess).tolist())).mid(), now
            residual = right - matrix * solution
        norms = []
        for *rest, last in residual.transpose().tolist():
            defect = last.abs_upper()
            terms = (count * (r.abs_upper() + largest * defect) ** 2 for count, r in zip(counts, rest, strict=True))
            squares = sum(terms, arb(0))
            norms.append(arb_up(squares.abs_upper().sqrt() / ridge + defect))
        rounded = ball_from_arb(solution.entries(), (size + 1, len(points)))[:-1].T
    rad = upper(rounded.rad + np.array(norms)[:, None] * upper_sqrt(np.array(counts, dtype=np.float64)), 2)
    return Weights(rounded.mid, rad, np.full(len(points), np.inf))


def _matrix(system: System, counts: list[int]) -> tuple[arb_mat, arb, arb]:
    """The system's matrix, λs, and a bound on the entries of its leading block."""
    size = len(counts)
    matrix, total, farthest = arb_mat(size + 1, size + 1), arb(0), 0.0
    for i, site in enumerate(system.space.coordinates[:, system.sites].T.astype(np.int64).tolist()):
        row = _minus_distances(system, site, i)
        for j, entry in enumerate(row):
            matrix[i, j] = matrix[j, i] = entry
        matrix[i, size] = matrix[size, i] = 1
        row_sum = -sum((entry * count for entry, count in zip(row, counts, strict=False)), arb(0))
        total, farthest = total + 2 * counts[i] * row_sum, max(farthest, arb_up(row_sum))
    ridge = to_arb(system.smoothing) * total / sum(counts) ** 2
    for i, count in enumerate(counts):
        matrix[i, i] = ridge / count
    return matrix, ridge, ridge + farthest


def _minus_distances(system: System, point: Sequence[Coordinate], count: int) -> list[arb]:
    """To the first `count` sites."""
    factor = -1 / arb(system.space.denominator).sqrt()
    squares = system.space.exact_squares(system.sites[:count], point)
    return [(to_arb(square) if isinstance(square, Fraction) else arb(square)).sqrt() * factor for square in squares]
