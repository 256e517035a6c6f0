"""Each verified step against exact rationals. With any one term taken out of its source, the same check must fail."""

import functools
import itertools
import types
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.ball import Ball
from rigorous_ivreg.regression.interval_predictors.ends import with_certificate
from rigorous_ivreg.regression.interval_predictors.proof import definite, polygon, quadratic, second_order
from rigorous_ivreg.regression.interval_predictors.proof.box import Box, extended
from rigorous_ivreg.results.fit import model_of
from rigorous_ivreg.terms.design import Query

from .support import exact_fit, methods, synthetic

rational = np.vectorize(Fraction, otypes=[object])


def mutated(module, old, new):
    source = Path(module.__file__).read_text(encoding="utf-8")
    assert source.count(old) == 1
    mutant = types.ModuleType(module.__name__)
    mutant.__package__ = module.__package__
    exec(source.replace(old, new), mutant.__dict__)
    return mutant


def box_of(centre, radius):
    return Box(Ball.exact(centre), np.arange(len(centre)), radius, Ball.exact(np.ones(centre.shape[1])))


@functools.cache
def one_row_cases():
    """Multipliers that make each step of X1 an equality at one corner and one v, with the exact left side there."""
    rng, cases = np.random.default_rng(0), []
    for _ in range(250):
        size = int(rng.integers(1, 3))
        centre, radius = rng.normal(size=size + 1), rng.choice([0, 0.1, 1], size + 1)
        theta, multiplier, v = rng.normal(size=(3, size)) * rng.choice([0.01, 1, 10], (3, 1))
        z = rational(centre) + rational(radius) * rng.choice([-1, 1], size + 1).astype(object)
        x, y = z[:-1].astype(float), float(z[-1])
        u, e, alpha = multiplier @ x, y - theta @ x, rng.choice([0.01, 0.3, 1, 3, 100])
        gamma = abs((x - centre[:-1]) @ v / (centre[:-1] @ v)) + 1e-9
        given = np.array([u, e, e - u - 2 * alpha * (x @ v), alpha, gamma])
        given[:2] *= rng.choice([0, 1, 1], 2)
        left = ((rational(multiplier) + rational(v)) @ z[:-1]) * (z[-1] - (rational(theta) + rational(v)) @ z[:-1])
        cases.append((box_of(centre[:, None], radius[:, None]), theta, multiplier, v, given[:, None], left))
    return cases


def row_inequality_holds(module):
    for box, theta, multiplier, v, given, left in one_row_cases():
        certificate = module.QuadraticCertificate(theta, multiplier, 0, np.abs(v), None)
        form, point = certificate.form(box, module.RowMultipliers(*given)), rational(np.r_[1, v])
        if left > abs(point) @ rational(form.rad) @ abs(point) - point @ rational(form.mid) @ point:
            return False
    return True


def exact_greatest(centre, radius, theta, multiplier, u0, e0, rho, beta):
    """Over every edge of the row's cube, with no use of the order of the polygon's sides."""

    def value(z):
        u, e = multiplier @ z, -theta @ z
        return (u - u0) * (e - e0) + beta * (e - u - rho) ** 2

    found = []
    for signs in itertools.product((-1, 1), repeat=len(centre)):
        corner = centre + radius * np.array(signs, dtype=object)
        found.append(start := value(corner))
        for step in 2 * np.diag(radius)[np.array(signs) < 0]:
            end = value(corner + step)
            arch = 4 * value(corner + step / 2) - 2 * (start + end)
            if arch > abs(end - start):
                found.append(max(start, end) + (arch - abs(end - start)) ** 2 / (4 * arch))
    return max(found)


@functools.cache
def polygon_cases():
    rng, cases = np.random.default_rng(1), []
    for k in range(90):
        centre, radius = rng.normal(size=(3, 1)), rng.choice([0, 1e-9, 1, 3], (3, 1)) * rng.random((3, 1))
        draw = rng.normal(size=(2, 2)) if k % 3 else rng.integers(-2, 3, (2, 2)) / 3  # parallel sides, and zeros
        theta, multiplier = extended(*draw)
        u, e = multiplier @ centre[:, 0], -theta @ centre[:, 0]
        given = (np.array([u, e, e - u]) if k % 2 else rng.normal(size=3)) * (k % 5 > 0)
        beta = rng.choice([0, 0.05, 1e6])
        exact = exact_greatest(
            *map(rational, (centre[:, 0], radius[:, 0], theta, multiplier)), *rational([*given, beta])
        )
        cases.append((box_of(centre, radius), theta, multiplier, given, beta, exact))
    return cases


def polygon_bounds(module):
    for box, theta, multiplier, given, beta, exact in polygon_cases():
        shape = module.Polygon(box, theta, multiplier)
        (u, e), (u0, e0, rho) = shape.centres(), map(Ball.exact, given)
        yield float(shape.greatest(u - u0, e - e0, e - u - rho, np.array([beta])).ends()[1][0]), exact


def polygon_holds(module):
    return all(bound >= exact for bound, exact in polygon_bounds(module))


@functools.cache
def expansion_cases():
    rng, cases = np.random.default_rng(2), []
    for _ in range(80):
        centre, radius = rng.normal(size=(2, 2)) * [[1], [rng.choice([0, 1])]], rng.choice([0, 0.3, 0.8], (2, 2))
        corners = (
            rational(centre) + rational(radius) * np.reshape(s, (2, 2)) for s in itertools.product((-1, 1), repeat=4)
        )
        fits = [exact_fit(z[:1].T, z[1], intercept=False)[0] for z in corners]
        cases.append((box_of(centre, radius), min(fits), max(fits)))
    return cases


