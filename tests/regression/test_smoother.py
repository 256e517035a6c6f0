import csv
import itertools
import json
import pickle
import tracemalloc
import warnings
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.regression.smoother import ladder, precise
from rigorous_ivreg.regression.smoother.nearest import Neighbours
from rigorous_ivreg.regression.smoother.system import System
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.training import interval_metrics, intervalize
from tests.regression.smoother_reference import Reference, mp, real
from tests.support import public_data, runs

pytestmark = pytest.mark.filterwarnings("ignore:extrapolation")
HAIR = Fraction(1, 10**30)


def problem(rng, n):
    """Columns with ties, with values that share a double, and with levels; decimal outcomes; and three points."""
    kinds = {
        "double": lambda k: rng.normal(size=k).tolist(),
        "tied": lambda k: [Fraction(int(v), 10) for v in rng.integers(0, 4, k)],
        "close": lambda k: [Fraction(1, 10) + int(v) * HAIR for v in rng.integers(0, 9, k)],
        "constant": lambda k: [2.5] * k,
        "level": lambda k: ["b", "a", *rng.choice(list("abc"), k - 2).tolist()],
    }
    X = {str(name): kinds[name](n) for name in rng.choice(list(kinds), rng.integers(1, 4), replace=False)}
    new = {name: [own[0], *(own[-1:] * 2 if name == "level" else kinds[name](2))] for name, own in X.items()}
    lo = [Fraction(int(v), 10) for v in rng.integers(-50, 50, n)]
    return X, lo, [end + Fraction(int(rng.integers(0, 30)), 10) for end in lo], new


def points(new):
    return list(zip(*new.values(), strict=True))


def weights_of(refit, n):
    return [refit(row) for row in np.eye(n).tolist()]


def assert_sharp(fit, reference, lo, hi, new):
    band, witnesses = fit.band(new), [fit.witness(new, exact=exact) for exact in (True, False)]
    for k, point in enumerate(points(new)):
        refit = reference.refit(point)
        terms = [(g * real(a), g * real(b)) for g, a, b in zip(weights_of(refit, len(lo)), lo, hi, strict=True)]
        low, high, slack = (mp.mpf(float(values[k])) for values in (band.lo, band.hi, band.slack))
        assert low <= sum(map(min, terms)) <= low + slack
        assert high - slack <= sum(map(max, terms)) <= high
        assert slack <= 1e-9 * sum(max(abs(a), abs(b)) for a, b in terms)
        for y_low, y_high in witnesses:
            assert low <= refit(y_low[k].tolist()) <= low + slack
            assert high - slack <= refit(y_high[k].tolist()) <= high
        assert all(y[k][i] in (lo[i], hi[i]) for y in witnesses[0] for i in range(len(lo)))


@pytest.mark.parametrize("seed", range(runs(25)))
def test_the_band_is_sharp_and_its_witnesses_reach_it(seed):
    rng = np.random.default_rng(seed)
    X, lo, hi, new = problem(rng, rng.integers(2, 11))
    smoothing = [0.1, Fraction(1, 10**6), Fraction(7, 3), 1e6][seed % 4]
    assert_sharp(ri.fit_smoother(X, ri.Interval(lo, hi), smoothing), Reference(X, smoothing), lo, hi, new)


@pytest.mark.parametrize("seed", range(runs(4)))
def test_no_refit_on_a_corner_leaves_the_band(seed):
    X, lo, hi, new = problem(np.random.default_rng([1, seed]), 6)
    band = ri.fit_smoother(X, ri.Interval(lo, hi)).band(new)
    for k, point in enumerate(points(new)):
        values = list(map(Reference(X).refit(point), itertools.product(*zip(lo, hi, strict=True))))
        assert float(band.lo[k]) <= min(values) <= float(band.lo[k]) + 1e-11
        assert float(band.hi[k]) - 1e-11 <= max(values) <= float(band.hi[k])


@pytest.mark.parametrize("seed", range(runs(8)))
def test_every_rung_encloses_the_weights(seed):
    X, lo, hi, new = problem(np.random.default_rng([2, seed]), 9)
    X["x"], new["x"] = [0, 0, 0, 1, 1, 2, 2, 2, 2], [0, Fraction(1, 3), 1e-300]
    model = model_of(ri.fit_smoother(X, ri.Interval(lo, hi)))
    space, reference = model.space, Reference(X)
    rows = [weights_of(reference.refit(point), 9) for point in points(new)]
    exact = np.add.reduceat(np.array(rows)[:, space.order], space.starts, axis=1)
    system, located = System(space, np.arange(len(space)), 0.1), space.locate(model.points(new)[0].values)
    for rung, most in zip(ladder.RUNGS, [1e-11, 1e-12, 1e-15, 1e-15, 1e-15], strict=True):
        mid, rad, norm = rung(system, located)
        assert (abs(exact - mid) <= rad).all()
        assert (((exact - mid) ** 2 / space.counts).sum(axis=1) <= norm**2).all()
        assert rad.max() < most


