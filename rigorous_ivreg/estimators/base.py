"""What the regressors share: scikit-learn's conventions for X, y, predictions and scores."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.metrics import r2_score
from sklearn.utils.validation import check_array, check_is_fitted, column_or_1d, validate_data

from ..data.objects.frames import frame_labels, holds_intervals, is_frame, is_series
from ..data.objects.outcome_argument import read_outcomes
from ..errors import InputError, located
from ..interval import Bounds, Interval
from ..numerics.binary64 import Floats
from ..numerics.containers import plain_array
from ..numerics.exact import exact_array, round_array
from ..numerics.labels import shared_labels
from ..results.fit import Fit
from ..training.inputs import midpoints


class IntervalRegressor(RegressorMixin, BaseEstimator):  # type: ignore[misc]
    """A regressor whose parameters are the arguments of one of the library's fitting functions."""

    result_: Fit

    def band(self, X: object) -> Bounds:
        """The certified band at each row of X, with its slack."""
        check_is_fitted(self, "result_")
        return self.result_.band(self._predictors(X, reset=False))

    def predict(self, X: object) -> Floats:
        """Predictions shaped like the outcomes of `fit`.

        Returns
        -------
        ndarray
            After a fit to intervals, shape (q, 2): the ends of the certified band. After a fit to points, shape (q,):
            its centre, in plain floats.
        """
        band = self.band(X)
        return np.column_stack([band.lo, band.hi]) if self._fitted_to_intervals else midpoints(band)

    def score(self, X: object, y: object, sample_weight: object = None) -> float:
        """R² of the centres of the band against the midpoints of y. It describes a fit and proves nothing."""
        shared_labels(X=X, y=y, sample_weight=sample_weight)
        weights = None if sample_weight is None else round_array(exact_array(sample_weight, "sample_weight"), 0)
        if weights is not None and not np.isfinite(weights).all():
            raise InputError("sample_weight is NaN or infinite in some row; give finite weights")
        band, outcomes = self.band(X), _outcomes(y)[0]
        if not all(np.isfinite(ends).all() for ends in (band.lo, band.hi, outcomes.lo, outcomes.hi)):
            raise InputError("an open-ended interval has no midpoint to score; close it with known limits")
        return float(r2_score(midpoints(outcomes), midpoints(band), sample_weight=weights))

    def _fit(self, method: Callable[..., Fit], X: object, y: object, **options: object) -> Self:
        if hasattr(self, "result_"):  # a failed fit must not leave the bounds of earlier data behind
            del self.result_
        if y is None:
            raise InputError(f"{type(self).__name__} requires y to be passed, but the target y is None")
        shared_labels(X=X, y=y, **options)
        predictors = self._predictors(X, reset=True)
        outcomes, self._fitted_to_intervals = _outcomes(y)
        try:
            self.result_ = method(predictors, outcomes, **self.get_params(deep=False), **options)
        except InputError as error:
            if len(outcomes) == 1:
                raise located("with 1 sample", error) from None
            raise
        return self

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "result_")

    def _predictors(self, X: object, reset: bool) -> object:
        """scikit-learn checks X, but its copy is not used where it might have rounded a large integer or a decimal."""
        if isinstance(X, Mapping):  # scipy's DOK matrices are dictionaries too
            raise InputError("X is a dictionary or a sparse matrix; give a data frame or a dense array")
        validate_data(self, X, reset=reset, skip_check_array=is_frame(X), dtype=np.float64)
        return X if is_frame(X) or isinstance(X, list | tuple) else plain_array(X, "X")


def _outcomes(y: Any) -> tuple[Interval, bool]:
    """The outcomes, and whether they came as intervals."""
    if isinstance(y, Interval) or holds_intervals(y):
        return read_outcomes(y), True
    if is_frame(y) and len(labels := frame_labels(y).values()) == 2:
        return read_outcomes(Interval(*(y[label] for label in labels))), True
    if not (is_frame(y) or is_series(y)):
        check_array(y, ensure_2d=False, ensure_all_finite=False, dtype=None, input_name="y")
    values = exact_array(y, "y")
    if values.ndim == 2 and values.shape[1] == 2:
        return read_outcomes(Interval(values[:, 0], values[:, 1])), True
    if values.ndim == 2 and values.shape[1] > 2:
        raise InputError(f"y has shape {values.shape}; give shape (n,) for points, or (n, 2) for lower and upper ends")
    column_or_1d(values, warn=True)
    return read_outcomes(values.ravel()), False
