"""The smoother's weights by their definition, in fractions and long decimals (proofs/smoother.md, K1, K2)."""

import bisect
import decimal
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..data.coding.codes import LevelCode
from ..data.coding.predictors import Coding
from ..data.columns.exact_columns import ExactColumns
from .checker import End

ALL_SITES_UP_TO, NEAREST_SITES = 2000, 200

Site = tuple[Fraction, ...]


class _Axis:
    """One predictor: mid-ranks or level numbers, and the variance that scales their distances."""

    def __init__(self, values: list[Fraction], categorical: bool) -> None:
        n, counts = len(values), Counter(values)
        self._categorical, self._values, self._ranks = categorical, sorted(counts), []
        below = 0
        for value in self._values:
            self._ranks.append(Fraction(2 * below + counts[value] - n, 2))
            below += counts[value]
        if categorical:
            self._spread = Fraction(n * n - sum(count**2 for count in counts.values()), 2 * n * n)
        else:
            self._spread = Fraction(sum(counts[v] * r * r for v, r in zip(self._values, self._ranks, strict=True)), n)

    def place(self, value: Fraction) -> Fraction:
        if self._categorical:
            return value
        k = bisect.bisect_right(self._values, value)
        if k in (0, len(self._values)):
            return self._ranks[max(k - 1, 0)]
        (a, b), (low, high) = self._values[k - 1 : k + 1], self._ranks[k - 1 : k + 1]
        return low + (high - low) * (value - a) / (b - a)

    def square(self, a: Fraction, b: Fraction) -> Fraction:
        return (int(a != b) if self._categorical else (a - b) ** 2) / self._spread if self._spread else Fraction(0)


class Kriging:
    def __init__(self, coding: Coding, X: ExactColumns, smoothing: End) -> None:
        self._codes, self._smoothing = coding.codes, Fraction(smoothing)
        pairs = zip(self._predictors(X), self._codes, strict=True)
        self._axes = [_Axis(values, isinstance(code, LevelCode)) for values, code in pairs]
        self._rows = self._sites(X)

    def _predictors(self, X: ExactColumns) -> list[list[Fraction]]:
        """A run of indicators becomes the number of its level."""
        columns, predictors = map(X.column, range(len(X.near))), []
        for code in self._codes:
            run = [(k + 1, next(columns)) for k in range(len(code.names))]
            predictors.append([sum((k * Fraction(column[i]) for k, column in run), Fraction()) for i in range(len(X))])
        return predictors

    def _sites(self, X: ExactColumns) -> list[Site]:
        places = (map(axis.place, values) for axis, values in zip(self._axes, self._predictors(X), strict=True))
        return list(zip(*places, strict=True))

    def _square(self, a: Site, b: Site) -> Fraction:
        return sum((axis.square(*pair) for axis, *pair in zip(self._axes, a, b, strict=True)), Fraction())

    def systems(self, points: ExactColumns) -> list[tuple[list[int], list[Site]]]:
        """The rows that are used, each time with the points that use them."""
        sites = set(self._rows)
        if len(sites) <= ALL_SITES_UP_TO:
            return [(list(range(len(self._rows))), self._sites(points))]
        systems = []
        for point in self._sites(points):
            nearest = {site for _, site in sorted((self._square(site, point), site) for site in sites)[:NEAREST_SITES]}
            systems.append(([i for i, site in enumerate(self._rows) if site in nearest], [point]))
        return systems

    def weights(self, used: list[int], points: list[Site], digits: int) -> list[list[Fraction]]:
        """For each point, the weight of every row."""
        rows, n = [self._rows[i] for i in used], len(used)
        with decimal.localcontext(decimal.Context(prec=digits)):
            D = np.full((n, n), Decimal(0))
            for i in range(n):
                D[i, :i] = D[:i, i] = [long_decimal(self._square(rows[i], other)).sqrt() for other in rows[:i]]
            ridge = long_decimal(self._smoothing) * D.sum() / n**2 or Decimal(1)  # one site gives its mean
            table = np.full((n + 1, n + 1 + len(points)), Decimal(1))
            table[:n, :n], table[n, n] = ridge * np.eye(n, dtype=object) - D, Decimal(0)
            for k, point in enumerate(points):
                table[:n, n + 1 + k] = [-long_decimal(self._square(row, point)).sqrt() for row in rows]
            solved = _eliminated(table)
        weights = np.full((len(points), len(self._rows)), Fraction(0))
        weights[:, used] = np.frompyfunc(Fraction, 1, 1)(solved[:n].T)
        return list(map(list, weights))


def _eliminated(table: Any) -> Any:
    """A⁻¹B from [A | B], by Gaussian elimination with partial pivoting."""
    n = len(table)
    for j in range(n):
        pivot = j + np.argmax(np.abs(table[j:, j]))
        table[[j, pivot]] = table[[pivot, j]]
        table[j, j:] = table[j, j:] / table[j, j]
        table[j + 1 :, j:] -= np.outer(table[j + 1 :, j], table[j, j:])
    for j in reversed(range(n)):
        table[:j, n:] -= np.outer(table[:j, j], table[j, n:])
    return table[:, n:]


def long_decimal(value: End) -> Decimal:
    """Rounded to the precision in force."""
    numerator, denominator = value.as_integer_ratio()
    return Decimal(numerator) / denominator
