"""`--save`, `predict`, `check`, `crosscheck` and `verify`."""

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from rigorous_ivreg.verification import checker
from tests.support import public_data

DATA = "x,wood,y\n0,ash,0-1\n3,ash,1-2\n0,oak,2-3\n3,oak,3-4\n"


@pytest.fixture
def saved(run, table, tmp_path):
    """The coefficients are in [-1/4, 5/4], [0, 2/3] and [1, 3]."""
    assert run("fit", table(DATA), "--y", "y", "--x", "x", "--x", "wood", "--save", tmp_path / "fit.json").status == 0
    return tmp_path / "fit.json"


def test_predict(run, table, saved):
    new = table("wood,x\noak,1\n\nash,9\n", "new.csv")
    assert [row["line"] for row in json.loads(run("predict", saved, new, "--json").out)["band"]] == [2, 4]
    _, lower, upper, _ = run("predict", saved, new, "--csv").out.splitlines()[1].split(",")
    assert 0 <= Fraction(9, 4) - Fraction(lower) < 1e-15
    assert 0 <= Fraction(upper) - Fraction(41, 12) < 1e-15
    assert "3.41667" in run("predict", saved, new).out
    unseen = run("predict", saved, table("wood,x\nelm,1\n", "new.csv"))
    assert (unseen.status, "'elm'" in unseen.err) == (2, True)


@pytest.mark.parametrize("method", ["slinn", "network"])
def test_trained_models_predict_but_the_checker_refuses_them(run, table, tmp_path, method):
    path, data = tmp_path / "fit.json", table(DATA)
    assert run("fit", data, "--y", "y", "--x", "x", "--method", method, "--epochs", 20, "--save", path).status == 0
    assert len(json.loads(run("predict", path, data, "--json").out)["band"]) == 4
    assert (run("check", path).status, "trained models" in run("check", path).err) == (2, True)


def test_check(run, saved):
    assert run("check", saved).status == 0
    saved.write_text(saved.read_text().replace('"upper": 0.6666666666666667', '"upper": 0.6666666666666666'))
    assert run("check", saved).status == 1
    assert run("check", "--source").out == Path(checker.__file__).read_text(encoding="utf-8")


def test_the_source_for_one_fit_runs_alone(run, saved):
    (script := saved.with_name("checker.py")).write_text(run("check", saved, "--source").out, encoding="utf-8")
    alone = subprocess.run([sys.executable, "-I", "-S", script, saved], capture_output=True, text=True)
    assert (alone.returncode, alone.stdout) == (0, run("check", saved).out)
    saved.write_text(saved.read_text()[:-99])
    refused = run("check", saved, "--source")
    assert (refused.status, refused.out, "truncated" in refused.err) == (2, "", True)


@pytest.mark.parametrize(("limit", "verdict"), [(99, "proved"), (-99, "refuted")])
def test_a_limit_is_saved_and_checked(run, table, tmp_path, limit, verdict):
    path = tmp_path / "fit.json"
    run("fit", table(DATA), "--y", "y", "--x", "x", f"--at-most={limit}", "--save", path)
    record = json.loads(path.read_text())
    assert (record["band_check"]["verdict"], run("check", path).status) == (verdict, 0)
    record["band_check"]["at_most"] = -limit
    path.write_text(json.dumps(record))
    assert run("check", path).status == 1


def test_check_on_the_whole_wine_model(run, tmp_path):
    wine = public_data("paper/winequality-red.csv")
    columns = [f"--x={name}" for name in wine.read_text().splitlines()[0].replace('"', "").split(";")[:-1]]
    assert run("fit", wine, "--y", "quality", "--radius", "0.5", *columns, "--save", tmp_path / "wine.json").status == 0
    assert run("check", tmp_path / "wine.json").out.count("': proved") == 12


@pytest.mark.parametrize(
    ("claims", "flags", "status", "message"),
    [
        ("name,lower,upper\nx,0,0.67\nintercept,-inf,Inf\n", (), 0, "sound"),
        ("Name;Lower;Upper\nx;0;0,66\n", (), 1, "outside it: 0.0, 2.0, 2.0, 4.0"),
        ("name,lower,upper\nintercept,-0.2,1.2\n", ("--decimals", 1), 0, "sound as printed"),
        ("name,estimate\nx,0.5\nwood=oak,3.5\n", (), 1, "fall short"),
        ("x,wood,lower,upper\n1,oak,2.25,3.4\n", ("--json",), 1, '"name": "line 2"'),
        ("name,lower,upper\nwood=oka,0,1\n", (), 2, "did you mean"),
        ("name,lower,upper\nx,zero,1\n", (), 2, "line 2"),
        ("name,lower,upper\n", (), 2, "no claims"),
    ],
)
def test_crosscheck(run, table, saved, claims, flags, status, message):
    result = run("crosscheck", saved, table(claims, "claims.csv"), *flags)
    assert result.status == status
    assert message in result.out + result.err


def test_save_never_overwrites_the_data(run, table):
    data = table(DATA)
    assert run("fit", data, "--y", "y", "--x", "x", "--save", data).status == 2
    assert data.read_text() == DATA


def test_verify(run):
    result = run("verify", "--cases", 20, "--seed", 5)
    assert (result.status, "No miss in 20 cases" in result.out) == (0, True)


def test_missing_codes_are_checked_and_kept_for_predict(run, table, tmp_path):
    data, path = table("age,y\n20,1\n30,2\n-99,3\n50,4\n"), tmp_path / "fit.json"
    assert "did you mean 'age'" in run("fit", data, "--y", "y", "--x", "age", "--missing", "agee=-99").err
    assert run("fit", data, "--y", "y", "--x", "age", "--missing", "age=-99", "--save", path).status == 0
    result = run("predict", path, data)
    assert (result.status, "line 4" in result.err, "is missing" in result.err) == (2, True, True)


def test_crosscheck_allows_rounding_with_a_tolerance(run, table, tmp_path):
    data, fit = table("x,lo,hi\n0,0,0\n3,0,1\n"), tmp_path / "fit.json"
    assert run("fit", data, "--lower", "lo", "--upper", "hi", "--x", "x", "--save", fit).status == 0
    claims = table(f"name,lower,upper\nx,0,{1 / 3}\n", "claims.csv")
    assert run("crosscheck", fit, claims).status == run("crosscheck", fit, claims, "--tolerance", "1e-20").status == 1
    allowed = run("crosscheck", fit, claims, "--tolerance", "1e-9")
    assert (allowed.status, "within tolerance" in allowed.out) == (0, True)


@pytest.mark.parametrize(("x", "heading"), [("x", "true lower"), ("log(x)", "lower bound")])
def test_crosscheck_calls_only_an_exact_range_true(run, table, tmp_path, x, heading):
    data, fit = table("x,y\n1,0-1\n3,1-2\n4,2-5\n"), tmp_path / "fit.json"
    assert run("fit", data, "--formula", f"y ~ {x}", "--save", fit).status == 0
    result = run("crosscheck", fit, table(f"name,lower,upper\n{x},-9,9\n", "claims.csv"))
    assert (result.status, result.out.split()[:2]) == (0, heading.split())