def test_a_poor_solution_is_still_enclosed():
    X, new = {"a": [0, 0, 1, 2, 3, 3], "b": [1, 1, 0, 5, 2, 4]}, {"a": [1.5], "b": [3]}
    model = model_of(ri.fit_smoother(X, np.arange(6)))
    space, system = model.space, System(model.space, np.arange(5), 0.1)
    exact = np.add.reduceat(np.array(weights_of(Reference(X).refit((1.5, 3)), 6))[space.order], space.starts)
    solve = system.approx_solve
    system.approx_solve = lambda right: solve(right) + 1e-4 * np.arange(6)[:, None]
    for rung in ladder.RUNGS:
        mid, rad, _ = rung(system, space.locate(model.points(new)[0].values))
        assert 1e-5 < abs(exact - mid[0]).max() <= rad.max() < 1
        assert (abs(exact - mid[0]) <= rad[0]).all()


@pytest.mark.parametrize("seed", range(runs(10)))
def test_the_band_from_the_nearest_sites_is_sharp(seed, monkeypatch):
    monkeypatch.setattr(ladder, "ALL_SITES_UP_TO", 5)
    monkeypatch.setattr(ladder, "NEAREST_SITES", 5)
    X, lo, hi, new = problem(np.random.default_rng([3, seed]), 18)
    X["x"], new["x"] = list(range(9)) * 2, [4, Fraction(7, 2), 20]
    assert_sharp(ri.fit_smoother(X, ri.Interval(lo, hi)), Reference(X, nearest=5), lo, hi, new)


def test_nearest_sites_are_exact_among_ties_and_near_ties():
    grid = np.random.default_rng(0).permutation(list(itertools.product(range(14), range(14), range(3)))).tolist()
    a, b, c = map(list, zip(*grid, strict=True))
    X = {"a": a, "b": b, "c": ["pqr"[level] for level in c]}
    new = {
        "a": [6, 6 + HAIR, 6 - HAIR, Fraction(13, 2), -3],
        "b": [6, 6, 6 + HAIR, Fraction(13, 2), 2],
        "c": list("qqqrp"),
    }
    model, reference = model_of(ri.fit_smoother(X, np.zeros(len(a)))), Reference(X, nearest=40)
    neighbours, located = Neighbours(model.space, 40), model.space.locate(model.points(new)[0].values)
    found = [sorted(model.space.order[neighbours.of(point)].tolist()) for point in located]
    assert found == [reference.used(point) for point in points(new)]
    assert found[0] != found[1] != found[2]


def test_the_order_of_rows_and_the_names_of_levels_do_not_matter():
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"x": rng.integers(0, 1500, 6000), "site": rng.choice(list("abc"), 6000)})
    y, order = ri.Interval.from_midrad(rng.normal(size=6000), 0.5), rng.permutation(6000)
    fit = ri.fit_smoother(X, y)
    assert "200 nearest" in fit.summary()
    other = ri.fit_smoother(X.iloc[order].reset_index(drop=True), y[order])
    assert other.band(X[:5]).hi == pytest.approx(fit.band(X[:5]).hi, abs=1e-10)
    bands = [ri.fit_smoother(few, y[:50]).band(few).hi for few in (X[:50], X[:50].replace({"a": "z"}))]
    assert bands[0] == pytest.approx(bands[1], abs=1e-10)


@pytest.mark.parametrize("seed", range(runs(12)))
def test_open_ends_are_infinite_just_where_their_weights_say(seed):
    rng = np.random.default_rng([4, seed])
    X, lo, hi, new = problem(rng, 9)
    X["x"], new["x"] = rng.normal(size=9).tolist(), rng.normal(size=3).tolist()
    hi[0], lo[1] = np.inf, -np.inf if seed % 2 else lo[1]
    fit = ri.fit_smoother(X, ri.Interval(lo, hi))
    band, (y_low, y_high) = fit.band(new), fit.witness(new, exact=True)
    for k, point in enumerate(points(new)):
        weights = weights_of(Reference(X).refit(point), 9)
        terms = [(g * real(a), g * real(b)) for g, a, b in zip(weights, lo, hi, strict=True)]
        least, most = sum(map(min, terms)), sum(map(max, terms))
        assert float(band.lo[k]) <= least <= float(band.lo[k]) + 1e-10
        assert float(band.hi[k]) - 1e-10 <= most <= float(band.hi[k])
        for y, end in ((y_low[k], least), (y_high[k], most)):
            assert float(sum(g * real(v) for g, v in zip(weights, y.tolist(), strict=True))) == pytest.approx(
                float(end)
            )
    assert "Open-ended outcomes" in fit.summary()


