"""Ranges and linear systems: `python -m tests.benchmarks.ranges`."""

import numpy as np

import rigorous_ivreg as ri
from tests.benchmarks.measure import markdown, ratio, seconds

BOX = ri.Interval([-3, -2], [3, 2])


def camel(point):
    x, y = point
    return (4 - "2.1" * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def jobs():
    """Each job, with a peer that proves nothing."""
    from scipy.optimize import differential_evolution

    def plain(point):
        x, y = point
        return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2

    def search():
        for sign in (1, -1):
            differential_evolution(lambda point, sign=sign: sign * plain(point), [(-3, 3), (-2, 2)], seed=0)

    rng = np.random.default_rng(0)
    a, b = rng.normal(size=(200, 200)), rng.normal(size=200)
    grid = rng.uniform(BOX.lo, BOX.hi, (2500, 2))
    yield "`range_of`, six-hump camel to 10⁻⁶", lambda: ri.range_of(camel, BOX), "`differential_evolution`", search
    yield (
        "`mean_value_form`, the same in 50 × 50 pieces",
        lambda: ri.mean_value_form(camel, BOX, subdivisions=50),
        "a loop over 2500 points",
        lambda: list(map(plain, grid)),
    )
    yield "`solve`, 200 × 200", lambda: np.linalg.solve(ri.Interval(a), b), "numpy", lambda: np.linalg.solve(a, b)


if __name__ == "__main__":
    rows = [(name, seconds(job, 3), peer_name, ratio(job, peer, 3)) for name, job, peer_name, peer in jobs()]
    print(markdown(["work", "seconds", "unproved peer", "time over the peer's"], rows))
