"""The fit and the band beside their peers, on both paths: `python -m tests.benchmarks.solver`."""

from functools import partial

import numpy as np

import rigorous_ivreg as ri
from rigorous_ivreg.numerics import native
from tests.benchmarks.measure import markdown, peak_megabytes, ratio
from tests.benchmarks.peers import in_arb, problem


def coefficients(X, y):
    return ri.fit(X, y).coef


def fits():
    for power, repeats in ((4, 100), (5, 20), (6, 7)):
        X, A, mid, rad, y = problem(10**power, 10)
        fit, lstsq = partial(coefficients, X, y), partial(np.linalg.lstsq, A, mid)
        yield f"fit over `lstsq`, n = 1e{power}, p = 10", ratio(fit, lstsq, repeats)
    thirds = mid / 3, rad / 3
    yield (
        "the same with making the intervals, whose ends round",
        ratio(lambda: coefficients(X, ri.Interval.from_midrad(*thirds)), lstsq),
    )
    stamps, close = X + np.r_[1.7e9, np.zeros(8)], np.c_[X[:, :-1], X[:, 0] + 1e-9 * X[:, -1]]
    yield "fit on timestamps over `lstsq`, n = 1e6, p = 10", ratio(partial(coefficients, stamps, y), lstsq)
    yield "the same with columns collinear to 1e-9", ratio(partial(coefficients, close, y), lstsq, 2)
    tenth = slice(10**5)
    small = partial(coefficients, X[tenth], y[tenth])
    yield "`arb_mat` over fit, n = 1e5, p = 10", ratio(partial(in_arb, A[tenth], mid[tenth], rad[tenth]), small, 2)
    yield "fit at n = 1e6 over n = 1e5", ratio(fit, small)
    yield "extra memory of a fit over one copy of X", peak_megabytes(fit) * 1e6 / X.nbytes


def wide_fits():
    X, A, mid, _, y = problem(200_000, 50)
    yield "fit over `lstsq`, n = 2e5, p = 50", ratio(partial(coefficients, X, y), partial(np.linalg.lstsq, A, mid))


def bands():
    x, *_, line = problem(200_000, 2)
    yield (
        "line and its band over `argsort`, n = q = 2e5",
        ratio(lambda: ri.fit(x, line).band(x), lambda: np.argsort(x[:, 0])),
    )
    X, A, _, _, y = problem(100_000, 10)
    band, repeated = (partial(ri.fit(rows, y).band, X[:2000]) for rows in (X, X > 0))
    out = np.empty((2000, 2000))

    def product():
        for start in range(0, len(A), 2000):
            np.matmul(A[:2000], A[start : start + 2000].T, out=out)

    yield "band over the bare q × p × n product, n = 1e5, q = 2,000, p = 10", ratio(band, product, 5)
    yield "the same with 512 distinct rows", ratio(repeated, product, 3)
    yield "peak memory of the first of those bands over a q × n array", peak_megabytes(band) / 1600


def figures(level):
    with native.using(level):
        return dict([*fits(), *wide_fits(), *bands()])


if __name__ == "__main__":
    header = ("ratio", native.description(), "without C loops")
    fast, slow = figures(native.level()), figures(None)
    print(markdown(header, [(name, fast[name], slow[name]) for name in fast]))
