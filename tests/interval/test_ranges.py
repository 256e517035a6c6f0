import contextlib
import itertools
import warnings
from fractions import Fraction

import numpy as np
import pytest

from rigorous_ivreg import Bounds, InputError, Interval, jacobian, mean_value_form, pi, range_of
from rigorous_ivreg.interval.calculus.domains import DOMAINS
from rigorous_ivreg.interval.core import OPERATIONS
from tests.benchmarks.ranges import BOX, camel
from tests.interval.oracle import EMPTY, INF, ends
from tests.interval.test_mean_value import assert_holds_the_values, expression
from tests.support import runs

MATRIX = np.array([[2.0, -1], [1, 3], [0, 1]])


def swallows_everything(x):
    with contextlib.suppress(BaseException):
        return x[1] if x[0] > 0.6 else -x[1]
    return 99


@pytest.mark.parametrize(
    "f",
    [
        lambda x: (x**2).sum() - x.prod() + x.max() + len(x) + x.ndim,
        lambda x: (MATRIX @ x) @ np.sin(x @ MATRIX.T) + x @ x,
        lambda x: np.outer(x, x[::-1]) @ np.stack([np.diag(x), np.eye(2)]),
        lambda x: [x[-1], 3, np.polyval(x, x[0])],
        lambda x: np.sqrt(x - 0.3) ** [2, x[0]],
        lambda x: x[0] if np.floor(x[0] * 0.999) < 5 else x[1],
        lambda x: np.where(np.sign(x - 9) == [-1, 1], x, -x)[x < [9, -9]],
    ],
)
def test_a_batch_gives_what_its_pieces_give_alone(f):
    sides = list(itertools.pairwise(np.linspace(0, 1, 5)))
    alone = Interval([mean_value_form(f, Interval(*np.transpose(box))) for box in itertools.product(sides, sides)])
    together = mean_value_form(f, Interval([0, 0], 1), subdivisions=4)
    np.testing.assert_array_equal([together.lo, together.hi], [alone.lo.min(axis=0), alone.hi.max(axis=0)])


def test_pieces_of_one_batch_take_their_own_branches():
    box = Interval([-1, 0], [1, 2])
    assert ends(range_of(lambda x: 5 + x[1] if x[0] >= 0 else x[1], box)) == (0, 7)
    assert ends(range_of(swallows_everything, box)) == (-2, 2)


def test_many_pieces_need_few_calls():
    calls = []
    mean_value_form(lambda x: calls.append(1) or x[0] * x[1], BOX, subdivisions=50)
    assert len(calls) == 2


@pytest.mark.parametrize(
    ("f", "box", "least", "greatest"),
    [
        (lambda x: x * (1 - x), Interval(0, 1), 0, Fraction(1, 4)),
        (lambda x: x[0] - 3 * x[1], Interval(["0.1", "0.7"], ["0.3", "0.7"]), -2, Fraction(-9, 5)),
        (lambda x: x @ x - x.sum(), Interval(np.zeros(3), 2), Fraction(-3, 4), 6),
        (lambda x: np.sin(pi * x), Interval(0, 2), -1, 1),
        (lambda x: np.sqrt(x) - x, Interval(-1, 4), -2, Fraction(1, 4)),
        (lambda x: abs(x - "0.3") + np.floor(x), Interval(0, 2), 0, Fraction(37, 10)),
        (lambda x: x * x if x > "0.3" else "0.3" * x, Interval(-1, 2), Fraction(-3, 10), 4),
        (lambda x: np.where(x > 0.3, x - 0.3, 0.3 - x).sum(), Interval([0, 0], 1), 0, 2 - 2 * Fraction(0.3)),
        (lambda x: 1 / (1 + x**2), Interval(-INF, INF), 0, 1),
        (lambda x: 7, Interval(0, 1), 7, 7),
    ],
)
def test_known_ranges(f, box, least, greatest):
    bounds = range_of(f, box)
    lo, hi, slack = (Fraction(float(v)) for v in (bounds.lo, bounds.hi, bounds.slack))
    assert isinstance(bounds, Bounds)
    assert lo <= least <= lo + slack
    assert hi - slack <= greatest <= hi
    assert slack <= 1e-6


def test_the_six_hump_camel():
    bounds = range_of(camel, BOX)
    assert bounds.lo <= -1.0316284534898774 <= bounds.lo + bounds.slack
    assert bounds.hi - bounds.slack <= 162.9 <= bounds.hi
    assert bounds.slack <= 1e-6


