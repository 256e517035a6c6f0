"""The paper's synthetic data, and its way of turning precise values into intervals."""

import numpy as np

from ..data.arguments import real_number, whole_number
from ..errors import InputError
from ..interval import Interval
from ..numerics.binary64 import Floats


def synthetic_data(case: int, n: int | None = None, seed: int = 0) -> tuple[Floats, Interval]:
    """x, uniform in (0, 1), and interval outcomes for one of the paper's two test functions.

    Case 1 is sin(2πx²)·exp(−x) + 1 + N(0, 0.15²) with radius |N(0.1, 0.05²)|, on 500 rows by default.
    Case 2 is 5x·exp(−3x) + 0.25 + N(0, 0.02²) with radius 0.2·exp(−10(x − 0.7)²), on 200 rows by default.

    Examples
    --------
    >>> x, y = synthetic_data(2)
    >>> x.shape, y.shape
    ((200,), (200,))
    """
    if case not in (1, 2):
        raise InputError(f"case must be 1 or 2, not {case!r}")
    rows = (500 if case == 1 else 200) if n is None else whole_number(n, "n", 1)
    random = np.random.default_rng(whole_number(seed, "seed", 0))
    x = random.random(rows)
    if case == 1:
        mid = np.sin(2 * np.pi * x**2) * np.exp(-x) + 1 + random.normal(0, 0.15, rows)
        return x, Interval.from_midrad(mid, np.abs(random.normal(0.1, 0.05, rows)))
    mid = 5 * x * np.exp(-3 * x) + 0.25 + random.normal(0, 0.02, rows)
    return x, Interval.from_midrad(mid, 0.2 * np.exp(-10 * (x - 0.7) ** 2))


def intervalize(values: object, radius: float, radius_sd: float = 0.0, seed: int = 0) -> Interval:
    """Intervals of radius |N(radius, radius_sd²)| that each hold their value at a uniformly random place.

    Examples
    --------
    >>> y = intervalize([10.0, 20.0], radius=2)
    >>> (y.hi - y.lo).round(9).tolist()
    [4.0, 4.0]
    """
    mean, sd = (
        real_number(v, name, lambda x: x >= 0, "zero or more")
        for v, name in ((radius, "radius"), (radius_sd, "radius_sd"))
    )
    exact, random = Interval(values), np.random.default_rng(whole_number(seed, "seed", 0))
    radii, bias = np.abs(random.normal(mean, sd, exact.shape)), random.uniform(-1, 1, exact.shape)
    intervals = Interval(exact.lo - (1 - bias) * radii, exact.hi + (1 + bias) * radii)
    intervals._labels = exact._labels
    return intervals