def test_on_a_line_every_weight_is_positive():
    x = [0, 0, 1, 2, 3, 5, 5, 8, 9, 12]
    for point in (-1, 0, 4, Fraction(17, 2), 30):
        assert min(weights_of(Reference({"x": x}, 1e-3).refit((point,)), 10)) > 0
    band = ri.fit_smoother(np.arange(500), ri.Interval(np.ones(500), [*[2] * 499, np.inf])).band(0)
    assert 1 - 1e-9 < band.lo <= 1
    assert (band.hi, band.slack < 1e-9) == (np.inf, True)


def test_a_tiny_weight_on_a_huge_outcome_climbs_to_arb_or_is_refused(monkeypatch):
    X, lo = {"x": list(range(12))}, [1.0] * 11 + [1e60]
    fit = ri.fit_smoother(X, ri.Interval(lo, lo), 1e-5)
    assert_sharp(fit, Reference(X, 1e-5), lo, lo, {"x": [0, 5]})
    monkeypatch.setattr(precise, "_MAX_MATRIX_BITS", 100)
    with pytest.raises(ri.CertificationError, match="above the limit"):
        fit.band(0)


@pytest.mark.parametrize("size", [0.0, 1e-300, 1e307])
def test_outcomes_of_any_size(size):
    X, lo, hi = {"a": [0, 1, 2, 3], "b": [1, 0, 3, 2]}, [size, -size, 0.0, size], [2 * size, size, size, 3 * size]
    assert_sharp(ri.fit_smoother(X, ri.Interval(lo, hi)), Reference(X), lo, hi, {"a": [0.5], "b": [2]})


def test_one_row_is_its_own_band():
    assert_sharp(ri.fit_smoother({"x": [3]}, ri.Interval([1], [2])), Reference({"x": [3]}), [1], [2], {"x": [3, 4]})


def test_many_rows_at_few_sites():
    x = np.arange(200_000) % 2
    band = ri.fit_smoother(x, ri.Interval(x, x + 1), 1).band(0)
    exact = Fraction(1, 2 * 200_001)  # s is half the distance, so the far site weighs 1 / (2n + 2)
    assert Fraction(float(band.lo)) <= exact <= Fraction(float(band.lo)) + Fraction(float(band.slack))
    assert band.slack < 1e-9


def test_memory_is_not_quadratic():
    X = np.random.default_rng(0).normal(size=(20_000, 3))
    ri.fit_smoother(X[:9], X[:9, 0]).band(X[:1])
    tracemalloc.start()
    band = ri.fit_smoother(X, ri.Interval.from_midrad(X[:, 0], 0.1)).band(X[:10])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    assert band.contains(X[:10, 0]).all()


@pytest.fixture
def small():
    X = {"load": [Fraction(k, 10) for k in range(1, 7)], "steel": list("aabbcc")}
    return X, ri.fit_smoother(X, ri.Interval(["1.1", 2, 3, 4, 5, 6], [2, 3, 4, 5, 6, "7.3"]), "0.2")


def test_witness_data_are_at_points():
    fit = ri.fit_smoother([0, 1, 3], ri.Interval([0, 1, 2], [1, 3, 5]))
    (X_low, y_low), (_, y_high) = fit.witness_data(2)
    assert (X_low.tolist(), y_low.tolist(), y_high.tolist()) == ([[0], [1], [3]], [0, 1, 2], [1, 3, 5])


def test_interval_predictors_are_refused():
    x = ri.Interval([0, 1, 3], [1, 2, 4])
    for X in (x, {"x": x}):
        with pytest.raises(ri.InputError, match="interval"):
            ri.fit_smoother(X, [1, 2, 3])
        with pytest.raises(ri.InputError, match="interval"):
            ri.fit_smoother({"x": [0, 1, 3]}, [1, 2, 3]).band(X)
    with pytest.raises(ri.InputError, match="interval"):
        ri.fit_formula("y ~ within(x, 0.5)", {"x": [0, 1, 3], "y": [1, 2, 3]}, method="smoother")


