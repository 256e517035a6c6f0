import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.special import erf

from rigorous_ivreg import InputError, Interval
from rigorous_ivreg.interval import mean_value_form
from rigorous_ivreg.interval.calculus.slopes import SLOPES
from rigorous_ivreg.interval.core import OPERATIONS
from tests.interval.oracle import EMPTY, ETA, INF, MAX, ends
from tests.support import runs

UNARY = [getattr(np, name) for name in SLOPES if hasattr(np, name) and getattr(np, name).nin == 1]
UNARY += [erf, lambda x: x.round_half_away()]
UNARY += [lambda x: x.sigmoid(), lambda x: 2**x, *(lambda x, n=n: x**n for n in (0, 3, -2, 2.5, "0.3", -0.5))]
BINARY = [np.add, np.subtract, np.multiply, np.divide, np.power, np.minimum, np.maximum, np.arctan2, np.hypot]
BINARY += [lambda x, y: x.fma(y, y), lambda x, y: Interval(3).fma(x, y)]


def assert_holds_the_values(result, f, box, rng):
    """f on a point gives a thin enclosure of its value there, or the empty set. The result must meet it."""
    corners = [np.where(rng.random(box.shape) < 0.5, box.lo, box.hi) for _ in range(3)]
    for point in [*corners, *(np.clip(rng.uniform(box.lo, box.hi), box.lo, box.hi) for _ in range(3))]:
        value = f(Interval(point))
        assert np.all(result.possibly("==", value) | value.is_empty | (value.width > 1e-9)), (box, point)


def test_every_operation_has_a_rule():
    assert {*SLOPES, "matmul"} == set(OPERATIONS)


@pytest.mark.parametrize("function", UNARY + BINARY)
def test_each_rule_is_the_derivative(function):
    # With its tangent plane taken away, f varies by only the square of the radius. A wrong rule leaves a linear term.
    centre = np.array([1.3 if function is np.arccosh else 0.6, 0.9])

    def f(x):
        return function(x[0], x[1]) if function in BINARY else function(x[0])

    slope = [(f(Interval(centre + h)) - f(Interval(centre - h))).mid / 2e-6 for h in 1e-6 * np.eye(2)]
    assert mean_value_form(lambda x: f(x) - x @ slope, Interval.from_midrad(centre, 1e-5)).width < 3e-8


def expression(rng, depth):
    if depth == 0:
        i, shift = rng.integers(2), rng.choice([0, 1, -0.5])
        return lambda x: x[i] + shift
    left, right = expression(rng, depth - 1), expression(rng, rng.integers(depth))
    unary, binary = rng.choice(UNARY), rng.choice(BINARY)
    return (lambda x: unary(left(x))) if rng.random() < 0.5 else (lambda x: binary(left(x), right(x)))


def test_random_expressions_are_enclosed_across_kinks_poles_and_domain_edges():
    rng = np.random.default_rng(16)
    for _ in range(runs(400)):
        g, weights = expression(rng, rng.integers(1, 4)), rng.integers(-2, 3, 2)

        def f(x, g=g, weights=weights):
            return g(x) + weights @ x

        box = Interval.from_midrad(rng.integers(-4, 7, 2) / 4, rng.choice([0, 0.01, 0.25, 1], 2))
        result = mean_value_form(f, box)
        assert result.subset(f(box))
        assert_holds_the_values(result, f, box, rng)


def test_polynomials_are_enclosed_exactly():
    rng = np.random.default_rng(17)

    def f(x):
        return x[0] * x[1] - x[0] ** 3 / 7 + Fraction(1, 3) * x[1] ** 2 - x[1]

    for _ in range(runs(20)):
        box = Interval.from_midrad(rng.normal(size=2), 10.0 ** rng.integers(-16, 1))
        lo, hi = ends(mean_value_form(f, box, subdivisions=2))
        assert all(lo <= f(list(map(Fraction, corner))) <= hi for corner in itertools.product(*ends(box)))


@pytest.mark.parametrize(
    ("f", "box", "wanted"),
    [
        (lambda x: x - x, Interval(0.1, 0.7), (0, 0)),
        (lambda x: x / 2 - 0.5 * x, Interval(-INF, INF), (0, 0)),
        (lambda x: 2 * x - x, Interval(1, INF), (1, INF)),
        (lambda x: abs(x) - x, Interval(0, 1), (0, 0)),
        (lambda x: x * x - x * x if x > 0 else 1, Interval(1), (0, 0)),
        (lambda x: 7, Interval(0, 1), (7, 7)),
        (lambda x: Interval(1, 2) * x, Interval(1, 2), (1, 4)),
        (np.sqrt, Interval(-9, 4), (0, 2)),
        (np.sqrt, Interval(-2, -1), EMPTY),
        (lambda x: 0 * np.log(x) + x, Interval(-3, 1), (-3, 1)),
        (lambda x: 0 / x + x, Interval(-1, 1), (-1, 1)),
        (lambda x: 1 / x, Interval(-1, 2), (-INF, INF)),
        (np.floor, Interval(0.5, 1.5), (0, 1)),
        (lambda x: x[0], Interval(1).hull([1, 1]).intersection([1, 2]), EMPTY),
    ],
)
def test_known_values(f, box, wanted):
    assert ends(mean_value_form(f, box)) == wanted


