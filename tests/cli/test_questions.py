import json

import pytest

from tests.cli.test_methods import BEAMS


def test_confidence_is_labelled_statistical(run):
    assert "Statistical, not proved: 95% confidence" in run(*BEAMS, "--confidence", "0.95").out
    record = json.loads(run(*BEAMS, "--confidence", "0.9", "--confidence-method", "set", "--json").out)
    assert record["confidence"]["intervals"][1]["upper"] > record["coefficients"][1]["upper"]


def test_the_exit_status_is_the_verdict(run, table):
    gate = (*BEAMS, "--range", "load_kN", 10, 45)
    assert run(*gate, "--at-most", 11, "--at-least", 0).status == 0
    refuted = run(*gate, "--at-most", 10, "--json")
    check = json.loads(refuted.out)["band_check"]
    assert (refuted.status, check["x"], len(check["outcomes"])) == (1, {"load_kN": 45}, 16)
    tenth = table("y\n1\n" + "0\n" * 9)
    assert run("fit", tenth, "--y", "y", "--at-most", "0.1").status == 0
    parabola = ("fit", table("x,y\n0,-1\n1,-4\n-1,-16\n"), "--y", "y", "--x", "x", "--poly", 2)  # −(3x − 1)²
    undecided = run(*parabola, "--range", "x", 0, 1, "--at-most", 0)
    assert (undecided.status, "Undecided" in undecided.out) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--at-most", 1), "'load_kN' has no range"),
        (("--range", "load", 0, 1, "--at-most", 1), "did you mean"),
        (("--range", "load_kN", 0, 1), "needs a limit"),
        (("--confidence", 95), "0.95"),
    ],
)
def test_bad_questions(run, arguments, message):
    result = run(*BEAMS, *arguments)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_ranges_of_dates_and_levels(run, table):
    data = table("day,wood,y\n2020-01-01,ash,0\n2020-01-03,ash,2\n2020-01-01,oak,1\n")
    gate = ("fit", data, "--y", "y", "--x", "day", "--x", "wood", "--range", "day", "2020-01-01", "2020-01-05")
    assert [run(*gate, "--range", "wood=oak", 0, 1, "--at-most", limit).status for limit in (5, 4.9)] == [0, 1]
    assert "its indicators, wood=oak" in run(*gate, "--range", "wood", 0, 1, "--at-most", 5).err
    assert "two finite numbers" in run(*gate, "--range", "wood=oak", 0, "inf", "--at-most", 5).err


def test_a_range_matches_a_header_as_x_does_and_limits_are_exact(run, table):
    data = table("Load (kN),lo,hi\n0,0.5,0.7\n0,0.6,0.8\n1,0.9,1.1\n1,0.8,1.1\n")
    gate = ("fit", data, "--lower", "lo", "--upper", "hi", "--x", "load (kn)", "--range", "Load (kN)", 0, 1)
    for extra in (), ("--stream",):
        assert [run(*gate, *extra, "--at-most", v).status for v in ("1.1", "1.0999999999999999999")] == [0, 1]
    assert '"1.1"' in run(*gate, "--at-most", 1, "--json").out
