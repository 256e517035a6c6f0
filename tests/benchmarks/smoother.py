"""The smoother beside the same job in plain floats: `python -m tests.benchmarks.smoother`."""

from functools import partial

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from scipy.stats import rankdata

import rigorous_ivreg as ri
from rigorous_ivreg.regression.smoother.ladder import ALL_SITES_UP_TO, NEAREST_SITES
from tests.benchmarks.measure import markdown, peak_megabytes, ratio

POINTS = 1000


def plain_weights(rows, points):
    distances, n = cdist(rows, rows), len(rows)
    matrix = np.ones((n + 1, n + 1))
    matrix[:n, :n], matrix[n, n] = 0.1 * distances.mean() * np.eye(n) - distances, 0
    return np.linalg.solve(matrix, np.r_[-cdist(rows, points), np.ones((1, len(points)))])[:n].T


def plain(X, middle, radius, new):
    """The upper ends of the band, for rows that are all different."""
    ranks, order = rankdata(X, axis=0), np.argsort(X, axis=0)
    places = [np.interp(new[:, j], X[order[:, j], j], ranks[order[:, j], j]) for j in range(X.shape[1])]
    rows, points = ranks / ranks.std(axis=0), np.transpose(places) / ranks.std(axis=0)
    if len(X) <= ALL_SITES_UP_TO:
        weights = plain_weights(rows, points)
        return weights @ middle + np.abs(weights) @ radius
    nearest = KDTree(rows).query(points, NEAREST_SITES)[1]
    weights = np.concatenate([plain_weights(rows[own], [point]) for own, point in zip(nearest, points, strict=True)])
    return (weights * middle[nearest] + np.abs(weights) * radius[nearest]).sum(axis=1)


def proved(X, middle, radius, new):
    return ri.fit_smoother(X, ri.Interval.from_midrad(middle, radius)).band(new).hi


def main():
    table = []
    for rows, columns in ((10**5, 2), (10**5, 8), (2000, 8)):
        random = np.random.default_rng(0)
        X, new = random.uniform(-1, 1, (rows, columns)), random.uniform(-0.9, 0.9, (POINTS, columns))
        data = X, np.sin(3 * X).sum(axis=1) + random.normal(0, 0.1, rows), random.uniform(0, 0.5, rows), new
        ours, peer = partial(proved, *data), partial(plain, *data)
        difference = f"{np.abs(ours() - peer()).max():.0e}"
        table.append((f"{rows:,}", columns, ratio(ours, peer, 3), peak_megabytes(ours), difference))
    print(markdown(("rows", "predictors", "time over plain floats", "peak MB", "largest difference"), table))


if __name__ == "__main__":
    main()
