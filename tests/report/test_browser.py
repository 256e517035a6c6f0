"""The report as a reviewer gets it: written by the command, opened in a browser, and printed."""

import os
import re
import shlex
import shutil
import subprocess

import pytest

from rigorous_ivreg.cli import main
from tests.report.page import Page
from tests.support import ROOT

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync"
OPTIONS = "--lower deflection_low_mm --upper deflection_high_mm --x load_kN --range load_kN 10 60 --at-most 12"


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "a report.html"
    words = ["fit", str(ROOT / "docs/examples/beams.csv"), *OPTIONS.split(), "--prediction", "0.95"]
    assert main([*words, "--report", str(path)]) == 1
    return path


def test_the_command_in_the_report_writes_it_again(report):
    before = report.read_bytes()
    (command,) = Page(before.decode()).after("To repeat it")
    report.unlink()
    assert main(shlex.split(command)[1:]) == 1
    assert report.read_bytes() == before


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_the_report_opens_with_its_conclusion_and_prints_on_a4(report, tmp_path):
    command = [BROWSER, *FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom"]
    command += ["--no-sandbox"] * (os.name == "posix" and os.geteuid() == 0)
    command += [f"--print-to-pdf={tmp_path / 'a.pdf'}", report.as_uri()]
    page = Page(subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=True).stdout)
    headline, _, warning = page.after("Conclusion", 3)
    assert headline.startswith("Refuted: the data allow the fitted mean of the outcome to be above 12")
    assert "Extrapolation: load_kN is checked from 10 to 60" in warning
    assert any(text.startswith("The band misses 1 of 16 rows") for text in page.texts)
    sheets = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", (tmp_path / "a.pdf").read_bytes())
    assert 2 <= len(sheets) <= 5
    assert {(round(float(width)), round(float(height))) for width, height in sheets} == {(595, 842)}
