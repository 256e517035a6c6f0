"""A saved fit with interval predictors is verified from its record, with no search."""

import copy
import json

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.regression.interval_predictors.finding import Finder
from tests.regression.interval_predictors.support import synthetic

X, Y = synthetic(30, 3, 0.03)
DECIMALS = ri.Interval.from_midrad(["0.1", "0.5", "1.2", "1.9", "2.3", "3.4"], "0.05")
OPEN = ri.Interval(["0.1", "0.4", "1.3", "2", "2.2", "3.3"], ["0.2", "0.6", "1.3", "2.1", "2.5", "inf"])
FITS = {
    "quadratic": lambda: ri.fit({"a": X[:, 0], "site": list("pq") * 15}, Y, weights=["0.1", "2"] * 15, ridge="0.3"),
    "cones": lambda: ri.fit(*synthetic(8, 2, 0.4)),
    "second-order": lambda: ri.fit(*synthetic(10, 2, 1e-8), basis=ri.Polynomial(1), intercept=False),
    "none": lambda: ri.fit(ri.Interval([0, 1, 2], [3, 4, 5]), [1, 2, 4]),
    "open": lambda: ri.fit(DECIMALS, OPEN),
    "powers": lambda: ri.fit(X[:, 0], Y, basis=ri.Polynomial(2)),
}


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder, fits = tmp_path_factory.mktemp("fits"), {name: make() for name, make in FITS.items()}
    for name, fit in fits.items():
        fit.save(folder / name)
    return {name: (fit, folder / name, json.loads((folder / name).read_text())) for name, fit in fits.items()}


@pytest.mark.parametrize("name", FITS)
def test_a_fit_loads_with_no_search(saved, name, monkeypatch, tmp_path):
    fit, path, record = saved[name]
    assert name in ("open", "powers", *(end["proof"]["method"] for end in record["model"]["ends"]))
    monkeypatch.setattr(Finder, "upper_end", None)
    loaded = ri.load(path)
    assert loaded.summary() == fit.summary()
    loaded.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == path.read_bytes()
    monkeypatch.undo()
    a = np.ones(len(fit.names))
    assert loaded.contrast(a).equals(fit.contrast(a))


def first_proof(record, method):
    return next(end["proof"] for end in record["model"]["ends"] if end["proof"]["method"] == method)


def move_inside(record, end, column, row, value):
    """Put a cell of a witness at a double. Later cells must be at their ends."""
    witness = record["model"]["ends"][end]
    text = witness["sides"][column]
    witness["sides"][column] = text[:row] + "." + text[row + 1 :]
    witness["inside"].append(value)


@pytest.mark.parametrize(
    ("name", "edit", "text"),
    [
        (
            "quadratic",
            lambda r: r["coefficients"][1].update(upper=r["coefficients"][1]["upper"] - 1e-6),
            "do not follow",
        ),
        ("quadratic", lambda r: r["coefficients"][1].update(slack=0.0), "do not follow"),
        ("none", lambda r: r["coefficients"][1].update(upper=1e9), "do not follow"),
        ("none", lambda r: r["coefficients"][1].update(slack=0.0), "do not follow"),
        ("none", lambda r: r["model"]["ends"][0].update(proof={"method": "second-order"}), "does not hold"),
        ("open", lambda r: r["model"]["ends"][3].update(proof={"method": "second-order"}), "does not hold"),
        ("open", lambda r: move_inside(r, 2, 1, 5, 50.0), "outside the intervals"),
        ("open", lambda r: move_inside(r, 2, 1, 2, 1.3), "outside the intervals"),
        ("quadratic", lambda r: first_proof(r, "quadratic")["alpha"].__setitem__(0, -1.0), "does not hold"),
        ("quadratic", lambda r: first_proof(r, "quadratic")["rho"].pop(), "list of 32 items"),
        ("quadratic", lambda r: first_proof(r, "quadratic").update(pivot=3), "pivot must be"),
        ("quadratic", lambda r: first_proof(r, "quadratic").update(method="trust"), "method must be"),
        ("quadratic", lambda r: r["inputs"]["upper"].__setitem__(0, 99.0), "edited"),
        ("quadratic", lambda r: r["model"]["intervals"][0]["upper"].__setitem__(0, 99.0), "midpoints"),
        ("quadratic", lambda r: r["model"]["intervals"][0].update(name="site=q"), "numeric predictors"),
        ("quadratic", lambda r: r["model"].update(intervals=[]), "one or more"),
        ("quadratic", lambda r: r["model"]["ends"][0].update(sides=["+", "+"]), "for each row"),
        ("cones", lambda r: first_proof(r, "cones")["nodes"].pop(), "does not hold"),
        ("second-order", lambda r: r["model"]["scales"].update(shift=1.0), "must be zero"),
    ],
)
def test_an_edited_file_is_refused(saved, tmp_path, name, edit, text):
    record = copy.deepcopy(saved[name][2])
    edit(record)
    (tmp_path / "edited").write_text(json.dumps(record))
    with pytest.raises(ri.InputError, match=text):
        ri.load(tmp_path / "edited")
