"""Missing values and the coding of predictors, at fitting and at prediction, and the public data sets."""

import argparse
import json
import re
import shlex
from fractions import Fraction
from types import SimpleNamespace

import pytest

from rigorous_ivreg import InputError
from rigorous_ivreg.cli.data import read_data, read_new_rows
from rigorous_ivreg.cli.options import add_data_arguments, add_file_arguments
from rigorous_ivreg.cli.terminal import with_flags
from rigorous_ivreg.data.coding.predictors import Coding
from rigorous_ivreg.data.formats.input import Input
from rigorous_ivreg.errors import text_of
from tests.support import ROOT, public_data

SURVEY = "age,y\n20,1-2\n30,Refused\nNA,3\n99,4\n40,99\n50,\n"
DOCUMENTED = [
    shlex.split(line)[2:]
    for line in (ROOT / "docs/files.md").read_text(encoding="utf-8").splitlines()
    if line.startswith("rigorous-ivreg fit ") and not line.startswith("rigorous-ivreg fit docs")
]


@pytest.fixture
def read(table):
    def read(text, *flags):
        add_data_arguments(parser := argparse.ArgumentParser())
        return read_data(parser.parse_args([str(table(text)), "--y", "y", *flags]))

    return read


@pytest.fixture
def column(read):
    """The predictors that one column of cells gives."""
    return lambda cells, *flags: read("x\ty\n" + "".join(f"{cell}\t1\n" for cell in cells), "--x", "x", *flags).X


@pytest.fixture
def new_rows(table):
    def new_rows(text, coding, *flags):
        add_file_arguments(parser := argparse.ArgumentParser())
        saved = Coding.from_record(json.loads(json.dumps(coding.record())))
        arguments = parser.parse_args([str(table(text)), *flags])
        model = SimpleNamespace(coding=saved, design=SimpleNamespace(formula=None))
        X, rows = read_new_rows(arguments, model, Input.of(arguments.file))
        return X, rows.line

    return new_rows


def test_rows_left_out_are_counted_by_cause(read, capsys):
    data = read(SURVEY, "--x", "age", "--missing", "refused", "--missing", "y=99")
    assert [data.line(row) for row in range(len(data.y))] == [2, 5]
    assert data.notes == (
        "left out 4 of 6 rows with missing values: 'y' is 'Refused' in 1 (line 3), 'y' is '99' in 1 (line 6), "
        "'y' is empty in 1 (line 7), 'age' is 'NA' in 1 (line 4)",
    )
    assert capsys.readouterr().err == f"note: {data.notes[0]}\n"


def test_missing_outcomes_can_be_the_whole_of_the_limits(read):
    data = read(SURVEY, "--x", "age", "--missing", "Refused", "--keep-missing", "--limits", "0", "100")
    assert (data.y.lo.tolist(), data.y.hi.tolist()) == ([1, 0, 4, 99, 0], [2, 100, 4, 99, 100])
    assert "2 of 6 rows as the whole of --limits" in data.notes[1]


def test_a_numeric_code_matches_by_value_under_the_decimal_mark(read):
    assert read("k;y\na;99,000\nb;99.000\nc;2,5\n", "--missing", "99").y.lo.tolist() == [99000, 2.5]


def test_a_blank_line_in_one_column_is_a_missing_value(read):
    data = read('y\n1\n\n""\n7\n2\n\n', "--keep-missing", "--limits", "0", "9", "--skip-lines", "5")
    assert data.y.hi.tolist() == [1, 9, 9, 2]


def test_one_column_can_flag_both_sides(read):
    data = read("y,f\n1,<\n2,\n3,>\n", "--left-censored", "f", "--right-censored", "f", "--limits", "0", "9")
    assert (data.y.lo.tolist(), data.y.hi.tolist()) == ([0, 2, 3], [1, 2, 9])


