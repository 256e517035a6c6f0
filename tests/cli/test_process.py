"""The command as a process: closed pipes, Ctrl-C, and terminals that lack letters."""

import json
import os
import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.skipif(os.name != "posix", reason="uses POSIX pipes and signals")

DATA = "荷重,y\n0,0-1\n1,1-2\n2,\n3,2-4\n"  # the missing outcome prints a note
COLUMNS = ("--y", "y", "--x", "荷重")


def command(*arguments, env=None, **streams):
    words = [sys.executable, "-m", "rigorous_ivreg", *map(str, arguments)]
    return subprocess.run(words, cwd=ROOT, env=os.environ | (env or {}), check=False, **streams)


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_closed_pipes_lose_no_file_and_no_verdict(unbuffered, closed_pipe, table, tmp_path):
    streams = {"stdout": closed_pipe, "stderr": closed_pipe, "env": {"PYTHONUNBUFFERED": unbuffered}}
    limit = ("--range", "荷重", 0, 1, "--at-most", 0)
    assert command("fit", table(DATA), *COLUMNS, *limit, "--save", tmp_path / "s.json", **streams).returncode == 1
    assert command("check", tmp_path / "s.json", **streams).returncode == 0


def test_compare_draws_despite_closed_pipes(closed_pipe, table, tmp_path):
    options = ("--no-networks", "--samples", 10, "--plot", tmp_path / "c.svg")
    assert command("compare", table(DATA), *COLUMNS, *options, stdout=closed_pipe, stderr=closed_pipe).returncode == 0
    assert "</svg>" in (tmp_path / "c.svg").read_text(encoding="utf-8")


def test_streams_that_were_never_open(table, tmp_path):
    done = command("fit", table(DATA), *COLUMNS, "--save", tmp_path / "s.json", preexec_fn=lambda: os.closerange(1, 3))
    assert (done.returncode, json.loads((tmp_path / "s.json").read_text())["rows_used"]) == (0, 3)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_on_one_output_does_not_cost_the_other(run, table, tmp_path):
    result = run("fit", table(DATA), *COLUMNS, "--save", "/dev/full")
    assert (result.status, "intercept" in result.out, "No space" in result.err) == (2, True, True)
    with open("/dev/full", "wb") as full:
        done = command("fit", table(DATA), *COLUMNS, "--save", tmp_path / "s.json", stdout=full, stderr=subprocess.PIPE)
    assert (done.returncode, b"No space" in done.stderr, run("check", tmp_path / "s.json").status) == (2, True, 0)


@pytest.mark.parametrize("module", ["signal", "numpy", "datetime", "flint"])
def test_ctrl_c_during_start_up(module):
    script = f"""
import os, runpy, sys
class Interrupt:
    def find_spec(self, name, *_):
        if name == {module!r}:
            os.kill(os.getpid(), 2)
sys.meta_path.insert(0, Interrupt())
runpy.run_module("rigorous_ivreg", run_name="__main__")
"""
    done = subprocess.run([sys.executable, "-c", script, "fit"], cwd=ROOT, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (130, "interrupted\n")


def test_check_prints_names_as_text_where_it_can(run, table, tmp_path):
    assert run("fit", table(DATA), *COLUMNS, "--save", tmp_path / "s.json").status == 0
    assert "'荷重': proved" in run("check", tmp_path / "s.json").out
    done = command("check", tmp_path / "s.json", env={"PYTHONIOENCODING": "ascii"}, capture_output=True)
    assert (done.returncode, rb"'\u8377\u91cd': proved" in done.stdout) == (0, True)
