"""The smoother from its definition, row by row, in fractions and mpmath. It shares no code with the library."""

from fractions import Fraction
from itertools import pairwise

import mpmath

mp = mpmath.mp.clone()
mp.dps = 120


def real(value):
    return mp.mpf(value) if isinstance(value, float) else mp.mpf(value.numerator) / value.denominator


class Column:
    """Text holds levels. Anything else is a number."""

    def __init__(self, values):
        n, self.levels = len(values), isinstance(values[0], str)
        if self.levels:
            self.spread = Fraction(sum(a != b for a in values for b in values), 2 * n * n)
            return
        places = {}
        for place, value in enumerate(sorted(map(Fraction, values)), 1):
            places.setdefault(value, []).append(place)
        self.ranks = {value: Fraction(sum(own), len(own)) for value, own in places.items()}
        self.spread = sum((self.place(value) - Fraction(n + 1, 2)) ** 2 for value in values) / n

    def place(self, value):
        if self.levels:
            return value
        if (value := Fraction(value)) in self.ranks:
            return self.ranks[value]
        for (a, low), (b, high) in pairwise(self.ranks.items()):
            if a < value < b:
                return low + (high - low) * (value - a) / (b - a)
        return self.ranks[min(self.ranks) if value < min(self.ranks) else max(self.ranks)]

    def square(self, a, b):
        return (a != b if self.levels else (a - b) ** 2) / self.spread if self.spread else Fraction(0)


class Reference:
    def __init__(self, X, smoothing=0.1, nearest=None):
        self.columns, self.smoothing, self.nearest = list(map(Column, X.values())), real(smoothing), nearest
        self.rows = [self.place(row) for row in zip(*X.values(), strict=True)]

    def place(self, row):
        return tuple(column.place(value) for column, value in zip(self.columns, row, strict=True))

    def square(self, a, b):
        return sum(column.square(*pair) for column, *pair in zip(self.columns, a, b, strict=True))

    def used(self, point):
        place = self.place(point)
        sites = set(sorted(set(self.rows), key=lambda site: (self.square(site, place), site))[: self.nearest])
        return [i for i, row in enumerate(self.rows) if row in sites]

    def refit(self, point):
        """A function from outcomes to the fitted value. It solves for the curve, not for the weights."""
        used = self.used(point)
        n, rows = len(used), [self.rows[i] for i in used]
        D = [[mp.sqrt(real(self.square(a, b))) for b in rows] for a in rows]
        ridge = self.smoothing * sum(map(sum, D)) / n**2 or 1
        matrix = [[ridge * (i == j) - D[i][j] for j in range(n)] + [1] for i in range(n)] + [[1] * n + [0]]
        factors, pivots = mp.LU_decomp(mp.matrix(matrix))
        terms = [-mp.sqrt(real(self.square(row, self.place(point)))) for row in rows] + [1]

        def fitted(y):
            return mp.fdot(
                terms, mp.U_solve(factors, mp.L_solve(factors, mp.matrix([*(real(y[i]) for i in used), 0]), pivots))
            )

        return fitted