@pytest.mark.parametrize(
    ("cells", "flags", "names", "rows"),
    [
        (["steel", "Oak", "ash", "Oak"], [], ["x=Oak", "x=steel"], [(0, 1), (1, 0), (0, 0), (1, 0)]),
        (["10", "9", "9.0"], ["--categorical", "x"], ["x=10"], [(1,), (0,), (0,)]),
        (["a", "B", "b"], ["--ignore-case"], ["x=b"], [(0,), (1,), (1,)]),
        (["AA", "Aa"], ["--categorical", "x"], ["x=Aa"], [(0,), (1,)]),
        (["EU", "NA"], ["--not-missing", "NA"], ["x=NA"], [(0,), (1,)]),
        (["a", "ａ", "é", "e\u0301"], [], ["x=é"], [(0,), (0,), (1,), (1,)]),
        (["TRUE", "false"], [], ["x"], [(1,), (0,)]),
        (["1970-01-02", "1970-01-01 08:00"], [], ["x"], [(1,), (Fraction(1, 3),)]),
        (["1970-01-02T01:00+01:00", "1970-01-01T12:00:00Z"], [], ["x"], [(1,), (0.5,)]),
        (["01/02/1970", "13/01/1970"], [], ["x"], [(31,), (12,)]),
        (["1/2/1970", "1/13/1970 12:00 PM"], [], ["x"], [(1,), (12.5,)]),
        (["01/02/1970"], ["--date-format", "%m/%d/%Y"], ["x"], [(1,)]),
        (["19700102"], ["--date-format", "%Y%m%d"], ["x"], [(1,)]),
        (["2 May 1970", "2 January 1970"], [], ["x"], [(121,), (1,)]),
    ],
)
def test_coding(column, cells, flags, names, rows):
    X = column(cells, *flags)
    assert (list(X.coding.names), X.columns.rows()) == (names, rows)


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["1", "two", "3"], "line 3, column 'x': 'two' is not a finite number.*--categorical"),
        (["one", "2", "3"], "line 2, column 'x': 'one'"),
        (["1", "<2"], "line 3.*is an interval; give exact values"),
        (["18-24", "65+", "Refused"], r"interval\(COL\) in a formula"),
        (["12 kg", "14 kg"], "number with a unit"),
        (["12%", "14%"], "number with a unit"),
        (["09:30", "10:30"], "number with a unit"),
        (["rain", "Rain", "sun"], "--ignore-case"),
        (["a", "a"], "in every row"),
        (["01/02/2024", "03/02/2024"], "'01/02/2024' may have the day or the month first.*%d/%m/%Y or .*%m/%d/%Y"),
        (["13/02/2024", "02/13/2024"], "line 3.*not a date"),
        (["01/01/2024"], "the day or the month first"),
        (["oak", "oak.", "ash"], "'oak' and 'oak.'.*--categorical"),
        (["01/02/24"], "--date-format"),
        (["2024-01-01", "2024-02-30", "2024-03-01"], "line 3.*not a valid date"),
        (["2024-01-01", "soon"], "line 3.*not a date"),
        (["2024-01-01 10:00", "2024-01-01 10:00Z"], "time zone"),
    ],
)
def test_a_column_is_never_guessed_at(column, cells, message):
    with pytest.raises(InputError) as caught:
        column(cells)
    assert re.search(message, with_flags(text_of(caught.value)))


def test_new_rows_reuse_the_coding(read, new_rows):
    coding = read("k,d,y\na,13/01/1970,1\nb,14/01/1970,2\n", "--x", "k", "--x", "d").X.coding
    X, line = new_rows("D;K\n\n01/02/1970;B\n1970-01-03;a\n", coding)
    assert (X.coding, X.columns.rows(), line(0)) == (coding, [(1, 31), (0, 2)], 3)
    assert new_rows("k,d\na,01/02/1970\n", coding, "--date-format", "%m/%d/%Y")[0].columns.rows() == [(0, 1)]
    assert len(new_rows("k,d\n", coding)[0].columns) == 0
    for row, message in [("c,1970-01-01", "has not seen"), ("a,", "is missing"), ("a,1970-01-01T00:00Z", "time zone")]:
        with pytest.raises(InputError, match=f"line 2.*{message}"):
            new_rows(f"k,d\n{row}\n", coding)


ROWS = {
    "winequality-red.csv": 1599,
    "ames_train.csv": 1460,
    "Concrete_Data.xls": 1030,
    "concrete.csv": 1030,
    "bcdeter.csv": 95,
    "cardiological.csv": 11,
    "ecoli_mic.csv": 10375,
    "groundwater_cu_zn.csv": 114,
    "gss_rincome.csv": 12990,
    "seattle-weather.csv": 1461,
    "stormwater.csv": 802,
    "usgs_peaks.rdb": 20,
    "TCEReg.rda": 247,
    "sample.sav": 5,
    "sample.xpt": 4,
}


def fit_public(run, name, *flags):
    folder = "paper" if name.lower().startswith(("wine", "ames", "concrete")) else "interval"
    folder = "lab" if name.startswith(("storm", "usgs", "TCE", "sample")) else folder
    result = run("fit", public_data(f"{folder}/{name}"), *flags, "--json")
    assert result.status == 0, result.err
    return json.loads(result.out)


@pytest.mark.parametrize(("name", "rows"), ROWS.items())
def test_the_documented_commands(run, name, rows):
    fits = [fit_public(run, *command) for command in DOCUMENTED if command[0] == name]
    assert [fit["rows_used"] for fit in fits[:1]] == [rows]
    assert all(fit == fits[0] for fit in fits)


def test_the_workbook_and_its_csv_agree(run):
    fits = [fit_public(run, *command) for command in DOCUMENTED if command[0].lower().startswith("concrete")]
    assert fits[0] == fits[1]
