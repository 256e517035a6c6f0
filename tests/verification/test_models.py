"""`verify` and `crosscheck` on the models that plain least squares does not cover."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings

import rigorous_ivreg as ri
from rigorous_ivreg.interval import Bounds
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed
from rigorous_ivreg.regression.smoother import ladder
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.verification import crosscheck, kriging, strategies, verify
from rigorous_ivreg.verification.quantiles import ExactQuantiles
from tests.regression import quantile_reference
from tests.support import runs

rng = np.random.default_rng(0)
X = rng.integers(1, 999, 30) / 100
Y = ri.Interval.from_midrad(np.char.mod("%.2f", rng.normal(size=30) + X + 5), "0.3")
LEVELS = ["a", "b", "c"] * 10
LOGS = {"x": X[:8], "y": Y[:8]}

FITS = {
    "absorbed": (lambda: fit_absorbed(X, Y, LEVELS, weights=np.arange(30) % 4), 60, "exact rationals; the largest"),
    "small quantile": (lambda: ri.fit_quantile(X[:8], Y[:8], 0.3), 60, "exact rationals; the largest"),
    "quantile of logs": (lambda: ri.fit_formula("log(y) ~ x", LOGS, method="quantile"), 60, "160-digit"),
    "sampled quantile": (lambda: ri.fit_quantile(X, Y), 0.5, "witnesses and 8 sampled"),
    "predictors": (lambda: ri.fit(ri.Interval.from_midrad(X[:8], "0.1"), Y[:8]), 60, "choices of predictors"),
    "smoother": (lambda: ri.fit_smoother({"x": X[:12], "g": LEVELS[:12]}, Y[:12]), 60, "160-digit"),
}


@pytest.mark.parametrize("name", FITS)
def test_verify_says_what_it_checked_and_fails_false_claims(name, monkeypatch):
    make, seconds, words = FITS[name]
    fit = make()
    model, points = model_of(fit), {"absorbed": None, "smoother": None, "quantile of logs": {"x": [2]}}.get(name, [2])
    if name == "sampled quantile":
        monkeypatch.setattr(math, "comb", lambda *_: 10**30)
    report = verify(fit, points, seconds)
    assert (report.status, words in str(report)) == ("passed", True), report
    assert report.exact == ("not proof" not in str(report)) == (name in ("absorbed", "small quantile"))

    asked = []
    bounds = model.bounds
    monkeypatch.setattr(model, "bounds", lambda query: asked.append(bounds(query)) or asked[0])
    verify(fit, points, seconds)
    lo, hi, slack = asked[0].lo, asked[0].hi, asked[0].slack
    nudge = 1.01 * slack + 4 * np.spacing(hi)
    for claim, fault in (((lo + nudge, hi, slack), "misses"), ((lo, hi + 2 * nudge, slack), "exceeds its slack")):
        monkeypatch.setattr(model, "bounds", lambda _, claim=claim: Bounds._proved(*claim))
        report = verify(fit, points, 100 * seconds)
        assert (report.status, fault in report.detail) == ("failed", True)


def test_a_weight_of_exactly_a_half_leaves_no_room_for_doubt():
    fit = ri.fit_smoother({"x": [1, 0], "g": ["v", "u"]}, ri.Interval([1, 2], [2, 4]), "0.1")
    report = verify(fit, {"x": [-1], "g": ["v"]})
    assert report
    assert report.relative_excess < 1e-9


def test_the_smoother_is_verified_at_its_nearest_sites(monkeypatch):
    for module in (ladder, kriging):
        monkeypatch.setattr(module, "ALL_SITES_UP_TO", 10)
        monkeypatch.setattr(module, "NEAREST_SITES", 6)
    assert verify(ri.fit_smoother({"x": np.arange(30) // 2, "g": LEVELS}, Y))


def test_infinite_ends_of_a_sampled_quantile_fit_are_named(monkeypatch):
    monkeypatch.setattr(math, "comb", lambda *_: 10**30)
    report = verify(ri.fit_quantile(None, ri.Interval([0, 1, 2], [1, math.inf, math.inf])), np.empty((0, 0)))
    assert (report.status, report.excess) == ("passed", None)
    assert "The slack was checked at 1 of their 2 ends" in report.detail


def small_tables(count):
    for seed in range(runs(count)):
        rng = np.random.default_rng(seed)
        p, n = seed % 3 + 1, 5
        A = np.c_[np.ones(n, dtype=int), rng.integers(-1, 3, (n, p - 1))].tolist()
        if np.linalg.matrix_rank(A) == p:
            weights, tau = rng.integers(1, 3, n).tolist(), Fraction(int(rng.integers(1, 4)), 4)
            exact = ExactQuantiles(list(map(list, zip(*A, strict=True))), weights, tau)
            yield rng, exact, A, rng.integers(-2, 3, n).tolist(), weights, tau, rng.integers(-2, 3, (2, p)).tolist()


def test_exact_quantile_ranges_agree_with_a_search_under_caps():
    for rng, exact, A, y, weights, tau, contrasts in small_tables(20):
        lower, upper = ((y + sign * rng.choice([0, 0, 1, 1, math.inf], 5)).tolist() for sign in (-1, 1))
        ends = map(quantile_reference.exact, (lower, upper))
        assert exact.ranges(contrasts, lower, upper) == quantile_reference.exact_ranges(
            A, *ends, weights, tau, contrasts
        )


def test_the_simplex_finds_the_extreme_fit_among_ties():
    for _, exact, A, y, weights, tau, contrasts in small_tables(30):
        fits = quantile_reference.fits(A, y, weights, tau)
        for a in contrasts:
            assert exact.greatest(a, y) == max(quantile_reference.dot(a, theta) for theta in fits)


@pytest.mark.parametrize("name", ["absorbed", "small quantile", "predictors", "smoother"])
def test_crosscheck_refutes_with_data_that_prove_it(name):
    fit = FITS[name][0]()
    points = {"absorbed": {"x": [2], "level": ["b"]}, "smoother": {"x": [2], "g": ["b"]}}.get(name, [2])
    band = fit.band(points)
    assert crosscheck(fit, band, X_new=points)[0].verdict == "sound"
    (wrong,) = crosscheck(fit, band.lo, band.mid, X_new=points)
    assert (wrong.verdict, len(wrong.exact_outcomes)) == ("wrong", fit.rows_used)
    refits = {
        "absorbed": lambda y: fit_absorbed(X, y, LEVELS, weights=np.arange(30) % 4),
        "small quantile": lambda y: ri.fit_quantile(X[:8], y, 0.3),
        "predictors": lambda y: ri.fit(wrong.predictors, y),
        "smoother": lambda y: ri.fit_smoother({"x": X[:12], "g": LEVELS[:12]}, y),
    }
    again = refits[name](wrong.exact_outcomes).band(points)
    assert again.hi - again.slack > band.mid


@settings(max_examples=runs(12))
@given(strategies.fits(("decimals", "formula", "absorbed", "smoother")))
def test_drawn_fits_verify(fit):
    assert verify(fit)
