import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.binary64 import ETA, HUGE


def assert_tightest(x, lo, hi):
    assert float(x.lo) <= lo < math.nextafter(x.lo, math.inf)
    assert math.nextafter(x.hi, -math.inf) < hi <= float(x.hi)


@given(st.fractions() | st.integers() | st.decimals(allow_nan=False, allow_infinity=False))
def test_exact_values_are_enclosed_tightly(value):
    assert_tightest(ri.Interval(value), Fraction(value), Fraction(value))
    if isinstance(value, Decimal):
        assert_tightest(ri.Interval(str(value)), Fraction(value), Fraction(value))


finite = st.floats(allow_nan=False, allow_infinity=False)


@given(finite | st.fractions(), (finite | st.fractions()).map(abs))
def test_from_midrad_is_tightest(mid, rad):
    x = ri.Interval.from_midrad(mid, rad)
    assert_tightest(x, Fraction(mid) - Fraction(rad), Fraction(mid) + Fraction(rad))


def test_mixed_lists_and_wide_types_are_not_rounded_on_the_way_in():
    assert ri.Interval([2**53 + 1, 0.5]).hi[0] == 2**53 + 2
    assert ri.Interval(np.array([2**53 + 1])).hi[0] == 2**53 + 2
    x = ri.Interval([0.1, "0.1"])
    assert x.lo[0] == x.hi[0] == x.hi[1] == 0.1 > x.lo[1]
    third = np.longdouble(1) / 3
    assert_tightest(ri.Interval(third), *[Fraction(*third.as_integer_ratio())] * 2)


def test_values_beyond_the_doubles():
    x = ri.Interval(["1e400", "1e-400", "-1e400"])
    assert x.lo.tolist() == [HUGE, 0, -math.inf]
    assert x.hi.tolist() == [math.inf, ETA, -HUGE]


def test_ends_are_private_and_read_only():
    source = np.array([1.0])
    x = ri.Interval(source, source + 1)
    source[0] = 9
    assert x.lo[0] == 1
    with pytest.raises(ValueError, match="read-only"):
        x.lo[0] = 0


@pytest.mark.parametrize(
    ("ends", "message"),
    [
        ((2, 1), "above"),
        (("0.10000000000000000001", "0.1"), "above"),
        (([0, 3], [1, 2]), r"lower\[1\] is above"),
        ((math.nan, 1), "NaN"),
        ((math.inf,), "no real number"),
        (([1, 2], [1, 2, 3]), "shape"),
        (([[1], [2]], [3, 4]), "shape"),
        (("1_0",), "not a decimal"),
        (("1e999999999",), "limit"),
        (("1e" + "9" * 30,), "limit"),
        ((1j,), "not a real number"),
        (([[1, 2], [3]],), "different lengths"),
        ((np.ma.masked_invalid([1, math.nan]),), "masked"),
    ],
)
def test_bad_ends_are_refused(ends, message):
    with pytest.raises(ri.InputError, match=message):
        ri.Interval(*ends)


def test_negative_radius_is_refused():
    with pytest.raises(ri.InputError, match=r"rad\[1\] is negative"):
        ri.Interval.from_midrad([0, 0], [1, -1])
