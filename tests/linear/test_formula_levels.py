"""The solvers for levels on the terms of a formula."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.linear.levels.indicators import Indicators
from rigorous_ivreg.linear.levels.rungs import LevelRungs
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed
from rigorous_ivreg.regression.least_squares.fit import read_problem
from rigorous_ivreg.terms.design import Query
from tests.linear.level_cases import assert_rung_encloses, assert_sharp, exact_weights

RANDOM = np.random.default_rng(0)
LEVEL, X, Z = np.arange(40) % 5, RANDOM.normal(size=40) + 50, RANDOM.integers(1, 9, 40) / 4
FRAME = pd.DataFrame({"g": LEVEL, "x": X, "z": Z})
LO = RANDOM.normal(size=40).tolist()
HI = [np.inf if row == 3 else end + 1 for row, end in enumerate(LO)]


def column(name):
    """A term's exact values, from its name."""
    parts = {"intercept": [1] * 40, "x": X, "z": Z, **{f"g={k}": (k == LEVEL) * 1.0 for k in range(5)}}
    return np.prod([np.array([Fraction(float(v)) for v in parts[part]]) for part in name.split(":")], axis=0).tolist()


@pytest.mark.parametrize("text", ["C(g) + x * z", "C(g) * x", "0 + C(g)", "0 + C(g) + x:z"])
def test_every_rung_encloses_the_ends(text):
    problem = read_problem(FRAME, ri.Interval(LO, HI), True, ri.Formula(text), None, 0)[1]
    found, design = Indicators.find(problem), problem.design
    assert len(found.terms) == 4
    columns = list(map(column, design.names))
    exact = exact_weights(columns, None, np.eye(design.size).tolist() + list(zip(*columns, strict=True))[:6])
    with np.errstate(all="ignore"):
        solvers = list(LevelRungs(found.grouping(problem), found.split).solvers(precise=True))
    assert len(solvers) >= 4
    for solver in solvers:
        assert_rung_encloses(solver, Query.coefficients(design), exact[:-6], LO, HI)
        assert_rung_encloses(solver, Query(design, problem.source.held().X[:6], True), exact[-6:], LO, HI)


def test_a_formula_beside_an_absorbed_factor(tmp_path):
    hi = [end + 1 for end in LO]
    fit_absorbed(FRAME, ri.Interval(LO, hi), FRAME["g"], ri.Formula("x * z")).save(tmp_path / "fit.json")
    result = ri.load(tmp_path / "fit.json")
    columns = list(map(column, [*result.names, *(f"g={k}" for k in range(5))]))
    exact = exact_weights(columns, None, np.eye(8)[:3].tolist() + list(zip(*columns, strict=True))[:6])
    assert_sharp(result.coef, exact[:3], LO, hi)
    assert_sharp(result.band(FRAME[:6]), exact[3:], LO, hi)
    with pytest.raises(ri.InputError, match=r"'log\(size\)' is constant within each level of 'g'"):
        fit_absorbed(FRAME.assign(size=LEVEL + 2), ri.Interval(LO), FRAME["g"], ri.Formula("x + log(size)"))
