"""Files in the forms that laboratories, surveys and test rigs write. The samples are made up."""

import json
import shlex
from fractions import Fraction

import pytest

from rigorous_ivreg.data.formats import delimited
from tests.support import ROOT

CASES = ROOT / "tests/cli/samples/cases"
ENDS = "--lower lo --upper hi --x x"
LIMIT_COLUMN = "limit_column.csv --y value --left-censored condition --limits 0 inf"


@pytest.fixture
def case(run):
    def case(command, *flags):
        name, *arguments = shlex.split(command)
        return run("fit", CASES / name, *arguments, *flags)

    return case


@pytest.mark.parametrize(
    ("command", "name", "lower", "upper"),
    [
        ("euro_dots.csv --y income --x age --decimal comma", "age", "32.65", "94.16"),
        ("tab_aligned.txt --y stretch --radius-column err --delimiter space", "intercept", "2.4", "2.7"),
        ("event_flag.csv --y life --right-censored event=0 --x dose --limits 0 200", "dose", "-38.29", "-18.88"),
        (LIMIT_COLUMN + " --detection-limit limit", "intercept", "1.600000", "1.740000"),
        ("mic_steps.csv --y mic --dilutions --x year --limits 0 512", "year", "1.125000", "2.550000"),
        ("offsets.csv --y rate --minus minus --plus plus --x mass", "mass", "1.350000", "3.100000"),
        (
            "runout_words.csv --y cycles --right-censored result=runout --x stress --limits 0 1e8",
            *("stress", "-601380.0", "-31380.0"),
        ),
        ("lab_qualifiers.csv --y conc --x day --limits 0 inf", "day", "-1.891429", "-1.248571"),
        ("bare_nd.csv --y conc --x day --limits 0 inf --detection-limit 2", "day", "-2.000000", "-1.600000"),
        ("trailing_text.csv --y pay --x score --ignore-suffix", "score", "5629.14", "39900.66"),
        ("percent.csv --y share --x dose", "dose", "7.500000", "25.000000"),
        ("concise.csv --y length --x temp", "temp", "0.030000", "0.090000"),
        ("mic_combo.csv --y mic --x year --limits 0 512 --dilutions", "year", "0.375000", "1.000000"),
        ("format_row.rdb --y flow --relative 5% --x day", "day", "0.125426", "0.174093"),
        (f"units_row.csv {ENDS} --skip-lines 2", "x", "1.500000", "2.500000"),
        ("no_header.csv --no-header --y 2 --radius-column 3 --x 1", "1", "1.920000", "2.160000"),
        ("side_by_side.xlsx --y conc --x well --limits 0 inf", "well=b", "3.500000", "4.000000"),
        ("side_by_side.xlsx --y east --x well#2", "well#2=b", "4.000000", "4.000000"),
        ("gbk_sign.csv --y y --x x --encoding gbk", "x", "2.000000", "3.000000"),
        (f"one_table.zip {ENDS}", "x", "1.500000", "2.500000"),
        (f"tiny.dta {ENDS}", "x", "1.500000", "2.500000"),
    ],
)
def test_the_right_bounds_to_the_digits_given(case, command, name, lower, upper):
    held, streamed = (case(command, "--json", flag) for flag in ("--no-stream", "--stream"))
    assert (held.status, streamed.status) == (0, 0), held.err + streamed.err
    assert json.loads(held.out)["read"] == json.loads(streamed.out)["read"]
    for result in (held, streamed):
        (found,) = (term for term in json.loads(result.out)["coefficients"] if term["name"] == name)
        for end, text in (("lower", lower), ("upper", upper)):
            assert round(Fraction(found[end]), len(text.partition(".")[2])) == Fraction(text)


@pytest.mark.parametrize(
    ("command", "remedy"),
    [
        ("shared_thousands.csv --y pay --x years --decimal point", "'10-20,000' has ends so far apart"),
        ("euro_dots.csv --y income --x age", "--decimal comma"),
        ("tab_aligned.txt --y stretch --radius-column err", "--delimiter space"),
        (LIMIT_COLUMN, "--detection-limit"),
        ("bare_nd.csv --y conc --x day --limits 0 inf", "--detection-limit"),
        ("runout_words.csv --y cycles --right-censored result", "--right-censored result=VALUE"),
        ("runout_words.csv --y cycles --right-censored result=runot", "holds 'failure', 'runout'"),
        ("runout_words.csv --y cycles --right-censored result=runot --stream", "holds 'failure', 'runout'"),
        ("runout_words.csv --y cycles --right-censored result=a --right-censored result=b", "COL=A|B"),
        ("trailing_text.csv --y pay --x score", "--ignore-suffix"),
        ("mic_combo.csv --y mic --x year --limits 0 512", "--dilutions"),
        (f"units_row.csv {ENDS}", "--skip-lines 2"),
        ("no_header.csv --y 2 --radius-column 3 --x 1", "--no-header"),
        ("no_header.csv --y 2", "--no-header"),
        ("no_header.csv --no-header --y 2 --detection-limit 3", "--detection-limit 3#1 or --detection-limit 3e0"),
        ("side_by_side.xlsx --y well", "'well#2'"),
        ("gbk_sign.csv --y y --x x", "--encoding"),
    ],
)
def test_a_refusal_names_the_right_remedy(case, command, remedy):
    result = case(command)
    assert (result.status, result.out) == (2, "")
    assert remedy in result.err
    assert "--missing" not in result.err


