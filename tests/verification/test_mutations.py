"""The suite can fail: weaken one rounding term at a time, and see that a probe notices.

Real rounding errors are usually far below their a priori bounds, so random fits alone would not notice a halved term.
The probes therefore include worst-case roundings, and the terms of the proofs evaluated in exact rationals.
"""

import contextlib
import dataclasses
import math
import sys
from fractions import Fraction

import numpy as np
import pytest
from flint import arb

import rigorous_ivreg as ri
from rigorous_ivreg.linear.solver import block_sums, float_solver, gram
from rigorous_ivreg.linear.solver.weighting import Norms
from rigorous_ivreg.numerics import arb_bridge, binary64, error_bounds, exact, native, printing, rounding
from rigorous_ivreg.numerics.ball import Ball
from rigorous_ivreg.numerics.native import passes
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.terms.design import Query
from rigorous_ivreg.verification import self_test
from tests.training.exact import rational

U, ETA = Fraction(1, 2**53), Fraction(1, 2**1074)


def worst_case_sums():
    """In 1 + u + u + ..., every addition loses a whole u."""
    computed, true = math.fsum([1.0]), 1 + 99 * U
    for _ in range(99):
        computed += 2.0**-53
    assert true - Fraction(computed) <= float(error_bounds.summation_error(1 + 1e-13, 100, 100))
    assert true <= float(error_bounds.upper(computed, 100))


def worst_case_balls():
    one, tiny = Ball.exact(1.0), Ball.exact(np.full(40, 2.0**-538))
    assert float((one + Ball.exact(2.0**-53)).rad) >= U
    assert float((Ball.exact(1 + 2.0**-26) * Ball.exact(1 + 2.0**-27)).rad) >= U
    assert float((tiny @ tiny).rad) >= 40 * ETA / 4  # every product underflows to zero


