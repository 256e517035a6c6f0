"""Tightness and time of quantile fits: `python -m tests.benchmarks.quantile [PEER.py]`.

The peer is optional. It is a search in plain floats whose `Problem(A, lo, hi, quantile).bounds(a)` gives a dictionary
with the pairs `inner` and `outer`. Both are asked for every coefficient, and timed in CPU seconds.
"""

import runpy
import sys
import time

import numpy as np

import rigorous_ivreg as ri
from rigorous_ivreg.results.fit import model_of
from tests.benchmarks.measure import markdown

CASES = [(10**4, 2, 1.01), (10**4, 3, 1.01), (10**3, 5, 1.03)]
HEADER = ("rows", "parameters", "outer over attained width", "target", "seconds", "band at 200 points, seconds")
HEADER += ("band's worst slack over width", "peer's widths", "time over the peer's")


def problem(rows, parameters):
    """Unit brackets around a linear trend with normal noise. The top and the bottom tenth are open-ended."""
    rng = np.random.default_rng(0)
    X = rng.normal(size=(rows, parameters - 1))
    y = 0.7 * X.sum(axis=1) / np.sqrt(parameters - 1) + rng.normal(size=rows)
    lo, (floor, ceiling) = y - rng.random(rows), np.quantile(y, [0.1, 0.9])
    cases = [y < floor, y > ceiling]
    return X, np.select(cases, [-np.inf, ceiling], lo), np.select(cases, [floor, np.inf], lo + 1)


def timed(job):
    start = time.process_time()
    return job(), time.process_time() - start


def measure(rows, parameters, target, peer):
    X, lo, hi = problem(rows, parameters)
    fit, seconds = timed(lambda: ri.fit_quantile(X, ri.Interval(lo, hi)))
    ends = model_of(fit).coef_extremes
    widths = np.ptp(ends.outer, axis=0) / np.ptp(ends.inner, axis=0)
    band, band_seconds = timed(lambda: fit.band(np.outer(np.linspace(-3, 3, 200), np.eye(parameters - 1)[0])))
    slack = float((band.slack / (band.hi - band.lo)).max())
    cells = [rows, parameters, f"{widths.max():.4f}", target, seconds, band_seconds, slack]
    if peer is None:
        return [*cells, "not run", "not run"]
    theirs = peer(np.c_[np.ones(rows), X], lo, hi, 0.5)
    found, peer_seconds = timed(lambda: [theirs.bounds(a) for a in np.eye(parameters)])
    return [*cells, f"{max(np.ptp(r['outer']) / np.ptp(r['inner']) for r in found):.4f}", seconds / peer_seconds]


if __name__ == "__main__":
    import scipy.optimize  # noqa: F401 (so that the first case is not charged for it)

    peer = runpy.run_path(sys.argv[1])["Problem"] if len(sys.argv) > 1 else None
    print(markdown(HEADER, [measure(*case, peer) for case in CASES]))
