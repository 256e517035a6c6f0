"""`rigorous-ivreg example` gives an installed user something to try."""

import shlex
from pathlib import Path

import pytest

from tests.support import ROOT


@pytest.mark.parametrize("folder", [(), ("new/my data",), ("--", "-odd")])
def test_the_printed_command_gives_the_output_in_the_readme(run, tmp_path, monkeypatch, folder):
    monkeypatch.chdir(tmp_path)
    program, *arguments = shlex.split(run("example", *folder).out)
    assert program == "rigorous-ivreg"
    assert Path(arguments[1]).read_bytes() == (ROOT / "docs/examples/beams.csv").read_bytes()
    result = run(*arguments)
    assert result.status == 0
    assert "\n\n".join(result.out.split("\n\n")[:2]) in (ROOT / "README.md").read_text(encoding="utf-8")


def test_a_users_file_is_never_replaced(run, tmp_path):
    assert [run("example", tmp_path).status for _ in range(2)] == [0, 0]
    (tmp_path / "beams.csv").write_text("mine")
    refused = run("example", tmp_path)
    assert (refused.status, (tmp_path / "beams.csv").read_text()) == (2, "mine")
    assert "another folder" in refused.err
    assert "is a file" in run("example", tmp_path / "beams.csv").err
