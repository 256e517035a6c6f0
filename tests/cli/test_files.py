"""Files as people save them give the result of the clean file, or a message that names the cause and the flag."""

import argparse
import csv
import gzip
import hashlib
import io
import json
import subprocess
import sys
from datetime import date
from decimal import Decimal

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from rigorous_ivreg.cli.data import read_data
from rigorous_ivreg.cli.options import add_data_arguments
from rigorous_ivreg.data.formats import delimited
from rigorous_ivreg.data.formats.input import Input, Layout
from rigorous_ivreg.data.formats.table import TableFile
from tests.support import ROOT

CLEAN = "id,x,lo,hi\na,0.1,1.5,2\nb,1200,2.25,3\nc,3.7,-4,5.5\nd,4.1,6,7\n"
ENDS = ("--lower", "lo", "--upper", "hi", "--x", "x", "--json")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "code page": CLEAN.replace("a,", "é,").encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "windows": CLEAN.replace("\n", "\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.strip(),
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", " | "),
    "decimal commas": EUROPEAN,
    "thousands points": "sep=;\n" + EUROPEAN.replace("1200", "1.200"),
    "thousands commas": CLEAN.replace("1200", '"$1,200"'),
    "quoted commas": "\n".join('"' + line.replace(";", '","') + '"' for line in EUROPEAN.split()),
    "spaced quotes": "\n".join('"' + line.replace(",", '", "') + '"' for line in CLEAN.split()),
    "titles": 'Tests, 2024\n"A title of\ntwo lines"\nx,,,\n\n' + CLEAN,
    "blank rows": CLEAN.replace("\nb", "\n\n,,,\n  \nb") + ",,,\n\n",
    "comments": "# made up\n" + CLEAN + "# end\n",
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "capitals": CLEAN.upper(),
    "trailing delimiters": CLEAN.replace("\n", ",\n").replace("hi,", "hi"),
    "unnamed twins": CLEAN.replace("\n", ",,\n"),
    "minus sign": CLEAN.replace("-", "−"),
    "multi-line cell": CLEAN.replace("b,", '"b\n9,9,9,9",'),
}


@pytest.fixture
def clean(run, table):
    return run("fit", table(CLEAN, "clean.csv"), *ENDS).out


@pytest.fixture(params=[delimited.STRETCH, 5], ids=["whole", "by lines"])
def _any_stretch(request, monkeypatch):
    monkeypatch.setattr(delimited, "STRETCH", request.param)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


@pytest.mark.usefixtures("_any_stretch")
@pytest.mark.parametrize("form", FORMS)
def test_forms_of_one_file(run, tmp_path, clean, form):
    (tmp_path / "data").write_bytes(data if isinstance(data := FORMS[form], bytes) else data.encode())
    result = run("fit", tmp_path / "data", *ENDS)
    assert (result.status, result.out) == (0, clean), result.err


@pytest.mark.usefixtures("_any_stretch")
@pytest.mark.parametrize(
    ("text", "message", "flags"),
    [
        (CLEAN + "Total,1207.9,5.75,17.5\n", "line 6 starts with 'Total'", ["--skip-lines", "6"]),
        (CLEAN + "Source: made up\n", "line 6 has 1 cell", ["--skip-lines", "6-9"]),
        (CLEAN.replace("\na", "\n,kN,mm,mm\na"), "line 2, column", ["--skip-lines", "2"]),
        (CLEAN.replace("hi", "hi,note"), "--short-rows", ["--short-rows"]),
        (CLEAN.replace("d,4", "Total,4"), "--keep-totals", ["--keep-totals"]),
        (CLEAN.replace(",", "   "), "no column", ["--delimiter", "space"]),
    ],
)
def test_a_flag_settles_what_is_unclear(run, table, clean, text, message, flags):
    assert message in run("fit", table(text), *ENDS).err
    assert run("fit", table(text), *ENDS, *flags).out == clean


@pytest.mark.parametrize(("cell", "point", "comma"), [("1.234", 1.234, 1234), ("1,234", 1234, 1.234)])
def test_three_digits_after_a_mark_under_semicolons(run, table, cell, point, comma):
    arguments = "fit", table(f"id;y\na;{cell}\n"), "--y", "y", "--json"
    assert f"line 2, column 'y': '{cell}' may have a decimal" in run(*arguments).err
    for mark, value in (("point", point), ("comma", comma)):
        found = json.loads(run(*arguments, "--decimal", mark).out)["coefficients"][0]
        assert value in (found["lower"], found["upper"])


