from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from rigorous_ivreg.numerics.arb_bridge import arb_down, arb_up, ball_from_arb, working_precision
from rigorous_ivreg.numerics.ball import Ball
from rigorous_ivreg.numerics.binary64 import ETA, UNIT
from rigorous_ivreg.numerics.split_product import split_matmul
from tests.support import runs

exact = np.frompyfunc(Fraction, 1, 1)


def random_ball(rng, shape, exponent):
    mid = np.ldexp(rng.normal(size=shape), exponent + rng.integers(-20, 20, shape))
    ball = Ball(mid, np.abs(mid) * rng.choice([0, 0, 1e-16, 0.3]))
    return ball, exact(ball.mid) + exact(ball.rad) * rng.choice([-1, 1], shape)


def holds(ball, values):
    return np.all(np.abs(values - exact(ball.mid)) <= exact(ball.rad))


@pytest.mark.parametrize("exponent", [0, 400, -530, -1060])
def test_operations_enclose_exact_results(exponent):
    rng = np.random.default_rng(0)
    for _ in range(runs(40)):
        (a, x), (b, y) = (random_ball(rng, (4, 4), exponent) for _ in range(2))
        assert holds(a + b, x + y)
        assert holds(a - b, x - y)
        assert holds(a * b, x * y)
        assert holds(a @ b, x @ y)
        assert holds(a.ldexp(-530), x / 2**530)


def test_a_product_of_points_is_tight():
    a, b = np.random.default_rng(1).normal(size=(2, 30, 30))
    assert np.all((Ball.exact(a) @ Ball.exact(b)).rad <= 31 * UNIT * (np.abs(a) @ np.abs(b)))


@pytest.mark.parametrize("power", [0, -1070, -1200, 1000])
def test_arb_conversions_enclose(power):
    with working_precision(200):
        third = arb(2) ** power / 3
        lo, hi, ball = arb_down(third), arb_up(third), ball_from_arb([third], (1,))
    value = Fraction(2) ** power / 3
    assert lo < value < hi == np.nextafter(lo, np.inf)
    assert holds(ball, np.array([value]))
    assert ball.rad[0] <= 3 * UNIT * hi + 10 * ETA


def test_the_callers_precision_is_given_back():
    before = ctx.prec
    with pytest.raises(ZeroDivisionError), working_precision(999):
        _ = 1 / 0
    assert ctx.prec == before


@pytest.mark.parametrize("exponent", [0, 400, -530, -1060])
def test_split_products_enclose_and_gain_bits(exponent):
    rng = np.random.default_rng(2)
    for _ in range(runs(20)):
        (a, _), (b, _), (rest, x) = (random_ball(rng, (5, 5), e) for e in (0, exponent, exponent - 60))
        assert holds(split_matmul(a.mid, b.mid, rest), exact(a.mid) @ (exact(b.mid) + x))
    matrix = rng.normal(size=(20, 20))
    assert np.all(split_matmul(matrix, np.linalg.inv(matrix)).rad[~np.eye(20, dtype=bool)] < 1e-19)
