"""Interval predictors: tightness and time, beside a verified solve of the normal equations and Monte Carlo.

`python -m tests.benchmarks.interval_predictors [PEER.py]`. The optional file is an unverified version of the method
to time: it must have `Box(X, X_radius, y, y_radius)` and `coefficients(box)`.
"""

import runpy
import sys
import time
from functools import partial

import numpy as np
import pandas as pd

import rigorous_ivreg as ri
from rigorous_ivreg.results.fit import model_of
from tests.regression.interval_predictors.support import looseness, synthetic
from tests.support import DATA

from .measure import markdown

DRAWS = 1000


def timed(job):
    """The result, and the processor time that it took."""
    start = time.process_time()
    return job(), time.process_time() - start


def normal_equations(X, y):
    """The widths from interval arithmetic on centred data, and a verified solve."""
    centre = X.mid.mean(axis=0)
    A = np.concatenate([ri.Interval(np.ones((len(y), 1))), X - centre], axis=1)
    try:
        theta = np.linalg.solve(A.T @ A, A.T @ (y - y.mid.mean()))
    except ri.CertificationError:
        return np.full(A.shape[1], np.inf)
    intercept = theta[0] - theta[1:] @ centre
    return np.r_[intercept.hi - intercept.lo, theta.hi[1:] - theta.lo[1:]]


def monte_carlo(X, y):
    """The widths that fits at random corners span."""
    rng, fits = np.random.default_rng(0), []
    for _ in range(DRAWS):
        rows, outcomes = (np.where(rng.random(box.shape) < 0.5, box.lo, box.hi) for box in (X, y))
        A = np.c_[np.ones(len(y)), rows]
        fits.append(np.linalg.solve(A.T @ A, A.T @ outcomes))
    return np.ptp(fits, axis=0)


def problems():
    for size, radius in ((2, 0.25), (5, 0.05), (5, 0.1), (10, 0.05), (5, 0.25)):
        yield f"p = {size}, radii of {radius:.0%}", *synthetic(1000, size, radius)
    yield "p = 5, 5% of cells missing", *synthetic(1000, 5, 0, missing=0.05)
    if (path := DATA / "interval/cardiological.csv").exists():
        ends = pd.read_csv(path).to_numpy()
        yield "cardiological", ri.Interval(ends[:, 2::2], ends[:, 3::2]), ri.Interval(ends[:, 0], ends[:, 1])
    if (path := DATA / "paper/winequality-red.csv").exists():
        cells = pd.read_csv(path, sep=";", dtype=str).to_numpy()
        radii = np.tile([f"5e-{k + 1}" for k in (1, 2, 2, 1, 3, 0, 0, 4, 2, 2, 1)], (len(cells), 1))
        yield "red wine", ri.Interval.from_midrad(cells[:, :11], radii), ri.Interval(cells[:, 11])


def tightness():
    for name, X, y in problems():
        fit, seconds = timed(partial(ri.fit, X, y))
        attained, ours = np.diff(model_of(fit).coef_extremes.inner, axis=0)[0], looseness(fit)
        rivals = (normal_equations(X, y) / attained).max(), (monte_carlo(X, y) / attained).min()
        yield name, f"{ours.max():.4f}", f"{np.median(ours):.4f}", seconds, *(f"{ratio:.3g}" for ratio in rivals)


def scaling(peer):
    for rows in (10_000, 100_000, 400_000):
        X, y = synthetic(rows, 5, 0.05)
        fit, seconds = timed(partial(ri.fit, X, y))
        beside = "not run"
        if peer and rows == 100_000:
            box = peer["Box"](np.c_[np.ones(rows), X.mid], np.c_[np.zeros(rows), X.rad], y.mid, y.rad)
            beside = seconds / timed(partial(peer["coefficients"], box))[1]
        yield f"{rows:,}", f"{looseness(fit).max():.4f}", seconds, 1e6 * seconds / rows, beside


if __name__ == "__main__":
    print(markdown(("data", "worst", "median", "seconds", "normal equations", "Monte Carlo"), tightness()), end="\n\n")
    peer = runpy.run_path(sys.argv[1]) if sys.argv[1:] else None
    print(markdown(("rows", "worst", "seconds", "µs a row", "time over the peer's"), scaling(peer)))
