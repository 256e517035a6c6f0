"""The checker's limits on work admit ordinary fits, and refuse long computations before they start."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.verification import checker

from .support import copy_for, outcomes, record_of, status


def with_outcomes(**columns):
    return columns | {"y": ri.Interval(columns["x"], columns["x"] + 1)}


def terms_admitted(fit, path):
    record = checker.read_fit(record_of(fit, path))
    return checker.Design(record["model"], checker.Table(record)).names


@pytest.mark.parametrize(
    ("terms", "rows"),
    [("poly(x, 1) + I(x**2) + I(x**3) + I(x**4) + I(x**5)", 13_000), ("bs(x, df=40, degree=1)", 5400)],
)
def test_whole_powers_and_wide_splines_are_admitted(terms, rows, path):
    fit = ri.fit_formula(f"y ~ {terms}", with_outcomes(x=np.linspace(-1, 1, rows)))
    assert terms_admitted(fit, path) == list(fit.names)


def test_indicators_are_not_charged_for_sines(path):
    x = np.random.default_rng(0).uniform(0, 2, 720)
    fit = ri.fit({"x": x, "site": list("abcdefghijkl") * 60}, ri.Interval(x, x + 1), basis=ri.Trigonometric(3))
    assert terms_admitted(fit, path) == list(fit.names)


@pytest.mark.parametrize(("rows", "expected", "said"), [(20, 1, "REFUTED"), (2000, 2, "too much work")])
def test_high_powers_of_long_inputs_are_enclosed_or_refused(rows, expected, said, path, capsys):
    record = record_of(ri.fit_formula("y ~ I(x**-50)", with_outcomes(x=np.linspace(1, 1.1, rows))), path)
    record["model"]["formula"] = record["coefficients"][1]["name"] = "I(x**-200)"
    record["inputs"]["predictors"][0]["values"] = [f"1.{k:04}{'3' * 1400}" for k in range(rows)]
    assert status(record, path) == expected
    assert said in "".join(capsys.readouterr())


def test_a_tie_is_settled_with_a_high_power(path):
    fit = ri.fit_formula("y ~ I(x**100 + 1)", {"x": [1.1, 1.3, 1.2, 1.05], "y": [1] * 4})
    assert status(record_of(fit, path), path) == 0


def test_a_plain_sum_keeps_to_the_longest_formula(path):
    text = json.dumps(record_of(ri.fit_formula("y ~ kN", {"kN": [1, 2, 3], "y": [1, 2, 4]}), path))
    assert outcomes(json.loads(text.replace("kN", "a" * 20_000)), path) == (0, None)
    assert outcomes(json.loads(text.replace("kN", "a" * 20_001)), path) == (2, ri.InputError)


def test_a_copy_keeps_enclosures_for_a_sum_too_long_for_integers(path):
    X = np.random.default_rng(0).normal(size=(41, 50))
    X[0, 0] = 1e-300
    columns = {f"x{j}": x for j, x in enumerate(X[:-1])}
    record = record_of(ri.fit_formula(f"y ~ {' + '.join(columns)}", columns | {"y": X[-1]}), path)
    copy = copy_for(record)
    assert ("EnclosedFit" in copy, copy["main"](str(path))) == (True, 0)


def test_the_time_for_a_limit_starts_after_its_proofs(path, monkeypatch):
    fit = ri.fit_formula("y ~ within(x, 0.01)", with_outcomes(x=np.arange(5.0)))
    record, clock, add_proofs = record_of(fit, path, fit.check_band(at_most=9)), [0], checker.add_proofs

    def slowly(*arguments):
        clock.append(2 * checker.MAX_SECONDS)
        add_proofs(*arguments)

    monkeypatch.setattr(checker, "time", SimpleNamespace(process_time=lambda: clock[-1]))
    monkeypatch.setattr(checker, "add_proofs", slowly)
    assert status(record, path) == 0
    monkeypatch.setattr(checker, "MAX_SECONDS", -1)
    assert status(record, path) == 2
