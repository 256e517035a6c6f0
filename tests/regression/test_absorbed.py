"""An absorbed factor, against exact rationals with the dummies written out."""

import json
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.linear.levels.rungs import LevelRungs
from rigorous_ivreg.numerics.binary64 import HUGE
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed
from tests.linear.level_cases import assert_sharp, exact_weights, random_rows, value
from tests.support import runs

FRAME = pd.DataFrame({"x": ["0.1", "0.4", "0.2", "0.9", "0.7", "0.3"], "firm": list("aabbbc")})
Y = ri.Interval(["1.1", "2", "0.5", "3", "2.5", "1"], ["1.3", "2.2", "0.7", "3.1", "2.9", "inf"])


def example(**keywords):
    return fit_absorbed(FRAME[["x"]], Y, FRAME["firm"], **keywords)


@pytest.mark.parametrize("seed", range(runs(60)))
def test_random_problems(seed):
    random = np.random.default_rng(seed)
    levels, degree = int(random.integers(1, 8)), int(random.choice([1, 1, 2]))
    level, X, lo, hi, weights = random_rows(random, int(random.integers(20, 70)), levels, int(random.integers(1, 3)))
    terms = [[Fraction(v) ** power for v in x] for x in X for power in range(1, degree + 1)]
    counted = [i for i in range(len(lo)) if weights is None or weights[i]]
    columns = terms + [(level == k).astype(int).tolist() for k in set(level[counted])]
    a = [Fraction(int(v), 10) for v in random.integers(-9, 9, len(terms))]
    queries = [*np.eye(len(columns))[: len(terms)].tolist(), a + [0] * (len(columns) - len(terms))]
    exact = exact_weights(columns, weights, queries + [[column[i] for column in columns] for i in counted[:4]])
    table = {f"x{j}": np.array(x, dtype=object) for j, x in enumerate(X)}
    arguments = table, ri.Interval(lo, hi), {"firm": level}, ri.Polynomial(degree), weights
    if exact is None:
        with pytest.raises(ri.InputError, match="collinear"):
            fit_absorbed(*arguments)
        return
    result, g = fit_absorbed(*arguments), exact[len(terms)]
    assert_sharp(result.coef, exact[: len(terms)], lo, hi)
    assert_sharp(bounds := result.contrast([a]), [g], lo, hi)
    assert_sharp(result.band({k: v[counted[:4]] for k, v in (table | {"firm": level}).items()}), exact[-4:], lo, hi)
    for y, end in zip(result.witness(a, exact=True), (float(bounds.lo[0]), float(bounds.hi[0])), strict=True):
        assert all(low <= v <= high for low, v, high in zip(lo, y.tolist(), hi, strict=True))
        reached = value(g, y.tolist())
        assert np.isfinite(end) or abs(reached) > HUGE
        assert reached == end or np.isinf(end) or abs(reached - Fraction(end)) <= float(bounds.slack[0])


def test_an_irrational_basis_agrees_with_the_dummies():
    random = np.random.default_rng(0)
    frame, centres = pd.DataFrame({"x": random.random(60), "g": pd.Categorical(np.arange(60) % 5)}), random.random(60)
    y, basis = ri.Interval(centres, centres + 0.1), ri.Trigonometric(2)
    absorbed, plain = fit_absorbed(frame[["x"]], y, frame["g"], basis), ri.fit(frame, y, basis=basis)
    for ours, theirs in ((absorbed.coef, plain.coef[1:5]), (absorbed.band(frame), plain.band(frame))):
        assert (np.abs([ours.lo - theirs.lo, ours.hi - theirs.hi]) <= ours.slack + theirs.slack).all()
        assert ours.slack.max() < 1e-9


@pytest.mark.parametrize("degree", [1, 2])
def test_nearly_collinear_terms_are_summed_in_doubles(degree, monkeypatch):
    monkeypatch.delattr(LevelRungs, "precise")
    random, level = np.random.default_rng(0), np.arange(60) % 6
    x, lo = random.normal(size=60), random.normal(size=60)
    table, hi = {"x": x, "z": x + 1e-10 * random.normal(size=60)}, lo + 1
    result = fit_absorbed(table, ri.Interval(lo, hi), level, ri.Polynomial(degree))
    columns = [[Fraction(v) ** power for v in values] for values in table.values() for power in range(1, degree + 1)]
    columns += [(level == k).astype(int).tolist() for k in range(6)]
    exact = exact_weights(columns, None, [*np.eye(len(columns))[: 2 * degree].tolist(), *zip(*columns, strict=True)])
    assert_sharp(result.coef, exact[:-60], lo.tolist(), hi.tolist())
    assert_sharp(result.band(table | {"level": level}), exact[-60:], lo.tolist(), hi.tolist())


