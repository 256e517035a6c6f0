"""What a formula costs, beside `ri.fit` on plain columns: `python -m tests.benchmarks.formulas`."""

from functools import partial

import numpy as np
import pandas as pd

import rigorous_ivreg as ri
from tests.benchmarks.measure import markdown, ratio

NAMES = [f"x{j}" for j in range(1, 10)]
PLAIN = "interval(lo, hi) ~ " + " + ".join(NAMES)
CASES = [
    ("plain columns", PLAIN, 10**6),
    ("plain columns", PLAIN, 10**5),
    ("plain columns", PLAIN, 10**4),
    ("products and powers", "interval(lo, hi) ~ (x1 + x2 + x3)**2 + poly(x4, 3)", 10**5),
    ("a spline", "interval(lo, hi) ~ bs(x1, df=9)", 10**5),
    ("a log on each side", f"log(interval(lo, hi)) ~ log(x1) + {' + '.join(NAMES[1:])}", 10**5),
]


def plain_fit(X, data):
    return ri.fit(X, ri.Interval(data["lo"], data["hi"]))


def main():
    table = []
    for name, formula, rows in CASES:
        random = np.random.default_rng(0)
        X = pd.DataFrame({name: random.uniform(1, 9, rows) for name in NAMES})
        data = X.assign(lo=(lo := random.uniform(1, 9, rows)), hi=lo + 1)
        cost = ratio(partial(ri.fit_formula, formula, data), partial(plain_fit, X, data), 7 if formula == PLAIN else 2)
        table.append((name, f"{rows:,}", cost))
    print(markdown(("formula, with 10 parameters", "rows", "time over `ri.fit`"), table))


if __name__ == "__main__":
    main()