def test_only_extrapolation_warns(small):
    with warnings.catch_warnings(action="error"):
        edge = small[1].band({"load": [0.1, 0.6], "steel": ["c", "a"]})
    with pytest.warns(UserWarning, match="1 of 2 points, first in row 1.*'load'") as caught:
        beyond = small[1].band({"load": [0.3, 9], "steel": ["a", "a"]})
    assert caught[0].filename == __file__
    assert beyond.hi[1] == pytest.approx(edge.hi[1])


@pytest.mark.parametrize(
    "question",
    [
        *(lambda fit, name=name: getattr(fit, name) for name in ("coef", "slack", "names", "region")),
        *(lambda fit, name=name: getattr(fit, name)("load") for name in ("contrast", "sign", "width_shares")),
        lambda fit: fit.rows_to_refine("load", 1),
        lambda fit: fit.to_frame(),
        lambda fit: fit.confidence("load"),
    ],
)
def test_what_needs_coefficients_says_so(small, question):
    with pytest.raises(ri.InputError, match="needs coefficients"):
        question(small[1])


def test_bad_input_is_refused(small):
    for smoothing in (0, -1, 1e7, np.nan, "auto", True):
        with pytest.raises(ri.InputError, match="smoothing must be"):
            ri.fit_smoother([0, 1], [0, 1], smoothing)
    for X, y, cause in ((None, [1], "one predictor"), ([], [], "too few rows"), ([1, 2], [1], "2 rows")):
        with pytest.raises(ri.InputError, match=cause):
            ri.fit_smoother(X, y)
    for row in ([0.3, 0.5, 0], [0.3, 1, 1], [0.3, 1 + HAIR, 0]):
        with pytest.raises(ri.InputError, match="not one level of 'steel'"):
            small[1].band(row)
    with pytest.raises(ri.InputError, match="not over a box"):
        small[1].check_band([0.1, 0, 0], [0.2, 0, 0], at_most=1)


def test_a_saved_or_pickled_smoother_is_the_same(small, tmp_path):
    (X, fit), path = small, tmp_path / "fit.json"
    fit.save(path)
    for again in (ri.load(path), pickle.loads(pickle.dumps(fit))):
        assert again.summary() == fit.summary()
        assert again.band(X).equals(fit.band(X)).all()
        assert np.array_equal(again.witness(X, exact=True), fit.witness(X, exact=True))
    record = json.loads(path.read_text())
    for edit, cause in (
        ({"coefficients": [{}]}, "coefficients"),
        ({"model": record["model"] | {"nearest_sites": 50}}, "nearest_sites must be 200"),
        ({"inputs": record["inputs"] | {"weights": ["1"] * 6}}, "no weights"),
        ({"version": 1}, "version 1"),
    ):
        path.write_text(json.dumps(record | edit))
        with pytest.raises(ri.InputError, match=cause):
            ri.load(path)


def test_a_formula_may_take_the_log_of_the_outcome(tmp_path):
    data = {"mic": ["1-2", "2-4", "4-8", "8-16"], "year": [0, 1, 2, 3], "lab": [1, 2, 3, 1]}
    ri.fit_formula("log2(mic) ~ year + C(lab)", data, method="smoother", smoothing=0.5).save(tmp_path / "fit.json")
    X = {"year": data["year"], "lab": list("abca")}
    plain = ri.fit_smoother(X, ri.Interval([0, 1, 2, 3], [1, 2, 3, 4]), 0.5).band(X)
    assert ri.load(tmp_path / "fit.json").band(data, scale="outcome").hi == pytest.approx(2**plain.hi)


def test_a_name_stays_text_in_a_notebook():
    assert "<b>" not in ri.fit_smoother({"<b>": [0, 1]}, [0, 1])._repr_html_()


def test_the_concrete_data():
    with public_data("paper/concrete.csv").open(encoding="utf-8-sig") as file:
        table = np.array([list(map(Fraction, row)) for row in list(csv.reader(file))[1:]])
    X, y, figures = table[:, :-1], intervalize(table[:, -1], 2, 1), []
    for seed in range(3):
        test, train = np.split(np.random.default_rng(seed).permutation(len(X)), [309])
        band = ri.fit_smoother(X[train], y[train]).band(X[test])
        figures.append((interval_metrics(band, y[test]).mae_mid, band.width.mean()))
    assert (np.mean(figures, axis=0) <= [3.7, 7.6]).all()
