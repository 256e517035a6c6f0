"""`fit_smoother`, and the `Fit` that it returns."""

import warnings

from ...data.arguments import real_number
from ...data.coding.predictors import learn_coding
from ...data.objects.outcome_argument import read_outcomes
from ...data.rows.block import Block
from ...errors import InputError
from ...interval import Bounds
from ...numerics.binary64 import Floats
from ...numerics.environment import require_ieee_arithmetic
from ...numerics.exact import exact_number
from ...numerics.labels import shared_labels
from ...results.display import html_text
from ...results.fit import Fit
from ...results.witness_data import DataSets
from ...terms.design import Query
from .model import SmootherModel, no_coefficients


class ExtrapolationWarning(UserWarning):
    """A point lies beyond the training data, where the smoother is flat."""


class SmootherFit(Fit):
    """A fit with a band and no coefficients. `fit_smoother` returns one; it is not built by hand."""

    _model: SmootherModel

    @property
    def names(self) -> list[str]:
        """Refused: the smoother has no coefficients to name."""
        no_coefficients()

    def band(self, X_new: object, scale: str = "model") -> Bounds:
        """As `Fit.band`. It warns of points beyond the range of a predictor, where the curve is flat."""
        query, single = self._points(X_new)
        bounds = self._model.band(query, scale)
        return bounds[0] if single else bounds

    def witness(self, a: object, *, exact: bool = False) -> tuple[Floats, Floats]:
        """As `Fit.witness`, but `a` holds points: the outcomes take the fitted value to each end of `band(a)`."""
        query, single = self._points(a)
        y_low, y_high = self._model.exact_witness(query) if exact else self._model.witness(query)
        return (y_low[0], y_high[0]) if single else (y_low, y_high)

    def witness_data(self, a: object, *, exact: bool = False) -> tuple[DataSets, DataSets]:
        """As `Fit.witness_data`, but `a` holds points."""
        query, single = self._points(a)
        low, high = self._model.witness_data(query, exact)
        return ((low[0][0], low[1][0]), (high[0][0], high[1][0])) if single else (low, high)

    def _points(self, X_new: object) -> tuple[Query, bool]:
        query, single = self._model.points(X_new)
        if note := self._model.extrapolation(query):
            warnings.warn(note, ExtrapolationWarning, stacklevel=3)
        return query, single

    def _repr_html_(self) -> str:
        paragraphs = "".join(f"<p>{html_text(line)}</p>" for line in self.summary().splitlines() if line)
        return f'<div class="tex2jax_ignore mathjax_ignore">{paragraphs}</div>'

    def __repr__(self) -> str:
        return f"<{self._model.title}>"


def fit_smoother(X: object, y: object, smoothing: object = 0.1) -> Fit:
    """Bound a curve of unknown shape, fitted afresh to every choice of outcomes (docs/smoother.md).

    The result has `band`, and `witness` at points. It has no coefficients.

    Parameters
    ----------
    X
        Exact predictors, as for `fit`. A data frame may have categorical columns.
    y
        An `Interval` of shape (n,). Ends may be infinite.
    smoothing
        From 10⁻⁶ to 10⁶; more gives a flatter curve. The guarantee does not cover choosing it from the outcomes.

    Raises
    ------
    InputError
        The arguments are not valid, or X and y have different pandas indexes.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> result = ri.fit_smoother([0, 1, 2, 3, 4], ri.Interval([0, 3, 4, 3, 0], [1, 4, 5, 4, 1]))
    >>> print(f"{result.band(2):.2}")
    [3.8, 4.9]
    """
    require_ieee_arithmetic()
    real_number(smoothing, "smoothing", lambda value: 1e-6 <= value <= 1e6, "a number from 1e-6 to 1e6")
    shared_labels(X=X, y=y)
    outcomes = read_outcomes(y)
    coding, columns = learn_coding(X, len(outcomes))
    data = Block.checked(columns, outcomes, None)
    if not len(data):
        raise InputError("too few rows: 0; add rows")
    if not coding.names:
        raise InputError("the smoother needs at least one predictor")
    return SmootherFit(SmootherModel(coding, data, exact_number(smoothing)))
