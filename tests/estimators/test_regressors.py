import inspect
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_dataframe_column_names_consistency, parametrize_with_checks

import rigorous_ivreg as ri
from rigorous_ivreg.estimators import NetworkRegressor, SharpRegressor, SlinnRegressor, SmootherRegressor

X = np.random.default_rng(0).uniform(-1, 1, (40, 1))
MID = 3 * X[:, 0] ** 2 + X[:, 0]
ENDS = np.column_stack([MID - 0.25, MID + 0.5])
Y = ri.Interval(*ENDS.T)
PAIRS = [
    (SharpRegressor, ri.fit, {"ridge": 0.5, "basis": ri.Polynomial(2)}),
    (SlinnRegressor, ri.fit_slinn, {"epochs": 7, "momentum": 0.5}),
    (NetworkRegressor, ri.fit_network, {"epochs": 20, "hidden": (3,), "seed": 4}),
    (SmootherRegressor, ri.fit_smoother, {"smoothing": 0.5}),
]


@pytest.mark.filterwarnings("ignore:extrapolation")
@parametrize_with_checks([SharpRegressor(), SlinnRegressor(), NetworkRegressor(epochs=100), SmootherRegressor()])
def test_scikit_learns_checks(estimator, check):
    check(estimator)


def test_feature_names_are_checked():
    check_dataframe_column_names_consistency("SharpRegressor", SharpRegressor())


@pytest.mark.parametrize(("regressor", "function", "options"), PAIRS)
def test_a_regressor_is_its_function(regressor, function, options):
    defaults = {name: parameter.default for name, parameter in inspect.signature(function).parameters.items()}
    assert regressor().get_params() == {k: v for k, v in defaults.items() if k not in ("X", "y", "weights", "progress")}
    model, band = regressor(**options).fit(X, ENDS), function(X, Y, **options).band(X)
    assert np.array_equal(model.predict(X), np.column_stack([band.lo, band.hi]))
    assert np.array_equal(model.band(X).slack, band.slack)


@pytest.mark.parametrize(
    "y",
    [ENDS, ENDS.tolist(), pd.DataFrame(ENDS), Y, pd.Series(pd.arrays.IntervalArray.from_arrays(*ENDS.T)), MID],
    ids=["array", "list", "frame", "Interval", "pandas intervals", "points"],
)
def test_a_search_over_a_pipeline_finds_the_degree(y):
    grid = {"sharpregressor__basis": [ri.Polynomial(1), ri.Polynomial(2)]}
    search = GridSearchCV(make_pipeline(StandardScaler(), SharpRegressor()), grid, cv=3, error_score="raise")
    search.fit(X, y, sharpregressor__weights=np.arange(1.0, 41))
    assert search.best_params_ == {"sharpregressor__basis": ri.Polynomial(2)}
    assert search.best_score_ == pytest.approx(1)
    assert search.predict(X).shape == ((40,) if y is MID else (40, 2))


def test_the_standard_scorers_take_two_columns():
    search = GridSearchCV(SharpRegressor(), {"ridge": [1e6, 0]}, scoring="neg_mean_squared_error", error_score="raise")
    assert search.fit(X, np.column_stack([X - 0.1, X + 0.1])).best_params_ == {"ridge": 0}


@pytest.mark.parametrize("wrap", [list, np.array, pd.DataFrame])
def test_numbers_that_are_not_doubles_keep_their_value(wrap):
    large = wrap([[2**60], [2**60 + 1]])
    band = SharpRegressor().fit(large, wrap([[Decimal("0.1")] * 2, [Decimal(1)] * 2])).band(large)
    assert Decimal(band.lo[0]) < Decimal("0.1") < Decimal(band.hi[0])
    assert (band.lo[1], band.hi[1]) == (1, 1)


def test_a_frame_keeps_its_names_and_levels():
    frame = pd.DataFrame({"zone": ["a", "a", "b", "b"]})
    model = SharpRegressor().fit(frame, [[0, 1], [1, 2], [2, 3], [3, np.inf]])
    assert model.result_.names == ["intercept", "zone=b"]
    assert model.predict(frame[1:3]).tolist() == [[0.5, 1.5], [2.5, np.inf]]
    with pytest.raises(ri.InputError, match="no midpoint"):
        model.score(frame, [1, 2, 3, 4])
    with pytest.raises(ri.InputError, match="dictionary"):
        model.predict({"zone": ["a"]})


@pytest.mark.parametrize("y", [ENDS[:, ::-1], np.ones((40, 3)), ENDS * np.nan, ENDS[:5]])
def test_a_failed_fit_leaves_no_old_bounds(y):
    model = SharpRegressor().fit(X, ENDS)
    with pytest.raises(ri.InputError):
        model.fit(X, y)
    with pytest.raises(NotFittedError):
        model.predict(X)
