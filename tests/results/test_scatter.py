import itertools
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from scipy import stats

import rigorous_ivreg as ri
from rigorous_ivreg.results.scatter.quantiles import greatest_factor, least_factor, student_quantile
from tests.support import runs


def rational(x):
    return fmpq(*Fraction(x).as_integer_ratio())


def exact_rss(A, weights, y):
    W = fmpq_mat([[rational(w) * (i == j) for j in range(len(y))] for i, w in enumerate(weights)])
    e = fmpq_mat([[rational(value)] for value in y])
    if len(A[0]):
        A = fmpq_mat([list(map(rational, row)) for row in A])
        e -= A * (A.transpose() * W * A).solve(A.transpose() * W * e)
    total = (e.transpose() * W * e)[0, 0]
    return Fraction(int(total.p), int(total.q))


def sample(n, radius, seed=0):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(n, 2))
    y = 1 + X @ [2, -1] + rng.normal(size=n)
    return X, y, ri.Interval.from_midrad(y, radius * rng.uniform(0.5, 1.5, n))


@pytest.mark.parametrize("seed", range(runs(12)))
def test_scatter_encloses_exact_rationals_and_its_slack_is_attained(seed):
    rng, intercept, scale = np.random.default_rng(seed), seed % 3 > 0, Fraction(10) ** [0, -40, 40][seed % 4 % 3]
    x = [Fraction(int(k), 10) + 2000 * (seed % 2) for k in rng.permutation(40)[:6]]
    lo = [(Fraction(int(k), 10) + 500 * (seed % 5 == 0)) * scale for k in rng.integers(0, 60, 6)]
    hi = [end + Fraction(int(k), 10) * scale for end, k in zip(lo, rng.integers(0, 9, 6), strict=True)]
    weights = [Fraction(int(k), 10) for k in [*rng.integers(1, 900, 5), 0]] if seed % 4 > 1 else None
    fit, w = ri.fit(x, ri.Interval(lo, hi), intercept, weights=weights), weights or [1] * 6
    A, freedom = [[1] * intercept + [value] for value in x], np.count_nonzero(w) - 1 - intercept
    inside = [[a + (b - a) * Fraction(t) for a, b, t in zip(lo, hi, rng.random(6), strict=True)] for _ in range(5)]
    choices = [*itertools.product(*zip(lo, hi, strict=True)), *inside]
    variances = [exact_rss(A, w, y) / freedom for y in choices]
    shares = [1 - v * freedom / exact_rss([[1] * intercept] * 6, w, y) for v, y in zip(variances, choices, strict=True)]
    (low, high, slack), r2 = (
        (Fraction(float(v)) for v in (fit.residual_sd.lo, fit.residual_sd.hi, fit.residual_sd.slack)),
        fit.r_squared,
    )
    assert low**2 <= min(variances) <= max(variances) <= high**2
    assert (high - slack) ** 2 <= max(variances)
    assert slack < high / 10
    assert float(r2.lo) <= min(shares) <= max(shares) <= float(r2.hi)
    assert min(shares) <= float(r2.lo + r2.slack)


@pytest.mark.parametrize("weighted", [False, True])
def test_exact_outcomes_give_the_results_of_statsmodels(weighted):
    sm = pytest.importorskip("statsmodels.api")
    X, y, _ = sample(60, 0)
    weights, new, labels = np.linspace(20, 90, 60) if weighted else None, [[0, 0], [3, -2]], np.arange(60) % 11
    fit, peer = ri.fit(X, y, weights=weights), sm.WLS(y, sm.add_constant(X), 1 if weights is None else weights)
    plain, clustered = peer.fit(), peer.fit(cov_type="cluster", cov_kwds={"groups": labels})
    rows = sm.add_constant(np.array(new))
    pairs = [
        (fit.prediction(new, 0.9), plain.get_prediction(rows, weights=1).conf_int(obs=True, alpha=0.1)),
        (fit.confidence(cluster=labels), clustered.conf_int()),
        (fit.confidence_band(new, cluster=labels), clustered.get_prediction(rows, weights=1).conf_int()),
        (fit.confidence_band(new), peer.fit(cov_type="HC0").get_prediction(rows, weights=1).conf_int()),
    ]
    for ours, theirs in pairs:
        assert np.column_stack([ours.lower, ours.upper]) == pytest.approx(theirs, rel=1e-9)
    for ours, theirs in ((fit.residual_sd, plain.scale**0.5), (fit.r_squared, plain.rsquared)):
        assert [ours.lo, ours.hi] == pytest.approx([theirs] * 2, rel=1e-10)
        assert ours.slack < 1e-10


