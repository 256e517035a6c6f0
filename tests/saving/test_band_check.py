"""A saved limit on the band is proved or refuted by `check`, and held by `load`."""

import datetime
import json
import math
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.exact import round_down, round_up
from rigorous_ivreg.verification import ExactRegion, checker

from .support import SAMPLES, outcomes, record_of, sample, status

X = {"x": [Fraction(k, 10) for k in (10, 17, 25, 31, 44, 52, 60, 75)], "wood": ["oak", "ash"] * 4}
Y = ri.parse_intervals(["1.1-1.3", "2.4-2.5", "3-3.3", "3.9-4", "4-4.1", "3.8-4.2", "3.1-3.3", "2-2.2"])
LOW, HIGH = {"x": 1}, {"x": 7}


def assert_edge(record, path, side, holds, broken):
    for verdict, limit, expected in [
        ("proved", holds, (0, None)),
        ("proved", broken, (1, ri.InputError)),
        ("refuted", broken, (0, None)),
        ("refuted", holds, (1, ri.InputError)),
    ]:
        record["band_check"] |= {"verdict": verdict, side: limit}
        found = outcomes(record, path)
        assert found == expected or found == (expected[0], ri.CertificationError), (verdict, limit)


def test_the_record_says_what_was_asked(path):
    frame = pd.DataFrame(
        X | {"dry": [True] * 3 + [False] * 5, "day": pd.to_datetime([k * k for k in range(8)], unit="D")}
    )
    fit = ri.fit(frame, Y)
    ends = [{"x": x, "wood": "oak", "day": datetime.date(1970, 1, day)} for x, day in ((Fraction("1.1"), 2), (7, 9))]
    record = record_of(fit, path, fit.check_band(*ends, at_most="58.1", at_least=-50))
    assert {name: value for name, value in record["band_check"].items() if name != "evidence"} == {
        "verdict": "proved",
        "at_most": "58.1",
        "at_least": -50,
        "limit_on": "mean",
        "level": None,
        "content": None,
        "ranges": {"x": ["1.1", 7], "wood": ["oak"], "dry": ["false", "true"], "day": [1, 8]},
    }
    assert outcomes(record, path) == (0, None)


def test_a_check_of_another_fit_is_not_saved(path):
    with pytest.raises(ri.InputError, match="this fit's check_band"):
        ri.fit(X, Y).save(path, check=ri.fit(X, Y + 1).check_band(at_most=9))
    assert not path.exists()


@pytest.mark.parametrize("basis", [None, ri.Polynomial(2), ri.Formula("I(1/x) + wood")])
def test_a_limit_at_the_end_of_a_range_is_decided_exactly(basis, path):
    fit = ri.fit(X, Y, basis=basis)
    ends = ExactRegion(X, Y, basis=basis).band({"x": [1, 1], "wood": ["oak", "ash"]})
    least = min(lo for lo, _ in ends)
    record = record_of(fit, path, fit.check_band(LOW, {"x": 3}, at_least=-9))
    record["band_check"]["evidence"] = []
    assert_edge(record, path, "at_least", str(least), str(least + Fraction(1, 10**25)))


@pytest.mark.parametrize(
    "make",
    [
        lambda: ri.fit({"x": X["x"]}, Y, basis=ri.Formula("sin(x/2)")),
        lambda: ri.fit_formula("sqrt(y) ~ bs(x, df=2, degree=1) + sqrt(x - 1)", X | {"y": Y}),
    ],
    ids=["sines", "kinks and a root at zero"],
)
def test_a_peak_within_a_range_is_found(make, path):
    """Zoom in on the peak of the library's band."""
    fit, a, b = make(), 1.0, 7.0
    for _ in range(8):
        grid = np.linspace(a, b, 41)
        band = fit.band({"x": grid}, scale="outcome")
        k = int(np.argmax(band.hi))
        a, b = grid[max(k - 1, 0)], grid[min(k + 1, 40)]
    peak = band.hi[k]
    record = record_of(fit, path, fit.check_band(LOW, HIGH, at_most=9))
    record["band_check"]["evidence"] = []
    found = []
    for limit in (peak - 1e-9, peak + 1e-9):
        record["band_check"]["at_most"] = limit
        found.append(status(record, path))
    assert found == [1, 0]


def test_a_parabola_is_held_to_its_peak_by_one_double(path):
    fit = ri.fit([0, 1, 2], [0, 1, "0.5"], basis=ri.Polynomial(2))
    record, peak = record_of(fit, path, fit.check_band(0, 2, at_most=2)), Fraction(49, 48)
    record["band_check"]["evidence"] = []
    for limit, expected in [(round_up(peak), 0), (round_down(peak), 1)]:
        record["band_check"]["at_most"] = limit
        assert status(record, path) == expected