def test_an_inverted_flag_is_seen_at_once(case, tmp_path):
    command = "event_flag.csv --y life --right-censored event --x dose --limits 0 200"
    line = "Outcomes read, before the limits: 1 exact, 0 bounded, 0 left-open, 4 right-open; 0 rows left out."
    result = case(command, "--report", tmp_path / "a.html")
    assert "censored 4 of 5 rows" in result.err
    assert "--right-censored event=0" in result.err
    for text in (result.out, case(command, "--stream").out, (tmp_path / "a.html").read_text(encoding="utf-8")):
        assert line in text


def test_each_kind_is_counted_across_batches(run, table, monkeypatch):
    monkeypatch.setattr(delimited, "STRETCH", 5)
    path = table("x,y\n1,0.1\n2,0.1-0.10000000000000000001\n3,<1\n4,ND<2\n5,>3\n6,\nNA,1\n7,0.1-0.1\n")
    for flag in ("--stream", "--no-stream"):
        result = run("fit", path, "--y", "y", "--x", "x", "--limits", 0, 9, "--keep-missing", "--json", flag)
        counts = {"exact": 2, "bounded": 1, "left_open": 2, "right_open": 1, "unknown": 1, "left_out": 1}
        assert json.loads(result.out)["read"] == counts


def test_a_cluster_counts_every_share(run, table, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(delimited, "STRETCH", 5)
    path = table("y,event\n1,1\n2,1\n3,1\n4,0\nNA,1\n")
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=2, processes=False, dashboard_address=None
    ) as cluster:
        result = run("fit", path, "--y", "y", "--right-censored", "event=0", "--scheduler", cluster.scheduler_address)
    assert "3 exact, 0 bounded, 0 left-open, 1 right-open; 1 row left out" in result.out


def test_a_flag_may_have_an_equals_sign_in_its_name(run, table):
    path = table("y,1=lost,dead (1=yes)\n1,1,0\n2,0,1\n3,0,1\n")
    for flag in ("1=lost", "dead (1=yes)=0"):
        assert (
            "2 exact, 0 bounded, 0 left-open, 1 right-open"
            in run("fit", path, "--y", "y", "--right-censored", flag).out
        )


def test_the_users_own_word_for_a_non_detect(run, table):
    result = run("fit", table("y\n1\nn.n.\n"), "--y", "y", "--left-censored", "y=n.n.", "--detection-limit", "0.5")
    assert "1 exact, 0 bounded, 1 left-open" in result.out


def test_an_empty_value_with_an_unknown_flag_is_not_dropped(run, table):
    result = run("fit", table("y,f\n1,\n,Present Below Limit\n,\n"), "--y", "y", "--left-censored", "f")
    assert result.status == 2
    assert "line 3, column 'f'" in result.err


@pytest.mark.parametrize("word", ["Prefer not to say", "#DIV/0!"])
def test_what_is_no_measurement_may_be_called_missing(run, table, word):
    assert "--missing" in run("fit", table(f"y\n1\n{word}\n"), "--y", "y").err


def test_dropping_non_detects_is_warned_of(case):
    assert "biases the fit" in case("bare_nd.csv --y conc --missing ND --missing BDL").err


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n1,1.234\n2,500\n3,2.5\n",
        "x,y\n100,1.234\n200,2.345\n300,5\n",
        'x,y\n1,"$1-$10,000"\n2,"$10,001-$20,000"\n3,"$20,001-$30,000"\n',
        "x,y\n1,0.01-5\n2,3-8\n3,2-4\n4,1-6\n",
        "x,note,y,\n1,,2,\n2,a,3,\n3,b,,lost\n4,c,5,\n",
        ",x,y,note\n0,1,2,\n1,2,3,\n",
        "x\ty\tnote\t\n1\t2\t\t7\n2\t3\t\t8\n",
        "# note\n" * 300 + "x\ty\n8n\t8n\n1\t2\n2\t3\n",
    ],
    ids=range(8),
)
def test_ordinary_files_do_not_ask(run, table, text):
    result = run("fit", table(text), "--y", "y", "--x", "x")
    assert result.status == 0, result.err


def test_tabs_doubled_in_some_rows_are_noticed(run, table):
    assert "--delimiter space" in run("fit", table("k\tx\ty\t\nlongname\t1\t2\t\na\t\t2\t3\n"), "--y", "y").err


def test_no_header_with_decimal_commas(run, table):
    result = run("fit", table("1;2,5\n2;3,5\n"), "--no-header", "--y", "2", "--json")
    assert json.loads(result.out)["coefficients"][0]["lower"] == 3
