"""A verdict that outcomes exist must hold for the intervals that the user gave, not for their outward rounding."""

import copy
import itertools
import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.interval.true_ends import TrueEnds
from rigorous_ivreg.verification import ExactRegion, crosscheck, verify
from tests.support import runs

X = [0, 0, 1, 1]
LOWER, UPPER = ["0.5", "0.6", "0.9", "0.8"], ["0.7", "0.8", "1.1", "1.1"]
HAIR = Fraction(1, 10**40)

TOUCHING = {
    "strings": lambda: ri.Interval(LOWER, UPPER),
    "fractions": lambda: ri.Interval(list(map(Fraction, LOWER)), list(map(Fraction, UPPER))),
    "midrad": lambda: ri.Interval.from_midrad(["0.6", "0.7", "1", "0.95"], ["0.1", "0.1", "0.1", "0.15"]),
    "columns": lambda: ri.parse_intervals(LOWER, UPPER),
    "spelled": lambda: ri.parse_intervals(["0.6 ± 0.1", "0.6-0.8", ">0.9", "0.8+"], limits=(0, "1.1")),
    "tolerances": lambda: ri.parse_intervals(["0.6", "0.7", "0.9", "0.9"], radius="0.11", relative="10%"),
    "reversed": lambda: ri.Interval(LOWER[::-1], UPPER[::-1])[::-1],
    "joined": lambda: np.concatenate([ri.Interval([0.5], [0.75]), ri.Interval(LOWER, UPPER)[1:]]),
    "stacked": lambda: np.stack([ri.Interval(a, b) for a, b in zip(LOWER, UPPER, strict=True)]),
    "copied": lambda: ri.Interval(copy.deepcopy(ri.Interval(LOWER, UPPER))),
    "pickled": lambda: pickle.loads(pickle.dumps(ri.parse_intervals(LOWER, UPPER))),
}


def verdicts_at(fit, peak):
    return [fit.check_band(0, 1, at_most=limit).verdict for limit in (peak, peak - HAIR)]


@pytest.mark.parametrize("way", TOUCHING)
def test_a_limit_that_the_band_touches_is_proved(way):
    assert verdicts_at(ri.fit(X, TOUCHING[way]()), Fraction("1.1")) == ["proved", "refuted"]


def test_exact_ends_last_through_streams_and_saving(tmp_path):
    y = TOUCHING["spelled"]()
    ri.fit(X, y).save(path := tmp_path / "fit.json")
    assert json.loads(path.read_text())["inputs"]["upper"] == ["0.7", "0.8", "1.1", "1.1"]
    for fit in ri.load(path), ri.fit_blocks([(X[:3], y[:3]), (X[3:], y[3:])]):
        assert verdicts_at(fit, Fraction("1.1")) == ["proved", "refuted"]


def test_exact_ends_last_through_dask():
    pytest.importorskip("dask")
    from rigorous_ivreg.distributed.source import DaskSource
    from rigorous_ivreg.regression.least_squares.streamed import fit_source

    class Partition:
        def __iter__(self):
            yield X, TOUCHING["columns"](), None

    source = DaskSource([Partition(), Partition()], "sync")
    assert verdicts_at(fit_source(source, source.coding, True, None, 0, "auto"), Fraction("1.1")) == [
        "proved",
        "refuted",
    ]


@pytest.mark.parametrize("read", [ri.Interval, ri.parse_intervals, lambda y: ri.parse_intervals(y, ["9"] * 4)])
def test_a_stream_that_changes_between_two_doubles_is_refused(read):
    passes = itertools.count(10)
    with pytest.raises(ri.InputError, match="changed between passes"):
        ri.fit_blocks(lambda: [(X, read([f"0.1{'0' * 30}{next(passes)}", "1", "2", "3"]))])


def test_true_ends_do_not_follow_the_callers_arrays():
    mid = np.ones(4, dtype=np.int64)
    floats = mid + 0.0
    made = [ri.parse_intervals(mid, radius="0.1"), ri.Interval.from_midrad(floats, 0.1)]
    mid[:], floats[:] = 5, 5
    assert [ExactRegion(None, y).coef[0][1] for y in made] == [Fraction("1.1"), 1 + Fraction(0.1)]


def test_fewest_rows_among_decimal_brackets():
    plan = ri.fit(None, ri.Interval(["0.1"] * 4, ["0.3"] * 4)).rows_to_refine("intercept", "0.1")
    assert (len(plan.rows), plan.fewest) == (2, True)
    assert not len(ri.fit(None, ["0.1"] * 100).rows_to_refine("intercept", 0).rows)


