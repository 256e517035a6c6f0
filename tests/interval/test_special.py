import itertools
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy.special import erf

from rigorous_ivreg import InputError, Interval, pi
from tests.interval.oracle import EMPTY, INF, doubles, ends, exact_product, exact_sum, intervals, outward
from tests.support import runs


def rational(value):
    sign, mantissa, exponent, _ = value._mpf_
    return (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)


@pytest.mark.parametrize(
    ("function", "reference"),
    [
        (np.arctan2, mpmath.atan2),
        (np.hypot, mpmath.hypot),
        (np.cbrt, lambda x: mpmath.sign(x) * mpmath.cbrt(abs(x))),
        (erf, lambda x: mpmath.erf(max(-9, min(x, 9)))),
    ],
)
def test_functions_are_tightest(function, reference):
    rng = np.random.default_rng(40)
    points = doubles(rng, function.nin * runs(150)).reshape(function.nin, -1)
    points = points[:, points.any(axis=0)]
    with mpmath.workprec(4400):
        values = [rational(reference(*map(mpmath.mpf, point))) for point in points.T.tolist()]
    assert ends(function(*map(Interval, points))) == [outward(value, value) for value in values]


@pytest.mark.parametrize("function", [np.arctan2, np.hypot, np.cbrt, erf])
def test_a_range_is_the_hull_of_the_values(function):
    grid = [-3.0, -1.0, 0.0, 2.0]
    for box in itertools.product(itertools.combinations_with_replacement(grid, 2), repeat=function.nin):
        inside = [[v for v in (*grid, -5e-324) if lo <= v <= hi] for lo, hi in box]
        values = function(*map(Interval, np.transpose(list(itertools.product(*inside)))))
        assert ends(function(*(Interval(*side) for side in box))) == (values.lo.min(), values.hi.max()), box


def test_exact_values_and_limits():
    assert ends(np.cbrt(Interval([-27, -INF], [0.125, INF]))) == [(-3, 0.5), (-INF, INF)]
    assert ends(np.hypot(Interval([-5, 3], [-3, INF]), Interval(4, 12))) == [(5, 13), (5, INF)]
    assert ends(erf(Interval(-INF, INF))) == (-1, 1)
    assert ends(np.hypot(Interval.empty(), 1)) == EMPTY
    assert ends(Interval([0.49999999999999994, -2.5, 2.0**52 + 1]).round_half_away().sum()) == (2**52 - 2,) * 2
    with mpmath.workprec(200):
        assert ends(pi) == outward(*[rational(+mpmath.pi)] * 2)


def test_fma_is_tightest():
    rng = np.random.default_rng(41)
    x, y, z = (intervals(rng, runs(1000)) for _ in range(3))
    exact = [exact_sum([exact_product(a, b), c]) for a, b, c in zip(ends(x), ends(y), ends(z), strict=True)]
    assert ends(x.fma(y, z)) == [outward(*pair) for pair in exact]
    with pytest.raises(InputError, match="broadcast"):
        x.fma(y, [1, 2])


@pytest.mark.parametrize(("left", "right"), list(itertools.product((1, -1), repeat=2)))
def test_products_keep_their_sign(left, right):
    rng = np.random.default_rng(42)
    lo = rng.integers(0, 3, (2, 30, 30)) * (rng.random((2, 30, 30)) < 0.2)
    hi = lo + rng.integers(0, 3, lo.shape)
    product = left * right * ((left * Interval(lo[0], hi[0])) @ (right * Interval(lo[1], hi[1])))
    exact = Interval(lo[0] @ lo[1], hi[0] @ hi[1])
    assert product.lo.min() == 0
    assert product.contains(exact).all()
    assert (product.width - exact.width).max() < 1e-11