@pytest.mark.parametrize("freedom", [1, 2, 9, 100, 101, 10**6])
def test_quantiles_bracket_those_of_scipy_tightly(freedom):
    low, high = (student_quantile(freedom, Fraction(19, 20), side) for side in (-1, 1))
    assert low < stats.t.ppf(0.975, freedom) < high < low * (1 + 1e-9)
    for error, level, content in ((freedom**-0.5, 0.95, 0.9), (3.0, 0.95, 0.99), (0.1, 0.5, 0.9)):
        low, high = (factor(freedom, level, content, error, error) for factor in (least_factor, greatest_factor))
        expected = error * stats.nct.ppf(level, freedom, stats.norm.ppf(content) / error)
        assert low < high
        assert [low, high] == pytest.approx([expected] * 2, rel=1e-8)


def test_quantiles_lie_on_the_safe_side_of_closed_forms():
    assert student_quantile(1, 0.5, -1) <= 1 <= student_quantile(1, 0.5, 1)
    low, high = (Fraction(student_quantile(2, Fraction(9, 10), side)) ** 2 for side in (-1, 1))
    assert low <= Fraction(162, 19) <= high
    with mpmath.workdps(40):  # with two degrees of freedom, S² is exponential
        z, d = mpmath.sqrt(2) * mpmath.erfinv(0.75), mpmath.mpf(0.5)
        for factor, side in ((least_factor, -1), (greatest_factor, 1)):
            k = mpmath.mpf(factor(2, 0.9375, 0.875, 0.5, 0.5))
            root = mpmath.sqrt(k * k + 2 * d * d)
            covered = mpmath.ncdf(-z / d) + k / root * mpmath.exp(-((z / root) ** 2)) * mpmath.ncdf(z * k / d / root)
            assert 0 < side * (covered - 0.9375) < 1e-10


@pytest.mark.parametrize(("freedom", "level"), [(1, 0.5), (2, 0.5), (3, 0.55), (20, 0.95)])
def test_one_factor_serves_a_range_of_errors(freedom, level):
    errors = np.linspace(0.02, 0.4, 12)
    factors = errors * stats.nct.ppf(level, freedom, stats.norm.ppf(0.99) / errors)
    assert least_factor(freedom, level, 0.99, 0.02, 0.4) <= factors.min()
    assert factors.max() <= greatest_factor(freedom, level, 0.99, 0.02, 0.4)


def test_one_sample_gives_the_tabled_factor_for_a_material_allowable():
    y = np.arange(10.0) ** 2
    limits = ri.fit(None, y).prediction(None, 0.95, content=0.9)
    factor = stats.nct.ppf(0.95, 9, stats.norm.ppf(0.9) * 10**0.5) / 10**0.5
    assert (y.mean() - limits.lower) / y.std(ddof=1) == pytest.approx(factor, rel=1e-9)
    assert "normal errors" in str(limits)


@pytest.mark.parametrize("content", [None, 0.9])
def test_limits_enclose_those_of_witnesses_and_random_corners(content):
    X, _, y = sample(25, 0.4)
    fit, rng, new = ri.fit(X, y), np.random.default_rng(1), [[0, 0], [2, -3]]
    outer = fit.prediction(new, content=content)
    corners = [np.where(rng.random(25) < 0.5, y.lo, y.hi) for _ in range(runs(6))]
    for outcomes in [*fit.witness([1, 0, 0]), *fit.witness([1, 2, -3]), *corners]:
        own = ri.fit(X, outcomes)
        limits = own.prediction(new, content=content)
        assert (outer.lower <= limits.lower).all()
        assert (limits.upper <= outer.upper).all()
        assert fit.residual_sd.lo <= own.residual_sd.lo <= own.residual_sd.hi <= fit.residual_sd.hi
        assert fit.r_squared.lo <= own.r_squared.lo <= own.r_squared.hi <= fit.r_squared.hi
    attained = [fit.check_band(x, x, at_most=0, limit_on="prediction", content=content).value for x in new]
    assert (outer.upper - attained < 0.1 * (outer.upper - outer.lower)).all()


def test_many_points_at_once_only_widen_tolerance_limits_a_little():
    fit, new = ri.fit(*sample(25, 0.1)[::2]), np.linspace([0, 0], [1, 1], 300)
    many, few = fit.prediction(new, content=0.9).upper[::60], fit.prediction(new[::60], content=0.9).upper
    assert (few <= many).all()
    assert many == pytest.approx(few, abs=0.03)


