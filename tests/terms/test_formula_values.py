"""The terms of formulas, against exact rationals and values to 100 digits."""

from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.linear.solver.coordinates import CentredCoordinates
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.verification import ExactRegion, verify
from rigorous_ivreg.verification.oracle import powers
from tests.support import runs

RATIONAL = [
    "x*z + I(x**2)",
    "poly(x, 3):g + g",
    "0 + g + x:z",
    "I(1/x) + I((z - 0.1)**2) + g:z",
    "bs(x, df=5) + z",
    "bs(z, df=3, degree=1)*g",
    "bs(x*z, df=3, degree=2)",
]
IRRATIONAL = [
    "log(x)*g + log10(z)",
    "sqrt(x) + exp(-z) + log2(x):z",
    "sin(2*pi*x) + cos(z) + I(x**0.3) + I(2**z)",
    "bs(log(x), df=4) + I(z**(1/3))",
]


def table(random, rows=40):
    """Decimals or doubles, with outcomes that are decimal intervals."""
    x, z = (random.integers(10, 400, rows) for _ in range(2))
    X = {"x": [f"{v}e-2" for v in x] if random.random() < 0.5 else x / 100, "z": [f"{v}e-2" for v in z]}
    lo = random.integers(-50, 50, rows)
    y = ri.Interval([f"{v}e-1" for v in lo], [f"{v}e-1" for v in lo + random.integers(0, 9, rows)])
    return X | {"g": np.resize(list("abc"), rows)}, y


def assert_tight(bounds, truths):
    for lo, hi, slack, (least, greatest) in zip(bounds.lo, bounds.hi, bounds.slack, truths, strict=True):
        assert 0 <= least - Fraction(lo) <= slack
        assert 0 <= Fraction(hi) - greatest <= slack
        assert slack <= 1e-7 * max(abs(lo), abs(hi))


@pytest.mark.parametrize("text", RATIONAL)
def test_rational_terms_give_the_exact_region(text):
    for seed in range(runs(2)):
        X, y = table(random := np.random.default_rng(seed))
        options = {"basis": ri.Formula(text), "ridge": seed % 2, "weights": random.integers(1, 4, 40)}
        region, new = ExactRegion(X, y, **options), {name: values[:4] for name, values in X.items()}
        for precision in ("auto", 128):
            result = ri.fit(X, y, precision=precision, **options)
            assert_tight(result.coef, region.coef)
            assert_tight(result.band(new), region.band(new))


@pytest.mark.parametrize("text", IRRATIONAL)
def test_irrational_terms_hold_for_their_true_values(text):
    for seed in range(runs(1)):
        for precision in ("double", 200):
            report = verify(
                ri.fit(*table(np.random.default_rng(seed), 24), basis=ri.Formula(text), precision=precision)
            )
            assert report, report
            assert report.relative_excess < 1e-8


@pytest.mark.parametrize("text", RATIONAL + IRRATIONAL)
def test_every_working_term_is_enclosed(text):
    for seed in range(runs(2)):
        model = model_of(ri.fit(*table(np.random.default_rng(seed)), basis=ri.Formula(text), precision="double"))
        X, coordinates = model.source.held().X, CentredCoordinates.guess(model.problem)
        true = np.array([list(map(Fraction, column)) for column in powers(model.design, X, 100)])
        working = np.zeros(true.shape, dtype=object)
        for (i, j), share in coordinates._shares.items():
            working[j] += share * true[i]
        ball, exact = coordinates.rows(X).ball(), np.frompyfunc(Fraction, 1, 1)
        assert (abs(working - exact(ball.mid)) <= exact(ball.rad)).all()
        assert ball.rad.max() < 1e-12 * np.abs(ball.mid).max()


def test_powers_of_years_stay_in_doubles():
    random = np.random.default_rng(0)
    X = {"year": random.integers(1990, 2020, 500), "g": random.choice(list("ab"), 500)}
    basis = ri.Formula("(year + I(year**2) + I(year**3))*g")
    result = ri.fit(X, ri.Interval.from_midrad(random.normal(size=500), 1), basis=basis, precision="double")
    assert (result.slack < 1e-9 * result.coef.width).all()