def test_a_limit_under_a_log_is_decided_by_one_double(path):
    """The fit to two points passes through them, so its greatest value is the second one's upper end."""
    fit = ri.fit_formula("log(y) ~ log(x)", {"x": [2, 7], "y": ["1-2", "3-5.8"]})
    edge = Fraction("5.8")
    assert_edge(record_of(fit, path, fit.check_band(at_most=6)), path, "at_most", round_up(edge), round_down(edge))


def test_an_open_end_spoils_only_one_side(path):
    fit = ri.fit([0, 1, 2, 3, 4], ri.parse_intervals(["1-2", "2-3", ">4", "3-4", "2-3"]), basis=ri.Polynomial(2))
    for limits, verdict in [({"at_least": 1}, "proved"), ({"at_most": 99}, "refuted")]:
        record = record_of(fit, path, fit.check_band(1, 3, **limits))
        assert (record["band_check"]["verdict"], *outcomes(record, path)) == (verdict, 0, None)


def test_with_interval_predictors_the_evidence_decides(path):
    fit = ri.fit({"x": ri.Interval.from_midrad(X["x"], "0.1"), "wood": X["wood"]}, Y)
    tight = fit.band({"x": [1, 1, 7, 7], "wood": ["oak", "ash"] * 2})
    for limit, verdict in [(tight.hi.max() - 0.01, "refuted"), (tight.hi.max(), "proved")]:
        record = record_of(fit, path, fit.check_band(LOW, HIGH, at_most=limit, at_least=0))
        assert (record["band_check"]["verdict"], *outcomes(record, path)) == (verdict, 0, None)
    row = [[1, 1, 0], [1, 1, 1], [1, 7, 0], [1, 7, 1]][int(np.argmax(tight.hi))]
    row[2] = 1 - row[2]
    attained = ExactRegion(*fit.witness_data(row, exact=True)[1]).band([row[1:]])[0][1]
    record["band_check"]["at_most"] = math.nextafter(round_up(attained), -math.inf)
    assert status(record, path) == 1
    record["band_check"] |= {"at_most": limit, "evidence": []}
    assert outcomes(record, path) == (2, None)


@pytest.mark.parametrize("name", ["sharp", "formula", "interval-predictors"])
def test_a_flipped_verdict_is_refuted(name, path):
    record = sample(f"v2-{name}")
    record["band_check"]["verdict"] = {"proved": "refuted", "refuted": "proved"}[record["band_check"]["verdict"]]
    assert outcomes(record, path) == (1, ri.InputError)


def test_a_widened_range_is_refuted(path):
    record = sample("v2-sharp")
    record["band_check"]["ranges"]["load"][1] = 1000
    assert outcomes(record, path) == (1, ri.InputError)


def test_a_confirmed_breach_is_not_worded_as_a_pass(path, capsys):
    fit = ri.fit(X, Y)
    assert status(record_of(fit, path, fit.check_band(at_most=1)), path) == 0
    assert capsys.readouterr().out.endswith("The limit is BROKEN.\n")


def test_an_undecided_verdict_is_never_a_pass(path):
    record = sample("v2-sharp")
    record["band_check"]["verdict"] = "undecided"
    assert outcomes(record, path) == (2, None)


def test_a_limit_on_predictions_is_named_and_only_load_holds_it(path, capsys):
    record = sample("v2-prediction-limit")
    assert outcomes(record, path) == (2, None)
    assert "the prediction limit keeps to" in capsys.readouterr().out
    mean = ri.load(path).band({"load": [40]}).hi[0]
    for limit, expected in [(mean + 1e-3, 2), (mean - 1e-3, 1)]:
        record["band_check"]["at_most"] = limit
        assert outcomes(record, path) == (expected, ri.InputError)


def test_load_holds_the_limit_of_a_trained_model(path):
    record, fit = sample("v2-slinn"), ri.load(SAMPLES / "v2-slinn.json")
    band = fit.band(record["band_check"]["ranges"]["x"])
    for limit, expected in [(band.hi.max(), None), ((band.hi - 2 * band.slack).max(), ri.InputError)]:
        record["band_check"]["at_most"] = limit
        assert outcomes(record, path) == (2, expected)


@pytest.mark.parametrize("name", ["quantile", "absorbed", "network", "smoother"])
def test_a_kind_without_limits_cannot_claim_one(name, path):
    assert outcomes(sample(f"v2-{name}") | {"band_check": sample("v2-sharp")["band_check"]}, path) == (2, ri.InputError)


def test_too_many_corners_are_named(path):
    fit = ri.fit(np.random.default_rng(0).normal(size=(30, 16)), ri.Interval(-np.ones(30), np.ones(30)))
    record = record_of(fit, path)
    question = {"ranges": {name: [0, 1] for name in fit.names[1:]}, "evidence": [], "at_most": 999}
    record["band_check"] = json.loads((SAMPLES / "v2-sharp.json").read_text())["band_check"] | question
    assert checker.check(record)[-1][1] == "NOT PROVED: its ranges have too many corners"
