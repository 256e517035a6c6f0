"""The sites, which are the distinct rows of predictors, and the distances to them (proofs/smoother.md, K1 and K3)."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.coding.codes import LevelCode
from ...data.coding.predictors import Coding
from ...data.columns.exact_columns import ExactColumns
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import gamma, upper
from .axes import Coordinate, LevelAxis, RankAxis

Sites = NDArray[np.intp]

_NEGLIGIBLE = 1 / (1 << 200)
"""A smaller distance from an integer is dropped, so that no square underflows."""
_DROPPED = 1 / (1 << 180)
"""More than that can move a point."""


class Point:
    """Exact coordinates, and each as its nearest integer and a rest in doubles."""

    def __init__(self, exact: Sequence[Coordinate]) -> None:
        whole = [round(value) for value in exact]
        self.exact, self.whole = exact, np.array(whole, dtype=np.float64)
        self.rest = np.array([float(value - integer) for value, integer in zip(exact, whole, strict=True)])
        self.rest[np.abs(self.rest) < _NEGLIGIBLE] = 0.0


class Space:
    """All that the smoother takes from the predictors. It never sees an outcome.

    `coordinates` has a row of integers for each axis that varies, and a column for each site. The sites are in
    lexicographic order, so nothing depends on the order of the rows.
    """

    def __init__(self, coding: Coding, X: ExactColumns) -> None:
        self._coding = coding
        learnt = [
            (LevelAxis.learn if isinstance(code, LevelCode) else RankAxis.learn)(code.name, columns)
            for code, columns in zip(coding.codes, self._split(X), strict=True)
        ]
        self._axes = [axis for axis, _ in learnt]
        varying = [axis for axis in self._axes if axis.weight]
        rows = np.array([values for axis, values in learnt if axis.weight], dtype=np.float64).reshape(-1, len(X))
        self.order = np.lexsort(rows[::-1]) if varying else np.arange(len(X))
        """The rows, site by site."""
        rows = rows[:, self.order]
        self.starts = np.flatnonzero(np.r_[True, (rows[:, 1:] != rows[:, :-1]).any(axis=0)])
        self.coordinates = np.ascontiguousarray(rows[:, self.starts])
        self.counts = np.diff(self.starts, append=len(X))
        self.categorical = [isinstance(axis, LevelAxis) for axis in varying]
        self.weights = np.array([float(axis.weight) for axis in varying])
        self.denominator = math.lcm(*(axis.weight.denominator for axis in varying))
        self._numerators = [int(axis.weight * self.denominator) for axis in varying]
        self.roundings = len(varying) + 4
        """How many a distance between two sites goes through."""

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def is_line(self) -> bool:
        return self.categorical == [False]

    def locate(self, X: ExactColumns) -> list[Point]:
        located = [(axis, axis.locate(columns)) for axis, columns in zip(self._axes, self._split(X), strict=True)]
        varying = [values for axis, values in located if axis.weight]
        return [Point([values[row] for values in varying]) for row in range(len(X))]

    def outside(self, X: ExactColumns) -> dict[str, Mask]:
        """For each predictor, the rows that lie beyond its training values."""
        return {axis.name: axis.outside(columns) for axis, columns in zip(self._axes, self._split(X), strict=True)}

    def approx_distances(self, sites: Sites) -> Floats:
        """Between each two sites, within `roundings`."""
        squares, term = np.zeros((len(sites), len(sites))), np.empty((len(sites), len(sites)))
        for values, weight, categorical in zip(self.coordinates[:, sites], self.weights, self.categorical, strict=True):
            np.subtract(values[:, None], values, out=term)
            term *= term
            if categorical:
                np.minimum(term, 1.0, out=term)
            term *= weight
            squares += term
        return np.sqrt(squares, out=squares)

    def distances(self, coordinates: Floats, point: Point) -> Ball:
        """From a point to each column of integer coordinates."""
        terms = coordinates - point.whole[:, None]
        terms -= point.rest[:, None]
        terms *= terms
        if any(self.categorical):
            terms[self.categorical] = np.minimum(terms[self.categorical], 1.0)
        computed = np.sqrt(self.weights @ terms)
        return Ball(computed, upper(gamma(self.roundings + 4) * computed + _DROPPED, 2))

    def exact_squares(self, sites: Sites, point: Sequence[Coordinate]) -> list[Coordinate]:
        """The squared distances from a point to some sites, times `denominator`."""
        total: NDArray[Any] = np.zeros(len(sites), dtype=object)
        axes = zip(self.coordinates[:, sites].astype(np.int64), point, self._numerators, self.categorical, strict=True)
        for values, own, numerator, categorical in axes:
            distinct, places = np.unique(values, return_inverse=True)
            steps = distinct.astype(object) - own
            total += (numerator * ((steps != 0).astype(object) if categorical else steps * steps))[places]
        return list(total)

    def _split(self, X: ExactColumns) -> Iterator[ExactColumns]:
        start = 0
        for code in self._coding.codes:
            yield X.select(slice(start, start := start + len(code.names)))
