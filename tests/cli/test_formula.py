"""`--formula`, `--where` and what follows a formula fit: streams, `predict`, `compare` and `crosscheck`."""

import csv
import io
import json
from fractions import Fraction

import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.data.formats import delimited
from tests.support import ROOT

FATIGUE = ROOT / "docs/examples/fatigue.csv"
LIFE = "log10(cycles) ~ log10(stress_MPa) + steel"
S_N = ("fit", FATIGUE, "--formula", LIFE, "--right-censored", "result=runout", "--limits", 1, "1e8")
LAB = """analyte,depth,level,qual,day
lead,1,0.1,,2024-01-05
lead,1.50,0.2,,2024-01-06
lead,2,0.4,,2024-02-01
tin,1,n.a.,,2024-01-05
zinc,1,5 mg/L,ND,2024-01-05
zinc,1.5,7 mg/L,,2024-01-05
,3,0.3,,2024-01-05
"""


def bounds(result):
    assert result.status == 0, result.err
    return [(c["lower"], c["upper"]) for c in json.loads(result.out)["coefficients"]]


def test_doubling_dilutions_have_exact_logs(run, table):
    mic = table("mic,year\n2,0\n4,0\n8,1\n16,1\n")
    result = run("fit", mic, "--formula", "log2(mic) ~ year", "--dilutions", "--json")
    assert bounds(result) == [(0.5, 1.5), (1, 3)]
    assert json.loads(result.out)["outcome"] == {"name": "mic", "transform": "log2"}


def test_a_formula_of_plain_columns_is_the_fit_of_the_flags(run):
    beams = ("fit", ROOT / "docs/examples/beams.csv", "--json")
    flags = "--lower", "deflection_low_mm", "--upper", "deflection_high_mm", "--x", "load_kN", "--x", "span_m"
    formula = "interval(deflection_low_mm, deflection_high_mm) ~ load_kN + span_m"
    assert run(*beams, "--formula", formula).out == run(*beams, *flags).out


@pytest.mark.parametrize(
    ("conditions", "mean"),
    [
        (["analyte=lead"], Fraction(7, 30)),
        (["analyte=lead", "depth=1.5"], Fraction(2, 10)),
        (["analyte = lead", "depth!=1.5"], Fraction(1, 4)),
        (["depth>1.49999999999999999999", "analyte=lead"], Fraction(3, 10)),
        (["depth>1.50000000000000000001", "analyte=lead"], Fraction(4, 10)),
        (["analyte=lead", "day<2024-01-31"], Fraction(3, 20)),
    ],
)
@pytest.mark.parametrize("stream", ["--stream", "--no-stream"])
def test_where_keeps_rows_before_they_are_read(run, table, conditions, mean, stream, monkeypatch):
    """The other analytes have a word, another unit, and the only flag."""
    monkeypatch.setattr(delimited, "STRETCH", 60)
    flags = "--y", "level", "--left-censored", "qual=ND", "--json", stream
    [(lo, hi)] = bounds(run("fit", table(LAB), *flags, *(f"--where={text}" for text in conditions)))
    assert lo <= mean <= hi < lo + 1e-12


def test_where_accounts_for_the_rows_that_it_drops(run, table):
    result = run("fit", table(LAB + "Lead,1,9,,\n"), "--y", "level", "--where", "analyte=lead", "--json")
    assert "'analyte=lead' keeps 3 of 7 rows" in result.err
    assert "left out 1 of 4 rows with missing values: 'analyte' is empty in 1 (line 8)" in result.err
    assert "takes 'Lead' as another value; to join them, give --ignore-case" in result.err
    joined = run("fit", table(LAB + "Lead,1,9,,\n"), "--y", "level", "--where", "analyte=lead", "--ignore-case")
    assert "fit to 4 rows" in joined.out


def test_a_blank_is_missing_unless_it_is_a_flags_way_to_say_no(run, table):
    fit = "fit", table("y,qual\n1,\n2,R\n3,ND\n4,J\n"), "--y", "y", "--where", "qual!=R"
    assert "to keep them, give --not-missing qual=" in run(*fit).err
    assert "fit to 2 rows" in run(*fit).out
    for flags in (("--not-missing", "qual="), ("--left-censored", "qual=ND")):
        assert "fit to 3 rows" in run(*fit, *flags).out


