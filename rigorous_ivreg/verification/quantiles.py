"""Quantile regression in Python's integers: the range over all outcomes of a small table, and the fits to one."""

import math
import random
from collections.abc import Sequence
from fractions import Fraction
from itertools import combinations
from operator import mul

from .checker import CannotCheckError, End, integers

Row = Sequence[int]


def _dot(a: Row, b: Row) -> int:
    return sum(map(mul, a, b))


def _inverse(rows: Sequence[Row]) -> tuple[list[Row], int] | None:
    """The columns of the inverse over a positive denominator, by Bareiss's elimination. None if it is singular."""
    p, previous = len(rows), 1
    table = [[*row, *(int(i == j) for j in range(p))] for i, row in enumerate(rows)]
    for j in range(p):
        if (found := next((i for i in range(j, p) if table[i][j]), None)) is None:
            return None
        table[j], table[found] = table[found], table[j]
        pivot = table[j]
        table = [
            row if row is pivot else [(x * pivot[j] - row[j] * y) // previous for x, y in zip(row, pivot, strict=True)]
            for row in table
        ]
        previous = pivot[j]
    sign = 1 if previous > 0 else -1
    return [[sign * row[p + j] for row in table] for j in range(p)], abs(previous)


class ExactQuantiles:
    """Rows of zero weight are left out. Inside, each column is scaled to integers, and so are the weights."""

    def __init__(self, columns: list[list[End]], weights: Sequence[End], quantile: Fraction) -> None:
        self._kept = [i for i, weight in enumerate(weights) if weight]
        whole, self._scales = zip(*(integers([column[i] for i in self._kept]) for column in columns), strict=True)
        self._rows: list[Row] = list(zip(*whole, strict=True))
        shares = integers([weights[i] for i in self._kept])[0]
        self._above = [w * quantile.numerator for w in shares]
        self._below = [w * (quantile.numerator - quantile.denominator) for w in shares]

    def _contrast(self, a: Sequence[End]) -> tuple[list[int], int]:
        return integers([Fraction(x) * scale for x, scale in zip(a, self._scales, strict=True)])

    def ranges(
        self, contrasts: Sequence[Sequence[End]], lower: Sequence[End], upper: Sequence[End]
    ) -> list[tuple[End, End]]:
        """The exact range of each a·θ over all fits to all outcomes, by trying every vertex (proofs/kit.md, W1)."""
        n, p = len(self._rows), len(self._scales)
        ends = [side[i] for side in (lower, upper) for i in self._kept]
        finite, unit = integers([end if -math.inf < end < math.inf else 0.0 for end in ends])
        planes = sorted(set(zip(self._rows * 2, finite, strict=True)))
        bases = {rows: _inverse(rows) for rows in combinations(sorted(set(map(tuple, self._rows))), p)}
        edges = {_primitive(d, s) for inverse in bases.values() if inverse for d in inverse[0] for s in (1, -1)}
        rates = {d: [_dot(x, d) for x in self._rows] for d in edges}

        def is_fit(fitted: Sequence[End], denominator: int) -> bool:
            most, least = self._above.copy(), self._below.copy()
            for i, value in enumerate(fitted):
                if ends[n + i] < math.inf and value > finite[n + i] * denominator:
                    most[i] = least[i]
                elif ends[i] > -math.inf and value < finite[i] * denominator:
                    least[i] = most[i]
            return all(
                sum(g * (b if g > 0 else a) for g, a, b in zip(rate, least, most, strict=True)) >= 0
                for rate in rates.values()
            )

        vertices = []
        rays: set[tuple[int, ...]] = set()
        for chosen in combinations(planes, p):
            rows, values = zip(*chosen, strict=True)
            if (inverse := bases.get(rows)) is None:
                continue
            theta = [_dot(row, values) for row in zip(*inverse[0], strict=True)]
            fitted = [_dot(x, theta) for x in self._rows]
            if not is_fit(fitted, inverse[1]):
                continue
            vertices.append((theta, inverse[1] * unit))
            for d in {_primitive(d, s) for d in inverse[0] for s in (1, -1)} - rays:
                far = [(math.inf if g > 0 else -math.inf) if g else f for g, f in zip(rates[d], fitted, strict=True)]
                if is_fit(far, inverse[1]):
                    rays.add(d)
        if not vertices:
            raise CannotCheckError("the columns are collinear")
        found: list[tuple[End, End]] = []
        for a, scale in map(self._contrast, contrasts):
            heights = [Fraction(_dot(a, theta), denominator * scale) for theta, denominator in vertices]
            falls, rises = (any(sign * _dot(a, d) > 0 for d in rays) for sign in (-1, 1))
            found.append((-math.inf if falls else min(heights), math.inf if rises else max(heights)))
        return found

    def greatest(self, a: Sequence[End], outcomes: Sequence[End]) -> Fraction:
        """The greatest a·θ among the fits to these finite outcomes, by the simplex method (proofs/kit.md, W2)."""
        (y, unit), (contrast, scale) = integers([outcomes[i] for i in self._kept]), self._contrast(a)
        source, basis = random.Random(0), self._first_basis()
        nudges = [source.getrandbits(128) for _ in y]
        while True:
            inverse = _inverse([self._rows[i] for i in basis])
            assert inverse is not None
            edges, denominator = inverse
            theta, drift = ([_dot(row, [v[i] for i in basis]) for row in zip(*edges, strict=True)] for v in (y, nudges))
            residuals = {
                i: (y[i] * denominator - _dot(x, theta), nudges[i] * denominator - _dot(x, drift))
                for i, x in enumerate(self._rows)
                if i not in basis
            }
            if (0, 0) in residuals.values():
                raise CannotCheckError("a tie between outcomes could not be broken")
            for j, sign in ((j, sign) for j in range(len(basis)) for sign in (1, -1)):
                if (row := self._entering([sign * x for x in edges[j]], basis[j], residuals, contrast)) is not None:
                    basis[j] = row
                    break
            else:
                return Fraction(_dot(contrast, theta), denominator * unit * scale)

    def _entering(self, d: Row, leaving: int, residuals: dict[int, tuple[int, int]], a: Row) -> int | None:
        """The row at which the loss, and after it −a·θ, stops falling along an edge. None if it does not fall."""
        rates, own = {i: _dot(self._rows[i], d) for i in residuals}, _dot(self._rows[leaving], d)
        slope = -own * (self._below if own > 0 else self._above)[leaving]
        slope -= sum(rates[i] * (self._above if r > (0, 0) else self._below)[i] for i, r in residuals.items())
        if (slope, -_dot(a, d)) >= (0, 0):
            return None
        ahead = [i for i, r in residuals.items() if rates[i] and (r > (0, 0)) == (rates[i] > 0)]
        for i in sorted(ahead, key=lambda i: [Fraction(r, rates[i]) for r in residuals[i]]):
            slope += abs(rates[i]) * (self._above[i] - self._below[i])
            if (slope, -_dot(a, d)) >= (0, 0):
                return i
        raise CannotCheckError("the columns are collinear")

    def _first_basis(self) -> list[int]:
        basis: list[int] = []
        for i in range(len(self._rows)):
            rows = [self._rows[k] for k in (*basis, i)]
            if _inverse([[_dot(a, b) for b in rows] for a in rows]) is not None:
                basis.append(i)
            if len(basis) == len(self._scales):
                return basis
        raise CannotCheckError("the columns are collinear")


def _primitive(direction: Row, sign: int) -> tuple[int, ...]:
    divisor = sign * math.gcd(*direction)
    return tuple(x // divisor for x in direction)
