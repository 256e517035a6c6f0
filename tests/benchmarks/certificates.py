"""CPU time of the checker on each kind of saved fit, beside that of `load`, and the length of its copy for that fit.

python -m tests.benchmarks.certificates
"""

import tempfile
import time
from pathlib import Path

import numpy as np

import rigorous_ivreg as ri
from rigorous_ivreg.verification import checker, excerpt


def data(rows, predictors):
    rng = np.random.default_rng(0)
    X = rng.uniform(1, 9, (rows, predictors))
    floors = np.floor(X.sum(axis=1) + rng.normal(size=rows) + 9)
    return X, ri.Interval(floors, floors + 1)


def with_interval_predictors(X, y):
    return ri.fit(ri.Interval(X - 0.1, X + 0.1), y)


CASES = [
    ("sharp", 10_000, 4, ri.fit),
    ("sharp, with a limit", 10_000, 4, ri.fit),
    ("cubic, with a limit", 1000, 1, lambda X, y: ri.fit(X, y, basis=ri.Polynomial(3))),
    ("logs, with a limit", 1000, 2, lambda X, y: ri.fit(X, y, basis=ri.Formula("log(x1)*x2"))),
    ("quantile, searched", 1000, 1, ri.fit_quantile),
    ("interval predictors, with a limit", 1000, 2, with_interval_predictors),
]


def timed(function, argument):
    start = time.process_time()
    return function(argument), time.process_time() - start


def main():
    print("| fit | rows | parameters | `check`, seconds | over `load` | lines to read |\n|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "fit.json"
        for name, rows, predictors, estimator in CASES:
            fit = estimator(*data(rows, predictors))
            fit.save(path, check=fit.check_band(at_most=99) if "limit" in name else None)
            faults, seconds = timed(lambda file: checker.check(checker.read_json(file)), path)
            assert not any(fault for _, fault in faults), faults
            ratio, lines = seconds / timed(ri.load, path)[1], excerpt.needed_for(checker.read_json(path)).count("\n")
            print(f"| {name} | {rows:,} | {len(fit.names)} | {seconds:.1f} | {ratio:.0f} | {round(lines, -1):,} |")


if __name__ == "__main__":
    main()