def test_slack_rests_only_on_true_points_where_f_is_defined():
    tenth = range_of(lambda x: x, Interval("0.1", "0.3"))
    assert Fraction(float(tenth.lo)) + Fraction(float(tenth.slack)) >= Fraction(1, 10)
    with pytest.warns(RuntimeWarning, match="slack"):  # nowhere defined, which rounding hides
        assert range_of(lambda x: np.sqrt(x / 3 * 3 - x - 1e-30), Interval(1)).slack == INF
    assert ends(range_of(np.log, Interval(-2, -1))) == ends(range_of(abs, Interval.empty())) == EMPTY


@pytest.mark.parametrize(
    "f", [lambda x: 1 / x, lambda x: x + Interval(0, 1), lambda x: np.sin(1e9 * x) - np.sin(1e9 * x)]
)
def test_the_work_limit_stops_the_search_in_the_same_place(f):
    with pytest.warns(RuntimeWarning, match="the bounds hold"):
        first, second = (range_of(f, Interval(-1, 1), max_work=300) for _ in range(2))
    assert (ends(first), first.slack) == (ends(second), second.slack)
    assert first.slack > 1e-6
    assert first.contains(f(Interval(0.5)).mid)


def test_random_expressions_are_enclosed_and_inner_bounds_agree():
    rng = np.random.default_rng(45)
    for _ in range(runs(40)):
        f, box = expression(rng, rng.integers(1, 4)), Interval.from_midrad(rng.integers(-4, 7, 2) / 4, [1, 0.25])
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "the bounds hold")
            bounds = range_of(f, box, max_work=150)
        assert_holds_the_values(bounds, f, box, rng)
        if bounds.slack < INF and not bounds.is_empty:
            outer = mean_value_form(f, box, subdivisions=5)
            assert outer.lo <= bounds.lo + bounds.slack
            assert bounds.hi - bounds.slack <= outer.hi


@pytest.mark.parametrize("name", sorted(set(OPERATIONS) - {"matmul", "fma", "tan"}))
def test_the_domain_rules_are_right(name):
    grid, count = [-2, -1, 0, 0.5, 1, 2], getattr(getattr(np, name, None), "nin", 1)
    boxes = np.array(list(itertools.product(itertools.combinations_with_replacement(grid, 2), repeat=count)))
    operands = [Interval(*boxes[:, i].T) for i in range(count)]
    points = np.array(list(itertools.product(grid, repeat=count)))
    gaps = points[Interval._apply(name, *map(Interval, points.T)).is_empty]
    holds_a_gap = ((boxes[:, None, :, 0] <= gaps) & (gaps <= boxes[:, None, :, 1])).all(axis=2).any(axis=1)
    assert np.all(DOMAINS.get(name, lambda *_: True)(None, *operands) == ~holds_a_gap)


def test_jacobians_hold_the_exact_derivatives():
    rng = np.random.default_rng(46)
    for radius in rng.choice([0, 1e-9], runs(20)):
        box = Interval.from_midrad(1 + rng.random(2), radius)
        result = jacobian(lambda x: [x[0] ** 3 / x[1], x @ x, 4], box)
        for u, w in itertools.product(*(map(Fraction, side) for side in ends(box))):
            assert result.contains([[3 * u**2 / w, -(u**3) / w**2], [2 * u, 2 * w], [0, 0]]).all()
        assert result.width.max() < 1e-13 + 100 * radius


def test_jacobians_at_kinks_jumps_and_edges():
    assert jacobian(lambda x: np.maximum(x, 0) - np.maximum(-x, 0), 0).contains(1)
    rows = jacobian(lambda x: [np.floor(x), np.sqrt(x), x + np.log(-1 - x), abs(x)], Interval(0, 2))
    assert ends(rows) == [(-INF, INF)] * 3 + [(1, 1)]
    assert jacobian(lambda x: x @ MATRIX, Interval(np.ones((4, 3)))).shape == (4, 2, 4, 3)
    assert jacobian(lambda x: x[0], Interval.empty(2)).is_empty.tolist() == [True, True]


@pytest.mark.parametrize(
    ("options", "message"), [({}, "scalar"), ({"tolerance": np.nan}, "0 or more"), ({"max_work": 0}, "1 or more")]
)
def test_misuse_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        range_of(abs, BOX, **options)
