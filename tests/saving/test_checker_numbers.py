"""The checker's own enclosures, against arb and against enumeration."""

import itertools
import random
from fractions import Fraction

import pytest
from flint import arb, fmpq

from rigorous_ivreg.numerics.arb_bridge import to_fmpq, working_precision
from rigorous_ivreg.verification import checker
from rigorous_ivreg.verification.checker import Sloped, high, hull, low, parse, sloped
from tests.support import runs

FUNCTIONS = {
    "log(x)": arb.log,
    "log2(x)": lambda x: x.log_base(2),
    "log10(x)": lambda x: x.log_base(10),
    "sqrt(x)": arb.sqrt,
    "exp(-x)": lambda x: (-x).exp(),
    "sin(x)": arb.sin,
    "cos(pi*x)": arb.cos_pi,
    "I(x**1.5/(1 + x))": lambda x: x * x.sqrt() / (1 + x),
    "I((sqrt(x) - 2)**2 - x**-3)": lambda x: (x.sqrt() - 2) * (x.sqrt() - 2) - 1 / x**3,
    "I(2**sqrt(x))": lambda x: 2 ** x.sqrt(),
}


def is_within(value, enclosure):
    return to_fmpq(low(enclosure)) <= value <= to_fmpq(high(enclosure))


@pytest.mark.parametrize("text", FUNCTIONS)
def test_values_and_slopes_are_enclosed(text):
    rng, node, function = random.Random(text), parse(text), FUNCTIONS[text]
    for _ in range(runs(10)):
        a = Fraction(rng.randrange(1, 10**9), 10**9 + 7) * Fraction(10) ** rng.randrange(-3, 3)
        b = a + Fraction(rng.randrange(1, 1000), 10 ** rng.randrange(2, 6))
        at_a, over = node({"x": a}), node({"x": Sloped(hull(a, b), Fraction(1))})
        assert high(at_a) - low(at_a) <= max(abs(low(at_a)), 1) / 10**90
        with working_precision(2000):
            start = function(arb(to_fmpq(a)))
            assert is_within(start, at_a)
            for x in (to_fmpq(a + (b - a) * k / 7) for k in range(1, 8)):
                assert is_within(function(arb(x)), over.value)
                assert is_within((function(arb(x)) - start) / (x - to_fmpq(a)), over.slope)


@pytest.mark.parametrize(
    ("text", "x", "value"),
    [
        ("log2(x)", "1/8", -3),
        ("log10(x)", 1000, 3),
        ("sqrt(x)", "9/4", 1.5),
        ("cos(x) + exp(x)", 0, 2),
        ("log(x)", 1, 0),
    ],
)
def test_rational_values_are_exact(text, x, value):
    assert parse(text)({"x": Fraction(x)}) == value


def test_pi():
    with working_precision(2000):
        assert is_within(arb.pi(), checker.pi())
    assert to_fmpq(high(checker.pi()) - low(checker.pi())) < fmpq(1, 10**97)


def b_spline(*arguments):
    of_row = checker.b_spline(parse("x"), *arguments)
    return lambda x: of_row({"x": x})


def test_a_spline_over_a_cell_encloses_its_values_and_chords():
    rng, knots = random.Random(0), [Fraction(k) for k in (0, 1, 3, 4)]
    for degree, index, _ in itertools.product((1, 3), range(4), range(runs(3))):
        spline = b_spline(knots, degree, index)
        a, x, b = (Fraction(k, 10) for k in sorted(rng.sample(range(41), 3)))
        over = sloped(spline(Sloped(hull(a, b), Fraction(1))))
        assert low(over.value) <= spline(x) <= high(over.value)
        assert low(over.slope) <= (spline(x) - spline(a)) / (x - a) <= high(over.slope)
        assert sum(b_spline(knots, degree, k)(x) for k in range(degree + 3)) == 1


def test_the_peak_over_a_row_is_above_every_point_and_near_one():
    rng, grid = random.Random(0), checker.GRID
    for _ in range(runs(30)):
        ends = [sorted(rng.choices(range(-4, 5), k=2)) for _ in range(3)]
        lam, s = ([rng.randrange(-3, 4) for _ in range(3)] for _ in range(2))
        u0, e0, rho, beta = *rng.choices(range(-5, 6), k=3), rng.randrange(3)
        box = checker.Box([[hull(Fraction(a), Fraction(b)) for a, b in ends]], [1])
        (peak,) = box.peaks(lam, s, [(u0 * grid, e0 * grid, rho * grid, 8, beta)])
        points = itertools.product(*([a + (b - a) * k / 8 for k in range(9)] for a, b in ends))  # exact in doubles
        pairs = ((checker.dot(lam, z), checker.dot(s, z)) for z in points)
        best = max(8 * (u - u0) * (e - e0) + beta * (e - u - rho) ** 2 for u, e in pairs)
        assert best <= Fraction(peak, grid**2) <= best + 8 * 9 / 4  # the most that an edge bulges between two points
