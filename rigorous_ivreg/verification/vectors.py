"""Seeded test problems with their tightest true bounds, for other projects to keep."""

import json
import math
import random
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..data.arguments import whole_number
from ..numerics.exact import round_down, round_up
from .checker import ExactFit
from .oracle import extremes

KINDS = (
    "small integers",
    "decimals",
    "repeated rows",
    "badly scaled",
    "far from zero",
    "calendar years",
    "nearly collinear",
)
"""From easy to hard."""


def vectors(cases: int, seed: int, open_ended: bool = False) -> Iterator[dict[str, Any]]:
    """They rest on no BLAS or libm, and only on `random.random`, whose sequence Python promises to keep."""
    cases, source = whole_number(cases, "cases", 1), random.Random(whole_number(seed, "seed", 0))
    for number in range(cases):
        kind = KINDS[number * len(KINDS) // cases]
        while (vector := _vector(_Draws(source), kind, open_ended)) is None:
            pass
        yield vector


def json_line(record: Mapping[str, Any]) -> str:
    """Strict JSON that reads back as the same doubles. An infinite end is the string "inf" or "-inf"."""

    def plain(value: Any) -> Any:
        if isinstance(value, np.ndarray | list):
            return list(map(plain, value))
        return str(value) if isinstance(value, float) and math.isinf(value) else value

    return json.dumps({name: plain(value) for name, value in record.items()}, allow_nan=False)


class _Draws:
    def __init__(self, source: random.Random) -> None:
        self._source = source

    def integer(self, least: int, most: int) -> int:
        return least + int(self._source.random() * (most - least + 1))

    def decimal(self, exponent: int = 0) -> float:
        return float(f"{self.integer(-9999, 9999)}e{exponent - 3}")


def _design(draw: _Draws, kind: str) -> list[list[float]]:
    """Its columns."""
    p = draw.integer(1, 3) if kind == "small integers" else draw.integer(2, 5)
    n = p + draw.integer(1, 4 if kind == "small integers" else 20)
    if kind == "calendar years":
        years = [draw.integer(1990, 2030) for _ in range(n)]
        return [[float(year**k) for year in years] for k in range(p)]
    columns = [[1.0] * n]
    for _ in range(1, p):
        exponent = draw.integer(-60, 60) if kind == "badly scaled" else 0
        offset = 10 ** draw.integer(3, 9) if kind == "far from zero" else 0
        small = kind == "small integers"
        columns.append([float(draw.integer(-5, 5)) if small else offset + draw.decimal(exponent) for _ in range(n)])
    if kind == "repeated rows":
        rows = [*range(p), *(draw.integer(0, p - 1) for _ in range(n - p))]
        return [[column[i] for i in rows] for column in columns]
    if kind == "nearly collinear":
        exponent = -draw.integer(7, 14)
        columns[-1] = [x + draw.decimal(exponent) for x in columns[-2]]
    return columns


def _vector(draw: _Draws, kind: str, open_ended: bool) -> dict[str, Any] | None:
    """None if the design is collinear."""
    columns = _design(draw, kind)
    n, p, small = len(columns[0]), len(columns), kind == "small integers"
    try:
        fit = ExactFit(columns, [1.0] * n, [0.0] * p)
    except ZeroDivisionError:
        return None
    exponent = -draw.integer(0, 6)
    lower = [float(draw.integer(-5, 5)) if small else draw.decimal() for _ in range(n)]
    upper = [end + (draw.integer(0, 3) if small else abs(draw.decimal(exponent))) for end in lower]
    if open_ended and (side := draw.integer(-1, 1)):
        (upper if side > 0 else lower)[draw.integer(0, n - 1)] = side * math.inf
    ranges = [extremes(*fit.influence(a), lower, upper) for a in np.eye(p).tolist()]
    return {
        "kind": kind,
        "X": [list(row) for row in zip(*columns, strict=True)],
        "lower": lower,
        "upper": upper,
        "coef_lower": [round_down(least) for least, _ in ranges],
        "coef_upper": [round_up(greatest) for _, greatest in ranges],
    }
