"""Wherever two labelled inputs meet, their labels must agree."""

import pandas as pd
import polars as pl
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg import baselines, estimators, plot, training
from rigorous_ivreg.numerics.labels import shared_labels

FRAME = pd.DataFrame({"x": [1.0, 2, 3, 5], "y": [1.0, 2, 3, 5]}, index=[10, 11, 12, 13])
X, Y = FRAME[["x"]], FRAME.y
REGRESSORS = [estimators.SharpRegressor(), estimators.SlinnRegressor(epochs=1), estimators.NetworkRegressor(epochs=1)]
MEETINGS = {
    "fit": lambda v: ri.fit(X, v),
    "series": lambda v: ri.fit(FRAME.x, v),
    "weights": lambda v: ri.fit(X, Y.to_numpy(), weights=v),
    "weights and y": lambda v: ri.fit(None, Y, weights=v),
    "dictionary": lambda v: ri.fit({"x": FRAME.x}, v),
    "columns": lambda v: ri.fit({"a": FRAME.x**2, "b": v}, [1, 2, 3, 4]),
    "new points": lambda v: ri.fit({"a": FRAME.x**2, "b": Y}, Y).band({"a": Y, "b": v}),
    "rows of a list": lambda v: ri.Interval([Y, v]),
    "blocks": lambda v: ri.fit_blocks([(X, v)]),
    "slinn": lambda v: ri.fit_slinn(X, v, epochs=1),
    "network": lambda v: ri.fit_network(X, v, epochs=1),
    "center": lambda v: baselines.center(X, v),
    "descent": lambda v: baselines.interval_descent(X, v, epochs=1),
    "ishibuchi": lambda v: baselines.ishibuchi(X, v, epochs=1),
    "metrics": lambda v: training.interval_metrics(Y, v),
    "loss": lambda v: training.interval_loss((Y, Y), (v, v)),
    "parsed ends": lambda v: ri.parse_intervals(Y - 9, v),
    "parsed radius": lambda v: ri.parse_intervals(Y, radius=v),
    "parsed flags": lambda v: ri.parse_intervals(Y, left_censored=v > 2),
    "Interval": lambda v: ri.fit(X, ri.Interval(v, v + 1)),
    "parse_intervals": lambda v: ri.fit(X, ri.parse_intervals(v, radius=1)),
    "intervalize": lambda v: ri.fit(X, training.intervalize(v, 1)),
    "zonotope": lambda v: type(ri.fit(X, Y).region)(Y, v.to_frame()),
    "plot": lambda v: plot.plot_predictions(ri.fit(X, Y), X, v),
    **{type(model).__name__: lambda v, model=model: model.fit(X, v) for model in REGRESSORS},
    "two columns": lambda v: REGRESSORS[0].fit(X, pd.DataFrame({"lo": v, "hi": v})),
    "score": lambda v: REGRESSORS[0].fit(X, Y).score(X, Y, v),
}


@pytest.mark.parametrize("meeting", MEETINGS)
def test_rows_in_another_order_are_refused(meeting):
    MEETINGS[meeting](Y.copy())
    with pytest.raises(ri.InputError, match=r"different indexes, \[10, 11, 12, 13\] and \[13, 12, 11, 10\]"):
        MEETINGS[meeting](Y.sort_values(ascending=False))


def test_the_error_shows_where_long_indexes_part():
    first = pd.Series(0, range(100))
    with pytest.raises(ri.InputError, match=r"a and c .*\[\.\.\., 50, 51.*\[\.\.\., 51, 52.*of 100 and 99 rows"):
        shared_labels(a=first, b=[1], c=first.drop(50))
    assert shared_labels(a=[1], b=first) is first.index
    assert shared_labels(a=[1], b=None) is None


@pytest.mark.parametrize("frame", [pd.DataFrame, pl.DataFrame])
def test_columns_in_another_order(frame):
    with pytest.raises(ri.InputError, match="same columns in different orders"):
        shared_labels(lower=frame({"a": [0], "b": [1]}), upper=frame({"b": [2], "a": [3]}))
    fit = ri.fit(X, Y + 7)
    assert fit.contrast(frame({"x": [1], "intercept": [0]})).equals(fit.contrast([[0, 1]])).all()
    with pytest.raises(ri.InputError, match="'x' in the place of 'intercept'"):
        fit.contrast(frame({"x": [1], "const": [0]}))
