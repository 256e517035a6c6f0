"""Rounding a small negative number gives −0.0, which is the same level as 0."""

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.data.coding.codes import code_from_record
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed

X, Y = [1, 2, 4, 3, 7, 9], ri.Interval([1, 2, 3, 9, 8, 20], [2, 3, 4, 10, 9, 21])
ROUNDED = np.round([0.2, -0.2, 1, 1, 2, 2])


@pytest.mark.parametrize("labels", [ROUNDED, ROUNDED.tolist(), list(map(str, ROUNDED))])
def test_both_zeros_are_one_level(labels):
    fit = ri.fit_formula("y ~ x + C(g)", {"x": X, "y": Y, "g": labels})
    assert fit.names == ["intercept", "x", "g=1", "g=2"]
    band = fit.band({"x": [1, 1], "g": labels[:2]})
    assert band[0].equals(band[1])
    assert fit_absorbed({"x": X}, Y, {"g": labels}).coef[0].equals(fit.coef[1])


def test_a_saved_coding_with_both_zeros_keeps_them_apart():
    code = code_from_record({"kind": "levels", "name": "g", "levels": ["-0", "0", "1"], "ignore_case": False})
    assert [code.key(cell) for cell in ("-0.0", "0.0")] == ["-0", "0"]
