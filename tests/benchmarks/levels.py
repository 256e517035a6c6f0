"""Factors with many levels, beside plain least squares: `python -m tests.benchmarks.levels`."""

from functools import partial

import numpy as np
import pandas as pd

import rigorous_ivreg as ri
from rigorous_ivreg.regression.absorbed.fit import fit_absorbed
from tests.benchmarks.measure import markdown, seconds

PLAIN = [
    # rows, levels, numeric predictors, share of rows that are open above
    (20_000, 1000, 0, 0),
    (20_000, 1500, 0, 0),
    (20_000, 1500, 3, 0),
    (20_000, 301, 0, 0.01),
    (20_000, 500, 0, 0.01),
    (20_000, 500, 3, 0.01),
    (100_000, 100, 0, 0.01),
]


def made_up(rows, levels, numeric, share):
    """A frame, its levels as numbers, and the centres and ends of the outcomes."""
    random = np.random.default_rng(0)
    level = random.permutation(rows) % levels
    frame = pd.DataFrame({f"x{j}": random.normal(size=rows) for j in range(numeric)}, index=range(rows))
    centres = random.normal(size=levels)[level] + frame.to_numpy().sum(axis=1) + random.normal(size=rows)
    return frame, level, centres, (centres - 0.1, np.where(random.random(rows) < share, np.inf, centres + 0.1))


def row(name, job, peer_name, peer, repeats):
    ours, theirs = seconds(job, repeats), seconds(peer, repeats)
    return name, ours, peer_name, ours / theirs


def plain(rows, levels, numeric, share):
    frame, level, centres, ends = made_up(rows, levels, numeric, share)
    frame["site"] = pd.Categorical(level)
    dummies = np.c_[np.ones(rows), pd.get_dummies(frame, drop_first=True, dtype=float)]
    name = f"{levels:,} levels, {rows:,} rows" + f", {numeric} numeric" * bool(numeric) + ", open ends" * bool(share)
    peer = partial(np.linalg.lstsq, dummies, centres)
    return row(name, lambda: ri.fit(frame, ri.Interval(*ends)), "`lstsq` on the dummies", peer, 1 + (levels < 1000))


def absorbed(numeric):
    frame, level, centres, ends = made_up(1_000_000, 50_000, numeric, 0)
    table = frame.assign(y=centres)

    def peer():
        within = (table - table.groupby(level).transform("mean")).to_numpy()
        return np.linalg.lstsq(within[:, :-1], within[:, -1])

    name = f"50,000 absorbed levels, 1,000,000 rows, {numeric} numeric"
    job = lambda: fit_absorbed(frame, ri.Interval(*ends), {"firm": level})  # noqa: E731
    return row(name, job, "pandas' demeaning and `lstsq`", peer, 5)


def binary_band():
    x, centres = np.arange(8000.0) % 2, np.random.default_rng(0).normal(size=8000)
    result = ri.fit(x, ri.Interval(centres, np.r_[np.inf, centres[1:] + 1]))
    closed = ri.fit(x, ri.Interval(centres, centres + 1))
    name = "band at all 8,000 rows of a binary predictor, one open end"
    return row(name, lambda: result.band(x), "the same without it", lambda: closed.band(x), 3)


if __name__ == "__main__":
    rows = [*(plain(*case) for case in PLAIN), binary_band(), absorbed(2), absorbed(5)]
    print(markdown(("task", "seconds", "peer", "ratio"), rows))
