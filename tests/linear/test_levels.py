"""Categorical predictors with many levels."""

import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.data.coding.predictors import read_rows
from rigorous_ivreg.linear.levels import rungs
from rigorous_ivreg.linear.levels.indicators import Indicators
from rigorous_ivreg.linear.levels.within import Within
from rigorous_ivreg.linear.solver import ladder
from rigorous_ivreg.linear.solver.coordinates import CentredCoordinates
from rigorous_ivreg.regression.least_squares.fit import read_problem
from rigorous_ivreg.terms.design import Query
from tests.linear.level_cases import assert_rung_encloses, assert_sharp, exact_weights, random_rows
from tests.support import runs


def random_case(seed):
    random = np.random.default_rng(seed)
    levels, intercept = int(random.integers(2, 7)), bool(random.random() < 0.75)
    level, X, lo, hi, weights = random_rows(random, int(random.integers(14, 30)), levels, int(random.integers(3)))
    X = [*X[:1], *((level == k).astype(float).tolist() for k in range(1, levels)), *X[1:]]
    problem = read_problem(np.array(X, dtype=object).T, ri.Interval(lo, hi), intercept, None, weights, 0)[1]
    return random, problem, [[1] * len(lo)] * intercept + X, lo, hi, weights


@pytest.mark.parametrize("seed", range(runs(40)))
def test_every_rung_encloses_the_ends_and_the_weights(seed):
    random, problem, columns, lo, hi, weights = random_case(seed)
    design, found = problem.design, Indicators.find(problem)
    mixed = [[Fraction(int(v), 10) for v in random.integers(-2, 3, design.size)] for _ in range(2)]
    contrasts = [*np.eye(design.size).tolist(), *mixed, [0] * design.size]
    exact = exact_weights(columns, weights, contrasts + list(zip(*columns, strict=True))[:6])
    if exact is None:
        with pytest.raises(ri.InputError, match="collinear"), np.errstate(all="ignore"):
            list(rungs.LevelRungs(found.grouping(problem), found.split).solvers(precise=True))
        return
    with np.errstate(all="ignore"):
        solvers = list(rungs.LevelRungs(found.grouping(problem), found.split).solvers(precise=True))
    assert len(solvers) >= 3
    for solver in solvers:
        query = Query(design, read_rows(contrasts, "a", design.names, True)[0], False)
        assert_rung_encloses(solver, query, exact[:-6], lo, hi)
        assert_rung_encloses(solver, Query(design, problem.source.held().X[:6], True), exact[-6:], lo, hi)


@pytest.mark.parametrize("seed", range(runs(4)))
def test_the_means_and_the_centred_terms_are_within_their_bounds(seed):
    random = np.random.default_rng(seed)
    level, roots = np.arange(900) % 3, random.integers(1, 2**20, 900)
    x = 1e6 * level + random.normal(size=900)
    problem = read_problem(np.c_[level == 1, level == 2, x], ri.Interval(x), False, None, roots**2, 0)[1]
    with np.errstate(all="ignore"):
        grouping = Indicators.find(problem).grouping(problem)
        within = Within.of(grouping, CentredCoordinates.raw(grouping.rest.design))
    squares, unit = 0, Fraction(2) ** -problem.scaling.weight
    for k in range(3):
        rows = [(int(s) * unit, Fraction(v)) for s, v in zip(roots[level == k], x[level == k], strict=True)]
        mean = sum(s * s * v for s, v in rows) / sum(s * s for s, _ in rows) if k else 0
        assert abs(mean - Fraction(within.means.mid[0, k])) <= within.means.rad[0, k] < 1e-6
        computed = map(Fraction, within.rows[0, level == k])
        squares += sum((s * (v - mean) - q) ** 2 for (s, v), q in zip(rows, computed, strict=True))
    assert 0 < squares <= Fraction(within.norms.errors()[0]) ** 2


