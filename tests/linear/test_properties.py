"""Random problems against exact rationals: containment, slack, tightness and witnesses, on every path."""

from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.terms.design import Query
from rigorous_ivreg.verification import random_cases
from tests.regression.reference import Reference
from tests.support import runs


def random_problem(seed):
    rng = np.random.default_rng(seed)
    X, y, points = random_cases.random_problem(rng, n := rng.integers(9, 45))
    return X, y, random_cases.random_model(rng, n), np.concatenate([X[:1], points]), rng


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
        query, identity = Query.coefficients(model_of(fit).design), np.eye(reference.size)
        jacobian = np.array([reference.influence(list(map(Fraction, a))) for a in identity])
        with np.errstate(all="ignore"):
            for solver in model_of(fit).affine.solvers(query):
                kinds.add(type(getattr(solver, "coordinates", solver)).__name__)
                reference.check(solver.ends(query, False).bounds(), identity, tight=False)
                lo, hi = (end.astype(object) for end in solver.weights(query).ends())
                assert np.all((lo <= jacobian) & (jacobian <= hi))
    assert kinds == {"CentredCoordinates", "SplitCoordinates", "OrthonormalCoordinates", "PreciseSolver"}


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


def test_many_blocks_in_coordinates_from_arb():
    rng = np.random.default_rng(6)
    x = rng.integers(-999, 999, 2100).astype(float)
    X, y = np.c_[x, x + rng.integers(0, 2, 2100) * 2.0**-42], ri.Interval.from_midrad(rng.normal(size=2100), 1)
    fit = ri.fit(X, y)
    Reference(X, y).check_fit(fit, X[:1])
    assert list(model_of(fit).affine._cached.made)[-1] == "orthonormal"
