"""Signs, rows to refine, and limits on the band."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from tests.regression.reference import Reference, extremes
from tests.support import runs
from tests.training.exact import rational


def problem(seed, n=40, k=2):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, k))
    return X, ri.Interval.from_midrad(X @ rng.normal(size=k) + rng.normal(size=n), rng.random(n))


def test_signs_and_factors_match_exact_rationals():
    seen = set()
    for seed in range(runs(15)):
        X, y = problem(seed)
        fit, exact = ri.fit(X, y), Reference(X, y)
        for name, a in zip(fit.names, rational(np.eye(3)), strict=True):
            (lo, hi), sign = extremes(exact.influence(a), exact.lo, exact.hi), fit.sign(name)
            assert sign.verdict == ("positive" if lo > 0 else "negative" if hi < 0 else "unsettled")
            assert sign.factor.contains(abs(hi + lo) / (hi - lo))
            assert sign.factor.width < 1e-9
            assert sign.verdict in next(line for line in fit.summary().splitlines() if line.startswith(name))
            seen.add(sign.verdict)
    assert len(seen) == 3


def test_signs_at_the_edges():
    touching = ri.Interval(np.tile([-1.0, 1.0], 50), 2)
    assert ri.fit(None, touching).sign([1]).verdict == "unsettled"
    assert ri.fit(None, touching, precision="double").sign([1]).verdict == "undecided"
    assert ri.fit(None, ri.Interval([1, 2])).sign([1]).factor.hi == math.inf
    open_ended = ri.fit(None, ri.Interval([0, 2], [1, math.inf]))
    assert (open_ended.sign([1]).verdict, float(open_ended.sign([1]).factor)) == ("positive", 5)
    assert float(ri.fit(None, ri.Interval([0, -2], [1, math.inf])).sign([1]).factor) == 0
    with pytest.raises(ri.InputError, match="did you mean 'intercept'"):
        open_ended.sign("intercpt")


@pytest.mark.parametrize("precision", ["auto", "double"])
def test_shares_and_fewest_rows_match_enumeration(precision):
    X, y = problem(0, n=8)
    fit = ri.fit(X, y, precision=precision)
    parts = np.abs(Reference(X, y).influence([0, 1, -1])) * (rational(y.hi) - rational(y.lo))
    shares = fit.width_shares([0, 1, -1])
    assert shares.contains(parts / parts.sum()).all()
    assert shares.width.max() < 1e-11
    subsets = [list(rows) for k in range(9) for rows in itertools.combinations(range(8), k)]
    for target in (0, parts.sum() / 3, parts.sum() - parts.max(), parts.sum(), 99):
        plan = fit.rows_to_refine([0, 1, -1], target)
        assert plan.fewest
        assert len(plan.rows) == min(len(rows) for rows in subsets if parts.sum() - parts[rows].sum() <= target)
        assert parts.sum() - parts[plan.rows].sum() <= min(plan.width, target)


def test_open_rows_are_refined_first_unless_their_weight_is_zero():
    fit = ri.fit(np.arange(80) % 2, ri.Interval(np.zeros(80), np.where(np.arange(80) == 5, math.inf, 1)))
    assert fit.rows_to_refine("x", 2).rows.tolist() == [5]
    assert fit.rows_to_refine("intercept", 1).rows.tolist() == []
    assert fit.width_shares("intercept").contains([Fraction(1, 40), 0] * 40).all()
    with pytest.raises(ri.InputError, match="infinitely wide"):
        fit.width_shares("x")


def assert_refutes(check, exact, lo, hi, limit, sign):
    assert check.verdict == "refuted"
    assert np.all((np.array(lo) <= check.x) & (np.array(check.x) <= hi))
    assert np.all((exact.lo <= check.outcomes) & (check.outcomes <= exact.hi))
    value = exact.influence(exact.rows([check.x])[0]) @ rational(check.outcomes)
    assert sign * value >= sign * check.value > sign * limit


def test_a_box_of_inputs_is_decided_by_its_corners():
    for seed in range(runs(6)):
        X, y = problem(seed, k=3)
        fit, exact, lo, hi = ri.fit(X, y), Reference(X, y), [-1, 0, 0.5], [2, 1, 0.5]
        rows = exact.rows(list(itertools.product(*zip(lo, hi, strict=True))))
        ends = np.array([extremes(exact.influence(a), exact.lo, exact.hi) for a in rows])
        least, most, hair = ends.min(), ends.max(), Fraction(1, 10**14)
        assert fit.check_band(lo, hi, at_most=most + hair, at_least=least - hair).verdict == "proved"
        assert_refutes(fit.check_band(lo, hi, at_most=most - hair, at_least=least - 1), exact, lo, hi, most - hair, 1)
        assert_refutes(fit.check_band(lo, hi, at_least=least + hair), exact, lo, hi, least + hair, -1)
        assert fit.check_band(lo, hi, at_most=most).verdict == "proved"


@pytest.mark.parametrize(("basis", "start", "length"), [(ri.Polynomial(4), 2000, 20), (ri.Trigonometric(2), 0, 2)])
def test_a_peak_between_grid_points_is_found(basis, start, length):
    t = np.linspace(0, 0.97, 30)
    x, y = start + length * t, ri.Interval.from_midrad(np.sin(np.pi * t) + 0.3 * t, 0.1)
    fit, end = ri.fit(x, y, basis=basis), start + length
    peak = fit.band(np.linspace(start, end, 100_001)).hi.max()
    assert fit.band(np.linspace(start, end, 21)).hi.max() < peak - 1e-6
    assert_refutes(
        fit.check_band(start, end, at_most=peak - 1e-6), Reference(x, y, basis=basis), start, end, peak - 1e-6, 1
    )
    assert fit.check_band(start, end, at_most=peak + 1e-6).verdict == "proved"


def test_a_box_with_too_many_corners_still_gets_the_clear_answers():
    X = np.random.default_rng(0).normal(size=(200, 25))
    fit, ones = ri.fit(X, ri.Interval.from_midrad(np.zeros(200), 1)), np.ones(25)
    verdicts = [fit.check_band(-ones, ones, at_most=limit).verdict for limit in (1, 10, 100)]
    assert verdicts == ["refuted", "undecided", "proved"]


def test_bad_band_checks():
    X, y = problem(0, k=1)
    with pytest.raises(ri.InputError, match="give a limit"):
        ri.fit(X, y).check_band(0, 1)
    with pytest.raises(ri.InputError, match="lower end above"):
        ri.fit(X, y).check_band(1, 0, at_most=1)
    with pytest.raises(ri.InputError, match="network"):
        ri.fit_network(X, y, epochs=1).check_band(0, 1, at_most=1)
