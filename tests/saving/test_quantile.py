"""A saved quantile fit holds evidence that can be checked in rationals, without a search."""

import json
import math
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.regression.quantile.exclusion import Exclusion
from rigorous_ivreg.results.fit import model_of
from tests.regression.quantile_reference import bounds_from_record, number

X = ["0.1", "0.1", "0.4", "0.9", "1.3", "2", "2.2", "5"]
LOWER = [0, 0, "0.3", 1, 1, "1.7", 2, 9]
UPPER = {"bounded": [1, 1, "0.3", 2, 3, "2.1", 4, 9], "open": [1, 1, "0.3", 2, "inf", "inf", "inf", 9]}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    found = {}
    for name, upper in UPPER.items():
        fit = ri.fit_quantile(X, ri.Interval(LOWER, upper), 0.6, weights=[1, 2, "0.5", 1, 1, 1, 2, 0], work_limit=2e7)
        fit.save(path := tmp_path_factory.mktemp(name) / "fit.json")
        found[name] = fit, path
    return found


@pytest.mark.parametrize("name", UPPER)
def test_the_evidence_proves_the_claims_in_rationals(saved, name):
    record = json.loads(saved[name][1].read_text())
    assert record["model"]["quantile"] == "0.6"
    for claim, ends in zip(record["coefficients"], bounds_from_record(record), strict=True):
        for sign, end, (outer, inner) in zip((-1, 1), (claim["lower"], claim["upper"]), ends, strict=True):
            assert sign * number(end) >= sign * outer
            assert number(end) == inner or abs(number(end) - inner) <= number(claim["slack"])
    assert (record["coefficients"][1]["upper"] == "inf") == (name == "open")
    assert record["coefficients"][1]["slack"] < 0.1


@pytest.mark.parametrize("name", UPPER)
def test_loading_does_not_search(saved, name, monkeypatch):
    fit, path = saved[name]
    with monkeypatch.context() as patch:
        patch.delattr("scipy.optimize.linprog")
        patch.delattr(Exclusion, "attempt")
        loaded = ri.load(path)
    assert loaded.summary() == fit.summary()
    assert loaded.band([1.5]).equals(fit.band([1.5])).all()


def test_exclusions_that_doubles_leave_open_are_decided_exactly(saved, monkeypatch):
    monkeypatch.setattr(Exclusion, "_negative", lambda self, pull, free, m: (np.zeros(len(m), bool), None))
    assert ri.load(saved["bounded"][1]).coef.equals(saved["bounded"][0].coef).all()


def test_a_grouped_fit_needs_no_evidence(tmp_path):
    fit = ri.fit_quantile({"site": list("aabbb")}, ri.Interval([0, 1, 2, 3, 4], [1, 2, 3, math.inf, 5]), Fraction(1, 3))
    fit.save(tmp_path / "fit.json")
    loaded = ri.load(tmp_path / "fit.json")
    assert (model_of(loaded).evidence, model_of(loaded).quantile) == (None, Fraction(1, 3))
    assert loaded.summary() == fit.summary()


def drop_a_kept_cell(evidence):
    evidence["multipliers"] += [1, 1]
    return "x".join(evidence["tree"].rsplit("k", 1))


EDITS = {
    "an exclusion does not follow": ("multipliers", lambda e: [-m for m in e["multipliers"]]),
    "does not follow": ("tree", drop_a_kept_cell),
    "more letters": ("tree", lambda e: e["tree"] + "k"),
    "cut short": ("tree", lambda e: e["tree"].replace("k", "s", 1)),
    "whole numbers": ("multipliers", lambda e: [0.5, *e["multipliers"][1:]]),
    "upper triangular": ("axes", lambda e: [[1, 1], [1, 1]]),
    "a witness does not follow": ("witnesses", lambda e: [e["witnesses"][0] | {"values": [50, 50]}]),
    "witness does not follow": ("witnesses", lambda e: [e["witnesses"][0] | {"rates": [1, 0]}]),
    "distinct rows": ("witnesses", lambda e: [e["witnesses"][0] | {"basis": [0, 6]}]),
}


@pytest.mark.parametrize("text", EDITS)
def test_edited_evidence_is_refused(saved, text, tmp_path):
    record, (field, edit) = json.loads(saved["bounded"][1].read_text()), EDITS[text]
    record["model"]["evidence"][field] = edit(record["model"]["evidence"])
    (tmp_path / "fit.json").write_text(json.dumps(record))
    with pytest.raises(ri.InputError, match=text):
        ri.load(tmp_path / "fit.json")


@pytest.mark.parametrize(
    ("part", "change", "text"),
    [
        (lambda r: r["coefficients"][1], {"upper": 0.0}, "do not follow"),
        (lambda r: r["model"], {"evidence": None}, "needs evidence"),
        (lambda r: r["model"], {"quantile": "0.1"}, "does not follow"),
        (lambda r: r["model"], {"quantile": 0.6}, "must be a string"),
    ],
)
def test_edited_claims_are_refused(saved, part, change, text, tmp_path):
    record = json.loads(saved["bounded"][1].read_text())
    part(record).update(change)
    (tmp_path / "fit.json").write_text(json.dumps(record))
    with pytest.raises(ri.InputError, match=text):
        ri.load(tmp_path / "fit.json")


@pytest.mark.parametrize(
    "formula", ["log(zinc) ~ log(depth)", "zinc ~ bs(depth, knots=[4], degree=1)", "log(zinc) ~ zone"]
)
def test_a_formula_is_fitted_and_saved(formula, tmp_path):
    zinc = ["<2", "3-4", "5-6", "2-3", "6-8", "6-9", "11", "9-13", "12-15", "15-18"]
    data = {"zinc": zinc, "depth": [1, 1.5, 2, 3, 3.5, 5, 6, 7, 9, 10], "zone": list("aaaaabbbbb")}
    fit = ri.fit_formula(formula, data, method="quantile", quantile=0.55, limits=(0, math.inf), work_limit=1e8)
    assert (fit.slack <= 0.01 * (fit.coef.hi - fit.coef.lo).max()).all()
    assert np.isfinite(fit.slack).all()
    fit.save(tmp_path / "fit.json")
    assert ri.load(tmp_path / "fit.json").summary() == fit.summary()
