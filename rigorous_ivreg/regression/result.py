"""The result that every estimator returns."""

from __future__ import annotations

import numpy as np

from ..interval.binary64 import Floats
from .affine import AffineMap
from .bounds import Bounds
from .design import Design, Query
from .predictors import Coding, read_rows
from .source import Source
from .summary import coefficient_table


class Fit:
    """Proved bounds on a regression, for every choice of outcomes within their intervals.

    `fit` returns one; it is not built by hand. It is immutable, and safe to query from several threads.
    """

    def __init__(self, coding: Coding, design: Design, source: Source, rows: int, affine: AffineMap) -> None:
        self._coding, self._design, self._source, self._rows, self._map = coding, design, source, rows, affine
        self._coef = self._bounds(Query.coefficients(design))

    @property
    def coef(self) -> Bounds:
        """Bounds on each coefficient, in the order of `names`."""
        return self._coef

    @property
    def slack(self) -> Floats:
        """The slack of `coef`."""
        return self._coef.slack

    @property
    def names(self) -> list[str]:
        """The names of the coefficients, the intercept first."""
        return list(self._design.names)

    @property
    def rows_used(self) -> int:
        """The number of rows in the fit."""
        return self._rows

    @property
    def guarantee(self) -> str:
        """One sentence on what the bounds enclose."""
        raise NotImplementedError

    def band(self, X_new: object) -> Bounds:
        """Bounds on the fitted value at new predictors: the expectation band.

        Parameters
        ----------
        X_new
            Shaped like X: (q,) or (q, k), or a data frame. One bare point gives a scalar.
        """
        values, single = self._coding.encode(X_new)
        bounds = self._bounds(Query(self._design, values, points=True))
        return bounds[0] if single else bounds

    def contrast(self, a: object) -> Bounds:
        """Bounds on a·θ, which are tighter than interval arithmetic on `coef`.

        Parameters
        ----------
        a
            Shape (p,) for a scalar result, or (q, p).
        """
        query, single = self._contrasts(a)
        bounds = self._bounds(query)
        return bounds[0] if single else bounds

    def witness(self, a: object) -> tuple[Floats, Floats]:
        """Outcomes within the intervals that take a·θ to its lower and to its upper end, within the slack.

        Parameters
        ----------
        a
            Shape (p,), for two arrays of shape (n,); or (q, p), for two of shape (q, n).

        Returns
        -------
        y_low, y_high
            Where an end is infinite, so are the outcomes that make it so.
        """
        query, single = self._contrasts(a)
        y_low, y_high = self._witness(query)
        return (y_low[0], y_high[0]) if single else (y_low, y_high)

    def summary(self) -> str:
        """A table of the coefficients, rounded outward, with the guarantee."""
        return "\n\n".join([self._title(), coefficient_table(self.names, self.coef), *self._notes(), self.guarantee])

    def __repr__(self) -> str:
        return f"<{self._title()}: {', '.join(self.names)}>"

    def _title(self) -> str:
        raise NotImplementedError

    def _notes(self) -> list[str]:
        """Paragraphs for the summary."""
        return []

    def _rows_behind_infinite_bounds(self) -> list[int]:
        """The open-ended rows that are proved to make a coefficient unbounded."""
        infinite = np.flatnonzero(np.isinf(self._coef.lo) | np.isinf(self._coef.hi))
        y_low, y_high = self._witness(Query.coefficients(self._design)[infinite])
        return [int(row) for row in np.flatnonzero((np.isinf(y_low) | np.isinf(y_high)).any(axis=0))]

    def _contrasts(self, a: object) -> tuple[Query, bool]:
        values, single = read_rows(a, "a", self._design.names, vector_is_row=True)
        return Query(self._design, values, points=False), single

    def _bounds(self, query: Query) -> Bounds:
        return self._map.ends(query).bounds() if len(query) else Bounds._proved(*np.empty((3, 0)))

    def _witness(self, query: Query) -> tuple[Floats, Floats]:
        y_low, y_high = self._map.corners(query)
        return y_low[:, : self._rows], y_high[:, : self._rows]
