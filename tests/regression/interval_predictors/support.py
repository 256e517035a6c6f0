"""Exact fits, and data with interval predictors."""

from fractions import Fraction

import numpy as np
from flint import fmpq, fmpq_mat

import rigorous_ivreg as ri
from rigorous_ivreg.results.fit import model_of


def exact_fit(A, y, weights=None, ridge=0, intercept=True):
    """The fit to the terms A in rationals, or None if it is not unique."""

    def matrix(rows):
        return fmpq_mat([[fmpq(*Fraction(x).as_integer_ratio()) for x in row] for row in rows])

    rows = [[1] * intercept + list(row) for row in A]
    weights = [1] * len(rows) if weights is None else weights
    left = matrix([[Fraction(w) * Fraction(x) for x in row] for w, row in zip(weights, rows, strict=True)]).transpose()
    penalty = np.diag([0] * intercept + [1] * (len(rows[0]) - intercept)).astype(object) * Fraction(ridge)
    try:
        theta = (left * matrix(rows) + matrix(penalty)).solve(left * matrix([[value] for value in y]))
    except ZeroDivisionError:
        return None
    return [Fraction(int(x.p), int(x.q)) for x in theta.entries()]


def holds(bounds, values):
    return all(float(lo) <= x <= float(hi) for lo, x, hi in zip(bounds.lo, values, bounds.hi, strict=True))


def within_slack(bounds, value, side):
    end, slack = float(bounds.hi if side else bounds.lo), float(bounds.slack)
    return slack == np.inf or abs(Fraction(end) - value) <= slack


def looseness(fit):
    """Outer width over attained width, for each coefficient."""
    ends = model_of(fit).coef_extremes
    return (ends.outer[1] - ends.outer[0]) / (ends.inner[1] - ends.inner[0])


def methods(fit):
    return {type(end.certificate).__name__ for end in model_of(fit).ends}


def synthetic(rows, size, radius, missing=0.0, seed=0):
    """Radii are a share of each column's standard deviation. A missing cell has its column's whole range."""
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(rows, size - 1))
    y = 1 + X @ (np.linspace(1, 0.3, size - 1) * (-1) ** np.arange(size - 1)) + rng.normal(size=rows)
    absent, spread = rng.random(X.shape) < missing, radius * X.std(axis=0)
    lo, hi = np.where(absent, X.min(axis=0), X - spread), np.where(absent, X.max(axis=0), X + spread)
    return ri.Interval(lo, hi), ri.Interval(y - radius * y.std(), y + radius * y.std())
