"""Polygons and membership against exact enumeration of the corners of the box."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.linear.region import membership
from tests.regression.reference import Reference
from tests.support import runs
from tests.training.exact import rational


def corners(jacobian, lo, hi):
    return np.array([jacobian @ rational(np.array(y)) for y in itertools.product(*zip(lo, hi, strict=True))])


def assert_encloses_tightly(polygon, points):
    """Convex, anticlockwise, around every point, and nowhere further out than rounding."""
    vertices = rational(polygon)
    scale = np.abs(points).max(axis=0)
    assert np.all(vertices.min(axis=0) <= points.min(axis=0))
    assert np.all(vertices.max(axis=0) >= points.max(axis=0))
    for a, b in zip(vertices, np.roll(vertices, -1, axis=0), strict=True):
        normal = np.array([b[1] - a[1], a[0] - b[0]])
        assert (vertices @ normal).max() == a @ normal
        assert 0 <= a @ normal - (points @ normal).max() <= (np.abs(normal) @ (scale + Fraction(1e-300))) / 10**9


def inside_hull(points, theta):
    """In the plane, exactly: no axis, and no line through two points, separates."""
    steps = {tuple(a - b) for a in points for b in points}
    directions = [(1, 0), (-1, 0), (0, 1), (0, -1), *steps, *((y, -x) for x, y in steps)]
    return all(theta @ d <= (points @ d).max() for d in map(np.array, directions))


def test_known_shapes():
    def vertices(generators, centre=(0, 0)):
        return set(map(tuple, ri.Zonotope(centre, generators).polygon(0, 1).tolist()))

    assert vertices([[1, 0, 1], [0, 1, 1]]) == {(2, 2), (-2, -2), (2, 0), (-2, 0), (0, 2), (0, -2)}
    assert vertices([[1, -2, 0, 0], [0, 0, 0, 1]]) == {(3, 1), (3, -1), (-3, 1), (-3, -1)}
    assert vertices([[1, -2], [2, -4]], (1, 0)) == {(4, 6), (-2, -6)}
    assert vertices(np.zeros((2, 3)), (0.1, 5)) == vertices([], (0.1, 5)) == {(0.1, 5)}
    assert {x for x, _ in vertices([[0], ["0.1"]])} == {0}
    assert ri.Zonotope([0, 0], np.eye(2)).support([-1, 1]) == 2


def test_random_polygons():
    for seed in range(runs(80)):
        rng = np.random.default_rng(seed)
        m = rng.integers(1, 7)
        generators = [
            rng.normal(size=(2, m)),
            rng.integers(-2, 3, (2, m)) / 10,
            np.outer(rng.normal(size=2), rng.normal(size=m)),
            rng.normal(size=(2, m)) * 10.0 ** rng.integers(-20, 3, m),
        ][seed % 4] * 10.0 ** rng.choice([0, 0, -200, 200, -310], (2, 1))
        centre = rng.choice([0, 0.1, 1e9], 2)
        points = corners(rational(generators), [-1] * m, [1] * m) + rational(centre)
        assert_encloses_tightly(ri.Zonotope(centre, generators).polygon(), points)


@pytest.mark.parametrize("precision", ["auto", "double"])
@pytest.mark.parametrize("offset", [0, 100])
def test_the_polygon_of_a_fit_merges_repeated_rows(precision, offset):
    rng = np.random.default_rng(0)
    x, y = np.array([0, 1, 1, 3, 3, 3, 4.5]) + offset, ri.Interval.from_midrad(rng.normal(size=7), rng.random(7))
    jacobian = np.array([Reference(x, y).influence(a) for a in rational(np.eye(2))])
    polygon = ri.fit(x, y, precision=precision).region.polygon(0, 1)
    assert_encloses_tightly(polygon, corners(jacobian, y.lo, y.hi))
    assert len(polygon) == 8


def test_membership_in_the_plane():
    verdicts = []
    for seed in range(runs(30)):
        rng = np.random.default_rng(seed)
        generators = rng.integers(-2, 3, (2, rng.integers(1, 4))) * (Fraction(1, 3) if seed % 2 else Fraction(1))
        zonotope, m = ri.Zonotope([1, 0], generators), generators.shape[1]
        points = corners(generators, [-1] * m, [1] * m) + np.array([1, 0])
        nudge = rng.integers(-1, 2, 2) * Fraction(1, 10**30)
        for theta in (points[0], points[0] + nudge, (points[0] + points[1]) / 2 + nudge, rational(rng.normal(size=2))):
            found = zonotope.membership(theta)
            verdicts.append(found.inside)
            assert found.inside is inside_hull(points, theta)
            if found.inside:
                assert found.outcomes.subset(ri.Interval(-1, 1)).all()
                assert ((found.outcomes * generators).sum(axis=1) + np.array([1, 0])).contains(theta).all()
            else:
                assert theta @ found.direction > (points @ found.direction).max()
    assert 0.2 < np.mean(verdicts) < 0.8


def test_a_fits_vertices_are_inside_and_anything_beyond_is_not():
    rng = np.random.default_rng(1)
    X, y = rng.normal(size=(40, 2)) + np.array([2000, 0]), ri.Interval.from_midrad(rng.normal(size=40), 0.5)
    fit = ri.fit(X, y)
    jacobian = np.array([Reference(X, y).influence(a) for a in rational(np.eye(3))])
    vertex, centre = (
        jacobian @ np.array(list(map(Fraction, fit.witness([1, 2, 3], exact=True)[1]))),
        jacobian @ rational(y.mid),
    )
    for step, inside in ((0, True), (Fraction(1, 10**40), False), (Fraction(-1, 10**40), True)):
        assert fit.region.contains(vertex + step * (vertex - centre)) is inside
    assert fit.region.contains(fit.coef.hi) is False


@pytest.mark.parametrize("make", [ri.fit, ri.fit_slinn, lambda x, y: ri.fit_network(x, y, 2, epochs=200)])
def test_clear_cases_need_no_exact_arithmetic(make, monkeypatch):
    monkeypatch.delattr(membership, "solve_exactly")
    x = np.linspace(0, 1, 300)
    fit = make(x, ri.Interval.from_midrad(np.sin(3 * x), 0.2))
    assert fit.region.contains(fit.coef.mid) is True
    assert fit.region.contains(fit.coef.hi) is False
    assert fit.region.support(np.eye(len(fit.names))).tolist() == fit.coef.hi.tolist()


def test_flat_single_point_and_unbounded_regions():
    point = ri.fit([0, 3], ri.Interval([0, 1])).region
    assert (point.contains([0, Fraction(1, 3)]), point.contains([0, 1 / 3])) == (True, False)
    flat = ri.fit([0, 1], ri.Interval([0, 1], [1, 1])).region
    assert (flat.contains([0.25, 0.75]), flat.contains([0.25, "0.7500000000000000000001"])) == (True, False)
    unbounded = ri.fit([0, 0, 1, 1], ri.Interval([0, 1, 2, 3], [1, 2, 3, math.inf])).region
    assert [unbounded.contains(theta) for theta in ([1, 1e30], [1.5, 1], [1.6, 50], [1, 1])] == [
        True,
        True,
        False,
        False,
    ]
    with pytest.raises(ri.InputError, match="unbounded"):
        unbounded.polygon(0, 1)


def test_linear_maps_are_exact():
    image = ri.Zonotope([1, 0, 0], np.eye(3)).linear_map([[1, 1, 1], [0, 1, -1]]).linear_map([["0.1", 0], [0, 1]])
    assert (image.dimension, image.support([10, 0]), image.contains(["0.4", 0]), image.contains([0.4, 0])) == (
        2,
        4,
        True,
        False,
    )


def test_bad_input():
    with pytest.raises(ri.InputError, match="shape"):
        ri.Zonotope([0, 0], np.eye(3))
    with pytest.raises(ri.InputError, match="NaN"):
        ri.Zonotope([0, math.nan], np.eye(2))
    with pytest.raises(ri.InputError, match="axis"):
        ri.Zonotope([0, 0], np.eye(2)).polygon(0, 2)
