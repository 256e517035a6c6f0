"""Quantile fits against exact enumeration, on public data, and from the user's side."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.interval.true_ends import TrueEnds
from rigorous_ivreg.regression.quantile.cells import Cells
from rigorous_ivreg.regression.quantile.witness import Witness, verified
from rigorous_ivreg.results.fit import model_of
from tests.regression import quantile_reference as reference
from tests.support import public_data, runs

INF = math.inf


def tiny_problem(seed, open_share=0.0, groups=False):
    """Few distinct values, so that rows tie. They are whole numbers, tenths, or the doubles nearest to tenths."""
    rng, size = np.random.default_rng(seed), 2 + (seed % 4 == 0)
    count = int(rng.integers(size + 1, 7))
    value = [Fraction, lambda k: Fraction(k, 10), lambda k: Fraction(k / 10)][seed % 3 if not open_share else seed % 2]
    while True:
        X = rng.integers(-2, 3, (size if groups else count, size - 1))
        X = X[rng.integers(0, size, count)] if groups else X
        if np.linalg.matrix_rank(np.c_[np.ones(count), X]) == size:
            break
    lo = rng.integers(0, 4, count)
    hi = lo + rng.integers(0, 3, count) * (seed % 7 > 0)
    lo, hi = ([s * INF if rng.random() < open_share else value(k) for k in e.tolist()] for s, e in ((-1, lo), (1, hi)))
    weights = [Fraction(k, 3) for k in rng.integers(1, 3, count).tolist()]
    tau = [Fraction(1, 2), Fraction(1, 4), Fraction(7, 10)][rng.integers(3)]
    X = [list(map(value, row)) for row in X.tolist()]
    fit = ri.fit_quantile(np.array(X), ri.Interval(lo, hi), tau, weights=weights, work_limit=2e7)
    return fit, ([[1, *row] for row in X], lo, hi, weights, tau)


def assert_true_claims(fit, problem, a):
    """The bounds enclose the exact range, and the exact witnesses come within the slack. Returns that range."""
    A, lo, hi, weights, tau = problem
    bounds, (exact,) = fit.contrast(a), reference.exact_ranges(*problem, [a])
    assert float(bounds.lo) <= exact[0] <= exact[1] <= float(bounds.hi)
    for sign, end, outcomes in zip(
        (-1, 1), (float(bounds.lo), float(bounds.hi)), fit.witness(a, exact=True), strict=True
    ):
        assert all(low <= y <= high for low, y, high in zip(lo, outcomes, hi, strict=True))
        if math.isfinite(end):
            corners = reference.fits(A, reference.exact(outcomes), weights, tau)
            reached = max(sign * reference.dot(a, theta) for theta in corners)
            assert sign * Fraction(end) - reached <= float(bounds.slack)
        elif bounds.slack < INF:
            assert exact[sign > 0] == end
            assert INF in abs(outcomes)
    return bounds, exact


@pytest.mark.parametrize("seed", range(runs(8)))
def test_searched_bounds_match_enumeration(seed):
    fit, problem = tiny_problem(seed)
    size = len(fit.names)
    found = [assert_true_claims(fit, problem, a) for a in [*np.eye(size, dtype=int).tolist(), [2, -1, 1][:size]]]
    widest = max(high - low for _, (low, high) in found)
    assert all(bounds.slack <= 0.02 * widest + 1e-6 for bounds, _ in found)
    low, high = found[1][1]
    allowed = {"unsettled"} if low <= 0 <= high else {"positive" if low > 0 else "negative"}
    assert fit.sign(fit.names[1]).verdict in allowed | ({"undecided"} if min(abs(low), abs(high)) < 1e-9 else set())


@pytest.mark.parametrize("seed", range(1, 1 + runs(7)))
def test_open_ends_match_enumeration(seed):
    fit, problem = tiny_problem(seed, open_share=0.25)
    proved = model_of(fit).proved_infinite().T.tolist()
    for a, flags in zip(np.eye(len(fit.names), dtype=int).tolist(), proved, strict=True):
        assert flags == [abs(end) == INF for end in assert_true_claims(fit, problem, a)[1]]


@pytest.mark.parametrize("seed", range(runs(24)))
def test_grouped_bounds_are_exact(seed):
    fit, problem = tiny_problem(seed, open_share=0.2 * (seed % 5 < 2), groups=True)
    for a in ([1, 0, 0], [0, 1, 0], [2, -1, 1]):
        bounds, exact = assert_true_claims(fit, problem, a[: len(fit.names)])
        assert bounds.equals(ri.Interval(*exact))
        assert bounds.slack < 1e-13


def test_many_groups_are_their_own_order_statistics():
    rng = np.random.default_rng(0)
    lo, labels = rng.integers(0, 50, (120, 10)).astype(float), [f"g{k:03}" for k in range(120)]
    fit = ri.fit_quantile({"site": np.repeat(labels, 10)}, ri.Interval(lo.ravel(), lo.ravel() + 1), 0.3)
    band, ordered = fit.band({"site": labels}), np.sort(lo)
    assert band.equals(ri.Interval(ordered[:, 2], ordered[:, 3] + 1)).all()
    assert not band.slack.any()


@pytest.mark.parametrize(
    ("quantile", "ends"), [(0.1, (0, 1)), ("0.1", (0, 1)), (np.float32(0.1), (0, 1)), (Fraction(0.1), (1, 1))]
)
def test_a_float_quantile_is_the_decimal_that_it_shows(quantile, ends):
    assert ri.fit_quantile(None, ri.Interval(np.arange(10.0)), quantile).coef.equals(ri.Interval(*ends)).all()


def brackets(rows=60, seed=1):
    rng = np.random.default_rng(seed)
    x = rng.normal(size=rows)
    lo = np.floor(2 * x + rng.normal(size=rows))
    return x, lo, lo + 1


def test_no_cell_that_holds_a_fit_is_excluded():
    fit, problem = tiny_problem(3)
    method = model_of(fit)._method
    origin, axes = (np.vectorize(Fraction)(part) for part in (method.evidence.frame.origin, method.evidence.frame.axes))
    corners = reference.allowed_corners(*problem, 100)
    points = np.array([reference.solve(axes.tolist(), theta - origin) for theta in corners], dtype=float)
    t = 1 / np.maximum(np.abs(points).max(axis=1, keepdims=True), 1) / 2
    cells = Cells(np.repeat(np.c_[points * t, t], 50, axis=0), np.full((50 * len(t), 3), 2.0**-45))
    hints = np.random.default_rng(0).normal(size=(len(cells), 2))
    assert not method._exclusion.attempt(cells, hints)[0].any()
    assert method._exclusion.attempt(Cells(np.tile([1, 0, 1e-3], (len(cells), 1)), cells.radius), hints)[0].all()


def test_the_roots_and_their_halves_cover_all_coefficients():
    cells = Cells.roots(3)
    for _ in range(5):
        cells = cells.halves()
    rng = np.random.default_rng(0)
    points = np.c_[rng.normal(size=(300, 3)) * 10.0 ** rng.integers(-2, 20, (300, 1)), np.ones(300)]
    points /= np.abs(points).max(axis=1, keepdims=True)
    assert (np.abs(points[:, None] - cells.centre) <= cells.radius).all(axis=2).any(axis=1).all()


def test_a_witness_that_misses_by_one_bit_is_refused():
    def holds(third):
        rows = model_of(ri.fit_quantile([0, 2, 1], ri.Interval([0, 2, -5], [0, 2, third]), work_limit=1))._method._rows
        return verified(rows, Witness(np.array([0, 1]), (0.0, 2.0), np.array([False, False, True]))) is not None

    assert holds(1.0)
    assert not holds(math.nextafter(1.0, 0))


def test_a_band_is_tight_and_does_not_depend_on_earlier_questions():
    x, lo, hi = brackets()
    fit, grid = ri.fit_quantile(x, ri.Interval(lo, hi)), np.linspace(-2, 2, 4)
    band = fit.band(grid)
    assert (band.slack <= 0.006 * (band.hi - band.lo)).all()
    assert fit.contrast([0, 0]).equals(ri.Interval(0))
    assert pickle.loads(pickle.dumps(fit)).band(grid).equals(band).all()


@pytest.mark.parametrize("limit", [1, 3e6])
def test_a_low_work_limit_is_sound_and_says_so(limit, capsys):
    x, lo, hi = brackets()
    full, cut = ri.fit_quantile(x, ri.Interval(lo, hi)), ri.fit_quantile(x, ri.Interval(lo, hi), work_limit=limit)
    assert (cut.coef.lo <= full.coef.lo + full.slack).all()
    assert (cut.slack >= full.coef.lo - cut.coef.lo).all()
    assert (cut.slack > full.slack).all()
    assert "work_limit" in cut.summary()
    assert "work_limit" not in full.summary()
    assert capsys.readouterr().err == ""


def test_the_progress_bar_counts_up_to_the_limit(monkeypatch):
    counts = []
    monkeypatch.setattr("tqdm.tqdm.update", lambda bar, units: counts.append(units))
    x, lo, hi = brackets()
    ri.fit_quantile(x, ri.Interval(lo, hi), work_limit=3e6, progress=True)
    assert sum(counts) == 3e6


def test_more_work_is_not_advised_where_there_is_no_search():
    summary = ri.fit_quantile([0, 0, 1e-300, 1e-300], [1, 1, 1e300, 1e300]).summary()
    assert ("may overflow" in summary, "work_limit" in summary) == (True, False)


def test_the_summary_tells_infinite_from_not_proved():
    x, lo, hi = brackets()
    unproved = ri.fit_quantile(x, ri.Interval(lo, hi), work_limit=1)
    assert "not proved  not proved" in unproved.summary()
    assert "Proved infinite" not in unproved.summary()
    assert (unproved.slack == INF).all()
    endless = ri.fit_quantile(x, ri.Interval(lo, INF))
    assert "Proved infinite: " in endless.summary()
    assert "both ends of x" in endless.summary()
    assert "not proved" not in endless.summary().lower()
    assert (endless.slack < INF).all()


def test_irrational_terms_are_enclosed():
    """At these points sin(πx) is ±√2/2 or 0, and cos(πx) too, so scaling the columns gives a rational twin."""
    _, lo, hi = brackets(20)
    k = np.arange(20) % 4
    y, signs = ri.Interval(lo, hi), np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])[k]
    waves, twin = ri.fit_quantile(k / 2 + 0.25, y, basis=ri.Trigonometric(1)), ri.fit_quantile(signs, y)
    scale = np.sqrt(ri.Interval([1, 2, 2]))
    outer, inner = scale * twin.coef, [scale * (twin.coef.lo + twin.slack), scale * (twin.coef.hi - twin.slack)]
    assert ((waves.coef.lo <= inner[0].hi) & (waves.coef.hi >= inner[1].lo)).all()
    assert ((waves.coef.lo + waves.slack >= outer.lo) & (waves.coef.hi - waves.slack <= outer.hi)).all()
    assert (waves.coef.hi - waves.coef.lo <= 1.02 * (outer.hi - outer.lo)).all()


def test_irrational_terms_beside_a_category_have_witnesses():
    """A category with an even count has a score exactly at its limit, which arb alone could not show."""
    x, lo, hi = brackets(12)
    X = {"x": x, "site": list("aabbcc") * 2}
    ends = model_of(ri.fit_quantile(X, ri.Interval(lo, hi), basis=ri.Trigonometric(1), work_limit=2e7)).coef_extremes
    assert (ends.inner[1] - ends.inner[0] >= 1).all()


def test_irrational_groups_keep_their_own_quantiles():
    y = ri.Interval([0, 1, 2, 3], [1, 2, INF, 4])
    fit = ri.fit_quantile([0.25, 0.25, 0.7, 0.7], y, intercept=False, basis=ri.Trigonometric(1))
    assert fit.band([0.25, 0.7]).equals(ri.Interval([0, 2], [2, INF])).all()


@pytest.mark.parametrize("levels", [2, 5])
def test_ends_that_are_known_only_between_doubles(levels):
    rng = np.random.default_rng(2)
    x, counts = np.arange(21) % levels, rng.integers(2, 9, 21).astype(float)
    low, high = np.log(ri.Interval(counts)), np.log(ri.Interval(counts + np.arange(21) % 3))
    fit = ri.fit_quantile(x, ri.Interval._from_ends(low.lo, high.hi, TrueEnds.between(low.hi, high.lo)))
    wider = ri.fit_quantile(x, ri.Interval(low.lo, high.hi))
    assert ((fit.coef.lo + fit.slack >= wider.coef.lo) & (fit.coef.lo <= wider.coef.lo + wider.slack + 1e-12)).all()
    assert (fit.slack <= 0.01 * (fit.coef.hi - fit.coef.lo)).all()


def test_rows_of_weight_zero_change_nothing():
    x, lo, hi = brackets(20)
    y = ri.Interval(np.r_[-INF, lo], np.r_[INF, hi])
    fit = ri.fit_quantile(np.r_[99, x], y, weights=np.r_[0, np.ones(20)])
    assert fit.coef.equals(ri.fit_quantile(x, y[1:]).coef).all()
    assert all(y.contains(outcomes).all() for outcomes in fit.witness("x"))


@pytest.mark.parametrize(("scale", "shift", "unit"), [(1e9, 1.7e18, 1), (1e-150, 0, 1e100)])
def test_the_units_of_the_data_cost_no_tightness(scale, shift, unit):
    x, lo, hi = brackets(20)
    coef = ri.fit_quantile(x * scale + shift, ri.Interval(lo * unit, hi * unit)).coef
    assert (coef.slack <= 0.005 * (coef.hi - coef.lo)).all()


def test_outcomes_that_are_mostly_one_decimal():
    coef = ri.fit_quantile(
        ["-0.2", "0.1", "0"], ri.Interval(["0.2"] * 3, ["0.2", "0.3", "0.2"]), 0.25, weights=[1, 2, 1]
    ).coef
    assert 1 <= coef.hi[1] <= 1.005


@pytest.mark.parametrize(
    ("changes", "text"),
    [
        *(({"quantile": q}, "between 0 and 1") for q in (0, 1, 50, math.nan, "half", None, True)),
        ({"work_limit": 0}, "work_limit"),
        ({"weights": [1, 0, 0, 0]}, "too few rows of positive weight"),
        ({"X": [1, 1, 1, 1]}, "collinear"),
        ({"X": [[1, 2], [2, 4], [3, 6], [4, 8]]}, "collinear"),
        ({"X": np.random.default_rng(0).normal(size=(60, 50)), "y": np.zeros(60)}, "above the limit of 50"),
    ],
)
def test_bad_input_is_named(changes, text):
    with pytest.raises(ri.InputError, match=text):
        ri.fit_quantile(**{"X": [0, 1, 2, 3], "y": [0, 1, 2, 4]} | changes)


def test_median_zinc_by_zone():
    wells = pd.read_csv(public_data("interval/groundwater_cu_zn.csv")).dropna(subset="Zn")
    fit = ri.fit_quantile(wells[["Zone"]], ri.parse_intervals(wells["Zn.orig"], limits=(0, INF)))
    assert fit.band({"Zone": ["Alluvial.Fan", "Basin.Trough"]}).equals(ri.Interval([10, 17], [10, 20])).all()


def test_median_months_to_deterioration():
    patients = pd.read_csv(public_data("interval/bcdeter.csv"))
    band = ri.fit_quantile(patients.treat, ri.Interval(patients.lower, patients.upper.fillna(INF))).band([1, 2])
    assert band.equals(ri.Interval([26, 16], [INF, 31])).all()
    assert not band.slack.any()


def test_income_brackets_by_age():
    people = pd.read_csv(public_data("interval/gss_rincome.csv")).dropna(subset="age")
    people = people[people.rincome.str.contains("$", regex=False)]
    income = ri.parse_intervals(people.rincome)
    slope = ri.fit_quantile(people[["age"]], income, 0.1).coef[1]
    assert 74.7 < slope.lo <= 75.025 <= slope.lo + slope.slack
    assert slope.hi - slope.slack <= 139.98 <= slope.hi < 140.3
    assert model_of(ri.fit_quantile(people[["age"]], income)).proved_infinite()[:, 1].all()
