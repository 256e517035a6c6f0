"""Saved fits, and the checker that proves them again."""

import ast
import json
import math
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.saving import inputs, loading, writing
from rigorous_ivreg.verification import ExactRegion, checker, verify

rng = np.random.default_rng(0)
X = rng.normal(size=(40, 2))
Y = ri.Interval.from_midrad(rng.normal(size=40), 0.5)
FRAME = pd.DataFrame({"x": X[:, 0], "wood": ["oak", "ash", "elm", "elm"] * 10, "dry": X[:, 1] > 0})
EXACT = [[Fraction(i * i, 7), f"{i}.1e-5", 2**60 + i**3] for i in range(40)]
FITS = {
    "plain": (lambda: ri.fit(X, Y), X),
    "exact inputs": (lambda: ri.fit(EXACT, Y, False, None, ["0.1", 2] * 20, "0.3", 200), EXACT),
    "open ends": (lambda: ri.fit(X, ri.Interval(Y.lo, np.r_[math.inf, Y.hi[1:]]), basis=ri.Polynomial(2)), X),
    "no predictors": (lambda: ri.fit(None, Y), np.empty((1, 0))),
    "levels and powers": (lambda: ri.fit(FRAME, Y, basis=ri.Polynomial(2)), FRAME),
    "levels and sines": (lambda: ri.fit(FRAME, Y, basis=ri.Trigonometric(1)), FRAME),
    "slinn": (lambda: ri.fit_slinn(X, Y, 9, 0.01, 0.5, 7, True, 0.9, 2, ri.Interval(0, 1)), X),
    "joint": (lambda: ri.fit_network(X, Y, (3, 2), epochs=20, batch_size=9, shuffle=True, decay_rate=0.9), X),
    "two-stage": (lambda: ri.fit_network(FRAME, Y, 3, "sigmoid", "two_stage", epochs=20), FRAME),
}


def edit(path, change):
    content = json.loads(path.read_text())
    change(content)
    path.write_text(json.dumps(content))


@pytest.mark.parametrize("name", FITS)
def test_a_loaded_fit_is_the_same_fit(name, path):
    make, points = FITS[name]
    (fit := make()).save(path)
    loaded = ri.load(path)
    assert (type(loaded), loaded.summary()) == (type(fit), fit.summary())
    assert loaded.coef.equals(fit.coef).all()
    assert loaded.band(points).equals(fit.band(points)).all()
    assert verify(loaded)
    saved = path.read_bytes()
    loaded.save(path)
    assert path.read_bytes() == saved
    assert checker.main(str(path)) == (0 if list(FITS).index(name) < 6 else 2)


def test_a_basis_leaves_indicators_alone():
    assert FITS["levels and powers"][0]().names == ["intercept", "x", "x^2", "wood=elm", "wood=oak", "dry"]
    fit = ri.fit(FRAME[["wood", "x"]], Y, basis=ri.Trigonometric(1))
    peak = fit.band(np.c_[np.ones(2001), np.zeros(2001), np.linspace(0, 2, 2001)]).hi.max()
    verdicts = [fit.check_band([1, 0, 0], [1, 0, 2], at_most=peak + step).verdict for step in (-1e-4, 1e-4)]
    assert verdicts == ["refuted", "proved"]


@pytest.mark.parametrize("kind", ["sharp", "slinn", "joint", "two-stage"])
def test_files_of_format_version_1_still_open(kind):
    sample = Path(__file__).parent / "samples" / f"v1-{kind}.json"
    claims = [[c["lower"], c["upper"]] for c in json.loads(sample.read_text())["coefficients"]]
    loaded = ri.load(sample)
    assert np.c_[loaded.coef.lo, loaded.coef.hi] == pytest.approx(np.array(claims), rel=1e-9)
    assert verify(loaded)


def test_a_bound_one_double_inside_the_exact_one_is_refuted(path, capsys):
    ri.fit(X, Y).save(path)
    tightest = ri.Interval(*ExactRegion(X, Y).coef[1])
    edit(path, lambda c: c["coefficients"][1].update(lower=float(tightest.lo), upper=float(tightest.hi)))
    assert checker.main(str(path)) == 0
    assert ri.load(path).coef[1].equals(tightest)
    edit(path, lambda c: c["coefficients"][1].update(upper=math.nextafter(tightest.hi, 0)))
    assert checker.main(str(path)) == 1
    assert "'x1': REFUTED: the upper bound" in capsys.readouterr().out
    with pytest.raises(ri.InputError, match="'x1' do not follow"):
        ri.load(path)