@pytest.fixture
def doubles_only(monkeypatch):
    def refuse(*arguments):
        raise AssertionError("a slow arithmetic was used")

    monkeypatch.setattr(ladder, "normal_matrix", refuse)
    monkeypatch.setattr(rungs.LevelRungs, "precise", refuse)


@pytest.mark.parametrize("beside", ["nothing", "a number", "a balanced factor"])
def test_many_levels_with_open_ends_need_only_doubles(beside, doubles_only):
    random, level = np.random.default_rng(1), np.r_[np.arange(604) // 2, 302]
    other = {"nothing": [], "a number": [random.integers(9, size=605)], "a balanced factor": [np.arange(605) % 2]}
    frame = pd.DataFrame({"site": pd.Categorical(level), **dict(zip("x", other[beside], strict=False))})
    lo = random.integers(-9, 9, 605) * (level % 7 > 0) / 4
    lo, hi = lo.tolist(), np.where(np.isin(np.arange(605), [40, 604]), np.inf, lo + np.abs(lo)).tolist()
    result, chosen = ri.fit(frame, ri.Interval(lo, hi)), [0, 1, 7, 20, 302, -1]
    columns = [[1] * 605, *((level == k).astype(int).tolist() for k in range(1, 303))]
    columns += [x.tolist() for x in other[beside]]
    queries = np.eye(len(columns))[chosen].tolist() + [[column[i] for column in columns] for i in (5, 604)]
    exact = exact_weights(columns, None, queries)
    assert_sharp(result.coef[chosen], exact[:-2], lo, hi)
    assert_sharp(result.band(frame.iloc[[5, 604]]), exact[-2:], lo, hi)
    assert result.witness("site=302")[1][604] == np.inf


def test_confidence_intervals_beside_many_levels():
    level, centres = np.arange(1208) % 302, np.random.default_rng(0).normal(size=1208)
    result = ri.fit({"site": pd.Categorical(level)}, ri.Interval(centres))
    error = np.hypot(centres[level == 0].std(), centres[level == 1].std()) / 2
    assert result.confidence("site=1").upper - result.coef.hi[1] == pytest.approx(1.96 * error, rel=1e-3)


@pytest.mark.parametrize("values", [(0, 1), (3, 5)])
def test_a_band_at_every_row_of_two_points_with_an_open_end(values):
    x, lo = np.tile(values, 4000), np.tile([1.0, 2.0], 4000)
    band = ri.fit(x, ri.Interval(lo, np.r_[np.inf, lo[1:] + 1])).band(x)
    assert (band.hi[::2] == np.inf).all()
    assert ((band.hi[1::2] >= 3) & (band.hi[1::2] < 3 + 1e-9) & (band.lo[1::2] <= 2)).all()
    assert band.slack.max() < 1e-9


@pytest.mark.parametrize(("levels", "precision"), list(itertools.product([40, 400], ["auto", "double"])))
def test_a_dummy_trap_is_named_in_one_short_line(levels, precision):
    dummies = pd.get_dummies(pd.Series(np.arange(2 * levels) % levels), prefix="site")
    with pytest.raises(
        ri.InputError, match=f"{levels} indicators 'site_0' to 'site_{levels - 1}'.*dummy trap"
    ) as error:
        ri.fit(dummies, ri.Interval(np.arange(2.0 * levels)), precision=precision)
    assert len(str(error.value)) < 160


def test_other_long_dependences_are_short_too():
    X = np.random.default_rng(0).integers(9, size=(60, 30))
    with pytest.raises(ri.InputError, match=r"columns 'x1', 'x2', \.\.\., 'x31' \(31 in all\) are collinear"):
        ri.fit(np.c_[X, X.sum(axis=1)], ri.Interval(np.arange(60.0)))
    level = np.arange(800) % 400
    with pytest.raises(ri.InputError, match="'size' is constant within each level of the 399 indicators"):
        ri.fit({"site": pd.Categorical(level), "size": level / 7}, ri.Interval(np.arange(800.0)))