@pytest.mark.usefixtures("_any_stretch")
@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('Title\n\nid,x,lo,hi\n"a\nb",1,1,2\n\n,,,\nc,oops,1,2\n', "line 8, column 'x': 'oops'"),
        (CLEAN.replace("1200", "1,200"), "line 3 has 5 cells"),
        (CLEAN.replace("5.5", '"5.5'), "line 4: a quotation mark is never closed"),
        (CLEAN.replace("b,", '"b,').replace("d,", '"d",'), "line 3: a quotation mark"),
        (CLEAN.replace("id", "x"), "'x' appears twice, as columns 1 and 2"),
        (CLEAN + "Mean,1,1,2\n", "line 6 starts with 'Mean'"),
        (CLEAN + CLEAN, "line 6, column"),
        (EUROPEAN.replace("3,7", "3.7"), "line 4, column 'x': '3.7' does not fit the decimal comma"),
        ("id,x,lo,hi\n", "no rows"),
        ("id,x,lo,hi\na,NA,1,2\n", "every row has a missing value: 'x' is 'NA'"),
        ("\n\n", "is empty"),
        ("PK\x03\x04 torn", "cannot be read as a workbook"),
        ("PAR1\0 torn", "cannot be read as Parquet"),
    ],
)
def test_faults_are_named_with_their_line(run, table, text, message):
    result = run("fit", table(text), *ENDS)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err


def test_a_code_page_is_asked_for_when_it_matters(run, tmp_path):
    (path := tmp_path / "data").write_bytes("site,y\nŁódź,1 ± 1\nBrno,2\n".encode("cp1250"))
    assert run("fit", path, "--y", "y").status == 0
    assert "--encoding" in run("fit", path, "--y", "y", "--x", "site").err
    assert "site=Łódź" in run("fit", path, "--y", "y", "--x", "site", "--encoding", "cp1250").out
    assert "not valid utf-8" in run("fit", path, "--y", "y", "--encoding", "utf-8").err
    assert "not a known encoding" in run("fit", path, "--y", "y", "--encoding", "hex").err


def test_a_workbook_holds_the_decimals_that_were_typed(run, tmp_path, clean):
    header, *rows = csv.reader(io.StringIO(CLEAN))
    rows = [["Title"], [], header, *([row[0], *map(float, row[1:])] for row in rows)]
    assert run("fit", workbook(tmp_path / "a.xlsx", notes=[["x"]], data=rows), *ENDS).out == clean
    path = workbook(tmp_path / "b.xlsx", one=rows, two=[*rows, ["e", 1, date(2024, 1, 2), 3]])
    assert "--sheet" in run("fit", path, *ENDS).err
    assert run("fit", path, *ENDS, "--sheet", "ONE").out == clean
    assert "row 8, column 'lo': '2024-01-02'" in run("fit", path, *ENDS, "--sheet", "two").err


def test_an_error_in_a_workbook_is_a_missing_value(run, tmp_path):
    result = run("fit", workbook(tmp_path / "a.xlsx", data=[["k", "y"], [1, 1], [2, "#DIV/0!"]]), "--y", "y")
    assert "'y' is '#N/A' in 1 (row 3)" in result.err


@pytest.mark.parametrize("cells", [(1.234, "2,5"), (2.5, "1,234")])
def test_workbook_numbers_say_nothing_about_its_text(run, tmp_path, cells):
    arguments = "fit", workbook(tmp_path / "a.xlsx", data=[["y"], *([cell] for cell in cells)]), "--y", "y", "--json"
    assert "--decimal" in run(*arguments).err
    mean = json.loads(run(*arguments, "--decimal", "comma").out)["coefficients"][0]
    assert mean["lower"] <= Decimal("1.867") <= mean["upper"] < 1.8671


def test_parquet_keeps_its_types(run, tmp_path, clean):
    x = [Decimal(text) for text in ("0.1", "1200", "3.7", "4.1")]
    columns = {
        "x": [*x, None, x[0]],
        "lo": [1.5, 2.25, -4, 6, 1, float("nan")],
        "hi": ["2", "3", "5.5", "7", "2", None],
    }
    pq.write_table(pa.table(columns), tmp_path / "data", row_group_size=4)
    result = run("fit", tmp_path / "data", *ENDS)
    assert result.out == clean.replace('"left_out": 0', '"left_out": 2')
    assert "left out 2 of 6 rows" in result.err
    assert "'x' is empty in 1 (row 5)" in result.err


def test_standard_input_and_its_checksum(monkeypatch):
    data = CLEAN.encode("utf-16")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    add_data_arguments(parser := argparse.ArgumentParser())
    read = read_data(parser.parse_args(["-", *ENDS[:-1]]))
    assert (read.checksum(), read.y.hi.tolist(), read.line(3)) == (hashlib.sha256(data).hexdigest(), [2, 3, 5.5, 7], 5)


def test_small_tables_as_text(table):
    path = table("Claims\n\nName ; lower;upper\n slope ;1;\n\nintercept;2;3\n")
    read = TableFile(Input.of(path), ["name", "upper"], Layout()).whole()
    assert (read.cells, read.line(1)) == ({"name": ["slope", "intercept"], "upper": ["", "3"]}, 6)
    assert TableFile(Input.of(path, hold=False), (), Layout()).reader.header == ["Name", "lower", "upper"]


def test_the_command_does_not_load_pandas(table):
    path = table("d,k,y\n2024-01-01,a,<1\n2024-01-02,b,2\n2024-01-04,a,NA\n2024-01-07,a,3.1\n")
    script = "import sys; from rigorous_ivreg.cli import main; sys.exit(main() or 'pandas' in sys.modules)"
    command = [sys.executable, "-c", script, "fit", path, "--y", "y", "--x", "d", "--x", "k", "--rounded"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0
