"""Ranges that some data attain, for fits whose exact range is out of reach: from their witnesses and from samples.

A witness is only a suggestion. It is moved into the true intervals, and fitted again here.
"""

from __future__ import annotations

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..data.columns.exact_columns import ExactColumns
from ..errors import InputError
from ..regression.interval_predictors.model import IntervalPredictorModel
from ..regression.quantile.model import QuantileModel
from ..results.model import Model
from ..terms.design import Query
from .checker import CannotCheckError, End
from .features import feature_columns
from .independent import Truth, box_ends, contrast_rows, exact_quantiles, largest_finite, require_time
from .oracle import exact_fit, extremes

SAMPLES = 8


@dataclass(frozen=True)
class Attained:
    """`truths` lie within the true ranges. `unconfirmed` holds (query, side) where a witness cannot show the slack."""

    truths: list[Truth]
    method: str
    unconfirmed: frozenset[tuple[int, int]] = frozenset()


def attained(model: Model, queries: Sequence[Query], seconds: float, digits: int) -> Attained:
    count, p = sum(map(len, queries)), model.design.size
    contrasts, ends = contrast_rows(model, queries, digits), [side.tolist() for side in box_ends(model, digits)]
    length = 1 if model.design.basis._rational else 10 * (digits / 160) ** 2
    if isinstance(model, QuantileModel):
        require_time(2 * count * (1 + SAMPLES) * model.rows * p * p * 3e-5 * length, seconds)
        return _quantiles(model, queries, contrasts, ends, digits)
    assert isinstance(model, IntervalPredictorModel)
    require_time((2 * count + SAMPLES) * model.rows * (p + count) * 1e-5 * length, seconds)
    return _interval_predictors(model, queries, contrasts, ends, digits)


def _quantiles(
    model: QuantileModel, queries: Sequence[Query], contrasts: list[Sequence[End]], ends: list[list[End]], digits: int
) -> Attained:
    exact, source = exact_quantiles(model, digits), random.Random(0)
    far = 10**30 * (1 + largest_finite(ends[0] + ends[1]))
    lower, upper = ([min(max(end, -far), far) for end in side] for side in ends)
    samples = [_sample(source, lower, upper, k) for k in range(SAMPLES)]
    try:
        witnesses, exact_witnesses = [model.exact_witness(query) for query in queries], True
    except InputError:  # the ends are irrational
        witnesses, exact_witnesses = [model.witness(query) for query in queries], False
    pairs = [pair for low, high in witnesses for pair in zip(low.tolist(), high.tolist(), strict=True)]
    outer = np.hstack([model.coef_extremes.outer if not q.points else model.extremes(q).outer for q in queries])
    truths, unconfirmed = [], set()
    for k, (a, pair) in enumerate(zip(contrasts, pairs, strict=True)):
        least, greatest = (
            sign * max(exact.greatest([sign * x for x in a], y) for y in [_within(witness, lower, upper), *samples])
            for sign, witness in zip((-1, 1), pair, strict=True)
        )
        truths.append(Truth.of_range(model, least, greatest, digits))
        shown = exact_witnesses and model.design.basis._rational  # which rows tie can turn on the last digit
        unconfirmed |= {(k, side) for side in (0, 1) if not shown or math.isinf(outer[side, k])}
    return Attained(truths, f"their witnesses and {SAMPLES} sampled choices of outcomes", frozenset(unconfirmed))


def _interval_predictors(
    model: IntervalPredictorModel,
    queries: Sequence[Query],
    contrasts: list[Sequence[End]],
    ends: list[list[End]],
    digits: int,
) -> Attained:
    table, source = model.working.table, random.Random(0)
    sides = {}
    for j, cells in table.intervals.items():
        if (known := cells.exact_ends()) is None:
            raise CannotCheckError("the ends of the predictors are not known exactly")
        sides[j] = known[0].tolist(), known[1].tolist()
    choices = [{j: _sample(source, *sides[j], k) for j in sides} for k in range(SAMPLES)]
    for query in queries:
        for X, _ in model.witness_data(query, False):
            choices += [{j: _within(rows[:, j].tolist(), *sides[j]) for j in sides} for rows in X]
    ranges = []
    for chosen in choices:
        columns = [chosen[j] if j in chosen else table.columns.column(j) for j in range(len(table.coding.names))]
        values = ExactColumns.of_rows(np.array(columns, dtype=object).T, table.coding.names)
        try:
            fit = exact_fit(model.problem, feature_columns(model.design, values, digits), math.inf)
        except ZeroDivisionError:
            continue  # collinear predictors have no one fit
        ranges.append([extremes(*fit.influence(a), *ends) for a in contrasts])
    if not ranges:
        raise CannotCheckError("every choice of predictors that was tried is collinear")
    truths = [
        Truth.of_range(model, min(lo for lo, _ in found), max(hi for _, hi in found), digits)
        for found in zip(*ranges, strict=True)
    ]
    return Attained(truths, f"{len(ranges)} witnessed or sampled choices of predictors, each with all outcomes")


def _sample(source: random.Random, lower: list[End], upper: list[End], number: int) -> list[End]:
    """Corners and points inside, in turn."""
    steps = 8 if number % 2 else 1
    return [
        Fraction(lo) + (Fraction(hi) - Fraction(lo)) * source.randint(0, steps) / steps
        for lo, hi in zip(lower, upper, strict=True)
    ]


def _within(values: list[Any], lower: list[End], upper: list[End]) -> list[End]:
    return [min(max(value, lo), hi) for value, lo, hi in zip(values, lower, upper, strict=True)]