@pytest.mark.parametrize("name", ["plain", "slinn", "joint", "two-stage"])
@pytest.mark.parametrize(
    "change",
    [
        lambda c: c["coefficients"][0].update(lower=c["coefficients"][0]["lower"] + 1e-3),
        lambda c: c["coefficients"][0].update(upper=1e3),
        lambda c: c["coefficients"][0].update(slack=0),
        lambda c: c["inputs"]["upper"].__setitem__(3, 9.5),
    ],
)
def test_edits_are_never_taken_as_proved(name, change, path):
    (fit := FITS[name][0]()).save(path)
    edit(path, change)
    try:
        loaded = ri.load(path)
    except ri.InputError:
        assert checker.main(str(path)) == (1 if name == "plain" else 2)
    else:  # a claim that could be neither proved nor refuted gives way to the bounds that were proved
        assert name == "joint"
        assert loaded.slack.tolist() == fit.slack.tolist()


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("plain", lambda c: c.update(version=3), "newer release"),
        ("plain", lambda c: c.update(format="other"), "not a saved fit"),
        ("plain", lambda c: c.update(rows_used=41), "rows_used"),
        ("plain", lambda c: c["coefficients"].pop(), "list of 3"),
        ("plain", lambda c: c["coefficients"].reverse(), "'intercept' where"),
        ("plain", lambda c: c["model"].pop("ridge"), "lacks the field 'ridge'"),
        ("plain", lambda c: c["model"].update(degree=10**9), "limit"),
        ("plain", lambda c: c["inputs"]["lower"].__setitem__(0, "1/0"), "not a number"),
        ("plain", lambda c: c["inputs"]["lower"].__setitem__(0, "-1e999999999"), "limit"),
        ("plain", lambda c: c["inputs"]["lower"].__setitem__(0, math.nan), "strict JSON"),
        ("plain", lambda c: c["inputs"]["lower"].__setitem__(0, 99), "above"),
        ("slinn", lambda c: c["model"]["schedule"]["step_sizes"].reverse(), "step_sizes"),
        ("joint", lambda c: c["model"]["layers"]["weights"][0][0].reverse(), "hidden weights"),
        ("joint", lambda c: c.update(extra=1), "unknown field"),
    ],
)
def test_malformed_files(name, change, message, path):
    FITS[name][0]().save(path)
    edit(path, change)
    with pytest.raises(ri.InputError, match=message):
        ri.load(path)
    assert checker.main(str(path)) == 2


@pytest.mark.parametrize("name", ["plain", "slinn", "joint"])
def test_any_field_of_the_wrong_type_gives_an_input_error(name, path):
    FITS[name][0]().save(path)
    original = path.read_text()
    content = json.loads(original)
    places = [(key,) for key in content if key not in ("written_by", "guarantee")]
    places += [(part, key) for part in ("model", "inputs") for key in content[part]]
    places += [("model", "schedule", key) for key in content["model"].get("schedule", ())]
    for *parents, key in places:
        for value in ([[]], {"a": 1}, "text"):
            content = target = json.loads(original)
            for parent in parents:
                target = target[parent]
            target[key] = value
            path.write_text(json.dumps(content))
            with pytest.raises(ri.InputError):
                ri.load(path)


def test_truncated_repeated_nested_and_oversized_files(path, monkeypatch):
    ri.fit(X, Y).save(path)
    text = path.read_text()
    for broken, message in [(text[:-99], "truncated"), ('{"version": 1,' + text[1:], "twice"), ("[" * 10**5, "JSON")]:
        path.write_text(broken)
        with pytest.raises(ri.InputError, match=message):
            ri.load(path)
        assert checker.main(str(path)) == 2
    for module in (inputs, loading, writing):
        monkeypatch.setattr(module, "MAX_BYTES", 1000)
    with pytest.raises(ri.InputError, match="limit"):
        ri.load(path)
    with pytest.raises(ri.InputError, match="limit"):
        ri.fit(X, Y).save(path)


def test_a_failed_save_keeps_the_old_file(path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"fit\.json"):
        ri.fit(X, Y).save(path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]


def test_the_checker_runs_alone_on_the_standard_library(path):
    ri.fit(X, Y).save(path)
    copy = shutil.copy(checker.__file__, path.parent)
    assert subprocess.run([sys.executable, "-I", "-S", copy, path], capture_output=True).returncode == 0
    for node in ast.walk(ast.parse(Path(copy).read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert (getattr(node, "module", None) or node.names[0].name).split(".")[0] in sys.stdlib_module_names
