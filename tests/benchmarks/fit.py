"""The fit beside its peers: `python -m tests.benchmarks.fit`."""

import numpy as np

import rigorous_ivreg as ri
from tests.benchmarks.measure import markdown, peak_megabytes, seconds
from tests.benchmarks.peers import in_flint, problem


def main():
    X, A, mid, rad, y = problem(10**6, 10)
    tenth = slice(10**5)
    full, small = seconds(lambda: ri.fit(X, y)), seconds(lambda: ri.fit(X[tenth], y[tenth]))
    rows = [
        ("time over `lstsq`, n = 1e6", full / seconds(lambda: np.linalg.lstsq(A, mid))),
        ("`arb_mat` over our time, n = 1e5", seconds(lambda: in_flint(A[tenth], mid[tenth], rad[tenth]), 1) / small),
        ("time at n = 1e6 over n = 1e5", full / small),
        ("extra memory over one copy of X", peak_megabytes(lambda: ri.fit(X, y)) * 1e6 / X.nbytes),
    ]
    print(markdown(("p = 10", "ratio"), [(name, f"{ratio:.2f}") for name, ratio in rows]))


if __name__ == "__main__":
    main()
