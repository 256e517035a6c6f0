"""The fit and the band against their targets: `python -m tests.benchmarks.solver`."""

import numpy as np

import rigorous_ivreg as ri
from tests.benchmarks.measure import markdown, peak_megabytes, ratio
from tests.benchmarks.peers import in_arb, problem


def rows():
    X, A, mid, rad, y = problem(10**6, 10)
    tenth = slice(10**5)

    def full():
        return ri.fit(X, y).coef

    def small():
        return ri.fit(X[tenth], y[tenth]).coef

    yield "fit over `lstsq`, n = 1e6, p = 10", "≤ 0.5", ratio(full, lambda: np.linalg.lstsq(A, mid))
    yield (
        "`arb_mat` over fit, n = 1e5, p = 10",
        "≥ 50",
        ratio(lambda: in_arb(A[tenth], mid[tenth], rad[tenth]), small, 2),
    )
    yield "fit at n = 1e6 over n = 1e5", "≤ 12", ratio(full, small)
    yield "extra memory of a fit over one copy of X", "about 1", peak_megabytes(full) * 1e6 / X.nbytes
    stamps = X + np.r_[1.7e9, np.zeros(8)]
    yield (
        "fit on timestamps over `lstsq`, n = 1e6, p = 10",
        "",
        ratio(lambda: ri.fit(stamps, y), lambda: np.linalg.lstsq(A, mid)),
    )
    close = np.c_[X[:, :-1], X[:, 0] + 1e-9 * X[:, -1]]
    yield (
        "the same with columns collinear to 1e-9",
        "",
        ratio(lambda: ri.fit(close, y), lambda: np.linalg.lstsq(A, mid), 2),
    )
    yield from _wide()
    yield from _bands()


def _wide():
    X, A, mid, _, y = problem(200_000, 50)
    yield "fit over `lstsq`, n = 2e5, p = 50", "≤ 1", ratio(lambda: ri.fit(X, y), lambda: np.linalg.lstsq(A, mid))


def _bands():
    x, *_, y = problem(200_000, 2)
    yield (
        "line and its band over `argsort`, n = q = 2e5",
        "≤ 100",
        ratio(lambda: ri.fit(x, y).band(x), lambda: np.argsort(x[:, 0])),
    )
    X, A, _, _, y = problem(100_000, 10)
    fit, levels, out = ri.fit(X, y), ri.fit(X > 0, y), np.empty((2000, 2000))

    def product():
        for start in range(0, len(A), 2000):
            np.matmul(A[:2000], A[start : start + 2000].T, out=out)

    yield (
        "band over the bare q × p × n product, n = 1e5, q = 2,000, p = 10",
        "near 1",
        ratio(lambda: fit.band(X[:2000]), product, 3),
    )
    yield "the same with 512 distinct rows", "", ratio(lambda: levels.band(X[:2000]), product, 3)
    yield "peak memory of that band over a q × n array", "≪ 1", peak_megabytes(lambda: fit.band(X[:2000])) / 1600


if __name__ == "__main__":
    print(markdown(("ratio", "target", "measured"), rows()))
