"""Training in exact rationals, step by step."""

from fractions import Fraction

import numpy as np

import rigorous_ivreg as ri
from tests.regression.reference import Reference

rational = np.frompyfunc(Fraction, 1, 1)


def train(steps, rows, parameters, momentum):
    """The derivative of θ in (y, θ₀) after `steps`, which are (features of the batch, its rows, step size)."""
    theta = rational(np.eye(parameters, rows + parameters, rows))
    outcomes, velocity, beta = rational(np.eye(rows, rows + parameters)), 0 * theta, Fraction(momentum)
    for features, batch, size in steps:
        velocity = beta * velocity + (1 - beta) * (features.T @ (features @ theta - outcomes[batch]))
        theta = theta - Fraction(size) * velocity
    return theta


def reference(jacobian, y, start, rows):
    """A `Reference` for the box of outcomes and starts. `rows` gives the features of new points."""
    exact = Reference.__new__(Reference)
    start = start if isinstance(start, ri.Interval) else ri.Interval(start)
    exact.lo, exact.hi = y.lo.tolist() + start.lo.tolist(), y.hi.tolist() + start.hi.tolist()
    exact.size, exact.rows, exact.influence = len(jacobian), rows, lambda a: list(np.array(a) @ jacobian)
    return exact
