"""The kit catches the usual mistakes, and passes this library."""

import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rigorous_ivreg as ri
from rigorous_ivreg.verification import (
    ExactRegion,
    assert_encloses,
    assert_sound,
    find_counterexample,
    find_function_counterexample,
    strategies,
)
from tests.support import runs


def in_floats(jacobian, lower, upper):
    centre, spread = jacobian @ (lower + upper) / 2, np.abs(jacobian) @ (upper - lower) / 2
    return centre - spread, centre + spread


def ours(X, lower, upper):
    return ri.fit(X, ri.Interval(lower, upper), intercept=False).coef


def test_the_pinv_formula_is_caught_and_shrunk():
    found = find_counterexample(lambda X, lower, upper: in_floats(np.linalg.pinv(X), lower, upper))
    assert "misses the exact end" in found.reason
    assert found.arguments[0].size <= 6
    assert np.all((found.arguments[1] <= found.witness) & (found.witness <= found.arguments[2]))


def test_normal_equations_on_calendar_years_miss_by_far_more_than_rounding():
    years = strategies.problems(strategies.designs(kinds=("calendar years",)))
    found = find_counterexample(
        lambda X, lower, upper: in_floats(np.linalg.solve(X.T @ X, X.T), lower, upper),
        years,
        ignore_below=1e-3,
        refusals=(np.linalg.LinAlgError,),
    )
    assert "misses the exact end" in found.reason


def test_the_midpoint_fit_is_caught():
    with pytest.raises(AssertionError, match="misses the exact end"):
        assert_sound(lambda X, lower, upper: [np.linalg.lstsq(X, (lower + upper) / 2)[0]] * 2, ignore_below=0.01)


def test_ours_passes():
    assert_sound(ours, problems=strategies.problems(open_ended=True), examples=runs(150))


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda *_: 1 / 0, "raised"),
        (lambda *_: None, "not an Interval"),
        (lambda X, *_: [X[0] * math.nan] * 2, "NaN"),
        (lambda *_: {}[0], "refused every"),
    ],
)
def test_broken_functions_never_pass(function, reason):
    assert reason in find_counterexample(function, refusals=(KeyError,), examples=20).reason


@pytest.mark.parametrize("name", ["exp", "log", "sin", "arctanh", "sqrt", "divide"])
def test_our_elementary_functions_pass(name):
    assert find_function_counterexample(getattr(np, name), name, examples=runs(100)) is None


def test_faulty_elementary_functions_are_caught():
    def nudged_ends(x):
        ends = math.sin(x.lo), math.sin(x.hi)
        return min(ends) - 1e-15, max(ends) + 1e-15

    assert find_function_counterexample(nudged_ends, "sin") is not None
    found = find_function_counterexample(lambda x: (math.exp(x.lo), math.exp(x.hi)), "exp", refusals=(OverflowError,))
    with mpmath.workprec(3000):
        assert not math.exp(found.arguments[0].lo) <= mpmath.exp(found.witness) <= math.exp(found.arguments[0].hi)
    assert find_function_counterexample(lambda a, b: (a.lo + b.lo, a.hi + b.hi), "add") is not None


@given(strategies.problems())
def test_doubles_alone_enclose_or_refuse(problem):
    X, y = problem.X, ri.Interval(problem.lower, problem.upper)
    try:
        bounds = ri.fit(X, y, intercept=False, precision="double").coef
    except ri.CertificationError:
        assert np.linalg.cond(X / np.abs(X).max(axis=0)) > 1e11
    else:
        assert_encloses(bounds, ExactRegion(X, y, intercept=False).coef, excess=bounds.slack.max())


def test_assert_encloses_checks_tightness_too():
    with pytest.raises(AssertionError, match="loose by inf"):
        assert_encloses(ri.Interval(-math.inf, math.inf), [(0, 1)], excess=1)


