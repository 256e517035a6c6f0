"""Whole fits on every path: in numpy, and at each level of the C loops."""

import math
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.linear.solver import block_sums, gram
from rigorous_ivreg.linear.solver.coordinates import CentredCoordinates
from rigorous_ivreg.linear.solver.sweep import sweep
from rigorous_ivreg.numerics import native
from rigorous_ivreg.numerics.exact import nearest
from rigorous_ivreg.numerics.native import passes, threads
from rigorous_ivreg.results.fit import model_of
from tests.regression.reference import Reference
from tests.training.exact import rational

PATHS = [None, *native.LEVELS]
needs_loops = pytest.mark.skipif(not native.LEVELS, reason="the C loops are not in use")


def data(n, k, seed=0):
    rng = np.random.default_rng(seed)
    return rng.normal(size=(n, k)), ri.Interval.from_midrad(rng.normal(size=n), rng.random(n))


def variant(name):
    X, y = data(1100 if name == "sampled" else 70, 2)
    return {
        "plain": (X, y, {}),
        "sampled": (X.round(1), ri.Interval(y.lo.round(), y.hi.round()), {}),
        "no intercept": (X, y, {"intercept": False}),
        "huge": (X * 1e200, y, {}),
        "timestamps": (X + 1.7e9, ri.Interval(y.lo + 1e6, y.hi + 1e6), {}),
        "weights and ridge": (X, y, {"weights": (np.arange(len(X)) % 4 / 3).tolist(), "ridge": 2}),
        "open": (X, ri.Interval(y.lo, np.where(X[:, 0] == X[:, 0].max(), math.inf, y.hi)), {}),
        "decimals": (np.char.mod("%.3f", X), y, {}),
        "powers": (X, y, {"basis": ri.Polynomial(2)}),
    }[name]


@pytest.mark.parametrize(
    "name",
    ["plain", "sampled", "no intercept", "huge", "timestamps", "weights and ridge", "open", "decimals", "powers"],
)
def test_every_path_is_sound_and_tight_in_doubles(name):
    X, y, options = variant(name)
    exact = Reference(X, y, **options)
    for path in PATHS:
        with native.using(path):
            fit = ri.fit(X, y, precision="double", **options)
            exact.check(fit.coef, np.eye(len(fit.names), dtype=int).tolist())
            exact.check(fit.band(X[:3]), exact.rows(X[:3]))


@needs_loops
def test_the_loops_are_the_ones_that_run(monkeypatch):
    monkeypatch.setattr(gram, "enclose_gram", None)
    monkeypatch.setattr(block_sums, "tiles", None)
    X, y = data(2000, 3)
    with native.using(native.LEVELS[-1]):
        fit = ri.fit(X, y)
        assert np.all(fit.band(X).slack < 1e-9)
        assert np.all(fit.witness("x1")[0] >= y.lo)
    with native.using(None), pytest.raises(TypeError):
        ri.fit(X, y)


@needs_loops
def test_the_number_of_threads_changes_no_bit(monkeypatch):
    X, y = data(4 * passes.BLOCK_ROWS + 5, 2)
    results = []
    for count in (1, 2):
        monkeypatch.setattr(threads, "allowed", lambda count=count: count)
        with native.using(native.LEVELS[-1]):
            fit = ri.fit(X, y)
            results.append([fit.coef.lo, fit.coef.hi, fit.slack, fit.band(X[:400]).hi, *fit.witness("x1")])
    assert all(map(np.array_equal, *results))
    with native.using(None):
        other = ri.fit(X, y)
    assert np.all(np.abs(other.coef.hi - fit.coef.hi) <= np.maximum(other.slack, fit.slack))


def test_a_fit_saved_on_one_path_loads_on_every_other(tmp_path):
    X, y = data(400, 3)
    for saving in PATHS:
        with native.using(saving):
            fit = ri.fit(X, y)
            fit.save(tmp_path / f"{saving}.json")
        for loading in PATHS:
            with native.using(loading):
                assert ri.load(tmp_path / f"{saving}.json").coef.equals(fit.coef).all()


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize(("offset", "size"), [(0, 1), (1e6, 1), (-1e6, 1), (0, 1e-300), (0, 1e300)])
def test_the_norm_of_one_step_gaps(offset, size, weighted):
    rng = np.random.default_rng(0)
    y = ri.Interval.from_midrad(offset + size * rng.normal(size=300), size * rng.random(300) / 3)
    weights = rng.random(300) * 1e5 if weighted else np.ones(300)
    problem = model_of(ri.fit(None, y, weights=weights if weighted else None)).problem
    block, scaling = problem.source.held(), problem.scaling
    assert block.true.one_step
    assert bool(scaling.shift) == bool(offset)
    lo, hi = block.inner_ends()
    gaps = rational(np.maximum(lo - block.lo, block.hi - hi)) / Fraction(2) ** (scaling.outcome + scaling.weight)
    exact = (rational(weights) * gaps * gaps).sum()
    bound = sweep(problem, CentredCoordinates.guess(problem), np.ones((1, 1)), False, False).gap_squares
    assert exact <= Fraction(bound) <= 8 * exact


@pytest.mark.parametrize("size", [1, 1e-300, 1e300])
@pytest.mark.parametrize("intercept", [True, False])
def test_the_transform_of_linear_terms_is_the_exact_one_rounded(size, intercept):
    X, y = data(70, 3)
    problem = model_of(ri.fit((X + 5) * size, y, intercept, precision="double")).problem
    coordinates, expected = CentredCoordinates.guess(problem), np.zeros((3 + intercept,) * 2)
    for place, share in coordinates._shares.items():
        expected[place] = nearest(share)
    assert np.array_equal(coordinates.approx_transform(), expected)


@pytest.mark.parametrize(("mid", "rad"), [(1.0, 2.0**-60), (2.0**-60, 1.0), (-1.0, 2.0**-53), (1.0, 2.0**-53)])
def test_one_rounded_end_after_many_exact_ones_is_remembered(mid, rad):
    mids, radii = np.arange(30_000.0), np.ones(30_000)
    assert not model_of(ri.fit(None, ri.Interval.from_midrad(mids, radii))).problem.statistics.rounded
    mids[-1], radii[-1] = mid, rad
    block = model_of(ri.fit(None, ri.Interval.from_midrad(mids, radii))).source.held()
    exact = [end[0] for end in block[-1:].exact_ends()]
    assert exact == [Fraction(mid) - Fraction(rad), Fraction(mid) + Fraction(rad)]
