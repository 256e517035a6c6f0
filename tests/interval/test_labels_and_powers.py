from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri


def test_labelled_inputs_must_agree():
    series = pytest.importorskip("pandas").Series([1.0, 2.0, 3.0])
    y, turned = ri.Interval(series, series + 1), series[::-1]
    for made in y, ri.Interval(y), ri.Interval.from_midrad(series, 1), np.log(y) * 2, y.intersection(series):
        assert made._labels.equals(series.index)
    for mismatch in (
        lambda: ri.Interval(series, turned + 9),
        lambda: ri.Interval.from_midrad(series, turned),
        lambda: y + turned,
        lambda: turned * y,
        lambda: y - ri.Interval(turned),
        lambda: y.contains(turned),
        lambda: y.hull(turned),
    ):
        with pytest.raises(ri.InputError, match="different indexes"):
            mismatch()


def test_an_integer_exponent_beside_an_interval_takes_a_negative_base():
    powers = ri.mean_value_form(lambda x: x ** [2, ri.Interval(2)], ri.Interval(-2))
    assert powers[0].equals(4)
    assert powers[1].is_empty
    assert ri.mean_value_form(lambda x: x ** [2, ri.Interval(2)], ri.Interval(-2, 3)).contains(9).all()


def test_a_base_beyond_the_doubles():
    assert np.power(Fraction(10**400), ri.Interval(0.5)).contains(10**200)
