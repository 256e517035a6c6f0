import math

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import multivariate_normal, norm

import rigorous_ivreg as ri
from rigorous_ivreg.results.questions.critical_values import stoye

rng = np.random.default_rng(0)
X = rng.normal(size=(300, 2)) + np.array([2000, 0])
MID = X[:, 1] + rng.normal(size=300) * (1 + X[:, 1] ** 2)
Y = ri.Interval.from_midrad(MID, 3 + np.abs(X[:, 1]))


@pytest.mark.parametrize("weights", [None, rng.random(300)])
@pytest.mark.parametrize(("method", "share"), [("imbens-manski", 1e-7), ("stoye", 1e-5), ("set", 0.06)])
def test_exact_outcomes_give_the_usual_robust_intervals(method, share, weights):
    theirs = sm.WLS(MID, sm.add_constant(X), 1.0 if weights is None else weights).fit(cov_type="HC0").conf_int(0.1)
    ours = ri.fit(X, ri.Interval(MID), weights=weights).confidence(level=0.9, method=method)
    assert np.all(np.abs(np.c_[ours.lower, ours.upper] - theirs) <= share * np.diff(theirs))


def test_the_standard_error_includes_the_randomness_of_x():
    """With no noise at all, only X varies; the jackknife sees that too."""
    y = ri.Interval.from_midrad(np.zeros(300), 1)
    fit = ri.fit(X[:, 1], y)
    left_out = [ri.fit(np.delete(X[:, 1], i), y[1:]).coef.hi[1] for i in range(300)]
    margin = fit.confidence("x").upper - fit.coef.hi[1]
    assert margin == pytest.approx(norm.ppf(0.95) * math.sqrt(299 * np.var(left_out)), rel=0.05)


def test_the_set_interval_is_wider_and_seeded():
    fit = ri.fit(X, Y)
    point, whole = fit.confidence(), fit.confidence(method="set", replications=500)
    assert not isinstance(point, ri.Interval)
    assert "not proved" in point.note
    assert np.all((point.lower < fit.coef.lo) & (fit.coef.hi < point.upper))
    assert np.all(whole.upper - whole.lower > point.upper - point.lower)
    assert whole.lower.tolist() == fit.confidence(method="set", replications=500).lower.tolist()
    assert whole.lower.tolist() != fit.confidence(method="set", replications=500, seed=1).lower.tolist()


def test_stoyes_values_give_the_level_at_both_ends():
    low, high = stoye(0.7, (1.0, 1.5), 0.6, 0.95)
    cdf = multivariate_normal(cov=[[1, -0.6], [-0.6, 1]]).cdf
    assert [cdf([low, high + 0.7 / 1.5]), cdf([high, low + 0.7])] == pytest.approx([0.95, 0.95], abs=1e-4)


@pytest.mark.parametrize("method", ["imbens-manski", "stoye", "set"])
def test_an_infinite_end_leaves_a_one_sided_interval(method):
    found = ri.fit(None, ri.Interval(MID, np.r_[math.inf, MID[1:]])).confidence("intercept", method=method)
    assert found.upper == math.inf
    assert MID.mean() - found.lower == pytest.approx(norm.ppf(0.95) * MID.std() / math.sqrt(300), rel=0.08)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ri.fit(X, Y).confidence(level=95), "0.95"),
        (lambda: ri.fit(X, Y).confidence(method="bayes"), "stoye"),
        (lambda: ri.fit(X, Y, ridge=1).confidence(), "ridge"),
        (lambda: ri.fit_slinn(X, Y, 1).confidence(), "sharp"),
        (lambda: ri.fit(np.arange(300) == 0, Y).confidence(method="set", replications=50), "rare"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ri.InputError, match=message):
        call()
