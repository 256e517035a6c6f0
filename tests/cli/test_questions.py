import json

import pytest

import rigorous_ivreg as ri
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
        (("--limit-on", "prediction"), "--limit-on needs a limit"),
        (("--content", "0.9"), "--content needs --prediction"),
        (("--prediction", 95), "0.95"),
        (("--prediction", "0.9", "--stream"), "--prediction needs every row in memory"),
        (("--prediction", "0.9", "--method", "slinn"), "does not apply"),
        (("--cluster", "beam"), "--cluster needs --confidence"),
        (("--cluster", "bean", "--confidence", "0.9"), "beam"),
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


def test_the_conclusion_comes_first_and_does_not_pass_for_a_limit_on_specimens(run):
    result = run(*BEAMS, "--at-most", "10.9", "--range", "load_kN", 10, 45)
    first, second = result.out.split("\n\n")[:2]
    assert first.startswith("Proved: the fitted mean")
    assert first.endswith("10.9, with load_kN from 10 to 45. This is not a limit on individual specimens.")
    assert second.startswith("Warning: Some observed outcomes are above 10.9: 1 possibly, out of 16. None of those")
    assert "use --limit-on prediction" in result.out
    assert "Extrapolation" not in result.out
    assert run(*BEAMS, "--at-most", "10.9", "--range", "load_kN", 10, 45, "--limit-on", "prediction").status == 1


@pytest.mark.parametrize("stream", ["--stream", "--no-stream"])
def test_the_record_has_the_question_and_the_margin(run, stream):
    check = json.loads(run(*BEAMS, "--at-most", 12, "--json", stream).out)["band_check"]
    assert (check["at_most"], check["at_least"], check["ranges"]) == (12, None, {"load_kN": [10, 47.5]})
    assert check["worst"] == {"load_kN": 47.5}
    assert check["margin"] == pytest.approx(12 - check["sides"][0]["bound"])
    far = run(*BEAMS, "--at-most", 200, "--range", "load_kN", 10, 475, stream)
    assert "Extrapolation: load_kN is checked from 10 to 475, but was observed only from 10 to 47.5" in far.out


def test_fit_and_predict_give_the_same_tolerance_limits(run, tmp_path):
    asked, saved = ("--prediction", "0.95", "--content", "0.9"), tmp_path / "fit.json"
    record = json.loads(run(*BEAMS, *asked, "--json", "--save", saved).out)
    assert json.loads(run("predict", saved, BEAMS[1], *asked, "--json").out)["prediction"] == record["prediction"]
    assert 0 <= record["residual_sd"]["lower"] < record["residual_sd"]["upper"]
    assert len(record["prediction"]["limits"]) == 16
    assert "normal errors" in run(*BEAMS, *asked).out
    assert "normal errors" in run("predict", saved, BEAMS[1], *asked).out
    assert run("predict", saved, BEAMS[1], *asked, "--csv").out.startswith("line,lower,upper\n2,")


def test_clusters_follow_their_rows_when_others_are_left_out(run, table):
    text = "x,y,lab\n0,1,a\n9,NA,\n1,3,b\n2,2,a\n3,7,c\n4,5,b\n5,9,c\n"
    asked = ("--y", "y", "--x", "x", "--confidence", "0.95", "--cluster", "lab", "--json")
    found = json.loads(run("fit", table(text), *asked).out)["confidence"]
    expected = ri.fit(range(6), [1, 3, 2, 7, 5, 9]).confidence("x", cluster=list("abacbc"))
    assert (found["clusters"], found["intervals"][1]["upper"]) == (3, pytest.approx(expected.upper))
    assert "line 4" in run("fit", table(text.replace("3,b", "3,")), *asked).err