def test_where_reads_decimal_commas(run, table):
    data = table("dose;y\n0,5;1\n1,25;2\n10;4\n")
    assert bounds(run("fit", data, "--y", "y", "--where", "dose>1.2", "--json")) == [(3, 3)]
    for value in ("1.25", "1,25"):
        assert bounds(run("fit", data, "--y", "y", "--where", f"dose={value}", "--json")) == [(2, 2)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("y ~ lg(x)",), "no function 'lg'; did you mean 'log'?"),
        (("y ~ xx",), "no column 'xx'; did you mean 'x'?"),
        (("log(y) ~ x",), "line 4, column 'y': the outcome is at most -3, and log of a negative number"),
        (("log(y) ~ x", "--stream"), "line 4, column 'y'"),
        (("y ~ log(x - 2)",), "log of a negative number where 'x' is 1"),
        (("y ~ a*b",), "no row where 'a' is 'q' and 'b' is 'v'"),
        (("y ~ x", "--where", "a=P"), "'a=P' keeps no row; did you mean 'p'?"),
        (("y ~ x", "--where", "a=q", "--where", "x>9", "--stream"), "keeps no row of those that the earlier ones keep"),
        (("y ~ x", "--where", "a>3"), "the condition 'a>3'"),
        (("y ~ x", "--where", "a"), "not a condition"),
        (("y ~ x", "--where", "a=p", "--left-censored", "b=low"), "marks no row"),
        (("x + a",), "left of ~"),
        (("y ~ x", "--x", "a"), "leave out --x"),
        (("y ~ x", "--poly", 2), "leave out --poly"),
        (("within(y, 1) ~ x", "--radius", 0), "--radius is given in the formula too"),
        (("y ~ x", "--categorical", "a"), "add it to the formula"),
        (("y ~ log(x)", "--method", "network"), "can only list columns"),
        (("sqrt(x) ~ y", "--stream", "--at-most", 3), "after a log or a root, --at-most needs every row"),
        (("y ~ __import__('os')",), "no function"),
    ],
)
def test_bad_input_gets_one_line(run, table, arguments, message):
    data = table("y,x,a,b\n1,1,p,u\n2,2,p,v\n-3,3,q,u\n4,4,q,u\n5,5,p,v\n")
    result = run("fit", data, "--formula", *arguments)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err
    assert len(result.err) < 200


def test_the_log_of_a_non_detect_is_open_below(run, table):
    result = run("fit", table("y\n<1\n2\n"), "--formula", "log(y) ~ 1", "--limits", 0, 9, "--json")
    assert bounds(result)[0][0] == "-inf"
    assert "on line 2" in result.err
    assert "reaches zero is open below, so LO must be above zero); if not, --method quantile" in result.err


def agree(first, second):
    return all(a == pytest.approx(b, rel=1e-9) for a, b in zip(bounds(first), bounds(second), strict=True))


SPLINE = ("--formula", "log(cycles) ~ bs(stress_MPa, df=4) + C(steel)", "--relative", "1%", "--where", "specimen>1")


def test_a_stream_gives_the_fit_of_the_held_file(run, monkeypatch):
    monkeypatch.setattr(delimited, "STRETCH", 200)
    held, streamed = (run("fit", FATIGUE, *SPLINE, "--json", flag) for flag in ("--no-stream", "--stream"))
    assert agree(held, streamed)
    assert json.loads(held.out)["guarantee"] == json.loads(streamed.out)["guarantee"]
    assert held.err == streamed.err == "note: 'specimen>1' keeps 23 of 24 rows\n"


