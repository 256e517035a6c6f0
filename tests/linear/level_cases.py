"""Random problems with a factor, and their exact answers from the dummies written out."""

from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

import rigorous_ivreg as ri
from rigorous_ivreg.numerics.binary64 import HUGE


def random_rows(random, rows, levels, terms):
    """Levels, predictors, outcome ends and weights. Numbers are exact, and the kinds of each are mixed."""
    level = np.r_[np.arange(levels), random.integers(random.integers(1, levels + 1), size=rows - levels)]
    kinds = [
        lambda: random.normal(size=rows).tolist(),
        lambda: random.integers(2, size=rows).astype(float).tolist(),
        lambda: [Fraction(int(v), 10) for v in random.integers(-3, 4, size=rows)],
        lambda: (2000.0 + np.arange(rows) // levels).tolist(),
        lambda: (1e7 * random.normal(size=levels)[level] + random.normal(size=rows)).tolist(),
        lambda: (random.normal(size=rows) * 10.0 ** random.choice([-100, 100])).tolist(),
        lambda: [1 + Fraction(int(v), 10**25) for v in random.integers(3, size=rows)],
    ]
    if random.random() < 0.25:
        level = np.arange(rows) % levels
    X = [kinds[k]() for k in random.choice(len(kinds), terms, p=[0.3, 0.15, 0.15, 0.2, 0.1, 0.05, 0.05])]
    size = 10.0 ** random.choice([0, 0, 0, -150, 150]) * 10.0 ** (random.integers(-9, 9, levels) * random.integers(2))
    lo = (random.normal(size=rows) + random.choice([0, 1e6])) * size[level] * (random.random(levels) < 0.8)[level]
    lo, hi = lo.tolist(), (lo + np.abs(lo) * random.choice([0, 1e-6, 1], size=rows)).tolist()
    if random.random() < 0.3:
        lo = [Fraction(int(v), 10) for v in random.integers(-20, 20, size=rows)]
        hi = [v + Fraction(int(random.integers(3)), 10) for v in lo]
    for row in random.integers(rows, size=random.choice([0, 0, 1, 3])):
        ends, end = (lo, -np.inf) if random.random() < 0.5 else (hi, np.inf)
        ends[row] = end
    weights = [
        None,
        None,
        (10.0 ** random.uniform(-3, 3, rows) * 10.0 ** random.choice([0, -200, 200])).tolist(),
        [Fraction(int(v), 10) for v in random.integers(0, 9, size=rows)],
    ][random.integers(4)]
    return level, X, lo, hi, weights


def exact_weights(columns, weights, queries):
    """a·(AᵀWA)⁻¹AᵀW as lists of fractions, or None if the columns are collinear."""

    def matrix(rows):
        return fmpq_mat([[x if type(x) is int else fmpq(*x.as_integer_ratio()) for x in row] for row in rows])

    weighted = plain = matrix(columns)
    if weights is not None:
        weighted = matrix([[Fraction(x) * Fraction(w) for x, w in zip(c, weights, strict=True)] for c in columns])
    normal = weighted * plain.transpose()
    if normal.rank() < len(columns):
        return None
    exact = normal.solve(matrix(queries).transpose()).transpose() * weighted
    return [[Fraction(int(x.p), int(x.q)) for x in row] for row in exact.tolist()]


def value(g, y):
    terms = [(w, v) for w, v in zip(g, y, strict=True) if w]
    infinite = [v if w > 0 else -v for w, v in terms if abs(v) == np.inf]
    return sum(infinite) if infinite else sum(w * Fraction(v) for w, v in terms)


def exact_ends(g, lo, hi):
    """The least and the greatest value, and Σ|g|·max(|lo|, |hi|) over the finite ends."""
    rows = list(zip(g, lo, hi, strict=True))
    scale = sum(abs(w) * max((abs(Fraction(e)) for e in ends if abs(e) != np.inf), default=0) for w, *ends in rows)
    return value(g, [a if w > 0 else b for w, a, b in rows]), value(g, [b if w > 0 else a for w, a, b in rows]), scale


def assert_sharp(bounds: ri.Bounds, weights, lo, hi):
    for k, g in enumerate(weights):
        least, most, scale = exact_ends(g, lo, hi)
        if any(HUGE < abs(end) < np.inf for end in (least, most)):  # past the doubles, no slack is finite
            assert float(bounds.lo[k]) <= least <= most <= float(bounds.hi[k])
            continue
        for sign, outer, exact in ((1, float(bounds.lo[k]), least), (-1, float(bounds.hi[k]), most)):
            assert outer == exact or 0 <= sign * (exact - Fraction(outer)) <= float(bounds.slack[k])
        assert float(bounds.slack[k]) <= scale / 10**9 or float(bounds.slack[k]) < 1e-320


def assert_rung_encloses(solver, query, weights, lo, hi):
    with np.errstate(all="ignore"):
        ends, (below, above) = solver.ends(query, True), solver.weights(query).ends()
    for k, g in enumerate(weights):
        least, most, _ = exact_ends(g, lo, hi)
        outer, inner = ends.outer[:, k].tolist(), ends.inner[:, k].tolist()
        assert outer[0] <= least <= inner[0]
        assert inner[1] <= most <= outer[1]
        assert all(a <= w <= b for a, w, b in zip(below[k].tolist(), g, above[k].tolist(), strict=True))
