"""Cells of a workbook that hold no plain value: formulas, errors, durations and dates."""

import json
import zipfile
from datetime import time, timedelta
from pathlib import Path

import pytest
from openpyxl.worksheet.formula import ArrayFormula

from rigorous_ivreg.cli import main
from rigorous_ivreg.data.formats.input import Input, Layout
from rigorous_ivreg.data.formats.table import TableFile
from tests.cli.test_files import workbook

SAMPLES = Path(__file__).parent / "samples"
LINE = ("--y", "y", "--x", "x", "--json")
CENSORED = ("--y", "y", "--right-censored", "flag", "--limits", "0", "10", "--json")


def ends(out):
    return [(term["lower"], term["upper"]) for term in json.loads(out)["coefficients"]]


def edited(path, target, *replacements):
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(target, "w") as new:
        for name in old.namelist():
            data = old.read(name)
            for before, after in replacements:
                data = data.replace(before, after)
            new.writestr(name, data)
    return target


def ods(path, flag):
    def row(y, rest=""):
        cell = f'<table:table-cell office:value-type="float" office:value="{y}"/>'
        return f"<table:table-row>{cell}{rest}</table:table-row>"

    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    spaces = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext"))
    rows = f"<table:table-row>{text('y')}{text('flag')}</table:table-row>"
    rows += row(1, text("yes")) + row(2, flag) + row(3) + row(5)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="data">'
            f"{rows}</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def test_formulas_that_were_never_calculated(run, tmp_path):
    result = run("fit", SAMPLES / "uncalculated.xlsx", *LINE)
    assert (result.status, result.out) == (2, "")
    assert "row 2, column 'y' has a formula" in result.err
    assert "open and save it" in result.err
    assert run("fit", SAMPLES / "uncalculated.xlsx", "--y", "x").status == 0
    calculated = [(b"A%d</f><v>0" % row, b"A%d</f><v>%d" % (row, 2 * row - 2)) for row in range(2, 6)]
    path = edited(SAMPLES / "uncalculated.xlsx", tmp_path / "a.xlsx", (b' fullCalcOnLoad="1"', b""), *calculated)
    low, high = ends(run("fit", path, *LINE).out)[1]
    assert 2 - 1e-12 < low <= 2 <= high < 2 + 1e-12


@pytest.mark.parametrize("last", [[4, "=A5"], ["=A4+1", "=A5"], [4, None, ArrayFormula("C5:D5", "=A2:B2")]])
@pytest.mark.parametrize("setting", [b' fullCalcOnLoad="1"', b""])
def test_a_formula_without_a_result_is_not_a_missing_value(run, tmp_path, last, setting):
    header = ["x", "y"] if len(last) == 2 else ["x", "a", "b", "y"]
    path = workbook(tmp_path / "a.xlsx", data=[header, *([k] * len(header) for k in (1, 2, 3)), last])
    path = edited(path, tmp_path / "b.xlsx", (b' fullCalcOnLoad="1"', setting))
    assert "row 5, column 'y' has a formula" in run("fit", path, "--y", "y").err
    assert run("fit", path, *LINE, "--skip-lines", "5").status == 0


@pytest.mark.parametrize("kind", ["#N/A", "#DIV/0!", "#REF!", "xls", "ods"])
def test_an_error_in_a_censoring_column_is_missing(run, table, tmp_path, kind):
    if kind == "xls":
        path = SAMPLES / "error_flag.xls"
    elif kind == "ods":
        cell = 'table:formula="of:=NA()" office:value-type="string" office:string-value="" calcext:value-type="error"'
        path = ods(tmp_path / "a.ods", f"<table:table-cell {cell}><text:p>#N/A</text:p></table:table-cell>")
    else:
        path = workbook(tmp_path / "a.xlsx", data=[["y", "flag"], [1, "yes"], [2, kind], [3], [5]])
    result = run("fit", path, *CENSORED)
    assert result.out == run("fit", table("y,flag\n1,yes\n2,#N/A\n3,\n5,\n"), *CENSORED).out != ""
    assert "'flag' is '#N/A' in 1 (row 3)" in result.err


def test_an_uncalculated_formula_in_ods(run, tmp_path):
    path = ods(tmp_path / "a.ods", '<table:table-cell table:formula="of:=1"/>')
    assert "row 3, column 'flag' has a formula" in run("fit", path, *CENSORED).err


def test_dates_counted_from_1904():
    read = TableFile(Input.of(SAMPLES / "dates_1904.xlsx"), ["x"], Layout()).whole()
    assert read.cells["x"] == ["1970-01-02", "1970-01-03", "1970-01-04", "1970-01-05"]


def test_a_bad_date_matters_only_on_the_sheet_that_is_read(capfd):
    command = ["fit", str(SAMPLES / "bad_date_on_other_sheet.xlsx"), *LINE]
    assert main(command) == 0
    out, err = capfd.readouterr()
    low, high = ends(out)[1]
    assert 1 - 1e-12 < low <= 1 <= high < 1 + 1e-12
    assert err == ""
    assert main([*command, "--sheet", "junk"]) == 2
    assert "of sheet 'junk' has a date" in capfd.readouterr().err


@pytest.mark.parametrize("hours", [(25, 50, 75), (5, 26, 49.5), (-3, -30, -50), (1, 2, 3)])
def test_durations_are_not_taken_for_categories(run, tmp_path, hours):
    path = workbook(tmp_path / "a.xlsx", data=[["x", "y"], *([timedelta(hours=h), h] for h in hours * 2)])
    result = run("fit", path, *LINE)
    assert (result.status, result.out) == (2, "")
    assert f"row 2, column 'x': '{hours[0]}:00:00'" in result.err
    assert run("fit", path, *LINE, "--categorical", "x").status == 0


def test_times_of_day_are_not_taken_for_categories(run, tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=[["x", "y"], *([time(h), h] for h in (1, 2, 3) * 2)])
    assert "row 2, column 'x': '01:00:00'" in run("fit", path, *LINE).err
