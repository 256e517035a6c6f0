import operator
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

from rigorous_ivreg import InputError, Interval
from tests.interval.oracle import (
    EMPTY,
    ETA,
    INF,
    MAX,
    TINY,
    ends,
    exact_product,
    exact_quotient,
    exact_sum,
    intervals,
    outward,
)
from tests.support import runs


def magnitudes(x):
    return EMPTY if x == EMPTY else (0 if x[0] <= 0 <= x[1] else min(map(abs, x)), max(map(abs, x)))


REFERENCE = {
    np.add: lambda x, y: exact_sum([x, y]),
    np.subtract: lambda x, y: exact_sum([x, (-y[1], -y[0])]),
    np.multiply: exact_product,
    np.divide: exact_quotient,
    np.minimum: lambda x, y: EMPTY if EMPTY in (x, y) else tuple(map(min, x, y)),
    np.maximum: lambda x, y: EMPTY if EMPTY in (x, y) else tuple(map(max, x, y)),
    np.absolute: magnitudes,
    np.square: lambda x: exact_product(magnitudes(x), magnitudes(x)),
    np.reciprocal: lambda x: exact_quotient((1, 1), x),
}


@pytest.mark.parametrize("ufunc", REFERENCE, ids=lambda ufunc: ufunc.__name__)
def test_arrays_and_scalars_are_tightest(ufunc):
    rng = np.random.default_rng(3)
    operands = [intervals(rng, runs(2500)) for _ in range(ufunc.nin)]
    wanted = [outward(*REFERENCE[ufunc](*row)) for row in zip(*map(ends, operands), strict=True)]
    with np.errstate(all="raise"):
        assert ends(ufunc(*operands)) == wanted
        assert [ends(ufunc(*row)) for row in zip(*operands, strict=True)] == wanted


@pytest.mark.parametrize(
    ("result", "wanted"),
    [
        (Interval(1, 2) + Interval(3, 4), (4, 6)),
        (Interval(-1, 1) ** 2, (0, 1)),
        (Interval(0) * Interval(1, INF), (0, 0)),
        (Interval(0, 1) * Interval(1, INF), (0, INF)),
        (Interval(0, TINY) * Interval(0, TINY), (0, ETA)),
        (Interval(MAX) - -MAX, (MAX, INF)),
        (1 / Interval(-0.0, 2), (0.5, INF)),
        (1 / Interval(-2, 0), (-INF, -0.5)),
        (Interval(1) / 0, EMPTY),
        (np.sqrt(Interval(-4, 4)), (0, 2)),
        (np.sqrt(Interval(-4, -ETA)), EMPTY),
        (np.floor(Interval(-0.5, 2.5)), (-1, 2)),
        (np.sign(Interval(0, INF)), (0, 1)),
    ],
)
def test_known_values(result, wanted):
    assert ends(result) == wanted


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
@pytest.mark.parametrize(
    "number", [0.1, 2**53 + 1, 10**400, "0.1", Decimal("0.1"), Fraction(1, 3), np.int64(2**53 + 1), np.float32(0.1)]
)
def test_numbers_on_either_side_mean_their_exact_value(operation, number):
    value = Fraction(number.item() if isinstance(number, np.generic) else number)
    for other in (number, [number], np.array([number]), pd.Series([number], dtype=object)):
        for result, exact in (
            (operation(Interval(3), other), operation(3, value)),
            (operation(other, Interval(3)), operation(value, 3)),
        ):
            assert type(result) is Interval
            assert result.lo.item() <= exact <= result.hi.item()
        assert operation(other, Interval(3)).equals(operation(Interval(number), 3)).all()


def test_bad_operands_are_refused():
    x = Interval([1, 2])
    for other, message in ((np.nan, "NaN"), (INF, "no real number"), ([1, 2, 3], "broadcast"), (1j, "not a real")):
        with pytest.raises(InputError, match=message):
            x + other
    with pytest.raises(TypeError):
        x + None


def test_measures():
    x = intervals(np.random.default_rng(4), runs(1500))
    for (lo, hi), *measures in zip(ends(x), x.mid, x.rad, x.width, x.mig, x.mag, strict=True):
        mid, rad, width, *sizes = map(float, measures)
        if lo > hi:
            assert np.isnan(measures).all()
            continue
        assert tuple(sizes) == magnitudes((lo, hi))
        assert width == outward(*exact_sum([(lo, hi), (-hi, -lo)]))[1]
        assert rad == outward(*magnitudes(exact_sum([(lo, hi), (-mid, -mid)])))[1]
        if lo == -INF or hi == INF:
            assert mid == MAX * ((hi == INF) - (lo == -INF))
        else:
            assert mid == float((Fraction(lo) + Fraction(hi)) / 2)