@pytest.mark.parametrize("radius", [0.01, 0.5, 3, 100, "one bracket"])
def test_the_slack_of_the_residual_sd_is_under_one_per_cent(radius):
    X, _, y = sample(1000, 1 if radius == "one bracket" else radius)
    sd = ri.fit(X, ri.Interval(np.zeros(1000), 5) if radius == "one bracket" else y).residual_sd
    assert sd.slack < 0.01 * sd.hi


def test_coverage_is_at_least_nominal_at_the_worst_ends():
    """Every true value is at its upper end, which pulls the upper limit down as far as it can be."""
    rng, x, count, inside, covered = np.random.default_rng(0), np.linspace(0, 1, 12), runs(40), [], []
    for _ in range(count):
        y = x + rng.normal(size=12)
        fit = ri.fit(x, ri.Interval(y - 1, y))
        limits, textbook = fit.prediction(1.0, 0.8), ri.fit(x, y).prediction(1.0, 0.8)
        assert limits.lower <= textbook.lower < textbook.upper <= limits.upper
        inside.append(np.diff(stats.norm.cdf([limits.lower, limits.upper], 1))[0])
        covered.append(stats.norm.cdf(fit.prediction(1.0, 0.8, 0.9).upper, 1) >= 0.9)
    assert min(np.mean(inside), np.mean(covered)) >= 0.8


def test_an_open_end_leaves_the_least_scatter_and_no_greatest():
    fit = ri.fit(None, ri.Interval([0, 1, 5], [0, 1, np.inf]))
    assert Fraction(float(fit.residual_sd.lo)) ** 2 <= 7
    assert (fit.residual_sd.hi, fit.residual_sd.slack < 1e-9, fit.r_squared.lo) == (np.inf, True, 0)
    limits = fit.prediction(None)
    assert (limits.lower, limits.upper, "open-ended" in limits.note) == (-np.inf, np.inf, True)
    alone = ri.fit([0, 0, 1], ri.Interval([0, 1, 5], [0, 1, np.inf]))  # its scatter is finite, but that is not proved
    assert alone.residual_sd.slack == np.inf


def test_timestamps_and_high_powers_keep_their_digits():
    x, (_, y, _) = np.arange(80.0), sample(80, 0)
    near, far = (ri.fit(x + start, y, basis=ri.Polynomial(9)) for start in (0, 1.7e9))
    assert far.prediction(1.7e9 + 5).upper == pytest.approx(near.prediction(5).upper, rel=1e-6)
    assert far.residual_sd.slack < 1e-6


def test_limits_under_a_log_come_back_in_the_outcomes_units():
    data = {"x": range(6), "y": ["1-2", "2-4", "2-4", "8-16", "4-8", "16-32"]}
    fit, new = ri.fit_formula("log2(y) ~ x", data), {"x": [2]}
    for ask in (fit.prediction, fit.confidence_band):
        assert ask(new, scale="outcome").upper == pytest.approx(2 ** ask(new).upper)
        assert "log2(y)" in ask(new).note


def test_resampling_clusters_of_copies_is_resampling_the_originals():
    X, _, y = sample(30, 0.2)
    copies = ri.fit(np.repeat(X, 3, axis=0), y[np.repeat(np.arange(30), 3)])
    found = copies.confidence(method="set", replications=50, cluster=np.repeat(np.arange(30), 3))
    assert found.upper == pytest.approx(ri.fit(X, y).confidence(method="set", replications=50).upper)
    assert "30" in found.note


X, _, Y = sample(6, 0.1)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: ri.fit(X, Y, ridge=1).residual_sd, "no ridge"),
        (lambda: ri.fit(X[:3], Y[:3]).prediction([0, 0]), "more rows than parameters"),
        (lambda: ri.fit_blocks([(X, Y)]).r_squared, "streamed"),
        (lambda: ri.fit_slinn(X, Y, epochs=2).prediction([0, 0]), "sharp least-squares"),
        (lambda: ri.fit(X, Y).prediction([0, 0], 95), "as 0.95"),
        (lambda: ri.fit(X, Y).prediction([0, 0], content=0.1), "content"),
        (lambda: ri.fit(X, Y).confidence(cluster=[1, 2]), "each of the 6 rows"),
        (lambda: ri.fit(X, Y).confidence(cluster=[1] * 6), "two clusters"),
        (lambda: ri.fit(X, Y).confidence(cluster=[1, 2, np.nan, 1, 2, 1]), "row 2 is missing"),
    ],
)
def test_what_has_no_answer_is_refused(ask, message):
    with pytest.raises(ri.InputError, match=message):
        ask()
