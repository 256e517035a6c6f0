"""A proof that did not run is not a proof, so here a skip or an expected failure fails.

The one exception is a test that asks the `tool` fixture for a program that is not installed. It skips, unless
IVREG_REQUIRE_TOOLS is 1.
"""

import os
import shutil

import pytest

MISSING_TOOL = "is not installed, so this proof was not checked"


@pytest.fixture(scope="session")
def tool():
    """`tool("coqc")` is the path of that program. `tool("coqc", "Flocq", test)` also needs `test(path)` to hold."""

    def find(program, library=None, has_library=None):
        path = shutil.which(program)
        if path is None:
            pytest.skip(f"{program} {MISSING_TOOL}")
        if library and not has_library(path):
            pytest.skip(f"{library} {MISSING_TOOL}")
        return path

    return find


def excused(report):
    return (
        os.environ.get("IVREG_REQUIRE_TOOLS") != "1"
        and not hasattr(report, "wasxfail")
        and report.longrepr[2].endswith(MISSING_TOOL)
    )


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    if report.skipped and not excused(report):
        reason = vars(report).pop("wasxfail") if hasattr(report, "wasxfail") else report.longrepr[2]
        report.outcome, report.longrepr = "failed", f"{item.nodeid} did not run, and machine checks must. {reason}"
    return report