def test_a_cluster_gives_it_too(run, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(delimited, "STRETCH", 200)
    options = {"processes": False, "dashboard_address": None, "protocol": "inproc://"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        result = run("fit", FATIGUE, *SPLINE, "--json", "--scheduler", cluster.scheduler_address)
    assert agree(result, run("fit", FATIGUE, *SPLINE, "--json"))
    assert "keeps 23 of 24 rows" in result.err


def test_limits_and_the_report_are_in_the_outcomes_units(run, tmp_path):
    ranges = "--range", "stress_MPa", 240, 300, "--range", "steel=B", 0, 1
    assert run(*S_N, *ranges, "--at-least", 100_000, "--report", page := tmp_path / "a.html").status == 0
    assert LIFE in page.read_text(encoding="utf-8")
    assert run(*S_N, *ranges, "--at-least", 600_000).status == 1


def test_predict_gives_both_scales(run, table, tmp_path):
    run(*S_N, "--save", saved := tmp_path / "fit.json")
    [row] = json.loads(run("predict", saved, table("steel,stress_MPa\nB,280.1\n"), "--json").out)["band"]
    for prefix, scale in (("", "model"), ("outcome_", "outcome")):
        band = ri.load(saved).band({"stress_MPa": ["280.1"], "steel": ["B"]}, scale=scale)
        assert (row[prefix + "lower"], row[prefix + "upper"]) == (band.lo[0], band.hi[0])
    assert "in the units of cycles" in run("predict", saved, FATIGUE).out
    out = run("predict", saved, table("steel,stress_MPa\nB,280.1\n"), "--prediction=0.9", "--csv", "--keep-columns").out
    [limits] = csv.DictReader(io.StringIO(out))
    assert list(limits) == ["steel", "stress_MPa", "line", "lower", "upper"]
    assert 1e5 < float(limits["lower"]) < row["outcome_lower"] < row["outcome_upper"] < float(limits["upper"])


def test_predict_refuses_a_spline_beyond_its_knots(run, table, tmp_path):
    run("fit", FATIGUE, *SPLINE, "--save", saved := tmp_path / "fit.json")
    result = run("predict", saved, table("steel,stress_MPa\nB,500\n"))
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert "knots" in result.err


def test_kept_columns_are_text_that_a_spreadsheet_will_not_run(run, table, tmp_path):
    run("fit", table("x,y\n0,0\n1,2\n"), "--y", "y", "--x", "x", "--save", saved := tmp_path / "fit.json")
    cells = ["=1+1", "@SUM(A1)", " +A1", "-2+3", "-2.50", "a;=1", 'say "hi", twice', "two\nlines", "\x1b[2J", "007", ""]
    csv.writer(text := io.StringIO()).writerows(
        [("=name", "x", "lower", "id", "id"), *((c, 1, 5, 6, 7) for c in cells)]
    )
    new = table(text.getvalue().replace("\r\n", "\n") + "skipped,9,9,9,9\n")
    result = run("predict", saved, new, "--csv", "--keep-columns", "--skip-lines", 14)
    header, *rows = csv.reader(io.StringIO(result.out))
    assert header == ["'=name", "x", "input_lower", "id", "id", "line", "lower", "upper", "slack"]
    safe = ["'=1+1", "'@SUM(A1)", "'+A1", "'-2+3", "-2.50", "a;'=1", *cells[6:8], r"\x1b[2J", "007", ""]
    assert [row[0] for row in rows] == safe
    assert all(row[1:5] == ["1", "5", "6", "7"] and float(row[6]) <= 2 <= float(row[7]) for row in rows)
    assert "needs --csv" in run("predict", saved, new, "--keep-columns").err


def test_compare_scores_on_the_models_scale(run, table):
    mic = ("compare", table("mic,x\n2,0\n4,0\n8,1\n16,1\n"), "--dilutions", "--samples", 5, "--no-networks", "--json")
    sharp = json.loads(run(*mic, "--formula", "log2(mic) ~ I(x**2)").out)["methods"][0]
    assert (sharp["name"], sharp["width"]) == ("sharp", pytest.approx(1))
    for formula in ("mic ~ 1 | x", "mic ~ within(x, 0.1)"):
        assert "only fit" in run(*mic, "--formula", formula).err


def test_crosscheck_takes_raw_columns_and_claims_on_the_models_scale(run, table, tmp_path):
    mic, saved = table("mic,dose\n2,1\n4,1\n8,2\n16,2\n"), tmp_path / "fit.json"
    run("fit", mic, "--formula", "log2(mic) ~ log2(dose)", "--dilutions", "--save", saved)
    result = run("crosscheck", saved, table("dose,lower,upper\n4,3.4,6.6\n4,3.6,6.6\n"), "--json")
    assert [claim["verdict"] for claim in json.loads(result.out)["claims"]] == ["sound", "wrong"]
    assert "the fit is to log2(mic)" in result.err
    assert run("crosscheck", saved, table("name,lower,upper\nlog2(dose),0.9,3.1\n")).status == 0
