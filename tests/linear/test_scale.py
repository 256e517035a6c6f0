"""Bands at many points, and data in blocks."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.linear.solver import block_sums
from rigorous_ivreg.linear.solver.prefix_sums import sorted_sums
from rigorous_ivreg.verification import random_cases
from tests.regression.reference import Reference
from tests.support import runs
from tests.training.exact import rational


def exact_sums(z, rows, outcomes):
    weights, outcomes = rational(z).T @ rational(rows), rational(outcomes)
    return np.vstack([weights @ outcomes[0], outcomes[1:] @ np.abs(weights).T])


def test_prefix_sums_enclose_with_ties_zeros_and_underflow():
    for seed in range(runs(40)):
        rng = np.random.default_rng(seed)
        n = rng.integers(1, 30)
        rows = rng.integers(-3, 4, (2, n)) / 7 * 10.0 ** rng.choice([0, 0, -160, 100, -320], (2, 1))
        z = np.hstack([rows[::-1] * [[1], [-1]] * 0.3, rng.normal(size=(2, 5))])  # the first n weights are nearly zero
        lo = rng.normal(size=n) * 10.0 ** rng.choice([0, -170])
        hi = lo + np.abs(lo) * rng.random(n)
        outcomes = np.stack([hi + lo, hi - lo, np.maximum(hi, -lo)])
        with np.errstate(all="ignore"):
            sums, missed = sorted_sums(z, rows, outcomes)
        errors = np.abs(exact_sums(z, rows, outcomes) - rational(sums.mid))
        assert np.all(np.delete(errors <= rational(sums.rad), missed, axis=1))


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("k", [0, 2])
@pytest.mark.parametrize("variant", ["plain", "weights", "open"])
def test_bands_at_many_points_meet_the_tolerance_in_doubles(k, intercept, variant):
    """Two parameters take the prefix sums; four, with repeated rows, are merged."""
    rng = np.random.default_rng(k)
    columns = k + 2 - intercept
    X, points = rng.integers(-1, 2, (150, columns)) * 1.1, rng.normal(size=(130, columns))
    points[:2] = [[0], [1.1]]
    y = ri.Interval.from_midrad(rng.normal(size=150), rng.random(150))
    if variant == "open":
        y = ri.Interval(y.lo, np.where(X[:, 0] > 1, math.inf, y.hi))
    options = {"intercept": intercept, "weights": rng.integers(0, 3, 150).tolist() if variant == "weights" else None}
    exact = Reference(X, y, **options)
    exact.check(ri.fit(X, y, precision="double", **options).band(points), exact.rows(points))


def test_the_fast_kernels_are_the_ones_that_run(monkeypatch):
    cells, tiled = [], block_sums.tiled_sums
    monkeypatch.setattr(
        block_sums,
        "tiled_sums",
        lambda z, rows, *rest: cells.append(z.shape[1] * rows.shape[1]) or tiled(z, rows, *rest),
    )
    rng = np.random.default_rng(0)
    for X in (rng.normal(size=(50_000, 1)), rng.integers(0, 3, (50_000, 3))):
        fit = ri.fit(X, ri.Interval.from_midrad(rng.normal(size=50_000), 1))
        cells.clear()
        band = fit.band(X)
        assert sum(cells) <= 27 * 50_000
        assert np.all(np.abs(band.hi[:9] - fit.band(X[:9]).hi) <= 2e-9)


def test_any_blocks_give_sound_tight_bounds():
    for seed in range(runs(25)):
        rng = np.random.default_rng(seed)
        (X, y, points), model = random_cases.random_problem(rng, 60), random_cases.random_model(rng, 60)
        cuts = [0, *np.sort(rng.integers(0, 61, 4)), 60]
        exact, weights = Reference(X, y, **model), model.pop("weights")
        blocks = [(X[a:b], y[a:b], None if weights is None else weights[a:b]) for a, b in itertools.pairwise(cuts)]
        exact.check_fit(ri.fit_blocks(blocks, **model), points)


@pytest.mark.parametrize("when", [2, 3, 4])
@pytest.mark.parametrize("change", ["x", "y", "rows", "digits"])
def test_a_source_that_changes_gives_an_error(when, change):
    passes = []

    def blocks():
        passes.append(None)
        changed = change if len(passes) > when else None
        x = [Fraction(i, 10) + (changed == "x") + Fraction(changed == "digits", 10**50) for i in range(1, 99)]
        yield x, ri.Interval(np.arange(98.0) + (changed == "y"), 200)
        if changed == "rows":
            yield [1], [1]

    with pytest.raises(ri.InputError, match="changed between passes"):
        ri.fit_blocks(blocks).band([1])


def test_bad_blocks():
    block = ([1, 2, 3], [1, 2, 4])
    for blocks, message in [
        (iter([block]), "many times"),
        ([], "too few rows"),
        ([block, ([1], [math.nan])], "block 1"),
        ([block, (*block, [1, 1, 1])], "some blocks have weights"),
        ([block, ([[1, 2]], [1])], "shape"),
    ]:
        with pytest.raises(ri.InputError, match=message):
            ri.fit_blocks(blocks)
    with pytest.raises(ri.InputError, match="every row in memory"):
        ri.fit_blocks([block]).witness([0, 1])
    assert ri.fit_blocks([block]).check_band(0, 9, at_most=1).verdict == "refuted"
