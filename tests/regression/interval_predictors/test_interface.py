"""Interval predictors from the user's side: the ways in, the questions, and the refusals."""

import itertools
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.regression.interval_predictors import model

from .support import exact_fit, holds, synthetic, within_slack

X, Y = synthetic(40, 3, 0.03)
SITE = ["north", "south"] * 20


@pytest.fixture(scope="module")
def fit():
    return ri.fit(X, Y)


@pytest.fixture(scope="module")
def mixed():
    return ri.fit({"load": X[:, 0], "site": SITE, "span": X.lo[:, 1]}, Y)


def same_bits(first, second):
    return all(np.array_equal(getattr(first, part), getattr(second, part)) for part in ("lo", "hi", "slack"))


def test_a_frame_of_pandas_intervals_is_the_same_as_a_dictionary(mixed):
    load = pd.arrays.IntervalArray.from_arrays(X.lo[:, 0], X.hi[:, 0])
    frame = pd.DataFrame({"load": load, "site": SITE, "span": X.lo[:, 1]})
    assert mixed.names == ["intercept", "load", "site=south", "span"]
    assert same_bits(ri.fit(frame, Y).coef, mixed.coef)
    assert ri.fit(frame["load"], Y).names == ["intercept", "load"]
    assert ri.fit({"band": pd.cut(X.lo[:, 0], 2)}, Y).region is not None  # a categorical stays a set of levels
    with pytest.raises(ri.InputError, match="different indexes"):
        ri.fit(frame, pd.Series(Y.lo)[::-1])


@pytest.mark.parametrize("x", [[0.5, 1.0, 2.5, 4.0], ["0.1", "0.2", "0.7", "1.3"], [2**60 + k for k in (1, 2, 5, 9)]])
def test_predictors_of_no_width_give_the_bits_of_exact_ones(x):
    y = ri.Interval([0, 1, 1, 3], [1, 2, 3, 4])
    for given in (ri.Interval(x), {"x": ri.Interval(x, x)}):
        fit, exact = ri.fit(given, y), ri.fit(x, y)
        assert same_bits(fit.coef, exact.coef)
        assert fit.summary() == exact.summary()


def test_it_is_deterministic_and_pickles(fit):
    assert same_bits(ri.fit(X, Y, progress=True).coef, fit.coef)
    assert same_bits(pickle.loads(pickle.dumps(fit)).band([1, 2]), fit.band([1, 2]))
    assert same_bits(fit.contrast(np.eye(3)), fit.coef)


def test_contrasts_and_bands_are_attained(fit):
    a = [1, Fraction(1, 10), -2]
    bounds = fit.contrast(a)
    assert bounds.slack < 0.002 * (bounds.hi - bounds.lo)
    for side, (rows, y) in enumerate(fit.witness_data(a)):
        assert X.contains(rows).all()
        assert Y.contains(y).all()
        assert np.array_equal(fit.witness(a)[side], y)
        value = np.dot(a, exact_fit(rows, y))
        assert within_slack(bounds, value, side)
        assert within_slack(fit.band(a[1:]), value, side)
    assert fit.contrast([0, 0, 0]).equals(ri.Interval(0))
    assert fit.band(np.empty((0, 2))).shape == (0,)
    assert fit.witness_data(np.eye(3))[1][0].shape == (3, 40, 2)


@pytest.mark.parametrize("estimator", [ri.fit, ri.fit_slinn])
def test_every_fit_gives_witness_data(estimator):
    fit = estimator(X.lo, Y)
    for (rows, y), outcomes in zip(fit.witness_data("x1"), fit.witness("x1"), strict=True):
        assert np.array_equal(rows, X.lo)
        assert np.array_equal(y, outcomes)
    assert ri.fit(["0.1", "0.2", "1"], Y[:3]).witness_data("x", exact=True)[0][0][0, 0] == Fraction(1, 10)


@pytest.mark.parametrize("predictors", [X, X.lo], ids=["intervals", "exact"])
def test_the_band_at_interval_points(predictors):
    fit = ri.fit(predictors, Y)
    sides = [("-0.1", "0.3"), ("1", "2")]
    at_corners, band = fit.band(list(itertools.product(*sides))), fit.band(ri.Interval(*zip(*sides, strict=True)))
    assert band.shape == ()
    assert (band.lo, band.hi) == pytest.approx((at_corners.lo.min(), at_corners.hi.max()), abs=1e-12)
    assert band.slack <= at_corners.slack.max() + 1e-12


def test_the_band_at_interval_points_of_a_frame(mixed):
    rows = {"load": ri.Interval([0], [1]), "site": ["south"], "span": [2], "y": ri.Interval([0], [np.inf])}
    assert mixed.band(rows).hi[0] == mixed.band(rows | {"load": [1]}).hi[0]


