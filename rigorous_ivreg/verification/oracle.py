"""The sharp collection region in exact rationals."""

import math
from collections.abc import Sequence
from fractions import Fraction

End = Fraction | float
"""A rational, or ±inf."""


class LeastSquares:
    """The exact least-squares map of a rational design. `penalties` is the diagonal that the ridge adds."""

    def __init__(
        self, rows: Sequence[Sequence[Fraction]], weights: Sequence[Fraction], penalties: Sequence[Fraction]
    ) -> None:
        self._rows, self._weights, size = rows, weights, range(len(penalties))
        normal = [
            [sum((w * a[j] * a[k] for a, w in zip(rows, weights, strict=True)), Fraction(0)) for k in size]
            for j in size
        ]
        table = [
            [normal[j][k] + (j == k) * penalties[j] for k in size] + [Fraction(j == k) for k in size] for j in size
        ]
        for j in size:  # Gauss-Jordan. The matrix is positive semidefinite, so a zero pivot means that it is singular.
            table[j] = [entry / table[j][j] for entry in table[j]]
            for i in size:
                if i != j:
                    table[i] = [x - table[i][j] * y for x, y in zip(table[i], table[j], strict=True)]
        self._inverse = [row[len(size) :] for row in table]

    def influence(self, a: Sequence[Fraction]) -> list[Fraction]:
        """The weights g with a·θ = g·y."""
        z = [_dot(row, a) for row in self._inverse]
        return [w * _dot(row, z) for row, w in zip(self._rows, self._weights, strict=True)]


def extremes(g: Sequence[Fraction], lower: Sequence[End], upper: Sequence[End]) -> tuple[End, End]:
    """The least and the greatest g·y over the box."""
    return _extreme(g, lower, upper, -math.inf), _extreme(g, upper, lower, math.inf)


def _extreme(g: Sequence[Fraction], if_positive: Sequence[End], if_negative: Sequence[End], infinity: float) -> End:
    terms = [(x, a if x > 0 else b) for x, a, b in zip(g, if_positive, if_negative, strict=True) if x]
    if any(abs(y) == math.inf for _, y in terms):
        return infinity
    return sum((x * Fraction(y) for x, y in terms), Fraction(0))


def _dot(a: Sequence[Fraction], b: Sequence[Fraction]) -> Fraction:
    return sum((x * y for x, y in zip(a, b, strict=True)), Fraction(0))