def expansion_holds(module):
    for box, least, most in expansion_cases():
        if expansion := module.Expansion.of(box):
            lo, hi = expansion.enclose(ri.Interval([1.0]))
            if not lo <= least <= most <= hi:
                return False
    return True


def test_the_inequality_of_one_row():
    assert row_inequality_holds(quadratic)


def test_the_greatest_value_over_a_row():
    assert all(exact <= bound <= exact + 1e-9 * (1 + abs(exact)) for bound, exact in polygon_bounds(polygon))


def test_the_second_order_bound():
    assert expansion_holds(second_order)


CHECKS = {quadratic: row_inequality_holds, polygon: polygon_holds, second_order: expansion_holds}
MUTANTS = [
    (quadratic, "(c + e0 * (u - u0)", "(e0 * (u - u0)"),
    (quadratic, "e0 * (u - u0) + ", ""),
    (quadratic, " + u0 * e + ", " + "),
    (quadratic, " + outcome + ", " + "),
    (quadratic, "pulled * G + ", ""),
    (quadratic, " + radius * Ball.exact(tau)", ""),
    (quadratic, "0.25 / given.alpha", "0.125 / given.alpha"),
    (quadratic, "* e0 - Ball", "* e0 + Ball"),
    (quadratic, "b[terms] + extra", "b[terms]"),
    (quadratic, "b[terms] + extra", "extra"),
    (quadratic, "(weighted * rho)).ldexp(-1)", "(weighted * rho)).ldexp(-99)"),
    (quadratic, "(m - size * Ball.exact(gamma))", "m"),
    (quadratic, " - Ball.exact(alpha)", ""),
    (quadratic, "Ball(np.abs(m.mid), m.rad)", "m"),
    (quadratic, "return kept - ", "return kept + "),
    (quadratic, "Ball.exact(upper(1 / gamma)) - m)", "Ball.exact(upper(0.5 / gamma)) - m)"),
    (polygon, " + upper(rise * upper(rise / arch) * 0.25, 2)", ""),
    (polygon, "upper(4 * np.maximum(bend", "upper(3 * np.maximum(bend"),
    (polygon, "bend - beta * ", "bend - 2 * beta * "),
    (polygon, "-across / np.where", "np.abs(across) / np.where"),
    (polygon, "upper(centre.rad + error)", "0 * error"),
    (second_order, "upper(remainder / self.whitening.floor)", "0 * remainder"),
    (second_order, "if not len(box.terms):", "if True:"),
    (second_order, "(centre + high)", "centre"),
    (second_order, "slope + C[:, j, None] * value", "slope"),
    (second_order, "whitened * Ball.exact(slopes[j])", "whitened * Ball.exact(0.0)"),
]


@pytest.mark.parametrize(("module", "old", "new"), MUTANTS, ids=[f"{old} -> {new}" for _, old, new in MUTANTS])
def test_every_term_is_needed(module, old, new):
    assert not CHECKS[module](mutated(module, old, new))


def test_a_ball_that_holds_a_singular_matrix_is_not_definite():
    nearly = np.array([[1, 0.999], [0.999, 1]])
    assert definite.prove_definite(Ball(nearly, np.full((2, 2), 1e-5))).floor > 0.9
    assert definite.prove_definite(Ball(nearly, 0.0011 * (1 - np.eye(2)))) is None
    assert definite.prove_definite(Ball(nearly, np.full((2, 2), np.nan))) is None


def proved_end(fit, kind):
    model = model_of(fit)
    assert kind in methods(fit)
    k, end = next((k, end) for k, end in enumerate(model.ends) if type(end.certificate).__name__ == kind)
    return model.working, model.sides(Query.coefficients(model.design))[k].a, end


def lowered(end, a, share):
    """The certificate with its plane moved, along one axis, this share of the way to the witness."""
    theta = end.certificate.theta.copy()
    theta[end.certificate.pivot] -= share * (end.bound - end.least) / a.mid[end.certificate.pivot]
    return replace(end.certificate, theta=theta)


@np.errstate(all="ignore")
def test_a_plane_that_holds_a_fit_is_refused():
    working, a, end = proved_end(ri.fit(*synthetic(60, 3, 0.05)), "QuadraticCertificate")
    assert end.certificate.holds(working.box, a)
    assert not lowered(end, a, 1.01).holds(working.box, a)
    beyond = replace(end, bound=np.inf, most=end.bound)  # a witness that is not below the plane
    assert with_certificate(working, a, beyond, end.certificate) is beyond
    for name in ("alpha", "gamma"):
        given = end.certificate.rows(slice(None))
        negative = given._replace(**{name: -getattr(given, name)})
        assert not replace(end.certificate, rows=lambda _, rows=negative: rows).holds(working.box, a)


def test_a_cover_with_a_gap_is_refused():
    working, a, end = proved_end(ri.fit(*synthetic(8, 2, 0.4)), "ConeCertificate")
    cover = end.certificate
    assert cover.holds(working.box, a)
    for broken in (
        lowered(end, a, 1.01),
        replace(cover, nodes=cover.nodes[:-1]),
        replace(cover, nodes=[*cover.nodes, cover.nodes[-1]]),
        replace(cover, nodes=[*cover.nodes[:-1], -cover.nodes[-1]]),
        replace(cover, stretch=0 * cover.stretch),
    ):
        assert not broken.holds(working.box, a)
