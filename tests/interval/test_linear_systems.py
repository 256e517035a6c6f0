import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

from rigorous_ivreg import CertificationError, InputError, Interval, mean_value_form
from tests.interval.oracle import EMPTY, INF, ends
from tests.support import runs


def exact_solution(a, b):
    a, b = (fmpq_mat([[fmpq(*Fraction(v).as_integer_ratio()) for v in row] for row in m]) for m in (a, np.c_[b]))
    return np.array([Fraction(int(v.p), int(v.q)) for v in a.solve(b).entries()])


def test_point_systems_are_solved_to_the_last_bits():
    rng = np.random.default_rng(43)
    matrices = [1 / (1 + np.add.outer(np.arange(n), np.arange(n))) for n in (1, 5, 10, 12, 16)]
    for n in rng.integers(1, 25, runs(15)):
        matrices.append(rng.normal(size=(n, n)) * 10.0 ** rng.integers(-100, 100, n))
    for a in matrices:
        b = rng.normal(size=len(a))
        x = np.linalg.solve(Interval(a), b)
        assert x.contains(exact_solution(a, b)).all()
        assert (x.width <= 4 * np.spacing(x.mag)).all()


@pytest.mark.parametrize(("radius", "excess"), [(1e-9, 1 + 1e-5), (1e-3, 1.05), (0.1, 2)])
def test_wide_systems_hold_every_corner_and_are_near_the_hull(radius, excess):
    rng = np.random.default_rng(44)
    signs = np.array(list(itertools.product((False, True), repeat=3)))
    for _ in range(runs(6)):
        a = Interval.from_midrad(2 * np.linalg.qr(rng.normal(size=(3, 3)))[0], radius * rng.random((3, 3)))
        b = Interval.from_midrad(rng.normal(size=3), radius * rng.random(3))
        # These corners give the hull of the solutions (Rohn, 1989).
        corners = [(np.where(y[:, None] == z, a.lo, a.hi), np.where(y, b.hi, b.lo)) for y in signs for z in signs]
        solutions = np.array([exact_solution(*corner) for corner in corners])
        hull, x = Interval(solutions.min(axis=0), solutions.max(axis=0)), np.linalg.solve(a, b)
        assert x.contains(hull).all()
        assert (x.width <= excess * hull.width).all()


def test_the_system_of_barth_and_nuding():
    x = np.linalg.solve(Interval([[2, -2], [-1, 2]], [[4, 1], [2, 4]]), Interval([-2, -2], [2, 2]))
    assert x.contains(Interval(-4, 4)).all()
    assert (x.mag < 14.001).all()


def test_inverses_of_decimals_and_stacks():
    a = Interval([[["0.1", "0.2"], ["0.3", "0.4"]], [[2, 0], [0, 4]]])
    inverse = np.linalg.inv(a)
    assert inverse.contains([[[-20, 10], [15, -5]], [[0.5, 0], [0, 0.25]]]).all()
    assert inverse.width.max() < 1e-12
    for shape in [(2,), (2, 3), (5, 1, 2, 1), (2, 0)]:
        assert np.linalg.solve(a, np.ones(shape)).shape == np.linalg.solve(a.mid, np.ones(shape)).shape


def test_unbounded_empty_and_overflowing_sides():
    x = np.linalg.solve([[2]], Interval([1], [INF]))
    assert 0.499 < x.lo[0] <= 0.5 < x.hi[0] == INF
    assert ends(np.linalg.solve(np.eye(2), Interval.empty(2))) == [EMPTY] * 2
    assert np.linalg.solve(Interval([[1e-300]]), [1e300]).contains(Fraction(1e300) / Fraction(1e-300))


@pytest.mark.parametrize(
    "a",
    [Interval([[1, 2], [2, 4]]), Interval([[0]]), Interval([[1, 0], [0, -1]], np.eye(2)), Interval([[1]], math.inf)],
)
def test_what_is_not_proved_regular_is_refused(a):
    with pytest.raises(CertificationError, match="not proved regular"):
        np.linalg.inv(a)


def test_misuse_is_refused():
    with pytest.raises(InputError, match="square"):
        np.linalg.inv(Interval(np.ones((2, 3))))
    for b in (1, [1, 2, 3]):
        with pytest.raises(InputError, match="do not fit"):
            np.linalg.solve(Interval(np.eye(2)), b)
    with pytest.raises(TypeError, match="derivative"):
        mean_value_form(np.linalg.inv, np.eye(2))
