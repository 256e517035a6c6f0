import json

import pytest

from tests.support import ROOT

BEAMS = (ROOT / "docs/examples/beams.csv", "--lower", "deflection_low_mm", "--upper", "deflection_high_mm")
QUICK = ("--samples", 64, "--epochs", 20)
OUTCOME = ("--y", "y", "--x", "x")


def methods(result):
    assert result.status == 0
    return {method["name"]: method for method in json.loads(result.out)["methods"]}


def test_the_shares_of_a_case_worked_by_hand(run, table):
    """On x = 0, 1, 2 with radius 1, the band's half-widths are 4/3, 1 and 4/3, and the centre and range method's 1."""
    found = methods(run("compare", table("x,y\n0,0\n1,1\n2,2\n"), *OUTCOME, "--radius", 1, "--no-networks", "--json"))
    assert found["sharp"]["width"] == pytest.approx(22 / 9)
    assert found["sharp"]["d_star"] == pytest.approx(2 / 9)
    assert found["naive_box"]["width"] == pytest.approx(14 / 3)
    shares = {"naive_box": 0, "center": 1, "center_range": 2 / 11, "monte_carlo corner": 0, "slinn": 0}
    assert {name: found[name]["left_out"] for name in shares} == pytest.approx(shares, abs=1e-9)
    assert 0 < found["monte_carlo uniform"]["left_out"] < 0.2
    assert "network" not in found


@pytest.mark.parametrize("predictors", [("--x", "load_kN"), ("--x", "load_kN", "--x", "span_m")])
def test_every_method_is_in_the_table_and_the_plot(run, tmp_path, predictors):
    result = run("compare", *BEAMS, *predictors, *QUICK, "--plot", tmp_path / "a.svg")
    found = methods(run("compare", *BEAMS, *predictors, *QUICK, "--json"))
    assert (result.status, len(found)) == (0, 15 + (len(predictors) == 2))
    assert found["ishibuchi"]["reference"] == "network"
    assert found["smoother"]["reference"] == "smoother"
    picture = (tmp_path / "a.svg").read_text(encoding="utf-8")
    assert all(name in result.out for name in found)
    assert all(name in picture for name in found if name != "smoother")  # the picture is of rivals, and it has none
    assert "prove nothing" in result.out


def test_what_cannot_be_scored_is_said(run, table):
    result = run("compare", table("y\n1\n2\n"), "--y", "y", "--json", *QUICK)
    assert {method["left_out"] for method in methods(result).values()} == {None}
    assert "the networks are left out: a network needs at least one predictor" in result.err
    result = run("compare", table("x,y\n0,0-9\n1,1\n2,1\n3,1\n"), *OUTCOME, *QUICK)
    assert "center_range has crossed ends on 1 row" in result.err


@pytest.mark.parametrize(
    ("more", "message"),
    [
        (("--weights", "x"), "--weights does not apply"),
        (("--samples", 0), "--samples must"),
        (("--epochs", 0), "--epochs must"),
        (("--hidden", 0), "hidden layer"),
        (("--seed", -1), "--seed must"),
        (("--no-networks", "--epochs", 5), "--epochs does not apply"),
        (("--plot", "a.txt"), "must end in"),
        (("--limits", 0, 9, "--poly", 3), "too few rows"),
    ],
)
def test_mistakes_are_errors(run, table, more, message):
    result = run("compare", table("x,y\n0,1\n1,2\n2,>3\n"), *OUTCOME, *more)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_the_likelihood_stands_beside_the_sharp_bounds(run, table):
    data = (table("x,y\n0,0-1\n0,2-3\n1,3-4\n1,5-6\n"), *OUTCOME, "--no-networks", "--samples", 8)
    assert json.loads(run("compare", *data, "--json").out)["interval_mle"]["coef"] == pytest.approx(
        {"intercept": 1.5, "x": 3}
    )
    assert ["x", "3", "2", "4"] in [line.split() for line in run("compare", *data).out.splitlines()]


@pytest.mark.parametrize("more", [(), ("--x", "z")])
def test_open_ends_leave_the_likelihood_and_the_sharp_bounds(run, table, tmp_path, more):
    data = (table("x,z,y\n0,1,1\n0,0,2\n1,0,2\n1,1,4\n2,1,>3\n2,0,5\n"), *OUTCOME, *more)
    result = run("compare", *data, "--plot", tmp_path / "a.svg")
    assert result.status == 0
    assert "1 of 6 outcomes is open-ended, first on line 6" in result.err
    assert next(line.split() for line in result.out.splitlines() if line.startswith("x "))[-1] == "inf"
    assert "interval_mle" in (tmp_path / "a.svg").read_text(encoding="utf-8")
    record = json.loads(run("compare", *data, "--json").out)
    assert (record["methods"], record["sharp"][1]["upper"]) == ([], "inf")
    assert record["sharp"][1]["lower"] < record["interval_mle"]["coef"]["x"] < 3


def test_open_ends_without_a_likelihood_still_give_the_sharp_bounds(run, table):
    result = run("compare", table("x,y\n0,1\n1,2\n2,>3\n"), *OUTCOME)
    assert result.status == 0
    assert "interval_mle is left out: the likelihood has no single maximum" in result.err
    assert "sharp upper" in result.out