def test_knots_are_exact_quantiles_in_memory_and_in_a_stream():
    x = ["0.1", "0.7", "0.3", "0.30000000000000000001", "0.2", "0.9", "1.1", "0.4"]
    basis, y = ri.Formula("bs(x, df=3, degree=1)"), np.arange(8.0)
    blocks = [({"x": x[k : k + 3]}, y[k : k + 3]) for k in (0, 3, 6)]
    expected = (Fraction("0.1"), Fraction("0.3") + Fraction("1e-20") / 3, Fraction("0.6"), Fraction("1.1"))
    for result in (ri.fit({"x": x}, y, basis=basis), ri.fit_blocks(blocks, basis=basis)):
        assert [spline.knots for spline in model_of(result).design.formula.layout.splines.values()] == [expected]
        assert np.isfinite(result.band([0.1, 1.1]).width).all()
        with pytest.raises(ri.InputError, match=r"outside its knots, which run from 0\.1 to 1\.1, where 'x' is 1\.2"):
            result.band([1.2])


def test_a_plain_formula_has_the_bits_of_a_plain_fit():
    X, y = table(np.random.default_rng(0))
    plain, result = ri.fit(X, y), ri.fit(X | {"unused": [None] * 40}, y, basis=ri.Formula("x + z + g"))
    assert (result.names, result.coef.lo.tolist()) == (plain.names, plain.coef.lo.tolist())


def test_an_array_keeps_its_shape_for_new_rows():
    X, y = np.array([[1, 5, 7], [2, 5, 7], [4, 6, 9], [3, 0, 9], [5, 1, 9]]), [1, 2, 3, 5, 4]
    result = ri.fit(X, y, basis=ri.Formula("log(x1) + C(x3)"))
    named = ri.fit({"x1": X[:, 0], "x3": X[:, 2]}, y, basis=ri.Formula("log(x1) + C(x3)"))
    assert result.names == ["intercept", "log(x1)", "x3=9"]
    assert result.band([2, 0, 9]).equals(named.band({"x1": [2], "x3": [9]})[0])
    assert ri.fit(X, y, basis=ri.Formula("x2")).band(X).shape == (5,)


def test_a_proved_limit_holds_between_the_corners_and_a_narrow_breach_is_found():
    texts = ["x*z + I(x**2):g", "bs(x, df=5) + log(z)", "bs(x, df=4, degree=1):g", "sin(3*x):z + sqrt(x) + I(1/z)"]
    texts += ["exp(-x*z) + I(x**z) + cos(4*z)", "bs(log2(x), df=4, degree=2) + I(z**1.5)"]
    x, z, g = (v.ravel() for v in np.meshgrid(np.linspace(1, 3, 21), np.linspace(1, 2, 6), list("abc")))
    for seed in range(runs(len(texts))):
        result = ri.fit(*table(np.random.default_rng(seed)), basis=ri.Formula(texts[seed % len(texts)]))
        band, box = result.band({"x": x, "z": z, "g": g}), ({"x": 1, "z": 1}, {"x": 3, "z": 2})
        most, least = band.hi.max(), band.lo.min()
        assert result.check_band(*box, at_most=most + 0.5).verdict == "proved"
        assert result.check_band(*box, at_most=most - 0.01).verdict == "refuted"
        assert result.check_band(*box, at_least=least + 0.01).verdict == "refuted"


def test_a_limit_is_not_proved_across_a_gap_in_the_domain():
    result = ri.fit([-3, -2, 2, 4], [1, 2, 3, 4], basis=ri.Formula("sqrt(x**2 - 1)"))
    with pytest.raises(ri.InputError, match="root of a negative number where 'x' is 0"):
        result.check_band(-2, 2, at_most=1e9)
