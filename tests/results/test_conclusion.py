import itertools
import pickle
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri

RNG = np.random.default_rng(0)
X = np.linspace(0.2, 1.8, 30)
Y = ri.Interval.from_midrad(5 + 2 * np.sin(2.5 * X) + RNG.normal(size=30) / 4, 0.05)
BASES = [None, ri.Polynomial(3), ri.Trigonometric(1), ri.Formula("log(x) + I(x**2)"), ri.Formula("bs(x, df=4)")]
QUESTIONS = [{}, {"limit_on": "prediction"}, {"limit_on": "prediction", "level": 0.9, "content": 0.9}]


@pytest.mark.parametrize(("basis", "question"), [*itertools.product(BASES[:4], QUESTIONS), (BASES[4], {})], ids=repr)
def test_the_margin_holds_on_a_grid_and_is_nearly_attained(basis, question):
    fit, grid = ri.fit({"x": X}, Y, basis=basis), {"x": np.linspace(0.2, 1.8, 33)}
    band = fit.band(grid)
    lower, upper = band.lo, band.hi
    if question:
        limits = fit.prediction(grid, question.get("level", 0.95), question.get("content"))
        lower, upper = limits.lower, limits.upper
    for name, limit, room in (("at_most", 20, 20 - upper), ("at_least", -20, lower + 20)):
        check = fit.check_band(**{name: limit}, **question)
        assert (check.verdict, check.ranges) == ("proved", {"x": (0.2, 1.8)})
        assert room.min() - 0.01 < check.margin <= (room + band.slack).min()
        assert float(check.worst[0]) == pytest.approx(grid["x"][room.argmin()], abs=0.06)


@pytest.mark.parametrize("content", [None, 0.9])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_refuted_prediction_limit_has_outcomes_that_break_it(content, sign):
    weights, name = np.linspace(0.1, 9, 30), "at_most" if sign > 0 else "at_least"
    fit, question = ri.fit(X, Y, weights=weights), {"limit_on": "prediction", "content": content}
    check = fit.check_band(**{name: 5}, **question)
    own = ri.fit(X, check.exact_outcomes, weights=weights).prediction(check.x[0], content=content)
    assert (check.verdict, Y.contains(check.outcomes).all()) == ("refuted", True)
    assert 0 <= sign * ((own.upper if sign > 0 else own.lower) - check.value) < 1e-8
    assert "weight 1" in str(check)
    enclosure = 5 - sign * check.margin
    between = fit.check_band(**{name: (enclosure + check.value) / 2}, **question)
    assert (between.verdict, between.value, between.margin < 0) == ("undecided", None, True)
    assert "Do not take the limit as met" in str(between)


def test_a_refutation_is_at_the_worst_input():
    check = ri.fit(X, Y, basis=ri.Polynomial(3)).check_band(at_most=6, at_least=0)
    assert (check.verdict, check.x) == ("refuted", check.worst)
    assert check.value == pytest.approx(6 - check.margin, abs=1e-4)
    assert str(pickle.loads(pickle.dumps(check))).startswith("Refuted: the data allow the fitted mean of the outcome")


def test_what_is_left_out_takes_its_exact_observed_range():
    table = {"x": ["0.1", "0.10000000000000000001", "0.7", "0.3", "9"], "wood": ["ash", "oak", "ash", "oak", "ash"]}
    fit = ri.fit(table, [1, 2, 3, 5, 4], weights=[1, 1, 1, 1, 0])
    check = fit.check_band(at_most=9)
    assert check.ranges == {"x": (Fraction("0.1"), Fraction("0.7")), "wood": ("ash", "oak")}
    assert "Warning" not in str(check)
    assert fit.check_band({"wood": "oak"}, {"wood": "oak"}, at_most=9).ranges == check.ranges | {"wood": ("oak",)}
    assert "Extrapolation: x is checked from 0.1 to 7," in str(fit.check_band({"x": "0.1"}, {"x": 7}, at_most=99))
    with pytest.raises(ri.InputError, match="'wod'"):
        fit.check_band({"wod": "oak"}, {"wod": "oak"}, at_most=9)
    with pytest.raises(ri.InputError, match="limit_on"):
        fit.check_band(at_most=9, content=0.9)


def test_outcomes_beyond_the_limit_are_counted_by_their_true_ends():
    hair = "5.80000000000000000001"
    y = ri.Interval(["5.8", hair, "5", "5", "5.8", "7", *["0"] * 6], ["5.8", hair, "5.8", hair, "6", "8", *["1"] * 6])
    for fit in (ri.fit([0, 1] * 6, y), ri.fit_blocks([([0, 1] * 3, y[:6]), ([0, 1] * 3, y[6:])])):
        text = str(fit.check_band(0, "0.5", at_most="5.8"))
        assert "Warning: Some observed outcomes are above 5.8: 2 certainly and 2 possibly, out of 12." in text
        assert "Among the 6 within the range, that is 0 certainly and 1 possibly." in text
        assert "6 are certainly below 5, and 0 more" in str(fit.check_band(at_least=5))


def test_under_a_log_the_conclusion_is_in_own_units_and_not_about_the_arithmetic_mean():
    fit = ri.fit_formula("log10(life) ~ 1", {"life": [10, 1000, 10, 1000]})
    check = fit.check_band(at_most=101)
    assert 1 - 1e-9 < check.margin <= 1
    assert str(check).startswith("Proved: the fitted geometric mean of life is at most 101.")
    assert "not the arithmetic mean" in str(check)
    assert "2 are certainly above 101" in str(check)
    broken, limits = fit.check_band(at_least=1, limit_on="prediction"), fit.prediction(None, scale="outcome")
    assert broken.outcomes.tolist() == [10, 1000, 10, 1000]
    assert broken.value == pytest.approx(limits.lower)
    assert fit.check_band(at_most=limits.upper * 1.000001, limit_on="prediction").verdict == "proved"


def test_an_open_end_never_gives_a_proved_prediction_limit():
    fit = ri.fit(None, ri.Interval([1, 2, 3, 4], [1, 2, 3, np.inf]))
    assert fit.check_band(at_least="2.5").margin == 0
    assert [fit.check_band(at_least=v, limit_on="prediction").verdict for v in (0, -99)] == ["refuted", "undecided"]
    assert "Open-ended" in str(fit.check_band(at_least=-99, limit_on="prediction"))


def test_too_many_corners_still_give_a_sound_margin():
    rng = np.random.default_rng(0)
    fit = ri.fit(rng.normal(size=(60, 15)), rng.normal(size=60))
    check = fit.check_band([-1] * 15, [1] * 15, at_most=99, limit_on="prediction")
    assert 80 < check.margin <= 99 - fit.prediction(rng.choice([-1, 1], (500, 15))).upper.max()


def test_interval_predictors_are_observed_to_their_ends():
    x = ri.Interval(["0.1", "1", "2", "3"], ["0.2", "1.1", "2.1", "3.3"])
    fit = ri.fit({"x": x}, [0, 1, 2, 3])
    check = fit.check_band(at_most=4)
    assert (check.verdict, check.ranges, 0 < check.margin < 1) == (
        "proved",
        {"x": (Fraction("0.1"), Fraction("3.3"))},
        True,
    )
    assert "predictors and outcomes within their intervals take" in str(fit.check_band(at_most=3))
