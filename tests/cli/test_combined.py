"""Options that are right alone, used together."""

import json

import pytest

CLUSTERED = "x,y,lab\n0,1,{}\n1,3,{}\n2,2,{}\n3,7,{}\n4,5,{}\n5,9,{}\n"
LINE = ("--y", "y", "--x", "x")


def test_clusters_are_spelled_as_levels_are(run, table):
    def ask(labels, *flags):
        data = table(CLUSTERED.format(*labels))
        return run("fit", data, *LINE, "--confidence", "0.95", "--cluster", "lab", "--json", *flags)

    def found(labels, *flags):
        return json.loads(ask(labels, *flags).out)["confidence"]

    assert found(["1", "2", "1.0", "3", "2.0", "3"]) == found("abAcBc", "--ignore-case") == found("abacbc")
    assert found("abAcBc", "--categorical", "lab")["clusters"] == 5
    unclear = ask("abAcBc")
    assert unclear.status == 2
    assert "--ignore-case" in unclear.err


@pytest.mark.parametrize("flags", [(), ("--stream",)])
def test_a_conclusion_owns_up_to_rows_that_were_left_out(run, table, flags):
    text = "x,y\n1,1\n2,2\n3,3\n"
    assert "Warning" not in run("fit", table(text), *LINE, "--at-most", 5, *flags).out
    result = run("fit", table(text + ",9\n"), *LINE, "--at-most", 5, "--json", *flags)
    (warning,) = json.loads(result.out)["band_check"]["warnings"]
    assert warning.startswith("1 row with a missing value is left out")


def test_a_conclusion_names_the_rows_that_it_is_about(run, table):
    data = table("x,y,g\n1,1,a\n2,2,a\n3,90,a\n1,2,b\n2,3,b\n")
    result = run("fit", data, *LINE, "--where", "x<3", "--by", "g", "--at-most", 5)
    assert result.status == 0
    assert "Rows: Only those with x<3 and g=a." in result.out
    assert "x<3 and g=b." in result.out


def test_a_condition_on_a_censored_outcome_is_warned_of(run, table):
    data = table("x,y,q\n1,,ND\n2,2,\n3,3,\n4,0.5,ND\n")
    asked = ("fit", data, *LINE, "--left-censored", "q", "--detection-limit", "0.5")
    assert "biases the fit" in run(*asked, "--where", "y<5").err
    assert "biases the fit" not in run(*asked, "--where", "x<5").err


@pytest.mark.parametrize("method", ["sharp", "quantile"])
def test_a_false_claim_on_a_log_fit_is_refuted_with_outcomes(run, table, tmp_path, method):
    saved = tmp_path / "fit.json"
    run("fit", table("x,y\n0,1-3\n1,5-7\n"), "--formula", "log(y) ~ x", "--method", method, "--save", saved)
    claims = table("name,lower,upper\nx,0.5,1\n")  # the slope reaches log(7)
    result = run("crosscheck", saved, claims)
    assert result.status == 1
    assert ", 1.94591014905531" in result.out
    (claim,) = json.loads(run("crosscheck", saved, claims, "--json").out)["claims"]
    assert (claim["verdict"], claim["exact_outcomes"], len(claim["outcomes"])) == ("wrong", None, 2)


def test_prediction_limits_blame_the_model_and_not_the_new_rows(run, table, tmp_path):
    saved, data = tmp_path / "fit.json", table("x,y\n0,1\n1,3\n2,4\n")
    run("fit", data, "--formula", "y ~ within(x, 0.1)", "--save", saved)
    assert "with exact predictors only" in run("predict", saved, data, "--prediction", "0.9").err


def test_r_squared_says_when_it_is_against_zero(run, table):
    asked = ("fit", table("x,y\n1,10\n2,11\n3,10\n"), *LINE, "--prediction", "0.9")
    assert "R² against zero" in run(*asked, "--no-intercept").out
    assert "R²: " in run(*asked).out


@pytest.mark.parametrize("formula", ["y ~ x", "y ~ within(x, 0.01)"])
def test_a_limit_that_only_a_ridge_keeps_is_warned_of(run, table, formula):
    asked = ("fit", table("x,y\n0,0\n1,2\n2,4\n"), "--formula", formula, "--at-most", 3)
    plain, shrunk = run(*asked), run(*asked, "--ridge", 100)
    assert (plain.status, shrunk.status) == (1, 0)
    assert "Warning: The ridge shrinks" in shrunk.out
    assert "ridge" not in plain.out