@pytest.mark.parametrize("copies", [1, 100])
def test_the_sign_between_large_integers(copies):
    x, y = [0, 1] * copies, [2**60 + 1, 2**60 + 101] * copies
    assert ri.fit(x, y).sign("x").verdict == "positive"
    assert ri.fit(x, y, precision="double").sign("x").verdict == "undecided"


@pytest.mark.parametrize(("step", "unit"), [(1e-300, 1e10), (1e300, 2.0**-200)])
def test_the_factor_of_a_slope_beyond_the_doubles(step, unit):
    y = ri.Interval(np.array([0, 0, 2, 2]) * unit, np.array([1, 1, 3, 3]) * unit)
    sign = ri.fit([0, 0, step, step], y).sign("x")
    assert sign.verdict == "positive"
    assert sign.factor.contains(2)
    assert sign.factor.width < 1e-12


@pytest.mark.parametrize("basis", [None, ri.Polynomial(2), ri.Trigonometric(1)])
def test_only_real_levels_count(basis):
    fit = ri.fit({"material": ["a", "b", "c"] * 2}, ri.Interval([0, 4, 5] * 2, [1, 5, 6] * 2), basis=basis)
    assert fit.check_band([0, 0], [1, 1], at_most=6).verdict == "proved"
    assert fit.check_band([0, 0], [1, 1], at_most=5.5).x == (0, 1)
    assert "material at a or b only" in str(fit.check_band([0, 0], [1, 0.5], at_most=5))
    with pytest.raises(ri.InputError, match="no level of 'material'"):
        fit.check_band([1, 1], [1, 1], at_most=6)


def test_too_many_levels_to_list():
    random = np.random.default_rng(0)
    table = {f"c{j}": random.choice(["a", "b", "c"], 200).tolist() for j in range(12)}
    fit = ri.fit(table, ri.Interval(np.zeros(200), np.ones(200)))
    assert fit.check_band([0] * 24, [1] * 24, at_most=50).verdict == "proved"
    assert np.reshape(fit.check_band([0] * 24, [1] * 24, at_most=1).x, (12, 2)).sum(axis=1).max() <= 1


def test_a_witness_is_doubles_unless_it_is_asked_to_be_exact():
    fit = ri.fit(None, ri.Interval(["0.1", "0.1", 1], ["0.1", "0.2", np.inf]))
    assert fit.witness([1])[1].tolist() == [0.1, np.nextafter(0.2, 0), np.inf]
    assert fit.witness([1], exact=True)[1].tolist() == [Fraction("0.1"), Fraction("0.2"), np.inf]


def test_ends_that_are_known_only_between_doubles():
    true = TrueEnds.between(np.full(4, 1.25), np.full(4, 1.75))
    fit = ri.fit(X, ri.Interval._from_ends(np.full(4, 1.0), np.full(4, 2.0), true), precision="double")
    assert [fit.check_band(0, 1, at_most=v).verdict for v in (2.01, 1.9, 1.5)] == ["proved", "undecided", "refuted"]
    assert fit.coef.slack[0] >= 0.25
    assert fit.witness([1, 0])[1][0] == 1.75
    assert [fit.region.contains([v, 0]) for v in (1.5, 1.9, 2.5)] == [True, None, False]
    assert verify(fit).status == "not checked"


def test_ends_beyond_the_doubles_and_beyond_the_limits_are_refused():
    with pytest.raises(ri.InputError, match="beyond the range of doubles"):
        ri.fit(None, ri.Interval([0], ["1e400"]))
    with pytest.raises(ri.InputError, match="wholly outside"):
        ri.parse_intervals(["0.1000000000000000000001"], limits=(0, "0.1"))


@pytest.mark.parametrize("train", [ri.fit_slinn, ri.fit_network])
def test_the_slack_of_a_trained_model_is_about_the_true_intervals(train):
    fit = train([0, 1, 2], [2**60 + 1, 2**60 + 101, 2**60 + 51], epochs=3)
    assert verify(fit)
    assert fit.sign(fit.names[-1]).verdict != "unsettled"


def line_weights(x, a):
    """The weights of a·(intercept, slope), from the textbook formulas."""
    mean = Fraction(sum(x), len(x))
    spread = sum((v - mean) ** 2 for v in x)
    return np.array([Fraction(a[0], len(x)) + (a[1] - a[0] * mean) * (v - mean) / spread for v in x])


