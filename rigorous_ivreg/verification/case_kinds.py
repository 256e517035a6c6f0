"""Seeded random fits of every model, in doubles, decimals and formulas."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..formulas.fit import fit_formula
from ..interval import Interval
from ..regression.absorbed.fit import fit_absorbed
from ..regression.least_squares.fit import fit
from ..regression.quantile.fit import fit_quantile
from ..regression.smoother.fit import fit_smoother
from ..results.fit import Fit
from ..training import fit_network, fit_slinn
from .oracle import ExactRegion
from .random_cases import pick, random_decimals, random_model, random_problem, random_training

Random = np.random.Generator


@dataclass(frozen=True)
class Case:
    """A fit that is yet to be made, and new rows for its band.

    `twin` is an exact least-squares problem of the same rank. The fit may refuse its input only if that does.
    `ends` are the outcomes as Python reads their decimals. `tight` says that the bounds must be sharp, and
    `may_give_up` that a fixed precision or the search need not prove the rank.
    """

    make: Callable[[], Fit]
    points: Any = None
    twin: Callable[[], object] = lambda: None
    ends: list[list[Fraction]] | None = None
    tight: bool = True
    may_give_up: bool = False

    def is_collinear(self) -> bool:
        try:
            self.twin()
        except InputError:
            return True
        return False


def _sharp(random: Random, precision: str | int, rows: tuple[int, int] = (7, 40), rational: bool = True) -> Case:
    n = int(random.integers(*rows))
    (X, y, points), model = random_problem(random, n, rational), random_model(random, n, rational)
    make, auto = partial(fit, X, y, precision=precision, **model), precision == "auto"
    return Case(make, points, partial(ExactRegion, X, y, **model), tight=auto, may_give_up=not auto)


def _decimals(random: Random) -> Case:
    n = int(random.integers(7, 25))
    (X, lower, upper), model = random_decimals(random, n + 2), random_model(random, n)
    y, ends = Interval(lower[:n], upper[:n]), [list(map(Fraction, side[:n])) for side in (lower, upper)]
    return Case(partial(fit, X[:n], y, **model), X[n:], partial(ExactRegion, X[:n], y, **model), ends)


_LEFT_SIDES = ("y", "y", "y", "y", "log(y)", "sqrt(y)", "log10(y)")
_RIGHT_SIDES = (
    "a + b",
    "a * b",
    "0 + a + I(a/b)",
    "a + g",
    "a * g",
    "poly(a, 3)",
    "bs(a, df=4)",
    "I((a - 0.1)**2) + b",
)
_IRRATIONAL_SIDES = ("log(a) + b", "sqrt(a):g", "sin(a) + exp(-b)")


def _formula(random: Random) -> Case:
    """Its predictors are distinct decimals, and its outcomes are spelled ranges."""
    n = int(random.integers(10, 18))
    a, b, lower = ((random.choice(99_999, n, replace=False) + 1).tolist() for _ in range(3))
    widths = (random.integers(0, 3, n) * pick(random, 1, 500)).tolist()
    data = {
        "a": [f"{x / 1e4:.4f}" for x in a],
        "b": [f"{x / 1e4:.4f}" for x in b],
        "g": ["uvw"[i % 3] for i in range(n)],
        "y": [f"[{lo / 100:.2f}, {(lo + width) / 100:.2f}]" for lo, width in zip(lower, widths, strict=True)],
    }
    right = pick(random, *(_IRRATIONAL_SIDES if random.random() < 0.15 else _RIGHT_SIDES))
    return Case(partial(fit_formula, f"{pick(random, *_LEFT_SIDES)} ~ {right}", data))


def _small_problem(random: Random, rows: int, columns: int = 3, open_ended: bool = True) -> tuple[Any, Interval, Any]:
    """As `random_problem`, but a third are decimals."""
    if random.integers(3):
        X, y, points = random_problem(random, rows, open_ended)
        return X[:, :columns], y, points[:, :columns]
    X, lower, upper = random_decimals(random, rows + 2)
    return X[:rows, :columns], Interval(lower[:rows], upper[:rows]), X[rows:, :columns]


def _absorbed(random: Random) -> Case:
    n, count = int(random.integers(12, 30)), int(random.integers(1, 6))
    X, y, _ = _small_problem(random, n)
    level = random.permutation(np.r_[np.arange(count), random.integers(0, count, n - count)])
    weights = pick(random, None, None, random.integers(1, 5, n), 10.0 ** random.uniform(-6, 6, n))
    twin = partial(ExactRegion, np.c_[X.astype(object), np.eye(count)[level]], y, False, weights=weights)
    return Case(partial(fit_absorbed, X, y, {"level": level}, weights=weights), None, twin)


def _quantile(random: Random) -> Case:
    """Small enough for the exact range. Small integers make ties, and few distinct rows a grouped design."""
    columns = pick(random, 1, 1, 1, 2)
    X, y, points = _small_problem(random, n := int(random.integers(4, 11 - columns)), columns)
    if random.integers(2):
        X, lower = random.integers(0, pick(random, 2, 4), X.shape), random.integers(-3, 4, n)
        y, points = Interval(lower, lower + random.choice([0, 1, 1, 2, 2, 3, np.inf], n)), X[:2] + 0.5
    model = {"intercept": bool(random.integers(5)), "weights": pick(random, None, None, random.integers(0, 4, n))}
    make = partial(fit_quantile, X, y, pick(random, 0.5, 0.5, 0.25, "0.1", Fraction(2, 3)), work_limit=1e5, **model)
    return Case(make, points[:1], partial(ExactRegion, X, y, **model), tight=False, may_give_up=True)


def _interval_predictors(random: Random) -> Case:
    n, columns = int(random.integers(6, 14)), pick(random, 1, 1, 2)
    _, y, _ = _small_problem(random, n)
    mid = random.normal(size=(n + 1, columns)) + pick(random, 0, 0, 2000)
    rad = random.random((n, columns)) * pick(random, 1e-9, 0.01, 0.1, 0.3)
    lo, hi = mid[:n] - rad, mid[:n] + rad
    X = Interval(lo, hi) if random.integers(2) else Interval(np.char.mod("%.2f", lo), np.char.mod("%.2f", hi + 0.01))
    model = random_model(random, n)
    if columns > 1:
        model["basis"] = None
    return Case(partial(fit, X, y, **model), mid[n:], partial(ExactRegion, mid[:n], y, **model), tight=False)


def _smoother(random: Random) -> Case:
    X, y, points = _small_problem(random, n := int(random.integers(2, 10)))
    if random.integers(3) == 0:
        levels = ["v", "u", *(pick(random, "u", "v", "w") for _ in range(n - 2))]
        X, points = {"x": X[:, 0], "g": levels}, {"x": points[:, 0], "g": levels[:2]}
    return Case(partial(fit_smoother, X, y, pick(random, 0.1, "0.1", 1e-5, 1000)), points)


def _slinn(random: Random) -> Case:
    X, y, points = _small_problem(random, n := int(random.integers(4, 12)), open_ended=False)
    init = Interval(-random.random(), random.random()) if random.integers(2) else None
    return Case(partial(fit_slinn, X, y, init=init, **random_training(random, n)), points)


def _network(random: Random) -> Case:
    X, y, points = _small_problem(random, n := int(random.integers(4, 12)), open_ended=False)
    activation, training = pick(random, "tanh", "sigmoid"), pick(random, "joint", "two_stage")
    make = partial(fit_network, X, y, 2, activation, training, **random_training(random, n))
    return Case(make, points, tight=training == "two_stage")


KINDS: dict[str, Callable[[Random], Case]] = {
    "sharp, doubles": partial(_sharp, precision="double"),
    "sharp, auto": partial(_sharp, precision="auto"),
    "sharp, arb": partial(_sharp, precision=96),
    "decimals": _decimals,
    "formula": _formula,
    "trigonometric": partial(_sharp, precision="double", rows=(7, 14), rational=False),
    "long table": partial(_sharp, precision="double", rows=(9000, 30000)),
    "absorbed": _absorbed,
    "quantile": _quantile,
    "interval predictors": _interval_predictors,
    "smoother": _smoother,
    "slinn": _slinn,
    "network": _network,
}
