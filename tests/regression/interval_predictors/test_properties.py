"""Bounds and witnesses against exact fits, on tiny boxes."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from tests.support import runs

from .support import exact_fit, holds, looseness, methods, synthetic, within_slack

TIGHT_CASES = 14
"""Some later cases have no more rows than parameters, or a singular design, and are loose."""


def tiny_box(seed):
    """Decimal ends, of which at most seven cells have width. The last column is the outcome."""
    rng = np.random.default_rng(seed)
    columns = 1 + seed % 2
    rows = int(rng.integers(columns + 2, 7))
    lo = rng.integers(-40, 40, (rows, columns + 1)).astype(object) * Fraction(1, 10)
    widths = np.zeros(lo.shape, dtype=object)
    unit = Fraction(1, int(rng.choice([10, 10, 100, 10**7])))
    for cell in (0, *rng.choice(lo.size, 6)):
        widths.flat[cell] = int(rng.integers(1, 16)) * unit
    settings = {"intercept": seed % 5 != 4}
    if seed % 3 == 1:
        settings["weights"] = [Fraction(int(w), 3) for w in (*rng.integers(1, 9, rows - 1), 0)]
    if seed % 4 == 2:
        settings["ridge"] = Fraction(3, 10)
    if seed % 7 == 3 and settings["intercept"]:
        lo += 10**6
    return lo, widths, settings


def corners_and_inner_points(lo, widths, rng):
    wide = np.flatnonzero(widths)
    inner = rng.integers(0, 65, (60, len(wide))).astype(object) * Fraction(1, 64)
    for shares in (*itertools.product((0, 1), repeat=len(wide)), *inner):
        data = lo.copy()
        data.flat[wide] += widths.flat[wide] * np.array(shares, dtype=object)
        yield data


@pytest.mark.parametrize("seed", range(runs(TIGHT_CASES)))
def test_tiny_boxes(seed):
    lo, widths, settings = tiny_box(seed)
    box = ri.Interval(lo, lo + widths)
    fit = ri.fit(box[:, :-1], box[:, -1], **settings)
    for data in corners_and_inner_points(lo, widths, np.random.default_rng(seed)):
        theta = exact_fit(data[:, :-1], data[:, -1], **settings)
        assert holds(fit.coef, theta) if theta else np.isinf([fit.coef.lo, fit.coef.hi]).all()
    assert seed >= TIGHT_CASES or looseness(fit).max() < 1.05
    for (j, name), exact in itertools.product(enumerate(fit.names), (True, False)):
        for side, (X, y) in enumerate(fit.witness_data(name, exact=exact)):
            data = np.c_[X, y]
            assert not exact or ((lo <= data) & (data <= lo + widths)).all()
            assert within_slack(fit.coef[j], exact_fit(X, y, **settings)[j], side)


def test_an_extreme_that_is_at_no_corner():
    """The slope is x/(x² + 1), which is 0 and 3/10 at the ends and 1/2 at x = 1."""
    fit = ri.fit(ri.Interval([0, 1], [3, 1]), [1, 0], intercept=False)
    assert 0.5 <= fit.coef.hi[0] < 0.501
    assert fit.witness_data("x")[1][0][0, 0] == pytest.approx(1, abs=0.01)


def test_midpoints_at_which_nothing_changes_to_first_order():
    fit = ri.fit(ri.Interval([0, 1, 1.875, 3, 4], [0, 1, 2.125, 3, 4]), [0, 1, 2, 3, 4])
    least = Fraction(10) / (10 + Fraction(4, 5) / 64)
    assert least - 1e-3 < fit.coef.lo[1] <= least
    assert exact_fit(*fit.witness_data("x")[0])[1] == least


@pytest.mark.parametrize("radius", [1e-13, 1e-7, 0.05])
@pytest.mark.parametrize("scale", [1.0, 2.0**-300, 2.0**400])
def test_any_width_and_scale(radius, scale):
    X, y = synthetic(30, 3, radius)
    fit = ri.fit(X * scale, y)
    for j, name in enumerate(fit.names):
        for side, data in enumerate(fit.witness_data(name)):
            assert holds(fit.coef, theta := exact_fit(*data))
            assert within_slack(fit.coef[j], theta[j], side)
    assert looseness(fit).max() < (1.01 if radius > 1e-10 else 3)


@pytest.mark.parametrize(
    "X",
    [
        ri.Interval([0, 1, 2, 1], [3, 4, 5, 6]),  # all can be 2.5
        ri.Interval([-1, -2, -3, -4], [1, 2, 3, 4]),  # the midpoints are singular
        ri.Interval([0, 1, 1, 1], [1, 2, 3, 4]),  # one corner is singular
        ri.Interval([[0, 0], [1, 1], [2, 2], [3, 2.5]], [[0, 0], [1, 1], [2, 2], [3, 4]]),
    ],
)
def test_a_box_that_holds_a_singular_design_proves_nothing(X):
    fit = ri.fit(X, [1, 2, 4, 3])
    assert np.isinf([fit.coef.lo, fit.coef.hi, fit.slack]).all()
    assert "not proved" in fit.summary()
    assert "unbounded" not in fit.summary().lower()
    assert "attained upper" in fit.summary()
    assert all(exact_fit(*data) for data in fit.witness_data(fit.names[1]))
    assert np.isfinite(ri.fit(X, [1, 2, 4, 3], ridge=50).slack).all()


@pytest.mark.parametrize("seed", range(runs(2)))
def test_open_ended_outcomes(seed):
    rng = np.random.default_rng(seed)
    x = np.arange(12) + rng.random(12) / 2
    X, lo, hi = ri.Interval(x - 0.1, x + 0.1), x + rng.normal(size=12), np.full(12, np.inf)
    hi[:10] = lo[:10] + 0.5
    fit = ri.fit(X, ri.Interval(lo, hi))
    assert (fit.coef.hi[1], fit.coef.lo[0]) == (np.inf, -np.inf)
    assert fit.slack.max() < 0.01
    assert "not proved" not in fit.summary()
    low, high = fit.witness_data("x")
    assert within_slack(fit.coef[1], exact_fit(*low)[1], 0)
    assert exact_fit(high[0], np.minimum(high[1], 1e9))[1] > 1e6
    for _ in range(20):
        outcomes = np.minimum(hi, lo + rng.exponential(size=12) * rng.choice([0, 1, 100]))
        assert holds(fit.coef, exact_fit(rng.uniform(X.lo, X.hi)[:, None], outcomes))


def test_an_open_row_that_is_harmless_only_at_the_midpoints():
    X = ri.Interval([0, 1, 1.5, 3, 4], [0, 1, 2.25, 3, 4])
    fit = ri.fit(X, ri.Interval([0, 1, 2, 3, 4], [0, 1, np.inf, 3, 4]))
    assert (fit.coef.lo[1], fit.coef.hi[1], fit.slack[1]) == (-np.inf, np.inf, 0)
    ignored = ri.fit(X, ri.Interval([0, 1, -np.inf, 3, 4], [0, 1, np.inf, 3, 4]), weights=[1, 1, 0, 1, 1])
    assert ignored.coef[1].contains(1)
    assert ignored.coef.hi[1] - ignored.coef.lo[1] < 1e-12


def test_powers_are_centred_first():
    rng = np.random.default_rng(0)
    year = rng.uniform(1990, 2020, 200)
    X, y = ri.Interval(year - 0.5, year + 0.5), (year - 2000) ** 2 / 50 + rng.normal(size=200)
    fit = ri.fit(X, y, basis=ri.Polynomial(2))
    assert looseness(fit).max() < 1.6
    for j, name in enumerate(fit.names):
        for side, (x, outcomes) in enumerate(fit.witness_data(name)):
            assert X.contains(x[:, 0]).all()
            assert holds(fit.coef, theta := exact_fit([[Fraction(t), Fraction(t) ** 2] for t in x[:, 0]], outcomes))
            assert within_slack(fit.coef[j], theta[j], side)


def test_sines_of_an_interval():
    x = np.linspace(100, 102, 20)
    fit = ri.fit(ri.Interval(x - 0.01, x + 0.01), np.sin(np.pi * x), basis=ri.Trigonometric(1))
    assert looseness(fit).max() < 2
    for name in fit.names:
        for data in fit.witness_data(name):
            assert fit.coef.contains(ri.fit(*data, basis=ri.Trigonometric(1)).coef.mid).all()


def test_many_blocks_and_a_sample():
    X, y = synthetic(12_000, 2, 0.1)
    fit = ri.fit(X, y)
    assert methods(fit) == {"QuadraticCertificate"}
    assert looseness(fit).max() < 1.001
    assert all(fit.coef.contains(ri.fit(*data).coef.mid).all() for data in fit.witness_data("x"))
