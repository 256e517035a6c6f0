"""Exact answers for a fit's arguments, and the assertions that hold bounds against them."""

import math
from fractions import Fraction

import mpmath
import numpy as np

import rigorous_ivreg as ri
from rigorous_ivreg.verification import checker, oracle


def extremes(g, lower, upper):
    return oracle.extremes(*checker.integers(g), lower, upper)


def sin_cos_pi(x):
    """To 2,000 bits from mpmath, as a second opinion; exact at multiples of 1/2."""
    with mpmath.workprec(2000):
        x = mpmath.mpf((x % 2).numerator) / (x % 2).denominator
        return [Fraction(int(mpmath.ldexp(f(x), 1900)), 2**1900) for f in (mpmath.sinpi, mpmath.cospi)]


def design_rows(X, intercept=True, basis=None):
    rows = []
    for point in np.array(X, dtype=object).reshape(len(X), -1):
        row = [Fraction(1)] * intercept
        for x in map(Fraction, point):
            if isinstance(basis, ri.Trigonometric):
                row += [term for k in range(basis.order) for term in sin_cos_pi((k + 1) * x)]
            else:
                row += [x ** (k + 1) for k in range(basis.degree if basis else 1)]
        rows.append(row)
    return rows


class Reference:
    def __init__(self, X, y, intercept=True, basis=None, weights=None, ridge=0):
        self.rows = lambda points: design_rows(points, intercept, basis)
        rows = self.rows(X)
        self.size, self.lo, self.hi = len(rows[0]), y.lo.tolist(), y.hi.tolist()
        weights = [Fraction(w) for w in ([1] * len(rows) if weights is None else weights)]
        penalties = [Fraction(ridge) * (j >= intercept) for j in range(self.size)]
        self.exact = checker.ExactFit(list(zip(*rows, strict=True)), weights, penalties)

    def influence(self, a):
        g, denominator = self.exact.influence(a)
        return [Fraction(x, denominator) for x in g]

    def check(self, bounds, rows, tight=True):
        """Containment, the slack's claim and, if `tight`, the tolerance: all without rounding."""
        assert bounds.shape == (len(rows),)
        for a, lo, hi, slack in zip(rows, bounds.lo.tolist(), bounds.hi.tolist(), bounds.slack.tolist(), strict=True):
            g = self.influence([Fraction(x) for x in a])
            least, greatest = extremes(g, self.lo, self.hi)
            assert lo <= least
            assert greatest <= hi
            for ours, exact in ((lo, least), (hi, greatest)):
                assert ours == exact or slack == math.inf or abs(Fraction(ours) - exact) <= slack
            if tight:
                assert slack <= max(self.scale(g) / 10**9, 1e-323)

    def scale(self, g):
        sizes = [
            max((abs(e) for e in ends if math.isfinite(e)), default=0) for ends in zip(self.lo, self.hi, strict=True)
        ]
        return sum(abs(x) * Fraction(size) for x, size in zip(g, sizes, strict=True))

    def check_fit(self, fit, points, tight=True):
        self.check(fit.coef, np.eye(self.size), tight)
        self.check(fit.band(points), self.rows(points), tight)

    def check_witness(self, fit, a):
        bounds, g = fit.contrast(a), self.influence([Fraction(x) for x in a])
        for end, y in zip((float(bounds.lo), float(bounds.hi)), fit.witness(a), strict=True):
            assert np.all((self.lo <= y) & (y <= self.hi))
            reached = extremes(g, y.tolist(), y.tolist())[end > 0]
            assert reached == end or bounds.slack == math.inf or abs(reached - Fraction(end)) <= float(bounds.slack)
