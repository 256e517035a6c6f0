import itertools
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from scipy.optimize import lsq_linear

import rigorous_ivreg as ri
from rigorous_ivreg import baselines
from rigorous_ivreg.baselines import sampling
from rigorous_ivreg.baselines.sampling import SAMPLINGS, unit_samples
from tests.support import runs

METHODS = [getattr(baselines, name) for name in ("center", "center_range", "constrained_center_range", "naive_box")]


def problem(seed, rows=30):
    random = np.random.default_rng(seed)
    X = random.uniform(0, 2, (rows, 2))
    y = ri.Interval.from_midrad(random.normal(size=rows), 2.1 - X[:, 0] + X[:, 1] * random.random(rows))
    return X, y, np.column_stack([np.ones(rows), X])


def test_the_centre_methods_are_least_squares():
    X, y, A = problem(0)
    middle, radius = (A @ np.linalg.lstsq(A, values)[0] for values in (y.mid, y.rad))
    assert np.allclose(baselines.center(X, y).predict(X), [middle, middle])
    assert np.allclose(baselines.center_range(X, y).predict(X), [middle - radius, middle + radius])
    constrained = lsq_linear(A, y.rad, bounds=(0, np.inf), method="bvls").x
    assert constrained[1] == 0
    model = baselines.constrained_center_range(X, y)
    assert np.allclose(model.predict(X), [middle - A @ constrained, middle + A @ constrained])
    assert np.equal(*model.predict([0, -1e6]))
    assert np.greater(*baselines.center_range(X, y).predict([0, -1e6]))


def test_a_cubic_in_years_is_not_lost_to_rounding():
    years = np.arange(2000.0, 2020)
    y = (years - 2010) ** 3
    assert np.allclose(baselines.center(years, y, basis=ri.Polynomial(3)).predict(years)[0], y, rtol=0, atol=1e-9)


@pytest.mark.parametrize("seed", range(runs(20)))
def test_the_naive_box_contains_the_exact_band_and_is_the_exact_box(seed):
    X, y, _ = problem(seed, 5)
    x, points = list(map(Fraction, X[:, 0])), [Fraction(-7, 3), Fraction(0), Fraction(1, 10)]
    mean = sum(x) / 5
    slope = [(value - mean) / sum((v - mean) ** 2 for v in x) for value in x]
    corners = list(itertools.product(*zip(map(Fraction, y.lo), map(Fraction, y.hi), strict=True)))
    slopes = [sum(w * v for w, v in zip(slope, corner, strict=True)) for corner in corners]
    intercepts = [sum(corner) / 5 - b * mean for corner, b in zip(corners, slopes, strict=True)]
    for point, lower, upper in zip(points, *baselines.naive_box(x, y).predict(points), strict=True):
        least, greatest = (end(intercepts) + end(b * point for b in slopes) for end in (min, max))
        assert least - 1e-9 < Fraction(lower) <= least
        assert greatest <= Fraction(upper) < greatest + 1e-9
        assert all(lower <= a + b * point <= upper for a, b in zip(intercepts, slopes, strict=True))


def test_plain_interval_descent_contains_the_sharp_iterates_and_blows_up():
    X, y, A = problem(1)
    iterates, radius = baselines.interval_descent(X, y, 60, 0.01), np.zeros(3)
    for theta in iterates:
        radius = radius + 0.01 * A.T @ (A @ radius + y.rad)
        assert np.allclose(theta.rad, radius)
    sharp = ri.fit_slinn(X, y, 60, 0.01).coef
    assert sharp.subset(iterates[-1]).all()
    assert (iterates[-1].width > 1e12 * sharp.width).all()
    assert np.isinf(baselines.interval_descent(X, y, 200, 1e3)[-1].width).all()


@pytest.mark.parametrize("kind", SAMPLINGS)
def test_monte_carlo_is_the_envelope_of_its_fits_whether_held_or_drawn_again(kind, monkeypatch):
    monkeypatch.setattr(sampling, "_CHUNK_CELLS", 2000)
    X, y, A = problem(2)
    shares = np.concatenate(list(unit_samples(kind, 300, 30, 5)))
    assert len(np.unique(shares, axis=0)) == 300
    fits, band = np.linalg.lstsq(A, (y.lo + shares * (y.hi - y.lo)).T)[0], ri.fit(X, y).band(X)
    for held in (1 << 23, 0):
        monkeypatch.setattr(sampling, "_HELD_CELLS", held)
        model = baselines.monte_carlo(X, y, 300, kind, seed=5)
        lower, upper = model.predict(X)
        assert np.allclose([lower, upper], [(A @ fits).min(axis=1), (A @ fits).max(axis=1)])
        assert np.allclose(model.coef, [fits.min(axis=1), fits.max(axis=1)])
        assert ((band.lo < lower) & (upper < band.hi)).all()


@pytest.mark.parametrize("seed", range(runs(10)))
def test_corners_reach_the_band_and_rounding_never_passes_it(seed):
    X, y, _ = problem(seed, 5)
    band, (lower, upper) = ri.fit(X, y).band(X), baselines.monte_carlo(X, y, 1000, "corner").predict(X)
    assert ((band.lo <= lower) & (upper <= band.hi)).all()
    assert np.allclose([lower, upper], [band.lo, band.hi])


@pytest.mark.parametrize("kind", ["latin_hypercube", "sobol"])
def test_stratified_samples_have_one_point_in_each_stratum(kind):
    (shares,) = unit_samples(kind, 64, 7, 0)
    assert (np.arange(64) == np.sort(np.floor(64 * shares), axis=0).T).all()
    assert np.abs(np.corrcoef(shares.T) - np.eye(7)).max() < 0.5


def test_ten_million_samples_take_little_memory():
    tracemalloc.start()
    lower, upper = baselines.monte_carlo([0, 1], ri.Interval([0, 0], [1, 1]), 10**7).predict(0.5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < lower < 0.001 < 0.999 < upper < 1
    assert peak < 40e6  # the coefficients alone would take 160 MB


@pytest.mark.parametrize("method", [*METHODS, baselines.monte_carlo])
def test_linear_rivals_read_data_as_fit_does(method):
    model = method({"zone": ["a", "a", "b", "b"]}, [1, 3, 4, 6])
    assert np.allclose(model.predict({"zone": ["b", "a"]}), [[5, 2], [5, 2]])
    assert np.shape(model.predict(np.empty((0, 1)))) == (2, 0)
    with pytest.raises(ri.InputError, match="open-ended"):
        method([0, 1], ri.Interval([0, 0], [1, np.inf]))
    with pytest.raises(ri.InputError, match=r"collinear|constant"):
        method([1, 1, 1], [1, 2, 3])
    with pytest.raises(ri.InputError, match="overflows"):
        method([0, 1, 2], [1, 2, 4], basis=ri.Polynomial(2)).predict(1e300)
    with pytest.raises(ri.InputError, match="overflows"):
        method([0, 1], [-1e308, 1e308]).predict(9)


@pytest.mark.parametrize("options", [{"samples": 0}, {"sampling": "halton"}, {"seed": -1}, {"sampling": "sobol"}])
def test_bad_sampling_is_refused(options):
    with pytest.raises(ri.InputError, match=next(iter(options))):
        baselines.monte_carlo(None, np.zeros(21_202), **options)