@pytest.mark.parametrize("seed", range(runs(24)))
def test_each_verdict_holds_for_decimal_outcomes(seed):
    random = np.random.default_rng(seed)
    n, precision = int(random.choice([4, 7, 40])), ["auto", "auto", "double", 64][seed % 4]
    x = [0, 3, *random.integers(0, 4, n - 2).tolist()]
    tenths = random.integers(-30, 30, n) + random.choice([0, 0, 10**17])
    texts = [[f"{v}e-1" for v in side] for side in (tenths, tenths + random.integers(seed % 3 > 0, 5, n))]
    lo, hi = (np.array(list(map(Fraction, side))) for side in texts)
    y = ri.parse_intervals(*texts) if random.integers(2) else ri.Interval(*texts)
    fit = ri.fit(x, y, precision=precision)

    def corners(a):
        g = line_weights(x, a)
        return g, np.where(g > 0, lo, hi), np.where(g > 0, hi, lo)

    def assert_inside(outcomes):
        assert ((lo <= outcomes) & (outcomes <= hi)).all()

    for a in [0, 1], [1, 2]:
        g, low, high = corners(a)
        bounds, least, most = fit.contrast(a), g @ low, g @ high
        ends, slack = (Fraction(float(bounds.lo)), Fraction(float(bounds.hi))), Fraction(float(bounds.slack))
        assert 0 <= least - ends[0] <= slack
        assert 0 <= ends[1] - most <= slack
        assert slack <= 1e-9 * (abs(g) @ np.maximum(-lo, hi))
        assert ExactRegion(x, y).contrast(a) == (least, most)
        for end, rounded, exact in zip(ends, fit.witness(a), fit.witness(a, exact=True), strict=True):
            assert_inside(exact)
            assert_inside(np.where(hi - lo > 2 * np.spacing(abs(rounded)), rounded.astype(object), lo))
            assert abs(g @ list(map(Fraction, rounded)) - end) <= slack
        right = "positive" if least > 0 else "negative" if most < 0 else "unsettled"
        assert fit.sign(a).verdict in (right, precision != "auto" and "undecided")

        parts, count = sorted(abs(g) * (hi - lo), reverse=True), int(random.integers(n))
        plan = fit.rows_to_refine(a, target := sum(parts[count:]))
        assert plan.fewest
        assert len(plan.rows) == next(k for k in range(n + 1) if sum(parts[k:]) <= target)

    for side, sign, name in (1, -1, "at_least"), (2, 1, "at_most"):
        peak = sign * max(sign * corners([1, v])[0] @ corners([1, v])[side] for v in (0, 3))
        touching, check = (fit.check_band(0, 3, **{name: peak - sign * step}) for step in (0, HAIR))
        if precision == "double":
            assert touching.verdict != "refuted"
            assert check.verdict != "proved"
            continue
        assert touching.verdict == "proved"
        assert_inside(check.exact_outcomes)
        assert line_weights(x, [1, int(check.x[0])]) @ list(map(Fraction, check.exact_outcomes)) == peak == check.value

    g, low, high = corners([0, 1])
    vertex = [line_weights(x, [1, 0]) @ high, g @ high]
    assert [fit.region.contains([vertex[0], vertex[1] + step]) for step in (0, HAIR)] == [True, False]
    touching, short = crosscheck(fit, [g @ low] * 2, [g @ high, g @ high - HAIR], names=["x", "x"])
    assert touching.verdict == "sound"
    assert short.refuted
    assert_inside(short.exact_outcomes)
    assert verify(fit)


def test_bounds_enclose_the_rounded_ends_too_unless_those_are_too_coarse():
    y = ri.Interval(LOWER, UPPER)
    assert ri.fit(X, y).coef.equals(ri.fit(X, ri.Interval(y.lo, y.hi)).coef).all()
    slope = ri.fit([0, 2.0**-900], ["0", "1e-323"]).coef[1]
    assert slope.contains(Fraction("1e-323") * 2**900)
    assert slope.width < 1e-15 * slope.hi


def test_midpoints_and_radii_that_are_doubles_have_exact_ends():
    fit = ri.fit([0, 1] * 200, ri.Interval.from_midrad(np.full(400, 1e9), 0.1))
    assert verdicts_at(fit, 10**9 + Fraction(0.1)) == ["proved", "refuted"]
    assert verify(fit)
