import numpy as np
import pytest
from flint import arb, arb_mat, ctx
from mpmath import iv

from rigorous_ivreg import InputError, Interval
from tests.interval.oracle import ETA, INF, MAX, ends, intervals
from tests.support import runs


@pytest.fixture
def x(monkeypatch):
    monkeypatch.setattr(ctx, "prec", 8)
    monkeypatch.setattr(iv, "prec", 8)
    sample = intervals(np.random.default_rng(15), runs(400))
    return sample[~sample.is_empty]


def test_arb_round_trip_encloses_closely(x):
    balls = x.to_arb()
    for ball, pair in zip(balls, ends(x), strict=True):
        assert all(ball.contains(arb(end)) for end in pair if abs(end) < INF)
    back = Interval.from_arb(balls)
    assert back.contains(x).all()
    assert back[x.width == 0].equals(x[x.width == 0]).all()
    moderate = x.mag < 1e300
    assert (back.width[moderate] <= 1.000001 * x.width[moderate] + 4 * np.spacing(x.mag[moderate])).all()


def test_mpmath_round_trip_is_exact(x):
    assert ends(Interval.from_mpmath(x.to_mpmath())) == ends(x)


def test_values_beyond_the_doubles():
    assert ends(Interval.from_arb(arb((1, 10**30)))) == (MAX, INF)
    assert ends(Interval.from_arb(arb((2**200 + 1, -200)))) == (1, 1 + 2**-52)
    assert ends(Interval.from_arb(arb("nan"))) == (-INF, INF)
    assert ends(Interval.from_mpmath(-(iv.mpf(2) ** -(10**9)))) == (-ETA, 0)


def test_matrices():
    for matrix in (Interval.from_arb(arb_mat([[1, 2]])), Interval.from_mpmath(iv.matrix([[1, 2]]))):
        assert matrix.shape == (1, 2)
        assert ends(matrix) == [(1, 1), (2, 2)]


@pytest.mark.parametrize(
    ("convert", "value"),
    [
        (Interval.to_arb, Interval.empty()),
        (Interval.to_mpmath, Interval.empty(2)),
        (Interval.from_arb, 0.5),
        (Interval.from_arb, arb(INF)),
        (Interval.from_mpmath, [0.5]),
    ],
)
def test_what_has_no_counterpart_is_refused(convert, value):
    with pytest.raises(InputError):
        convert(value)