@pytest.mark.parametrize("kind", [np.int64, np.uint64, int, Fraction, Decimal, str, np.array])
def test_assert_encloses_is_exact_for_every_type(kind):
    odd = kind(2**53 + 1)
    for bounds, exact in [(([2.0**53], [2.0**53]), [(odd, odd)]), (([odd], [odd]), [(2.0**53, 2.0**53)])]:
        with pytest.raises(AssertionError, match="misses the exact range by 1"):
            assert_encloses(bounds, exact)
    with pytest.raises(AssertionError, match="loose by 1"):
        assert_encloses(([2.0**53], [2.0**53 + 2]), [(odd, odd)], excess=0)
    assert_encloses(([2.0**53], [2.0**53 + 2]), [(odd, odd)], excess=kind(1))


def test_assert_encloses_with_short_floats_and_no_range():
    with pytest.raises(AssertionError, match="misses"):
        assert_encloses(([0.1], [0.1]), np.full((1, 2), 0.1, dtype=np.float32))
    for ends in [(math.nan, 1), (1, 0)]:
        with pytest.raises(ri.InputError, match=r"exact\[0\]"):
            assert_encloses(ri.Interval(0, 1), [ends])


@pytest.mark.parametrize("ends", [np.array([2**53 + 1]), [Fraction(1, 10)], ["0.1"]])
def test_a_problem_is_judged_at_its_exact_ends(ends):
    problems = st.just(strategies.Problem([[1]], ends, ends))
    assert find_counterexample(lambda X, lower, upper: (lower, upper), problems) is None
    found = find_counterexample(lambda X, lower, upper: [np.array(lower, dtype=float)] * 2, problems)
    assert found.witness.tolist() == [Fraction(str(ends[0]))]


def test_a_reference_may_give_any_type_of_number():
    found = find_function_counterexample(lambda x: (2.0**53, 2.0**53), lambda x: np.int64(2**53 + 1), examples=1)
    assert "9007199254740993" in found.reason


@given(strategies.intervals(np.int64(2**53 + 1), Fraction(2**53 + 3)))
def test_intervals_keep_within_limits_that_are_not_doubles(x):
    assert x.lo == x.hi == 2.0**53 + 2


def test_excess_fails_the_whole_line_and_passes_ours():
    def whole_line(X, *_):
        return np.full(X.shape[1], -np.inf), np.full(X.shape[1], np.inf)

    assert_sound(whole_line, examples=5)
    for loose in (whole_line, lambda *problem: ours(*problem) + ri.Interval(0, 1e-5)):
        with pytest.raises(AssertionError, match="is loose"):
            assert_sound(loose, excess=1e-6)
    problems = strategies.problems(open_ended=True, decimals=True)
    assert_sound(ours, excess=1e-9, problems=problems, examples=runs(40))


def test_decimal_problems_catch_code_that_rounds_its_input():
    def rounding(*problem):
        X, lower, upper = (np.array(values, dtype=float) for values in problem)
        return np.array(ExactRegion(X, ri.Interval(lower, upper), intercept=False).coef).T

    assert find_counterexample(rounding, examples=20) is None
    assert "Fraction(" in str(find_counterexample(rounding, strategies.problems(decimals=True)))


def test_a_counterexample_can_be_pasted():
    problem = strategies.Problem(np.array([[1.0], [1.0]]), np.array([Fraction(1, 10), 0]), np.array([0.2, np.inf]))
    found = find_counterexample(lambda *_: ([0], [1]), st.just(problem))
    exec(str(found), names := {"np": np, "ri": ri, "Fraction": Fraction})
    assert [names[name].tolist() for name in problem._fields] == [values.tolist() for values in problem]
    assert (names["coef_lower"], names["coef_upper"]) == ([math.nextafter(0.05, 0)], [math.inf])
    found = find_function_counterexample(lambda a, b: (a.lo + b.lo, a.hi + b.hi), "add", examples=100)
    exec(str(found), names)
    assert [names[name].hi for name in "ab"] == [x.hi for x in found.arguments]


@pytest.mark.parametrize("exact", [[0, 1], [(0, 1, 2)]])
def test_assert_encloses_names_a_range_that_is_no_pair(exact):
    with pytest.raises(ri.InputError, match=r"exact\[0\] is not a pair"):
        assert_encloses(([0], [1]), exact)
