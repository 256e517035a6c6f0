"""Outer over attained width, on synthetic and on public data."""

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from tests.support import SCALE, public_data

from .support import exact_fit, looseness, methods, synthetic, within_slack


@pytest.mark.parametrize(
    ("size", "radius", "missing", "most"),
    [(2, 0.25, 0, 1.01), (5, 0.1, 0, 1.02), (10, 0.05, 0, 1.01), (5, 0, 0.05, 1.1)],
)
def test_a_thousand_rows(size, radius, missing, most):
    assert looseness(ri.fit(*synthetic(1000, size, radius, missing))).max() <= most


def test_pulse_on_two_ranges_of_blood_pressure():
    table = pd.read_csv(public_data("interval/cardiological.csv"))
    ranges = {name: ri.Interval(table[f"{name}Min"], table[f"{name}Max"]) for name in ("Syst", "Diast", "Pulse")}
    pulse = ranges.pop("Pulse")
    fit = ri.fit(ranges, pulse)
    assert methods(fit) == {"ConeCertificate"}
    assert looseness(fit).max() <= 1.01
    for j, known in enumerate([(-121.11, 149.2), (-0.5117, 1.3765), (-0.5325, 1.0901)]):
        for side, data in enumerate(fit.witness_data(fit.names[j])):
            value = exact_fit(*data)[j]
            assert 1 <= value / known[side] < 1.005
            assert within_slack(fit.coef[j], value, side)


@pytest.mark.skipif(SCALE <= 1, reason="slow; set IVREG_TEST_SCALE above 1")
def test_red_wine_with_every_predictor_rounded():
    table = pd.read_csv(public_data("paper/winequality-red.csv"), sep=";", dtype=str)
    decimals = (1, 2, 2, 1, 3, 0, 0, 4, 2, 2, 1)
    X = {name: ri.Interval.from_midrad(table[name], f"5e-{k + 1}") for name, k in zip(table, decimals, strict=False)}
    ratios = looseness(ri.fit(X, table["quality"].astype(int)))
    assert np.isfinite(ratios).all()
    assert np.median(ratios) <= 1.1
