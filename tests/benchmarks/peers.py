"""Other ways to get the coefficient bounds, and the problems that they are compared on.

Each takes the design, the midpoints and the radii, and gives exact values of the lower and upper ends that it claims.
"""

from fractions import Fraction

import numpy as np
from flint import arb_mat, fmpq, fmpq_mat

import rigorous_ivreg as ri


def problem(n, p):
    """Predictors, the same with a column of ones, midpoints, radii and intervals. Their ends are exact doubles."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, p - 1))
    mid, rad = np.round(1024 * (X.sum(axis=1) + rng.normal(size=n))) / 1024, rng.integers(1, 1024, n) / 1024
    return X, np.c_[np.ones(n), X], mid, rad, ri.Interval.from_midrad(mid, rad)


def lstsq(A, mid, rad):
    return [np.linalg.lstsq(A, mid)[0]] * 2


def pinv_formula(A, mid, rad):
    jacobian = np.linalg.pinv(A)
    centre, spread = jacobian @ mid, np.abs(jacobian) @ rad
    return centre - spread, centre + spread


def monte_carlo(A, mid, rad, samples=1000):
    jacobian, rng = np.linalg.pinv(A), np.random.default_rng(0)
    fits = np.hstack([jacobian @ (mid + rad * rng.uniform(-1, 1, (10, len(mid)))).T for _ in range(samples // 10)])
    return fits.min(axis=1), fits.max(axis=1)


def _in_flint(matrix, design, mid, rad):
    """J is formed first, since solving against an interval right side is several times too wide."""
    transposed = design.transpose()
    jacobian = (transposed * design).inv() * transposed
    absolute = matrix(jacobian.nrows(), jacobian.ncols(), list(map(abs, jacobian.entries())))
    centre, spread = jacobian * mid, absolute * rad
    return (centre - spread).entries(), (centre + spread).entries()


def in_arb(A, mid, rad):
    low, high = _in_flint(arb_mat, *(arb_mat(part.tolist()) for part in (A, mid[:, None], rad[:, None])))
    return ri.Interval.from_arb(low).lo, ri.Interval.from_arb(high).hi


def in_rationals(A, mid, rad):
    def exact(part):
        return fmpq_mat(*part.shape, [fmpq(*x.as_integer_ratio()) for x in part.ravel().tolist()])

    ends = _in_flint(fmpq_mat, *map(exact, (A, mid[:, None], rad[:, None])))
    return [np.array([Fraction(int(x.p), int(x.q)) for x in end]) for end in ends]
