"""Random problems against exact rationals: containment, slack, tightness and witnesses, on every path."""

from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.regression.design import Query
from tests.regression.reference import Reference
from tests.support import runs


def random_problem(seed):
    rng = np.random.default_rng(seed)
    k, n = rng.integers(1, 4), rng.integers(9, 45)
    basis = [None, None, None, ri.Polynomial(2)][rng.integers(4)]
    X = rng.normal(size=(n + 3, k))
    style = rng.integers(6)
    if style == 0:
        X = X * 10.0 ** rng.integers(-60, 60, k)
    elif style == 1:
        X = X + 10.0 ** rng.integers(2, 13, k)
    elif style == 2 and k > 1:
        X[:, 1] = X[:, 0] + X[:, 1] * 10.0 ** -rng.integers(2, 15)
    elif style == 3:
        X, basis = rng.integers(0, 3, X.shape).astype(float), None
    elif style == 4:
        X = np.char.mod("%.3f", X + rng.choice([0, 1.7e9]))
    mid = (rng.normal(size=n) + rng.choice([0, 0, 1e6, -1e3])) * 10.0 ** rng.choice([0, 0, -40, 40])
    rad = np.abs(mid) * rng.random(n) * rng.choice([0, 1e-12, 1e-4, 1])
    lo, hi = mid - rad, mid + rad
    if rng.random() < 0.25:
        lo[rng.random(n) < 0.03], hi[rng.random(n) < 0.05] = -np.inf, np.inf
    weights = [None, None, rng.integers(0, 5, n).tolist(), 10.0 ** rng.uniform(-9, 9, n), ["0.1"] * n][rng.integers(5)]
    options = {"intercept": bool(rng.random() < 0.8), "basis": basis, "weights": weights}
    options["ridge"] = [0, 0, 0, 1e-6, Fraction(7, 3)][rng.integers(5)]
    return X[:n], ri.Interval(lo, hi), options, X[n - 1 :], rng


@pytest.mark.parametrize("precision", ["auto", "double", 64, 400])
def test_random_problems(precision):
    solved = 0
    for seed in range(runs(70)):
        X, y, options, points, rng = random_problem(seed)
        try:
            reference = Reference(X, y, **options)
        except ZeroDivisionError:
            with pytest.raises(ri.InputError, match=r"collinear|too few"):
                ri.fit(X, y, precision=precision, **options)
            continue
        try:
            fit = ri.fit(X, y, precision=precision, **options)
        except ri.CertificationError:
            assert precision in ("double", 64)
            continue
        solved += 1
        tight = precision in ("auto", 400)
        reference.check_fit(fit, points, tight)
        a = rng.integers(-2, 3, (2, reference.size)).tolist()
        reference.check(fit.contrast(a), a, tight)
        reference.check_witness(fit, a[0])
    assert solved >= 0.6 * runs(70)


def test_every_rung_encloses_the_ends_and_the_weights():
    kinds = set()
    for seed in range(100, 100 + runs(25)):
        X, y, options, _, _ = random_problem(seed)
        reference, fit = Reference(X, y, **options), ri.fit(X, y, **options)
        query, identity = Query.coefficients(fit._design), np.eye(reference.size)
        jacobian = np.array([reference.influence(list(map(Fraction, a))) for a in identity])
        with np.errstate(all="ignore"):
            for solver in fit._map.solvers(query):
                kinds.add(type(getattr(solver, "coordinates", solver)).__name__)
                reference.check(solver.ends(query, False).bounds(), identity, tight=False)
                lo, hi = (end.astype(object) for end in solver.weights(query).ends())
                assert np.all((lo <= jacobian) & (jacobian <= hi))
    assert kinds == {"CentredCoordinates", "OrthonormalCoordinates", "PreciseSolver"}


@pytest.mark.parametrize("precision", ["auto", "double", 128])
@pytest.mark.parametrize("offset", [0, 2000])
def test_trigonometric_basis_encloses_the_true_sines(precision, offset):
    rng = np.random.default_rng(offset)
    x = rng.uniform(-3, 3, 14) + offset
    for X in (x, np.char.mod("%.4f", x)):
        y, basis = ri.Interval.from_midrad(rng.normal(size=12), 0.1), ri.Trigonometric(2)
        Reference(X[:12], y, basis=basis).check_fit(ri.fit(X[:12], y, basis=basis, precision=precision), X[11:])


@pytest.mark.parametrize("correlated", [False, True])
def test_many_blocks(correlated):
    rng = np.random.default_rng(5)
    X = rng.integers(-999, 999, (8300, 2)).astype(float)
    X[:, 1] += 100 * correlated * X[:, 0]
    y = ri.Interval.from_midrad(rng.normal(size=8300), rng.random(8300))
    Reference(X, y).check_fit(ri.fit(X, y, precision="double"), X[:1])
