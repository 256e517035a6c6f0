import json
import subprocess
import sys
from fractions import Fraction

import pytest

from rigorous_ivreg.results.summary import text_table
from tests.support import ROOT, public_data

OPEN = "x,lo,hi\n0,0,1\n0,1,2\n1,2,3\n1,3,inf\n"
ENDS = ("--lower", "lo", "--upper", "hi", "--x", "x")


def ends(result):
    return [(c["lower"], c["upper"]) for c in json.loads(result.out)["coefficients"]]


def test_wine(run):
    path = public_data("paper/winequality-red.csv")
    result = run("fit", path, "--y", "quality", "--radius", "0.5", "--x", "alcohol", "--json")
    assert json.loads(result.out)["rows_used"] == 1599
    assert [[round(end, 4) for end in pair] for pair in ends(result)] == [[-2.2417, 5.9916], [-0.0259, 0.7476]]


def test_the_readme_example_runs_as_a_module():
    line = next(
        line for line in (ROOT / "README.md").read_text(encoding="utf-8").splitlines() if "bin/rigorous-ivreg" in line
    )
    command = [sys.executable, "-m", "rigorous_ivreg", *line.split("rigorous-ivreg")[1].split()]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True)
    assert "load_kN" in done.stdout
    assert "For every choice of outcomes" in done.stdout


@pytest.mark.parametrize("delimiter", ",;\t")
def test_decimals_are_taken_exactly(run, table, delimiter):
    # As doubles these predictors are not 0.1 apart, and the slope would be 9.99999...
    path = table("x,y\n1700000000.1,0\n1700000000.2,1\n".replace(",", delimiter))
    assert ends(run("fit", path, "--y", "y", "--x", "x", "--json"))[1] == (10, 10)


def test_printed_bounds_are_rounded_outward(run, table):
    out = run("fit", table("x,y\n0,0\n3,1\n"), "--y", "y", "--radius", "0.1", "--x", "x").out
    lower, upper = map(Fraction, next(line for line in out.splitlines() if line.startswith("x")).split()[1:3])
    assert 0 <= Fraction(8, 30) - lower < 1e-6
    assert 0 <= upper - Fraction(12, 30) < 2e-6


def test_open_ends_are_explained_and_limits_close_them(run, table):
    result = run("fit", table(OPEN), *ENDS, "--json")
    assert ends(result) == [(0.5, 1.5), (1, "inf")]
    assert "line 5 " in result.err
    assert "--limits" in result.err
    result = run("fit", table(OPEN), *ENDS, "--limits", "-inf", "5", "--json")
    assert (ends(result), result.err) == ([(0.5, 1.5), (1, 3.5)], "")


def test_model_options(run, table):
    path = table("x,y,w\n1,1,1\n2,4,1\n3,9,1\n4,0,0\n")
    common = ("fit", path, "--y", "y", "--x", "x", "--weights", "w", "--no-intercept", "--json")
    assert ends(run(*common, "--poly", 2)) == [(0, 0), (1, 1)]
    assert ends(run(*common, "--ridge", 4)) == [(2, 2)]


@pytest.mark.parametrize(
    ("text", "arguments", "message"),
    [
        (OPEN, ("--y", "lo", "--x", "hii"), "did you mean 'hi'"),
        (OPEN, ("--y", "lo", "--radius", "-1"), "negative"),
        (OPEN, ("--y", "lo", "--radius", "wide"), "wide"),
        (OPEN, ("--lower", "lo"), "--upper"),
        (OPEN, ("--lower", "hi", "--upper", "lo"), "line 2"),
        (OPEN, (*ENDS, "--limits", "0", "2.5"), "line 5"),
        (OPEN, (*ENDS, "--limits", "2", "1"), "--limits"),
        (OPEN, (*ENDS, "--poly", "2"), "collinear"),
        (OPEN, (*ENDS, "--poly", "4"), "too few rows"),
        (OPEN, (*ENDS, "--poly", "999"), "limit"),
        (OPEN, (*ENDS, "--precision", "99999"), "limit"),
        (OPEN, (*ENDS, "--colour"), "--colour"),
        ("x,lo,hi\n0,0,1\n1,oops,2\n2,1,2\n", ENDS, "line 3, column 'lo'"),
        ("x,lo,hi\n0,0,1\n1,1,2\ninf,1,2\n", ENDS, "line 4, column 'x'"),
        ("", ENDS, "error"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(run, table, text, arguments, message):
    result = run("fit", table(text), *arguments)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_a_missing_file(run, tmp_path):
    result = run("fit", tmp_path / "absent.csv", *ENDS)
    assert result.status == 2
    assert "absent.csv" in result.err


def test_tables_align_wide_and_combining_letters():
    rows = [("荷重", "1"), ("e\u0301", "幅"), ("\u1112\u1161\u11ab", "333"), ("abcde", "4")]
    assert text_table(rows).splitlines() == [
        "荷重     1",
        "e\u0301       幅",
        "\u1112\u1161\u11ab     333",
        "abcde    4",
    ]
