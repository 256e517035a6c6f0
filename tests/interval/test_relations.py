import itertools
import operator
from fractions import Fraction

import pytest

from rigorous_ivreg import InputError, Interval
from tests.interval.oracle import EMPTY, INF, ends

RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
SPANS = [(lo, hi) for lo in (-INF, 0, 1, 2) for hi in (0, 1, 2, INF) if lo <= hi]
PAIRS = list(itertools.product([Interval.empty(), *(Interval(*span) for span in SPANS)], repeat=2))


def points(x):
    """Enough of its points to tell these intervals apart."""
    return {p / 2 for p in range(-2, 7) if x.lo <= p / 2 <= x.hi}


@pytest.mark.parametrize("relation", RELATIONS)
def test_comparisons_quantify_over_points(relation):
    holds = RELATIONS[relation]
    for x, y in PAIRS:
        answers = [holds(a, b) for a in points(x) for b in points(y)]
        assert (x.certainly(relation, y), x.possibly(relation, y)) == (all(answers), any(answers))
        if len(set(answers)) == 1:
            assert holds(x, y) == answers[0]
        else:
            with pytest.raises(InputError, match="certainly"):
                holds(x, y)
    for x, infinity in itertools.product(SPANS, (INF, -INF)):
        assert holds(Interval(*x), infinity) == holds(0, infinity)


def test_set_operations():
    for x, y in PAIRS:
        a, b = points(x), points(y)
        assert (x.subset(y), x.contains(y), x.equals(y), x.is_empty) == (a <= b, a >= b, a == b, not a)
        assert points(x.intersection(y)) == a & b
        assert a & b or ends(x.intersection(y)) == EMPTY
        assert points(x.hull(y)) == (points(Interval(min(a | b), max(a | b))) if a | b else set())


def test_numbers_are_compared_at_their_exact_value():
    assert Interval(0.1) > "0.1"
    assert Fraction(1, 10) < Interval(0.1)
    assert Interval(2.0**53) != 2**53 + 1
    assert not Interval("0.1").equals("0.1")
    assert "0.1" in Interval("0.1")
    assert INF not in Interval(0, INF)
    assert [1, 5] not in Interval([0, 0], [2, 2])


def test_bad_comparisons_are_refused():
    with pytest.raises(InputError, match="relation"):
        Interval(1).certainly("=", 1)
    with pytest.raises(InputError, match="NaN"):
        Interval(1).contains(float("nan"))
    with pytest.raises(InputError, match="shape"):
        operator.contains(Interval([1, 2]), 1)
