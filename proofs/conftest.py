import pytest


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """A proof that did not run is not a proof: here, a skip or an expected failure fails."""
    report = yield
    if report.skipped:
        report.outcome, report.longrepr = "failed", f"{item.nodeid} was skipped, and machine checks must run"
        vars(report).pop("wasxfail", None)
    return report
