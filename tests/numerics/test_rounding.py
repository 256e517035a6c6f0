import math
import operator
from fractions import Fraction

import numpy as np
import pytest

from rigorous_ivreg.numerics import error_free, rounding
from rigorous_ivreg.numerics.chunks import CHUNK
from tests.interval.oracle import EDGES, ETA, INF, MAX, doubles, outward
from tests.support import runs


def pairs():
    rng = np.random.default_rng(1)
    grid = np.meshgrid(*[np.concatenate([EDGES, np.negative(EDGES)])] * 2)
    return (np.concatenate([doubles(rng, runs(CHUNK)), edge.ravel()]) for edge in grid)


@pytest.mark.parametrize(("name", "exact"), [("add", operator.add), ("mul", operator.mul), ("div", operator.truediv)])
def test_operations_are_tightest(name, exact):
    a, b = pairs()
    if name == "div":
        a, b = a[b != 0], b[b != 0]
    lo, hi = (getattr(rounding, f"{name}_{side}")(a, b).tolist() for side in ("down", "up"))
    for x, y, *got in zip(a.tolist(), b.tolist(), lo, hi, strict=True):
        value = exact(Fraction(x), Fraction(y))
        assert tuple(got) == outward(value, value), (x, y)


def test_roots_are_tightest():
    x = np.abs(next(pairs()))
    for value, lo, hi in zip(x.tolist(), rounding.sqrt_down(x), rounding.sqrt_up(x), strict=True):
        assert Fraction(lo) ** 2 <= value <= Fraction(hi) ** 2
        assert hi == (lo if Fraction(lo) ** 2 == value else math.nextafter(lo, INF))


def test_scalings_are_tightest():
    rng = np.random.default_rng(2)
    x, exponents = doubles(rng, runs(1000)), rng.integers(-1200, 1200, runs(1000))
    for value, e, *got in zip(
        x, exponents, rounding.ldexp_down(x, exponents), rounding.ldexp_up(x, exponents), strict=True
    ):
        assert tuple(got) == outward(*[Fraction(value) * Fraction(2) ** int(e)] * 2)


def test_two_product_is_exact_under_its_conditions():
    checked = 0
    for a, b in zip(*(column.tolist() for column in pairs()), strict=True):
        product, error = error_free.two_product(a, b)
        if math.isfinite(error) and abs(product) >= error_free.SMALLEST_SAFE_PRODUCT:
            assert Fraction(product) + Fraction(error) == Fraction(a) * Fraction(b)
            checked += 1
    assert checked > runs(CHUNK) / 3


def test_python_floats_and_infinities():
    assert rounding.add_down(MAX, MAX) == MAX
    assert rounding.add_up(MAX, MAX) == rounding.add_down(INF, -1.0) == rounding.sqrt_down(INF) == INF
    assert rounding.mul_down(0.0, -INF) == rounding.mul_up(INF, 0.0) == rounding.div_up(1.0, INF) == 0
    assert rounding.mul_up(-2.0, INF) == rounding.div_up(-1.0, 0.0) == rounding.div_up(1.0, -0.0) == -INF
    assert rounding.mul_down(-ETA, ETA) == -ETA
    assert np.isnan(rounding.sqrt_up(-1.0))
    assert rounding.add_up(np.ones((3, 1)), np.ones(CHUNK)).shape == (3, CHUNK)