@pytest.mark.parametrize("basis", [ri.Polynomial(2), ri.Trigonometric(1)])
def test_the_band_of_a_curve_over_an_interval_holds_its_peak(basis):
    x = np.linspace(0, 1, 15)
    fit = ri.fit(x, ri.Interval.from_midrad(np.sin(np.pi * x), 0.01), basis=basis)
    band, grid = fit.band(ri.Interval(0.3, 0.6)), fit.band(np.linspace(0.3, 0.6, 301))
    assert band.lo - 1e-9 <= grid.lo.min() <= band.lo + band.slack
    assert band.hi - band.slack - 1e-9 <= grid.hi.max() <= band.hi < grid.hi.max() + 0.1


def test_signs(fit):
    assert [fit.sign(name).verdict for name in fit.names] == ["positive", "positive", "negative"]
    assert fit.sign([0, fit.coef.mid[2], -fit.coef.mid[1]]).verdict == "unsettled"
    assert "factor" not in fit.summary() + fit._repr_html_()


def test_attained_ranges_are_shown_only_where_they_differ():
    assert "attained" not in ri.fit(*synthetic(40, 2, 1e-4)).summary()
    fit = ri.fit(*synthetic(60, 5, 0.1))
    lo, hi, least, most = map(Fraction, fit.summary().splitlines()[4].split()[1:5])
    low, high = (exact_fit(*data)[1] for data in fit.witness_data("x1"))
    assert lo <= low <= least < most <= high <= hi


def test_limits_on_the_band(mixed):
    low, high = ({"load": [x], "site": [site], "span": [x]} for x, site in ((-1, "north"), (1, "south")))
    corners = mixed.band([[a, b, c] for a in (-1, 1) for b in (0, 1) for c in (-1, 1)])
    top, bottom = corners.hi.max(), corners.lo.min()
    assert mixed.check_band(low, high, at_most=top + 1e-9, at_least=bottom - 1e-9).verdict == "proved"
    assert mixed.check_band(low, high, at_most=top - 1e-12).verdict == "undecided"
    for limits, sign, limit in (
        ({"at_most": top - 0.01}, 1, top - 0.01),
        ({"at_least": bottom + 0.01}, -1, bottom + 0.01),
    ):
        check = mixed.check_band(low, high, **limits)
        assert check.verdict == "refuted"
        assert "predictors and outcomes" in str(check)
        assert holds(mixed.coef, theta := exact_fit(check.predictors, check.outcomes))
        assert sign * np.dot(list(map(Fraction, (1, *check.x))), theta) >= sign * check.value > sign * limit


def test_limits_over_more_corners_than_can_be_listed():
    rng = np.random.default_rng(0)
    fit = ri.fit(ri.Interval.from_midrad(rng.normal(size=(40, 13)), 1e-6), ri.Interval(-np.ones(40), np.ones(40)))
    box = -np.ones(13), np.ones(13)
    assert fit.check_band(*box, at_most=30).verdict == "proved"
    assert fit.check_band(*box, at_most=1).verdict == "refuted"
    band = fit.band(ri.Interval(*box))
    assert fit.band(rng.choice([-1, 1], (3, 13))).hi.max() < band.hi < 30


@pytest.mark.parametrize(
    ("question", "text"),
    [
        (lambda fit: fit.region, "not a zonotope"),
        (lambda fit: fit.width_shares("x1"), "not a zonotope"),
        (lambda fit: fit.rows_to_refine("x1", 0.1), "not a zonotope"),
        (lambda fit: fit.confidence(), "need exact predictors"),
        (lambda fit: fit.band(ri.Interval([0, 0], [1, np.inf])), "open-ended"),
        (lambda _: ri.fit(ri.Interval([0, 1, 2], [1, np.inf, 3]), Y[:3]), "open-ended.* row 1"),
        (lambda _: ri.fit({"a": ri.Interval.empty(3)}, Y[:3]), "'a' is the empty interval in row 0"),
        (lambda _: ri.fit({"a": X}, Y), "one interval for each row"),
        (lambda _: ri.fit(X, Y[:5]), "40 rows but y has 5"),
        (lambda _: ri.fit(X[:2], Y[:2]), "too few rows"),
        (lambda _: ri.fit(X, Y, precision=200), "work in doubles"),
        (lambda _: ri.fit({"a": X[:, 0], "b": range(40), "c": range(1, 41)}, Y), "collinear"),
        (lambda _: ri.fit(pd.Series(pd.arrays.IntervalArray.from_tuples([(0, 1), None])), Y[:2]), "missing in row 1"),
        (lambda _: ri.fit(X[:, 0] / 99, Y, basis=ri.Polynomial(2)).check_band(0, 1, at_most=1), "linear terms"),
        (lambda _: ri.fit_slinn(X, Y), "[Ii]nterval"),
    ],
)
def test_refusals(fit, question, text):
    with pytest.raises(ri.InputError, match=text):
        question(fit)


def test_work_past_the_limit_is_refused_before_it_starts(fit):
    with pytest.raises(ri.CertificationError, match="allows 10,000 in one call"):
        fit.band(np.zeros((10_001, 2)))
    with pytest.raises(ri.CertificationError, match=f"limit of {model.MAX_SIZE}"):
        ri.fit(*synthetic(200, model.MAX_SIZE + 1, 0.01))
