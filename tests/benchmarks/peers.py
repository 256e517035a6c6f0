"""Other ways to get the coefficient bounds, and the problems that they are compared on."""

import numpy as np
from flint import arb_mat

import rigorous_ivreg as ri


def problem(n, p):
    """Predictors, the same with a column of ones, midpoints, radii and intervals."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, p - 1))
    mid, rad = np.round(1024 * (X.sum(axis=1) + rng.normal(size=n))) / 1024, rng.integers(1, 1024, n) / 1024
    return X, np.c_[np.ones(n), X], mid, rad, ri.Interval.from_midrad(mid, rad)


def in_flint(A, mid, rad, matrix=arb_mat):
    """The centres and half-widths J·m and |J|·r, with J formed first."""
    design = matrix(A.tolist())
    transposed = design.transpose()
    jacobian = (transposed * design).inv() * transposed
    absolute = matrix(jacobian.nrows(), jacobian.ncols(), list(map(abs, jacobian.entries())))
    return jacobian * matrix(mid[:, None].tolist()), absolute * matrix(rad[:, None].tolist())
