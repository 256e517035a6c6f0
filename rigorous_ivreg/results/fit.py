"""The result that every estimator returns."""

from __future__ import annotations

import importlib
import os
from dataclasses import replace
from typing import Any, TypeVar

from ..data.arguments import real_number
from ..data.objects.interval_columns import interval_points
from ..errors import InputError
from ..interval import Bounds, Interval
from ..linear.region.zonotope import Zonotope
from ..numerics.binary64 import Floats
from ..numerics.exact import exact_number
from ..terms.design import Query
from .conclusion.checking import check_limits, read_coverage
from .conclusion.new_points import confidence_band, predict
from .display import html, to_frame
from .model import Model
from .questions.band_limit import BandCheck, read_limits
from .questions.clusters import refuse_other_index
from .questions.inference import Confidence, Sampling
from .questions.levels import read_box
from .questions.refinement import Refinement
from .questions.sign import Sign
from .scatter.prediction import Coverage, Prediction
from .witness_data import DataSets

_Limits = TypeVar("_Limits", Confidence, Prediction)


class Fit:
    """Proved bounds on a regression, for every choice of the data within their intervals.

    Every estimator returns one; it is not built by hand. It is immutable, and safe to query from several threads.
    """

    def __init__(self, model: Model) -> None:
        self._model = model

    @property
    def coef(self) -> Bounds:
        """Bounds on each coefficient, in the order of `names`. Index it by position or by name."""
        return self._model.coef._named(self._model.design.names)

    @property
    def slack(self) -> Floats:
        """The slack of `coef`."""
        return self._model.coef.slack

    @property
    def names(self) -> list[str]:
        """The names of the coefficients, the intercept first."""
        return list(self._model.design.names)

    @property
    def rows_used(self) -> int:
        """The number of rows in the fit."""
        return self._model.rows

    @property
    def guarantee(self) -> str:
        """One sentence on what the bounds enclose."""
        return self._model.guarantee + self._model.scale_note()

    def band(self, X_new: object, scale: str = "model") -> Bounds:
        """Bounds on the fitted value at new predictors: the expectation band.

        Parameters
        ----------
        X_new
            Shaped like X: (q,) or (q, k), or a data frame, with raw columns. One bare point gives a scalar.
            Where it holds intervals, the bounds cover every input within them.
            A network, the smoother and a fit with an absorbed factor take only exact points.
        scale
            "outcome" undoes the log or root on the left of a formula. The result is the fitted value in the outcome's
            own units, which under a log is a geometric mean and not a mean.
        """
        X_new = self._model.design.with_intervals(X_new)
        if (boxes := interval_points(self._model.coding, X_new)) is not None:
            return self._model.band_over(boxes, scale)
        query, single = self._model.points(X_new)
        bounds = self._model.band(query, scale)
        return bounds[0] if single else bounds

    def contrast(self, a: object) -> Bounds:
        """Bounds on a·θ, which are tighter than interval arithmetic on `coef`.

        Parameters
        ----------
        a
            Shape (p,) or a coefficient's name, for a scalar result; or (q, p).
        """
        query, single = self._model.contrasts(a)
        bounds = self._model.bounds(query)
        return bounds[0] if single else bounds

    def witness(self, a: object, *, exact: bool = False) -> tuple[Floats, Floats]:
        """Outcomes within the intervals that take a·θ to each end of `contrast(a)`, within its slack.

        With interval predictors, they do so only together with the predictors that `witness_data` gives.

        Parameters
        ----------
        a
            Shape (p,), for two arrays of shape (n,); or (q, p), for two of shape (q, n).
        exact
            Give the ends themselves, as `Fraction` where they are not doubles. Otherwise each is rounded into its
            interval; an interval that holds no double, such as the point 0.1, gives the nearest one.

        Returns
        -------
        y_low, y_high
            Where an end is infinite, so are the outcomes that make it so. After a log or root on the left of a
            formula, they are on the model's scale.
        """
        query, single = self._model.contrasts(a)
        y_low, y_high = self._model.exact_witness(query) if exact else self._model.witness(query)
        return (y_low[0], y_high[0]) if single else (y_low, y_high)

    def witness_data(self, a: object, *, exact: bool = False) -> tuple[DataSets, DataSets]:
        """Whole data sets within the intervals that take a·θ to each end of `contrast(a)`, within its slack.

        `a` and `exact` are as for `witness`.

        Returns
        -------
        (X_low, y_low), (X_high, y_high)
            X has shape (n, k): the numeric predictors, with indicators for levels, and without the intercept. For `a`
            of shape (q, p), every array has a first axis of length q.
        """
        query, single = self._model.contrasts(a)
        low, high = self._model.witness_data(query, exact)
        return ((low[0][0], low[1][0]), (high[0][0], high[1][0])) if single else (low, high)

    @property
    def region(self) -> Zonotope:
        """The set of all coefficient vectors, which is smaller than the box of `coef`."""
        return self._model.region()

    def sign(self, a: object) -> Sign:
        """Whether the sign of a·θ is settled, and by what factor the intervals could widen, or must shrink.

        Parameters
        ----------
        a
            A coefficient's name, or a contrast of shape (p,).
        """
        return self._model.signs(query := self._model.one_contrast(a), self._model.extremes(query))[0]

    def width_shares(self, a: object) -> Interval:
        """Each row's share of the width of the bounds on a·θ, for a name or a contrast. Shape (n,)."""
        return self._model.width_shares(self._model.one_contrast(a))

    def rows_to_refine(self, a: object, width: object) -> Refinement:
        """The fewest rows whose exact measurement would bring the bounds on a·θ to `width` or less."""
        real_number(width, "width", lambda x: x >= 0, "zero or a positive number")
        return self._model.rows_to_refine(self._model.one_contrast(a), exact_number(width))

    def check_band(
        self,
        x_lo: object = None,
        x_hi: object = None,
        *,
        at_most: object = None,
        at_least: object = None,
        limit_on: str = "mean",
        level: object = None,
        content: object = None,
    ) -> BandCheck:
        """Prove or refute that the band keeps to limits at every input in a box, not just on a grid.

        The result has the verdict, the margin and the worst input, and prints as a conclusion in plain words.

        Parameters
        ----------
        x_lo, x_hi
            Opposite corners of the box, each one point as for `band`. Of a categorical predictor, only the real
            levels in the box count. A predictor that two dictionaries both leave out takes its observed range, or
            all its levels. Without corners, every predictor does.
        at_most, at_least
            One or both limits, in the outcome's own units even if a formula takes its log or root.
        limit_on
            "mean" holds them against the fitted value, which single specimens can pass. "prediction" holds them
            against the limits of `prediction`, with its `level` (0.95 by default) and `content`.
        """
        model, limits, coverage = self._model, read_limits(at_least, at_most), read_coverage(limit_on, level, content)
        return check_limits(model, read_box(model.coding, x_lo, x_hi, model.observed_ranges), limits, coverage)

    @property
    def residual_sd(self) -> Bounds:
        """Bounds on √(RSS / (n − p)) over all choices of outcomes, on the model's scale."""
        return self._model.scatter().residual_sd

    @property
    def r_squared(self) -> Bounds:
        """Bounds on R² over all choices of outcomes that vary. Without an intercept, the total is about zero."""
        return self._model.scatter().r_squared

    def prediction(
        self, X_new: object, level: object = 0.95, content: object = None, scale: str = "model"
    ) -> Prediction:
        """Limits for a new outcome, which enclose the textbook ones for every choice of the observed outcomes.

        The enclosure is proved. The coverage is statistical: it assumes independent normal errors of constant variance.

        Parameters
        ----------
        X_new, scale
            As for `band`. In a weighted fit, the new outcome has weight 1.
        level
            The probability of the two-sided prediction interval; with `content`, the confidence.
        content
            Makes each limit a one-sided tolerance limit, with at least this share of new outcomes on its safe side.
        """
        self._model.scatter()  # a model that has none says so, whatever the points are
        query, single = self._model.points(X_new)
        return _single(predict(self._model, query, Coverage.checked(level, content), scale), single)

    def confidence(
        self,
        a: object = None,
        level: float = 0.95,
        method: str = "imbens-manski",
        replications: int = 2000,
        seed: int = 0,
        cluster: object = None,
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
        cluster
            A label for each row of the fit, in its order. Rows with the same label may depend on each other.
            A pandas series must have the index of those rows.
        """
        query, single = (Query.coefficients(self._model.design), False) if a is None else self._model.contrasts(a)
        if not len(query):
            raise InputError("a has no rows")
        refuse_other_index(cluster, self._model.row_labels)
        result = self._model.confidence(query, Sampling(level, method, replications, seed, cluster))
        names = tuple(self.names) if a is None else (a,) if isinstance(a, str) else ()
        return _single(replace(result, _names=names), single)

    def confidence_band(
        self,
        X_new: object,
        level: float = 0.95,
        method: str = "imbens-manski",
        replications: int = 2000,
        seed: int = 0,
        cluster: object = None,
        scale: str = "model",
    ) -> Confidence:
        """`confidence` for the fitted value at each of `X_new`, one point at a time. `scale` is as for `band`."""
        query, single = self._model.points(X_new)
        refuse_other_index(cluster, self._model.row_labels)
        sampling = Sampling(level, method, replications, seed, cluster)
        return _single(confidence_band(self._model, query, sampling, scale), single)

    def summary(self) -> str:
        """A table of the coefficients, rounded outward, with their signs and the guarantee."""
        return self._model.summary(*self._model.infinite_bounds_notes())

    def save(self, path: str | os.PathLike[str], *, check: BandCheck | None = None) -> None:
        """Write the exact inputs, the model and the bounds as JSON, atomically, for `load` and the checker.

        Parameters
        ----------
        check
            A result of this fit's `check_band`. Its limits, ranges and verdict become claims of the file too.
        """
        # `saving` knows every model and so stands above this module. It is looked up only when it is called for.
        importlib.import_module("..saving.writing", __package__).save(self._model, path, check)

    def to_frame(self, library: str = "pandas") -> Any:
        """`coef` as a "pandas" or "polars" frame: lower, upper and slack. A frame prints them rounded to nearest."""
        return to_frame(self._model, library)

    def _repr_html_(self) -> str:
        return html(self._model)

    def __repr__(self) -> str:
        return f"<{self._model.title}: {', '.join(self.names)}>"


def _single(result: _Limits, single: bool) -> _Limits:
    return replace(result, lower=result.lower[0], upper=result.upper[0]) if single else result


def model_of(fit: Fit) -> Model:
    """The model behind a fit. It is how the rest of the package gets at more than the public members."""
    return fit._model
