"""The result that every estimator returns."""

from __future__ import annotations

import copy
import os
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

import numpy as np

from ..atomic import write_atomically
from ..errors import InputError
from ..interval import Interval
from ..interval.binary64 import Floats
from ..interval.exact import exact_number
from ..version import VERSION
from .affine import AffineMap
from .bounds import Bounds, Ends
from .design import Design, Query
from .display import html, to_frame
from .limits import real_number
from .questions.band_limit import BandCheck, check_band, read_box, read_limits
from .questions.inference import Confidence, confidence
from .questions.refinement import Refinement, rows_to_refine, width_shares
from .questions.sign import Sign, decided, signs
from .record import FORMAT, FORMAT_VERSION, inputs_record, serialised
from .region.zonotope import Zonotope
from .solver.ladder import LeastSquaresMap
from .source import Source
from .summary import HEADER, SIGN_LEGEND, coefficient_records, coefficient_rows, text_table
from .tables.predictors import Coding, read_rows, unknown_column


class Fit(ABC):
    """Proved bounds on a regression, for every choice of outcomes within their intervals.

    `fit` returns one; it is not built by hand. It is immutable, and safe to query from several threads.
    """

    _kind: str

    def __init__(self, coding: Coding, design: Design, source: Source, rows: int, affine: AffineMap) -> None:
        self._coding, self._design, self._source, self._rows, self._map = coding, design, source, rows, affine
        self._coef_ends = affine.ends(Query.coefficients(design))
        self._coef = self._coef_ends.bounds()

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
    @abstractmethod
    def guarantee(self) -> str:
        """One sentence on what the bounds enclose."""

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
            Shape (p,) or a coefficient's name, for a scalar result; or (q, p).
        """
        query, single = self._contrasts(a)
        bounds = self._bounds(query)
        return bounds[0] if single else bounds

    def witness(self, a: object) -> tuple[Floats, Floats]:
        """Outcomes within the intervals that take a·θ to each end of `contrast(a)`, within its slack.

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

    @property
    def region(self) -> Zonotope:
        """The set of all coefficient vectors, which is smaller than the box of `coef`."""
        return Zonotope._image(self._design, self._map, self._rows)

    def sign(self, a: object) -> Sign:
        """Whether the sign of a·θ is settled, and by what factor the intervals could widen, or must shrink.

        Parameters
        ----------
        a
            A coefficient's name, or a contrast of shape (p,).
        """
        return self._signs(query := self._one_contrast(a), self._map.ends(query))[0]

    def width_shares(self, a: object) -> Interval:
        """Each row's share of the width of the bounds on a·θ, for a name or a contrast. Shape (n,)."""
        return width_shares(self._map, self._one_contrast(a), self._rows)

    def rows_to_refine(self, a: object, width: object) -> Refinement:
        """The fewest rows whose exact measurement would bring the bounds on a·θ to `width` or less."""
        real_number(width, "width", lambda x: x >= 0, "zero or a positive number")
        return rows_to_refine(self._map, self._one_contrast(a), self._rows, exact_number(width))

    def check_band(self, x_lo: object, x_hi: object, *, at_most: object = None, at_least: object = None) -> BandCheck:
        """Prove or refute that the band keeps to limits at every input in a box, not just on a grid.

        Parameters
        ----------
        x_lo, x_hi
            Opposite corners of the box, each one point as for `band`.
        at_most, at_least
            One or both limits.
        """
        corners = [self._coding.encode(x)[0].rows() for x in (x_lo, x_hi)]
        check = check_band(self._map, self._design, self._coef, read_box(*corners), *read_limits(at_least, at_most))
        outcomes, start = self._split_inputs(check.outcomes)
        return replace(check, outcomes=outcomes, start=start)

    def confidence(
        self,
        a: object = None,
        level: float = 0.95,
        method: str = "imbens-manski",
        replications: int = 2000,
        seed: int = 0,
    ) -> Confidence:
        """Confidence intervals that add sampling error to the sharp bounds. They are statistical, not proved.

        Parameters
        ----------
        a
            None for all coefficients; or a name, or contrasts of shape (p,) or (q, p).
        method
            "imbens-manski" or "stoye" cover the true value. "set" covers the whole identified interval.
        replications, seed
            For the bootstrap of "set".
        """
        query, single = (Query.coefficients(self._design), False) if a is None else self._contrasts(a)
        if not len(query):
            raise InputError("a has no rows")
        if self._kind != "sharp":
            raise InputError("confidence intervals are for the sharp least-squares fit, not for a trained model")
        assert isinstance(self._map, LeastSquaresMap)
        result = confidence(self._map, query, level, method, replications, seed)
        return replace(result, lower=result.lower[0], upper=result.upper[0]) if single else result

    def summary(self) -> str:
        """A table of the coefficients, rounded outward, with their signs and the guarantee."""
        table = text_table([("", *HEADER), *self._table_rows()])
        return "\n\n".join([self._title(), table, SIGN_LEGEND, *self._notes(), self.guarantee])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the exact inputs, the model and the bounds as JSON, atomically. `load` and `check` prove them again."""
        inputs = inputs_record(self._coding, self._source.held())
        record = {
            "format": FORMAT,
            "version": FORMAT_VERSION,
            "written_by": f"rigorous_ivreg {VERSION}",
            "kind": self._kind,
            "guarantee": self.guarantee,
            "rows_used": self.rows_used,
            "coefficients": coefficient_records(self.names, self.coef),
            "model": {"coding": self._coding.record(), **self._model_record()},
            "inputs": inputs,
        }
        write_atomically(path, serialised(record))

    def to_frame(self, library: str = "pandas") -> Any:
        """`coef` as a "pandas" or "polars" frame: lower, upper and slack. A frame prints them rounded to nearest."""
        return to_frame(self, library)

    def _repr_html_(self) -> str:
        return html(self)

    def __repr__(self) -> str:
        return f"<{self._title()}: {', '.join(self.names)}>"

    @abstractmethod
    def _title(self) -> str: ...

    @abstractmethod
    def _model_record(self) -> dict[str, Any]:
        """All that fixes the fit besides its inputs, as JSON values."""

    def _table_rows(self) -> list[tuple[str, ...]]:
        return coefficient_rows(self.names, self.coef, self._signs(Query.coefficients(self._design), self._coef_ends))

    def _notes(self) -> list[str]:
        """Paragraphs for the summary."""
        return []

    def _rows_behind_infinite_bounds(self) -> list[int]:
        """The open-ended rows that are proved to make a coefficient unbounded."""
        infinite = np.flatnonzero(np.isinf(self._coef.lo) | np.isinf(self._coef.hi))
        y_low, y_high = self._witness(Query.coefficients(self._design)[infinite])
        return [int(row) for row in np.flatnonzero((np.isinf(y_low) | np.isinf(y_high)).any(axis=0))]

    def _signs(self, query: Query, ends: Ends) -> list[Sign]:
        """An end within its slack of zero is taken further up the ladder, if it is the sharp one."""
        if self._kind == "sharp" and len(unclear := np.flatnonzero(~decided(ends))):
            ends = copy.deepcopy(ends)
            ends.replace(unclear, self._map.best_ends(query[unclear], False, decided)[0])
        return signs(ends)

    def _split_inputs(self, corner: Floats | None) -> tuple[Floats | None, Floats | None]:
        """A point of the box as outcomes and, for a trained model, starting values."""
        if corner is None:
            return None, None
        return corner[: self._rows], corner[self._rows :] if len(corner) > self._rows else None

    def _one_contrast(self, a: object) -> Query:
        query, single = self._contrasts(a)
        if not single:
            raise InputError(f"a must be a coefficient's name, or one contrast of shape ({self._design.size},)")
        return query

    def _contrasts(self, a: object) -> tuple[Query, bool]:
        if isinstance(a, str):
            if a not in self._design.names:
                raise unknown_column(a, self._design.names)
            a = [name == a for name in self._design.names]
        values, single = read_rows(a, "a", self._design.names, vector_is_row=True)
        return Query(self._design, values, points=False), single

    def _bounds(self, query: Query) -> Bounds:
        return self._map.ends(query).bounds() if len(query) else Bounds._proved(*np.empty((3, 0)))

    def _witness(self, query: Query) -> tuple[Floats, Floats]:
        y_low, y_high = self._map.corners(query)
        return y_low[:, : self._rows], y_high[:, : self._rows]
