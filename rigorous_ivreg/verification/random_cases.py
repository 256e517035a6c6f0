"""Seeded random problems that are hard on floating point."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..interval import Interval
from ..terms.polynomial import Polynomial
from ..terms.trigonometric import Trigonometric


def random_problem(random: np.random.Generator, rows: int, open_ended: bool = True) -> tuple[Any, Interval, Any]:
    """X, y, and two new rows of predictors."""
    k = int(random.integers(1, 4))
    X: Any = random.normal(size=(rows + 2, k))
    style = random.integers(7)
    if style == 0:
        X = X * 10.0 ** random.integers(-60, 60, k)
    elif style == 1:
        X = X + 10.0 ** random.integers(2, 13, k)
    elif style == 2 and k > 1:
        X[:, 1] = X[:, 0] + X[:, 1] * 10.0 ** -random.integers(2, 15)
    elif style == 3:
        X = random.integers(0, 4, X.shape).astype(float)
    elif style == 4 and rows < 1000:
        X = np.char.mod("%.3f", X + random.choice([0, 1.7e9]))
    mid = (random.normal(size=rows) + random.choice([0, 0, 1e6, -1e3])) * 10.0 ** random.choice([0, 0, -40, 40])
    rad = np.abs(mid) * random.random(rows) * random.choice([0, 1e-12, 1e-4, 1])
    lo, hi = mid - rad, mid + rad
    if open_ended and random.random() < 0.2:
        lo[random.random(rows) < 0.7 / rows], hi[random.random(rows) < 1.5 / rows] = -np.inf, np.inf
    return X[:rows], Interval(lo, hi), X[rows:]


def random_decimals(random: np.random.Generator, rows: int) -> tuple[Any, list[str], list[str]]:
    """X and the ends of y as text. Many outcomes are points, or are thinner than the gap between two doubles."""
    columns, places = int(random.integers(1, 4)), pick(random, 1, 2, 5)
    X = random.integers(-999, 1000, (rows, columns)) + pick(random, 0, 0, 0, 10**6)
    offset, exponent = pick(random, (0, -1), (0, -3), (10**6, -2), (10**20, -19), (0, -40))
    lower = [offset + x for x in random.integers(-999, 1000, rows).tolist()]
    upper = [x + width for x, width in zip(lower, (random.integers(0, 3, rows) ** 4).tolist(), strict=True)]
    return np.char.mod(f"%de-{places}", X), [f"{x}e{exponent}" for x in lower], [f"{x}e{exponent}" for x in upper]


def pick(random: np.random.Generator, *choices: Any) -> Any:
    return choices[random.integers(len(choices))]


def random_model(random: np.random.Generator, rows: int, rational: bool = True) -> dict[str, Any]:
    """Arguments for `fit`."""

    return {
        "intercept": bool(random.random() < 0.8),
        "basis": pick(random, None, None, None, Polynomial(2)) if rational else Trigonometric(1),
        "weights": pick(
            random,
            None,
            None,
            random.integers(0, 5, rows).tolist(),
            10.0 ** random.uniform(-9, 9, rows),
            ["0.1"] * rows,
        ),
        "ridge": pick(random, 0, 0, 0, 1e-6, Fraction(7, 3)),
    }


def random_training(random: np.random.Generator, rows: int) -> dict[str, Any]:
    """Arguments for a short run of `fit_slinn` or `fit_network`."""
    return {
        "epochs": int(random.integers(1, 5)),
        "momentum": float(random.choice([0, 0.3, 0.9])),
        "batch_size": int(random.integers(rows // 3, 2 * rows)),
        "shuffle": bool(random.integers(2)),
        "decay_rate": float(random.choice([1, 0.5])),
        "decay_steps": 3,
        "seed": int(random.integers(1000)),
    }
