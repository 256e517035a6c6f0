"""Data on which plain floating point goes wrong, and cases with known answers."""

import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.binary64 import HUGE
from rigorous_ivreg.numerics.sin_cos_pi import sin_cos_pi
from tests.regression import reference
from tests.regression.reference import Reference
from tests.support import public_data, runs

rng = np.random.default_rng(1)
N = 60
Z = rng.normal(size=(N, 3))
MID = rng.normal(size=N)
Y = ri.Interval.from_midrad(MID, 0.1)
YEARS = np.arange(1960.0, 1960 + N)

FAST = {
    "timestamps": (1.7e9 + np.arange(N), Y, None),
    "decimal timestamps": ([f"{1_700_000_000 + i}.001" for i in range(N)], Y, None),
    "nanoseconds": (1_700_000_000_000_000_001 + 1001 * np.arange(N), Y, None),
    "cubic in years": (np.arange(2000, 2020), Y[:20], ri.Polynomial(3)),
    "quintic in years": (YEARS, Y, ri.Polynomial(5)),
    "scaled columns": (Z * [1e120, 1, 1e-120], Y, None),
    "huge outcomes": (Z, ri.Interval.from_midrad(MID * 1e250, 1e249), None),
    "tiny outcomes": (Z, ri.Interval.from_midrad(MID * 1e-250, 1e-251), None),
    "zero width": (Z, ri.Interval(MID), None),
    "constant outcomes": (Z, ri.Interval(np.full(N, 0.1)), None),
    "zero outcomes": (Z, ri.Interval(np.zeros(N)), None),
    "n = p": (rng.normal(size=(9, 8)), Y[:9], None),
}
SLOW = {
    "nearly collinear": (np.c_[Z[:, 0], Z[:, 0] + 1e-13 * Z[:, 1]], Y, None),
    "a rounded sum of columns": (np.c_[Z[:, :2], Z[:, 0] + Z[:, 1]], Y, None),
    "collinear as doubles only": ([[i, i + Fraction(i * i, 10**60)] for i in range(N)], Y, None),
    "degree 20": (YEARS, Y, ri.Polynomial(20)),
    "a group of zeros": (np.arange(N) % 2, ri.Interval(MID * (np.arange(N) % 2)), None),
    "outcomes of all sizes": (np.arange(N) % 2, ri.Interval(MID * np.tile([1e-250, 1e250], N // 2)), None),
    "predictors near overflow": (np.sign(Z[:, 0]) * 1.7e308, ri.Interval.from_midrad(MID * 1e20, 1), None),
    "subnormal predictors": (np.arange(N) * 5e-324, ri.Interval.from_midrad(MID * 1e-40, 1e-41), None),
    "subnormal outcomes": (Z, ri.Interval(np.arange(N) * 5e-324), None),
}


@pytest.mark.parametrize("name", [*FAST, *SLOW])
def test_meets_the_tolerance(name):
    X, y, basis = (FAST | SLOW)[name]
    exact, fit = Reference(X, y, basis=basis), ri.fit(X, y, basis=basis)
    exact.check_fit(fit, X[:3])
    exact.check(fit.contrast(exact.rows(X[:2])), exact.rows(X[:2]))


@pytest.mark.parametrize("name", FAST)
def test_common_data_need_only_doubles(name):
    X, y, basis = FAST[name]
    exact, fit = Reference(X, y, basis=basis), ri.fit(X, y, basis=basis, precision="double")
    exact.check_fit(fit, X[:3])
    exact.check(fit.contrast(exact.rows(X[:2])), exact.rows(X[:2]))


def test_a_rare_category_that_the_sample_misses():
    X = np.c_[np.random.default_rng(2).integers(0, 99, 4000), np.arange(4000) == 2]
    y = ri.Interval.from_midrad(X[:, 0] % 7, 0.5)
    Reference(X, y).check_fit(ri.fit(X, y, precision="double"), X[1:3])


def test_a_large_offset_in_the_outcomes_costs_no_tightness():
    fit = ri.fit(Z, ri.Interval(MID + 1e9 - 0.1, MID + 1e9 + 0.1), precision="double")
    assert fit.slack[1:].max() < 1e-11


def test_bounds_past_the_largest_double():
    fit = ri.fit(np.arange(N) * 1e-200, ri.Interval(np.arange(N) * 1e200))
    assert (fit.coef.lo[1], fit.coef.hi[1], fit.slack[1]) == (HUGE, math.inf, math.inf)


def test_open_ends():
    coef = ri.fit(None, ri.Interval([0, 2], [1, math.inf])).coef
    assert (coef.lo[0], coef.hi[0], coef.slack[0]) == (1, math.inf, 0)
    coef = ri.fit([0, 0, 1, 1], ri.Interval([0, 1, 2, 3], [1, 2, 3, math.inf])).coef
    assert (coef.lo.tolist(), coef.hi.tolist()) == ([0.5, 1], [1.5, math.inf])


@pytest.mark.parametrize("precision", ["auto", 256])
def test_an_open_end_of_weight_exactly_zero_leaves_the_bound_finite(precision):
    x = np.arange(N) % 2 * 0.1
    y = ri.Interval(MID, np.where(np.arange(N) == 1, math.inf, MID + 1))
    fit, exact = ri.fit(x, y, precision=precision), Reference(x, y)
    assert np.isfinite(fit.coef.hi).tolist() == [True, False]
    exact.check_fit(fit, [0, 0.1, -0.1])
    exact.check_witness(fit, [1, 0])
    exact.check_witness(fit, [0, 1])
    assert ri.fit(x, y, precision="double").slack[0] == math.inf


def test_a_row_of_zero_weight_is_left_out():
    y = ri.Interval(np.r_[-math.inf, Y.lo[1:]], np.r_[math.inf, Y.hi[1:]])
    fit = ri.fit(Z, y, weights=np.arange(N) > 0, precision="double")
    Reference(Z[1:], Y[1:]).check_fit(fit, Z[:2])


def test_ridge_allows_more_parameters_than_rows():
    X = np.random.default_rng(3).normal(size=(8, 12))
    Reference(X, Y[:8], ridge="0.1").check_fit(ri.fit(X, Y[:8], ridge=Decimal("0.1"), precision="double"), X[:2])


def test_vectorised_sines_are_within_their_bound():
    x = np.r_[np.random.default_rng(4).uniform(-9, 9, runs(300)), np.arange(-9, 9) / 4, 5e-324, 1e300, 2.0**52 + 1]
    sin, cos, error = sin_cos_pi(x)
    assert error < 1e-15
    for value, *ours in zip(x, sin, cos, strict=True):
        assert all(
            abs(Fraction(a) - b) <= error for a, b in zip(ours, reference.sin_cos_pi(Fraction(value)), strict=True)
        )


@pytest.mark.parametrize("precision", [256, "auto"])
@pytest.mark.parametrize(
    ("name", "degree"), [("Norris", 1), ("NoInt1", 1), ("Longley", 1), ("Wampler1", 5), ("Filip", 10)]
)
def test_nist_certified_values(name, degree, precision):
    lines = [line.split() for line in public_data(f"nist/{name}.dat").read_text().splitlines()]
    certified = [Decimal(line[1]) for line in lines[30:60] if line and line[0][0] == "B" and line[0][1:].isdigit()]
    table = np.array([line for line in lines[60:] if line])
    fit = ri.fit(table[:, 1:], ri.Interval(table[:, 0]), name != "NoInt1", ri.Polynomial(degree), precision=precision)
    for value, lo, hi in zip(certified, fit.coef.lo, fit.coef.hi, strict=True):
        half_unit = Fraction(10) ** (value.adjusted() - 14) / 2  # the values are rounded to 15 digits
        assert Fraction(lo) - half_unit <= Fraction(value) <= Fraction(hi) + half_unit
        if precision == 256:
            assert hi - lo <= 1e-10 * abs(float(value))
