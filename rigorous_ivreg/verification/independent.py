"""The true ends of any fit's queries, computed without the library's arithmetic."""

from __future__ import annotations

import decimal
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul

import numpy as np

from ..data.rows.block import finite_numbers
from ..interval.core import exact_ends
from ..interval.true_ends import Numbers
from ..linear.solver.ladder import LeastSquaresMap
from ..results.linear_model import LinearModel
from ..terms.design import Query
from ..training.network.model import NetworkModel
from ..training.trained import TrainedModel
from .checker import CannotCheckError, End, extremes, integers
from .features import feature_columns
from .formula_columns import transformed
from .oracle import exact_fit
from .replay import replay, replay_work

DIGITS = 160
MORE_DIGITS = 1400
"""Enough to see any double beside any other, even at half the digits."""
_EXACT_STEPS = 64

Weights = tuple[list[int], int]


@dataclass(frozen=True)
class Truth:
    """One query: its weights g as numerators over a denominator, its two ends, and Σ|gᵢ|·max(|loᵢ|, |hiᵢ|).

    `doubt` is zero in exact arithmetic. Otherwise it estimates the error of the ends, from a run at half the digits.
    """

    weights: list[int]
    least: End
    greatest: End
    scale: Fraction
    doubt: Fraction


def is_exact(model: LinearModel) -> bool:
    """Whether `truths` uses exact rationals for this fit."""
    few_steps = not isinstance(model, TrainedModel) or model.schedule.steps <= _EXACT_STEPS
    return model.design.basis._rational and few_steps and not _irrational_ends(model)


def _irrational_ends(model: LinearModel) -> bool:
    true = None if model.transform is None else model.source.held().true
    return true is not None and true.lookups is None


def _box_ends(model: LinearModel, digits: int) -> tuple[Numbers, Numbers]:
    """The ends of the box. Irrational ones are worked out again from the outcomes in their own units."""
    box = model.affine.box()
    ends = box.exact_ends()
    if ends is None and model.outcome and model.transform and (raw := exact_ends(model.outcome.raw)) is not None:
        start = exact_ends(model.start) if isinstance(model, TrainedModel) and len(box) > model.rows else None
        rest = ([], []) if start is None else (start[0].tolist(), start[1].tolist())
        lo, hi = (transformed(model.transform.name, raw[k].tolist(), digits) + rest[k] for k in (0, 1))
        ends = (np.array(lo, dtype=object), np.array(hi, dtype=object)) if len(lo) == len(box) else None
    if ends is None:
        raise CannotCheckError("the ends of the outcomes are not known exactly")
    return ends


def truths(model: LinearModel, queries: Sequence[Query], seconds: float, digits: int = DIGITS) -> list[Truth]:
    """Raises `CannotCheckError` if the work is estimated at more than `seconds`, or the data were streamed."""
    if model.source.in_memory is None:
        raise CannotCheckError("the fit streamed its data, and does not hold them")
    fine = _weights(model, queries, digits, seconds)
    ends = _box_ends(model, digits)
    lower, upper = ends[0].tolist(), ends[1].tolist()
    sizes, unit = integers(np.maximum(*map(np.abs, finite_numbers(*ends))).tolist())
    coarse = fine if is_exact(model) else _weights(model, queries, digits // 2, seconds)
    results = []
    for (g, denominator), (rough, rough_denominator) in zip(fine, coarse, strict=True):
        doubt = Fraction(0)
        if rough is not g:
            errors = [abs(x - y * denominator // rough_denominator) for x, y in zip(g, rough, strict=True)]
            g = [x if abs(x) > error else 0 for x, error in zip(g, errors, strict=True)]
            doubt = Fraction(2 * sum(map(mul, errors, sizes)), denominator * unit)
        scale = Fraction(sum(map(mul, map(abs, g), sizes)), denominator * unit)
        doubt += scale / 10 ** (digits // 2) if _irrational_ends(model) else 0
        results.append(Truth(g, *extremes(g, denominator, lower, upper), scale, doubt))
    return results


def _weights(model: LinearModel, queries: Sequence[Query], digits: int, seconds: float) -> list[Weights]:
    design, count = model.design, sum(map(len, queries))
    cell = 2e-4 if not design.basis._rational else 2e-6 if design.formula is None else 2e-5
    work = (model.rows + count) * design.size * cell + model.rows * count * (design.size * 3e-7 + 3e-6)
    if not isinstance(model.affine, LeastSquaresMap):
        assert isinstance(model, TrainedModel)
        work += replay_work(model, count) * (5e-5 if is_exact(model) else 1.5e-6)
    work *= max(digits / DIGITS, 1) ** 2
    if work > seconds:
        raise CannotCheckError(
            f"an independent computation would take about {math.ceil(work):,} s, above the {seconds:g} s allowed"
        )
    rows: list[Sequence[End]] = []
    for query in queries:
        rows += (
            zip(*feature_columns(design, query.values, digits), strict=True) if query.points else query.values.rows()
        )
    X = model.source.held().X
    if isinstance(model.affine, LeastSquaresMap):
        exact = exact_fit(model.affine.problem, feature_columns(design, X, digits), seconds * 1e9)
        return [exact.influence(a) for a in rows]
    assert isinstance(model, TrainedModel)
    columns = None if isinstance(model, NetworkModel) else np.array(feature_columns(design, X, digits), dtype=object)
    with decimal.localcontext(decimal.Context(prec=digits, Emin=-4000, Emax=10**6)), np.errstate(all="ignore"):
        jacobian = replay(model, columns, np.array(rows, dtype=object), Fraction if is_exact(model) else _decimal)
    return [integers(list(map(Fraction, row))) for row in jacobian]


def _decimal(value: End) -> decimal.Decimal:
    numerator, denominator = value.as_integer_ratio()
    return decimal.Decimal(numerator) / denominator