def test_a_row_alone_in_its_level_has_weight_exactly_zero():
    random = np.random.default_rng(0)
    level, x = np.r_[np.arange(30000) // 3, 10000 + np.arange(50)], random.normal(size=30050)
    result = fit_absorbed(x, ri.Interval(2 * x - 0.1, np.where(level < 10000, 2 * x + 0.1, np.inf)), level)
    assert 1.8 < result.coef.lo[0] < 2 < result.coef.hi[0] < 2.2
    assert result.slack[0] < 1e-10
    assert not result.width_shares("x").hi[30000:].any()
    assert "50 rows have no influence" in result.summary()
    assert np.isinf(result.band({"x": [0, 0], "level": [3, 10003]}).hi).tolist() == [False, True]


def test_the_questions_of_a_linear_model():
    result = example()
    assert result.names == ["x"]
    assert result.sign("x").verdict == "positive"
    assert (result.region.contains([3.5]), result.region.contains([9])) == (True, False)
    assert result.rows_to_refine("x", 0).rows.size == 5
    assert result.band(FRAME.iloc[1]).equals(result.band(FRAME)[1])
    assert pickle.loads(pickle.dumps(result)).band(FRAME).equals(result.band(FRAME)).all()


def test_labels_are_compared_as_those_of_a_predictor():
    for labels in ([1, 1, 2, 2, 2, 3], np.array([0.0, -0.0, 2.5, 2.5, 2.5, 1]), ["a b", "a  b ", "2", "2.0", "2", "c"]):
        assert fit_absorbed(FRAME[["x"]], Y, labels).coef.equals(example().coef).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_absorbed({"x": FRAME.x, "z": [1, 1, 2, 2, 2, 5]}, Y, FRAME.firm), "'z' is constant within each"),
        (lambda: fit_absorbed({"x": [0, 1, 0, 1, 2, 0], "z": [1, 2, 5, 6, 7, 0]}, Y, FRAME.firm), "'x', 'z' are coll"),
        (lambda: fit_absorbed(FRAME[["firm"]], Y, FRAME.firm), "'firm=b' is constant within each level of 'firm'"),
        (lambda: fit_absorbed(None, Y, FRAME.firm), "no term beside 'firm'"),
        (lambda: fit_absorbed(FRAME.x, Y, FRAME), "one factor can be absorbed"),
        (lambda: fit_absorbed(FRAME.x, Y, list("abcdef")), "too few rows: 6 for 6 levels"),
        (lambda: fit_absorbed(FRAME.x, Y, list("aab")), "has 3 rows but y has 6"),
        (lambda: fit_absorbed(FRAME.x, Y, list("aAbbbc")), "both 'A' and 'a'"),
        (lambda: fit_absorbed(FRAME.x, Y, [1, 1, None, 2, 2, 2]), "missing .* in row 2"),
        (lambda: fit_absorbed(FRAME.x, Y, FRAME.firm[::-1]), "different indexes"),
        (lambda: example().band([0.5]), "with the column 'firm'"),
        (lambda: example().band({"x": [1], "firm": ["d"]}), "'d' is a level that the fit has not seen"),
        (lambda: example(weights=[1, 1, 1, 1, 1, 0]).band(FRAME), "'c' is a level whose weights are all zero"),
        (lambda: example().check_band(0, 1, at_most=9), "not available with 'firm' absorbed"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(ri.InputError, match=message):
        call()


def test_saving_and_loading(tmp_path):
    result, path = example(weights=["0.1", 1, 2, 3, 4, 5], basis=ri.Polynomial(2)), tmp_path / "fit.json"
    result.save(path)
    assert ri.load(path).band(FRAME).equals(result.band(FRAME)).all()
    record = json.loads(path.read_text())
    for change, message in (
        ({"rows": [0, 1, 0, 1, 1, 2]}, "has been edited"),
        ({"rows": [0, 0, 1, 1, 1, 3]}, "number its levels"),
        ({"levels": ["a", "A", "c"]}, "a level twice"),
        ({"levels": [1, 2, 3]}, "must be text"),
    ):
        path.write_text(
            json.dumps(record | {"model": record["model"] | {"factor": record["model"]["factor"] | change}})
        )
        with pytest.raises(ri.InputError, match=message):
            ri.load(path)
