"""Quotation marks never swallow rows, and real quoted cells are read."""

import csv

import pytest

from rigorous_ivreg.data.formats import delimited, quoting
from rigorous_ivreg.data.formats.input import Input, Layout
from rigorous_ivreg.data.formats.table import TableFile


def column_y(path):
    return TableFile(Input.of(path), ["y"], Layout()).whole().cells["y"]


@pytest.mark.parametrize("stretch", [delimited.STRETCH, 5])
@pytest.mark.parametrize("delimiter", "\t,;|")
@pytest.mark.parametrize("place", range(3))
@pytest.mark.parametrize("notes", [('"5 inch', "ok", '7"', "ok"), ('"', "", '"', "ok")])
def test_stray_marks(run, table, monkeypatch, stretch, delimiter, place, notes):
    monkeypatch.setattr(delimited, "STRETCH", stretch)
    rows = [["x", "y"], *([str(k), str(k * k)] for k in range(4))]
    lines = [[*row[:place], note, *row[place:]] for row, note in zip(rows, ["note", *notes], strict=True)]
    result = run("fit", table("\n".join(map(delimiter.join, lines))), "--y", "y", "--x", "x")
    assert (result.status, result.out) == (2, "")
    assert "quotation marks join lines 2 to 4" in result.err


def test_a_stray_mark_in_the_header(run, table):
    assert "join lines 1 to 2" in run("fit", table('y\t"size\n1\t7"\n2\t8\n'), "--y", "y").err


@pytest.mark.parametrize("cell", ['"7"""', '7"', '"two\nlines"', '"Dear all,\nwell, it broke"', '"a\n\n12 b"'])
def test_real_quoted_cells(table, cell):
    assert column_y(table(f"y,note\n1,{cell}\n2,ok\n")) == ["1", "2"]
    assert column_y(table(f"note,y\n{cell},1\nok,2\n")) == ["1", "2"]


@pytest.mark.parametrize("cell", ["a" * 140_000, "words\n" * 24_000], ids=["one line", "many lines"])
def test_a_long_quoted_cell(table, cell):
    limit = csv.field_size_limit()
    assert column_y(table(f'y,note\n1,"{cell}"\n# ragged\n2,ok\n')) == ["1", "2"]
    assert csv.field_size_limit() == limit


def test_a_cell_past_the_limit(run, table, monkeypatch):
    monkeypatch.setattr(quoting, "LONGEST_CELL", 1000)
    path = table('y,note\n1,"open\n' + "2,ok\n" * 500)
    assert "line 2: a quotation mark is not closed within 1,000 characters" in run("fit", path, "--y", "y").err
