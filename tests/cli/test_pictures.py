import hashlib
import subprocess
import sys

import pytest

from tests.report.page import Page
from tests.support import ROOT

TEXT = "x,y\n0,0-1\n1,1-2\n2,NA\n3,2-4\n"
FIT = ("--y", "y", "--x", "x")


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_a_plot_has_the_kind_of_its_suffix_and_leaves_the_output_alone(run, table, tmp_path, name, start):
    path = table(TEXT)
    assert run("fit", path, *FIT, "--json", "--plot", tmp_path / name) == run("fit", path, *FIT, "--json")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_the_report_names_its_input_and_the_rows_left_out(run, table, tmp_path):
    path = table(TEXT)
    assert run("fit", path, *FIT, "--limits", 0, 9, "--no-intercept", "--report", tmp_path / "r.html").status == 0
    page = Page((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert page.after("SHA-256") == [hashlib.sha256(path.read_bytes()).hexdigest()]
    assert page.after("Rows used") == ["3"]
    assert {"y = y", "limits = 0, 9", "no-intercept"} <= set(page.after("Options")[0].split("; "))
    assert "left out" in page.after("Notes")[0].lower()


@pytest.mark.parametrize(
    ("option", "name", "message"),
    [
        ("--plot", "a.bmp", "must end in .png or .svg or .pdf"),
        ("--report", "a.png", "must end in .html"),
        ("--plot", "absent/a.png", "there is no folder"),
        ("--plot", "folder.png", "is a folder"),
        ("--report", "folder.png/../data.html", "is the input file"),
    ],
)
def test_a_bad_path_is_refused_before_the_file_is_read(run, table, tmp_path, option, name, message):
    path = table("not a table", "data.html")
    (tmp_path / "folder.png").mkdir()
    result = run("fit", path, *FIT, option, tmp_path / name)
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert message in result.err
    assert path.read_text() == "not a table"


def test_a_streamed_file_gives_the_same_plot_but_no_report(run, table, tmp_path):
    for option in ("--stream", "--no-stream"):
        assert run("fit", table(TEXT), *FIT, option, "--plot", tmp_path / f"{option}.png").status == 0
    assert (tmp_path / "--stream.png").read_bytes() == (tmp_path / "--no-stream.png").read_bytes()
    result = run("fit", table(TEXT), *FIT, "--stream", "--report", tmp_path / "r.html")
    assert result.status == 2
    assert "--report needs every row in memory" in result.err


def test_letters_that_the_font_lacks_give_one_note(run, table, tmp_path):
    result = run("fit", table("重さ,y\n0,1\n1,2\n"), "--y", "y", "--x", "重さ", "--plot", tmp_path / "a.png")
    assert (result.status, result.err.count("\n")) == (0, 1)
    assert "font lacks" in result.err


@pytest.mark.parametrize(
    ("module", "package", "wanted"),
    [
        ("distributed", "dask", '"dask[array,dataframe,distributed]"'),
        ("estimators", "sklearn", "scikit-learn"),
        ("verification.strategies", "hypothesis", "hypothesis"),
    ],
)
def test_only_an_optional_module_needs_its_package(module, package, wanted):
    code = f"import sys; sys.modules[{package!r}] = None; import rigorous_ivreg.cli.fit; print('ok')"
    command = [sys.executable, "-c", f"{code}; import rigorous_ivreg.{module}"]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert result.stdout.strip() == "ok"
    assert f"pip install {wanted}" in result.stderr.splitlines()[-1]
