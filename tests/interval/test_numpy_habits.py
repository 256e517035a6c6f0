import copy
import math
import operator
import pickle
import re
from fractions import Fraction

import numpy as np
import pytest

from rigorous_ivreg import CertificationError, InputError, Interval
from rigorous_ivreg.interval import mean_value_form
from rigorous_ivreg.interval.core import exact_ends
from rigorous_ivreg.numerics import environment
from tests.interval.oracle import ends, intervals

LO = np.arange(1.0, 7).reshape(2, 3)
HI = np.asfortranarray(2 * LO)
X = Interval(LO, HI)

# Rising functions that are exact on these ends, so that numpy on each end gives the answer.
RISING = [
    lambda a: +a,
    lambda a: a[1, ::-1],
    lambda a: a[LO > 2],
    lambda a: a[:, [2, 0], None].T,
    lambda a: a.T.reshape(2, 3).ravel(),
    lambda a: a + a[:, :1],
    lambda a: a.sum(),
    lambda a: a.sum(axis=(0, -1), keepdims=True),
    lambda a: a[:0].sum(axis=0),
    lambda a: a[:0].sum(axis=1),
    lambda a: a.mean(axis=0),
    lambda a: a.prod(1) + a.min(1) + a.max(1),
    lambda a: np.sum(a, 1) + np.mean(a, axis=1) + np.prod(a) + np.min(a) + np.max(a),
    lambda a: np.cumsum(a),
    lambda a: np.cumsum(a, axis=-1),
    lambda a: np.stack([a, LO], axis=1),
    lambda a: np.concatenate((LO, a), 1),
    lambda a: np.vstack([a, [1, 2, 3]]),
    lambda a: np.column_stack(list(a)),
    lambda a: np.where(LO > 3, a, 0),
    lambda a: np.clip(a, 3, math.inf) + np.clip(a, None, 5),
    lambda a: np.dot(a, a.T) + np.dot(2, a[0, 0]) + np.trace(a),
    lambda a: LO.T @ a,
    lambda a: np.outer(a, [1, 2.5]),
    lambda a: np.tile(np.roll(np.flip(a, 0), 1), 2),
    lambda a: np.broadcast_to(np.atleast_2d(np.reshape(a, -1)), (2, 6)),
    lambda a: np.diag(a, 1) + np.diag(a),
    lambda a: np.diag(a[0], -1),
    lambda a: np.zeros_like(a),
    lambda a: np.polyval([2, 0, 1], a) + np.polyval(a[0], LO) + np.polyval(a[1], a),
    lambda a: np.take(a, [0, 2], axis=1),
]


class Labelled(Interval):
    __slots__ = ()


def assert_frozen(x):
    for end in (x.lo, x.hi):
        with pytest.raises(ValueError, match="WRITEABLE"):
            end.flags.writeable = True


@pytest.mark.parametrize("function", RISING)
def test_functions_agree_with_numpy_and_give_plain_frozen_intervals(function):
    result = function(Labelled(LO, HI))
    assert type(result) is Interval
    np.testing.assert_array_equal(result.lo, function(LO), strict=True)
    np.testing.assert_array_equal(result.hi, function(HI), strict=True)
    assert_frozen(result)


def test_differences_norms_and_scipy():
    assert ends(np.diff(X[0])) == [(0, 3), (-1, 4)]
    assert ends(np.linalg.norm(Interval([-3, 4], [0, 4]))) == (4, 5)
    assert pytest.importorskip("scipy.special").expit(X).equals(X.sigmoid()).all()


@pytest.mark.parametrize(
    "call",
    [
        np.asarray,
        np.median,
        np.spacing,
        np.isfinite,
        np.add.reduce,
        hash,
        lambda a: np.array([a, a], dtype=float),
        lambda a: float(a[0, 0]),
        lambda a: int(a[0, 0]),
        lambda a: math.exp(a[0, 0]),
        lambda a: bool(a[0, 0] - 1),
        lambda a: bool(a),
        lambda a: list(a[0, 0]),
        lambda a: a > LO + 1,
        lambda a: operator.iadd(LO.copy(), a),
        lambda a: operator.setitem(a, 0, 1),
        lambda a: operator.setitem(LO.copy(), 0, a[0]),
        lambda a: np.ravel(a, "K"),
        lambda a: np.stack([a, a], dtype=np.float32),
        lambda a: np.sum(a, dtype=np.float32),
        lambda a: np.frompyfunc(math.exp, 1, 1)(a),
        lambda a: a[:0].mean(),
        lambda a: a[:0].max(),
        lambda a: f"{a:.2f}",
    ],
)
def test_what_would_drop_the_width_raises(call):
    with pytest.raises((TypeError, ValueError)):
        call(X)


def test_decided_conversions():
    assert float(Interval(0.1)) == 0.1
    assert (bool(Interval(1, 2)), bool(Interval(0))) == (True, False)
    assert (LO - 1 < X).all()


def test_lists_of_intervals_are_stacked_with_their_exact_ends():
    assert Interval([X, 2 * X]).equals(np.stack([X, 2 * X])).all()
    nested = Interval([[Interval("0.1", "0.3"), 2], ("0.7", X[0, 0])])
    assert exact_ends(nested)[0].tolist() == [[Fraction(1, 10), 2], [Fraction(7, 10), 1]]
    with pytest.raises(InputError, match="must match"):
        Interval([X, X[0]])


def test_polyval_rounds_no_coefficient_and_no_step():
    for value in (np.polyval(["0.1", "0.2", 3], Interval(7)), np.polyval(Interval(["0.1", "0.2", 3]), 7)):
        assert value.contains("9.3")
        assert value.width < 1e-14


@pytest.mark.parametrize(
    "clone", [Interval, copy.copy, copy.deepcopy, *(lambda x, p=p: pickle.loads(pickle.dumps(x, p)) for p in (2, 5))]
)
def test_copies_are_equal_and_frozen(clone):
    for x in (intervals(np.random.default_rng(13), 200), Interval.empty(), X.T):
        assert ends(clone(x)) == ends(x)
        assert_frozen(clone(x))


def test_printing_encloses():
    for x in intervals(np.random.default_rng(14), 300):
        for text in (repr(x), f"{x:.3g}"):
            inside = re.search(r"\[(.*)\]", text)[1]
            if inside == "empty":
                assert x.is_empty
                continue
            lo, hi = (float(end) if "inf" in end else Fraction(end) for end in inside.split(", "))
            assert lo <= float(x.lo) <= float(x.hi) <= hi
    assert f"{Interval(1) / 3:.3g}" == "[0.333, 0.334]"
    assert len(repr(Interval(np.zeros(10**5)))) < 100


@pytest.mark.parametrize(
    "call",
    [
        *RISING,
        *(operator.attrgetter(name) for name in ("mid", "rad", "width", "mag", "mig", "is_empty")),
        *(operator.methodcaller(name, 1) for name in ("hull", "intersection", "contains", "subset", "equals")),
        *(repr, np.exp, Interval.to_arb, Interval.to_mpmath, lambda a: a < 99, lambda a: a**3),
        *(lambda a: Interval(1), lambda a: Interval.from_midrad(0, 1), lambda a: mean_value_form(abs, a)),
    ],
)
def test_every_operation_tests_the_floating_point_state(call, monkeypatch):
    monkeypatch.setattr(environment, "TINY", 5e-324)  # half of this is zero, as half of TINY is under flush-to-zero
    with pytest.raises(CertificationError, match="flushed"):
        call(X)
