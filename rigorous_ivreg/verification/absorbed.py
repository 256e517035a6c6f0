"""The exact weights of a fit with an absorbed factor, by taking each level's mean out of every column."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from .checker import End, ExactFit, integers


class ExactWithin:
    """With an indicator for each level, the slopes are those of the centred columns (Frisch, Waugh and Lovell)."""

    def __init__(self, columns: list[list[End]], weights: Sequence[End], levels: list[int], budget: float) -> None:
        self._weights = [Fraction(weight) for weight in weights]
        self._rows: dict[int, list[int]] = defaultdict(list)
        for row, level in enumerate(levels):
            if weights[row]:
                self._rows[level].append(row)
        self._totals = {level: sum(self._weights[i] for i in rows) for level, rows in self._rows.items()}
        self._means = [{level: self._mean(column, level) for level in self._rows} for column in columns]
        centred = [
            [Fraction(x) - means.get(level, 0) for x, level in zip(column, levels, strict=True)]
            for column, means in zip(columns, self._means, strict=True)
        ]
        self._fit = ExactFit(centred, weights, [0.0] * len(columns), budget)

    def _mean(self, column: list[End], level: int) -> Fraction:
        return (
            sum((self._weights[i] * Fraction(column[i]) for i in self._rows[level]), Fraction()) / self._totals[level]
        )

    def influence(self, a: Sequence[End], level: int | None) -> tuple[list[int], int]:
        """As `ExactFit.influence`. With a level it is the fitted value: the level's mean outcome, plus (a − x̄)·θ."""
        if level is None:
            return self._fit.influence(a)
        g, denominator = self._fit.influence([Fraction(x) - m[level] for x, m in zip(a, self._means, strict=True)])
        shares, unit = integers([self._weights[i] / self._totals[level] for i in self._rows[level]])
        g = [x * unit for x in g]
        for i, share in zip(self._rows[level], shares, strict=True):
            g[i] += share * denominator
        return g, denominator * unit