@pytest.mark.parametrize("n", [4, 60])
def test_affine_maps_are_sharp(n):
    rng = np.random.default_rng(18)
    a, b = rng.integers(-5, 6, (2, n, n))
    mid, rad = rng.integers(-9, 9, n), rng.integers(0, 4, n)
    result = mean_value_form(lambda x: a @ (x @ b) - x + 1, Interval.from_midrad(mid, rad))
    jacobian = a @ b.T - np.eye(n)
    exact = Interval.from_midrad(jacobian @ mid + 1, abs(jacobian) @ rad)
    assert result.contains(exact).all()
    np.testing.assert_allclose(result.width, exact.width, rtol=1e-11)


@pytest.mark.parametrize(
    "f",
    [
        lambda x: x @ x.T - 2 * x[:, :2],
        lambda x: np.stack([x, x**2]) @ x[0] - x.sum(),
        lambda x: x[1] @ np.stack([x.T, -x.T]) + x.mean(axis=1),
        lambda x: np.concatenate([x[0], [1, 2], np.cumsum(x[1])])[::-1] * x.prod(),
        lambda x: np.where(np.eye(2, 3) > 0, x, -x[::-1]) ** [1, 2, 3] - np.linalg.norm(x),
    ],
)
def test_array_functions_have_the_right_jacobian(f):
    centre = np.array([[0.5, 0.75, 1], [1.25, -0.5, 2]])
    steps = 1e-6 * np.eye(6).reshape(6, 2, 3)
    spread = sum(abs(f(centre + h) - f(centre - h)) for h in steps)
    box = Interval.from_midrad(centre, 1e-6)
    result = mean_value_form(f, box)
    np.testing.assert_allclose(result.width, spread, rtol=1e-4, atol=1e-10)
    assert_holds_the_values(result, f, box, np.random.default_rng(19))


@pytest.mark.parametrize("join", [list, tuple, np.array, np.stack, lambda parts: np.eye(3) @ np.array(parts)])
def test_vector_results(join):
    result = mean_value_form(lambda x: join([x[0] + x[1] - x[0], 3, 2 * x[0]]), Interval([1, 4], [2, 4]))
    assert ends(result) == [(4, 4), (3, 3), (2, 4)]


def test_ufuncs_reach_into_object_arrays():
    assert ends(mean_value_form(lambda x: np.sqrt(np.array([x, 4 * x])), Interval(1, 4))) == [(1, 2), (2, 4)]


def test_excess_width_falls_quadratically():
    def excess(box, **options):
        def f(x):
            return np.exp(x) - x * x  # rising

        return mean_value_form(f, box, **options).width - (f(Interval(box.hi)) - f(Interval(box.lo))).mid

    by_radius = [excess(Interval.from_midrad(1, 10.0**-k)) for k in (2, 3, 4)]
    by_pieces = [excess(Interval(1, 1.1), subdivisions=k) for k in (1, 10, 100)]
    for values in (by_radius, by_pieces):
        assert all(80 < coarse / fine < 120 for coarse, fine in itertools.pairwise(values))


def test_subdivision_covers_the_box():
    box = Interval([-MAX, 0, 1, 0.1], [MAX, 2 * ETA, INF, 0.1])
    assert ends(mean_value_form(lambda x: x, box, subdivisions=5)) == ends(box)


@pytest.mark.parametrize(
    ("f", "options", "error", "message"),
    [
        (lambda x: x if x[0] > 0.5 else -x, {}, InputError, "np.maximum"),
        (lambda x: math.exp(x[0]), {}, TypeError, "math"),
        (lambda x: x.mid, {}, AttributeError, "operators"),
        (lambda x: None, {}, InputError, "None"),
        (lambda x: mean_value_form(lambda y: x - y, Interval([0, 0], 1)), {}, InputError, "another call"),
        (lambda x: mean_value_form(lambda y: x, Interval([0, 0], 1)), {}, InputError, "another call"),
        (None, {}, InputError, "not a function"),
        (abs, {"subdivisions": 0}, InputError, "1 or more"),
        (abs, {"subdivisions": 1001}, InputError, "fewer"),
    ],
)
def test_misuse_is_refused(f, options, error, message):
    with pytest.raises(error, match=message):
        mean_value_form(f, Interval([0, 0], [1, 1]), **options)
