from fractions import Fraction

import numpy as np
import pytest

from rigorous_ivreg import InputError, Interval
from rigorous_ivreg.interval.operations import products
from tests.interval.oracle import EMPTY, ETA, INF, MAX, ends, exact_product, exact_sum, intervals
from tests.support import runs


@pytest.fixture(params=["termwise", "blas"])
def method(request, monkeypatch):
    if request.param == "blas":
        monkeypatch.setattr(products, "TERMWISE_LIMIT", 0)
    return request.param


def exact_matmul(x, y):
    return [exact_sum(list(map(exact_product, ends(row), ends(column)))) for row in x for column in y.T]


def assert_encloses(result, wanted):
    for (lo, hi), (low, high) in zip(ends(result), wanted, strict=True):
        assert (lo, hi) == EMPTY if low > high else lo <= low <= high <= hi


def test_awkward_entries_are_enclosed(method):
    rng = np.random.default_rng(9)
    for _ in range(runs(150)):
        k = int(rng.integers(1, 4))
        x, y = intervals(rng, 3 * k).reshape(3, k), intervals(rng, 3 * k).reshape(k, 3)
        with np.errstate(all="raise"):
            assert_encloses(x @ y, exact_matmul(x, y))
            assert_encloses(x.sum(axis=1), [exact_sum(ends(row)) for row in x])


@pytest.mark.parametrize("scale", [1e-320, 1e-160, 1, 1e150])
@pytest.mark.parametrize("radii", [(0, 0), (0, 1), (1, 0), (1e-15, 1e-15), (1e-7, 0.9), (0.9, 0.9), (0.9, 3), (3, 3)])
def test_products_are_as_tight_as_proved(method, scale, radii):
    rng = np.random.default_rng(10)
    for k in [1, 2, 7] * runs(1):
        mids = rng.normal(size=(4, k)) * scale, rng.normal(size=(k, 4)) * max(scale, 1e-160)
        x, y = (Interval.from_midrad(m, r * abs(m) * rng.random(m.shape)) for m, r in zip(mids, radii, strict=True))
        wanted = exact_matmul(x, y)
        assert_encloses(x @ y, wanted)
        factor = 1 if method == "termwise" else 1.172 if min(radii) > 1 else 1 + 2**-20 if radii[0] == 1e-7 else 1
        with np.errstate(under="ignore"):
            rounding = (8 * k + 40) * 2.0**-53 * (x.mag @ y.mag) + 30 * k * ETA + 4 * ETA * y.mag.sum(axis=0)
        for width, (lo, hi), allowed in zip((x @ y).width.ravel(), wanted, rounding.ravel(), strict=True):
            assert width <= Fraction(factor) * (hi - lo) + Fraction(allowed)


def test_half_lines_stay_half_lines(method):
    rng = np.random.default_rng(11)
    pool = Interval([0, 1, -2, -1, 0, 2, -INF, -INF, -1, -INF], [0, 2, -1, 3, INF, INF, 0, 1, INF, INF])
    x, y = pool[rng.integers(0, 10, (25, 2))], pool[rng.integers(0, 10, (2, 25))]
    wanted = exact_matmul(x, y)
    assert_encloses(x @ y, wanted)
    np.testing.assert_allclose(ends(x @ y), np.array(wanted, dtype=float), atol=3 if method == "blas" else 0)
    weighted = np.array([[0.0, 1], [2, 1]]) @ Interval([1, 3], [INF, 4])
    np.testing.assert_allclose(ends(weighted), [(3, 4), (5, INF)], rtol=1e-14)


def test_known_values(method):
    assert (Interval([1e16, 1, -1e16]) @ [1, 1, 1]).contains(1)
    assert ends(Interval([MAX, MAX]) @ [2, 2]) == (MAX, INF)
    assert ends(Interval([MAX, 1]) @ [0, 0]) == (0, 0)
    assert ends(Interval(np.ones(0)) @ np.ones(0)) == (0, 0)


@pytest.mark.parametrize(
    "shapes",
    [((3,), (3,)), ((2, 3), (3,)), ((3,), (3, 2)), ((4, 1, 2, 3), (5, 3, 2)), ((3,), (2, 3, 4)), ((0, 3), (3, 2))],
)
@pytest.mark.parametrize("scale", [1, 2.0**1020])
def test_shapes_follow_numpy(method, shapes, scale):
    a, b = (np.random.default_rng(12).integers(-2, 3, shape) for shape in shapes)
    result = Interval(a * scale) @ b
    assert result.shape == (a @ b).shape
    assert np.all(result.contains((a @ b) * scale) & (result.width <= 1e-13 * scale))


@pytest.mark.parametrize("shapes", [((), (3,)), ((2, 3), (2,)), ((2, 2, 3), (4, 3, 2))])
def test_shapes_that_do_not_fit_are_refused(shapes):
    with pytest.raises(InputError, match="do not fit"):
        Interval(np.ones(shapes[0])) @ np.ones(shapes[1])