def worst_case_tiles():
    """In the C loops too: the first tile sums to 1 and each of the others to u, which is lost (S16)."""
    n = passes.BLOCK_ROWS
    column = np.zeros((1, n))
    column[0, :: passes.TILE] = column[0, passes.TILE + 1 :: passes.TILE] = 2.0**-27
    column[0, 0] = 1
    rows = passes.Rows(column, np.zeros((1, 1)), np.ones((1, 1)), False, None)
    true = 1 + (n // passes.TILE - 1) * U
    for level in native.LEVELS:
        with native.using(level):
            squares = passes.gram(rows, None, gram.QUICK_CHUNK)
            sums = passes.sweep(rows, passes.Outcomes(column[0], column[0], 0.0, 0.5), np.ones((1, 1)), False)
        for ball in (gram._enclosed(*squares[:2], n), block_sums.enclosed_sums(*sums[:2], n)):
            assert true - Fraction(ball.mid[0, 0]) <= ball.rad[0, 0]


def directed_rounding():
    assert rounding.add_down(1.0, -1e-30) < 1
    assert rounding.ldexp_down(np.array(3.0), -1075) == 5e-324
    assert exact.round_down(Fraction(1, 10)) < 0.1
    assert Fraction(printing.format_down(2 / 3, 3)) < Fraction(2, 3)
    with arb_bridge.working_precision(200):
        assert arb_bridge.arb_down(arb(1) / 10) < 0.1


def terms_of_the_proofs():
    """S1 to S5 on a column of n ones and outcomes [−1, 1], where every norm is known exactly."""
    n = 16
    fit = ri.fit(None, ri.Interval(-np.ones(n), 1), precision="double")
    query = Query.coefficients(model_of(fit).design)
    solver = next(model_of(fit).affine.solvers(query))
    z, total, miss, _ = solver._sweep(query, False)
    norms, z, miss, defect = total.design, rational(z)[0, 0], rational(miss)[0], Fraction(solver.whitening.defect)
    assert float(norms.errors()[0]) >= 5 * U * 4
    assert float(norms.product_errors(np.ones((1, 1)))[0]) >= 6 * U * 4
    assert defect >= (n + 12) * U  # n roundings in the Gram matrix, and twice the error of its column
    assert miss >= (defect + 6 * U) * 4 * abs(z)
    assert float(fit.coef.hi[0]) - 1 >= (miss / (4 * abs(z)) + 12 * U + n * U) * Fraction(99, 100)


def random_fits():
    assert self_test(14)


PROBES = [worst_case_sums, worst_case_balls, worst_case_tiles, directed_rounding, terms_of_the_proofs, random_fits]


def everywhere(patch, original, replacement):
    """Replace an object under every name that the library imported it by."""
    for name, module in list(sys.modules.items()):
        if name.startswith("rigorous_ivreg"):
            for attribute, value in list(vars(module).items()):
                if value is original:
                    patch.setattr(module, attribute, replacement)


def scaled(function, share):
    return lambda *arguments: function(*arguments) * share


def with_defect(share, verify=gram.verify_whitening):
    def weakened(*arguments):
        result = verify(*arguments)
        return result and dataclasses.replace(result, defect=result.defect * share)

    return weakened


def with_miss(share, sweep=float_solver.FloatSolver._sweep):
    def weakened(*arguments):
        z, total, miss, exponents = sweep(*arguments)
        return z, total, miss * share, exponents

    return weakened


WEAKENINGS = {
    "gamma": lambda patch, k: everywhere(patch, error_bounds.gamma, scaled(error_bounds.gamma, k)),
    "unit": lambda patch, k: everywhere(patch, binary64.UNIT, binary64.UNIT * k),
    "summation": lambda patch, k: everywhere(
        patch, error_bounds.summation_error, scaled(error_bounds.summation_error, k)
    ),
    "column errors": lambda patch, k: patch.setattr(Norms, "errors", scaled(Norms.errors, k)),
    "product errors": lambda patch, k: patch.setattr(Norms, "product_errors", scaled(Norms.product_errors, k)),
    "defect": lambda patch, k: everywhere(patch, gram.verify_whitening, with_defect(k)),
    "weights": lambda patch, k: patch.setattr(float_solver.FloatSolver, "_sweep", with_miss(k)),
    "loss": lambda patch, k: patch.setattr(Ball, "widened", lambda ball, error: Ball(ball.mid, ball.rad + k * error)),
}
TO_NEAREST = [
    (error_bounds.upper, lambda computed, *_: np.asarray(computed)),
    (binary64.ETA, 0.0),
    (rounding.add_down, np.add),
    (rounding.ldexp_down, np.ldexp),
    (exact.round_down, float),
    (arb_bridge.arb_down, float),
    (printing.format_down, lambda value, digits: f"{value:.{digits}g}"),
]


@pytest.fixture
def patch(monkeypatch):
    """The guard on the floating-point state reads the constants too, and would catch their mutations first."""
    from rigorous_ivreg.numerics import environment

    for probe in PROBES:  # fills the caches of constants with their true values
        if probe is not random_fits:
            probe()
    everywhere(monkeypatch, environment.require_ieee_arithmetic, lambda: None)
    yield monkeypatch
    monkeypatch.undo()
    error_bounds.gamma.cache_clear()
    error_bounds._growth.cache_clear()


def caught(probes):
    with contextlib.suppress(AssertionError):
        for probe in probes:
            probe()
        return False
    return True


@pytest.mark.parametrize("probe", PROBES)
def test_the_probes_pass_as_the_code_stands(probe):
    assert not caught([probe])


@pytest.mark.parametrize("share", [0, 0.5])
@pytest.mark.parametrize("term", WEAKENINGS)
def test_a_removed_or_halved_term_is_caught(term, share, patch):
    WEAKENINGS[term](patch, share)
    assert caught(PROBES)


@pytest.mark.skipif(not native.LEVELS, reason="the C loops are not in use")
@pytest.mark.parametrize("share", [0, 0.5])
def test_too_small_a_depth_of_the_loops_is_caught(share, patch):
    patch.setattr(passes, "_depth", lambda *arguments, depth=passes._depth: int(depth(*arguments) * share))
    assert caught([worst_case_tiles])


@pytest.mark.parametrize(("original", "replacement"), TO_NEAREST)
def test_rounding_to_nearest_is_caught(original, replacement, patch):
    everywhere(patch, original, replacement)
    assert caught(PROBES)


def test_random_fits_alone_catch_a_solver_without_rounding_terms(patch):
    for weaken in WEAKENINGS.values():
        weaken(patch, 0)
    assert "misses the true range" in self_test(14).failures[0]
