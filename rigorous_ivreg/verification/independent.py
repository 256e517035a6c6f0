"""The true ends of any fit's queries, computed without the library's arithmetic."""

from __future__ import annotations

import decimal
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from operator import mul

import numpy as np

from ..interval.core import exact_ends
from ..interval.true_ends import Numbers
from ..linear.solver.ladder import LeastSquaresMap
from ..regression.absorbed.model import AbsorbedModel
from ..regression.absorbed.within_map import PointsInLevels
from ..regression.quantile.model import QuantileModel
from ..regression.smoother.model import SmootherModel
from ..results.linear_model import LinearModel
from ..results.model import Model
from ..terms.design import Query
from ..training.network.model import NetworkModel
from ..training.trained import TrainedModel
from .absorbed import ExactWithin
from .checker import CannotCheckError, End, integers
from .features import feature_columns
from .formula_columns import transformed
from .kriging import Kriging, long_decimal
from .oracle import exact_fit
from .quantiles import ExactQuantiles
from .replay import replay, replay_work

DIGITS = 160
MORE_DIGITS = 1400
"""Enough to see any double beside any other, even at half the digits."""
_EXACT_STEPS = 64

Weights = tuple[list[int], int]


class OutOfReachError(CannotCheckError):
    """The exact range cannot be had, but values within it can: see `attained`."""


@dataclass(frozen=True)
class Truth:
    """One query: its weights g as numerators over a denominator, its two ends, and Σ|gᵢ|·max(|loᵢ|, |hiᵢ|).

    A model that is not linear in the outcomes has no weights, and its scale is the size of its larger finite end.
    `doubt` is zero in exact arithmetic. Otherwise it estimates the error of the ends, from a run at half the digits.
    """

    weights: list[int]
    least: End
    greatest: End
    scale: Fraction
    doubt: Fraction

    @staticmethod
    def of_range(model: Model, least: End, greatest: End, digits: int) -> Truth:
        """Without weights. Rounded inputs are taken to leave half of their digits."""
        size = largest_finite([least, greatest])
        return Truth([], least, greatest, size, Fraction(0) if is_exact(model) else (1 + size) / 10 ** (digits // 2))


def largest_finite(ends: Sequence[End]) -> Fraction:
    return max((abs(Fraction(end)) for end in ends if -math.inf < end < math.inf), default=Fraction(0))


def is_exact(model: Model) -> bool:
    """Whether the independent computation for this fit is in exact rationals."""
    few_steps = not isinstance(model, TrainedModel) or model.schedule.steps <= _EXACT_STEPS
    rational = model.design.basis._rational and not isinstance(model, SmootherModel)
    return rational and few_steps and not _irrational_ends(model)


def _irrational_ends(model: Model) -> bool:
    true = None if model.transform is None else model.source.held().true
    return true is not None and true.lookups is None


def box_ends(model: Model, digits: int) -> tuple[Numbers, Numbers]:
    """The ends of the box. Irrational ones are worked out again from the outcomes in their own units."""
    box = model.affine.box() if isinstance(model, LinearModel) else model.source.held()
    ends = box.exact_ends()
    if ends is None and model.outcome and model.transform and (raw := exact_ends(model.outcome.raw)) is not None:
        start = exact_ends(model.start) if isinstance(model, TrainedModel) and len(box) > model.rows else None
        rest = ([], []) if start is None else (start[0].tolist(), start[1].tolist())
        lo, hi = (transformed(model.transform.name, raw[k].tolist(), digits) + rest[k] for k in (0, 1))
        ends = (np.array(lo, dtype=object), np.array(hi, dtype=object)) if len(lo) == len(box) else None
    if ends is None:
        raise CannotCheckError("the ends of the outcomes are not known exactly")
    return ends


def require_time(work: float, seconds: float) -> None:
    if work > seconds:
        raise CannotCheckError(
            f"an independent computation would take about {math.ceil(work):,} s, above the {seconds:g} s allowed"
        )


def truths(model: Model, queries: Sequence[Query], seconds: float, digits: int = DIGITS) -> list[Truth]:
    """Raises `CannotCheckError` if the work is estimated at more than `seconds`, or the data were streamed."""
    if model.source.in_memory is None:
        raise CannotCheckError("the fit streamed its data, and does not hold them")
    if isinstance(model, QuantileModel):
        return _quantile_truths(model, queries, seconds, digits)
    if not isinstance(model, LinearModel | SmootherModel):
        raise OutOfReachError
    fine = _weights(model, queries, digits, seconds)
    box = _IntegerBox(*box_ends(model, digits))
    coarse = fine if is_exact(model) else _weights(model, queries, digits // 2, seconds)
    results = []
    for (g, denominator), (rough, rough_denominator) in zip(fine, coarse, strict=True):
        doubt = Fraction(0)
        if rough is not g:
            finer = max(rough_denominator.bit_length() - denominator.bit_length() + 64, 0)  # so that // loses little
            g, denominator = [x << finer for x in g], denominator << finer
            errors = [abs(x - y * denominator // rough_denominator) for x, y in zip(g, rough, strict=True)]
            g = [x if abs(x) > error else 0 for x, error in zip(g, errors, strict=True)]
            doubt = 2 * box.scale(errors, denominator)
        scale = box.scale(g, denominator)
        if _irrational_ends(model) or isinstance(model, SmootherModel):
            doubt += scale / 10 ** (digits // 2)
        results.append(Truth(g, *box.extremes(g, denominator), scale, doubt))
    return results


class _IntegerBox:
    """The ends over one denominator, which all queries share. An open end counts as zero, and is listed apart."""

    def __init__(self, lower: Numbers, upper: Numbers) -> None:
        ends, n = lower.tolist() + upper.tolist(), len(lower)
        infinite = [type(end) is float and math.isinf(end) for end in ends]
        whole, self._unit = integers([0.0 if gone else end for end, gone in zip(ends, infinite, strict=True)])
        self._open = [(i % n, 1 if i >= n else -1) for i, gone in enumerate(infinite) if gone]
        pairs = list(zip(whole[:n], whole[n:], strict=True))
        self._sums, self._widths = [lo + hi for lo, hi in pairs], [hi - lo for lo, hi in pairs]
        self._sizes = [max(abs(lo), abs(hi)) for lo, hi in pairs]

    def scale(self, g: list[int], denominator: int) -> Fraction:
        return Fraction(sum(map(mul, map(abs, g), self._sizes)), denominator * self._unit)

    def extremes(self, g: list[int], denominator: int) -> tuple[End, End]:
        centre, spread = sum(map(mul, g, self._sums)), sum(map(mul, map(abs, g), self._widths))
        pulls, below = [side * g[i] for i, side in self._open], 2 * denominator * self._unit
        return (
            -math.inf if any(pull < 0 for pull in pulls) else Fraction(centre - spread, below),
            math.inf if any(pull > 0 for pull in pulls) else Fraction(centre + spread, below),
        )


def contrast_rows(model: Model, queries: Sequence[Query], digits: int) -> list[Sequence[End]]:
    """The row a of each query."""
    rows: list[Sequence[End]] = []
    for query in queries:
        values = query.values
        rows += zip(*feature_columns(model.design, values, digits), strict=True) if query.points else values.rows()
    return rows


def _row_weights(model: Model) -> list[End]:
    data = model.source.held()
    return [1.0] * len(data) if data.weights is None else data.weights.column(0)


def exact_quantiles(model: QuantileModel, digits: int) -> ExactQuantiles:
    columns = feature_columns(model.design, model.source.held().X, digits)
    return ExactQuantiles(columns, _row_weights(model), model.quantile)


def _quantile_truths(model: QuantileModel, queries: Sequence[Query], seconds: float, digits: int) -> list[Truth]:
    n, p = model.rows, model.design.size
    if math.comb(2 * n, p) * (n * (p + 8) + p**3) > seconds * 1e6 or not model.design.basis._rational:
        raise OutOfReachError
    lower, upper = (side.tolist() for side in box_ends(model, digits))
    ranges = exact_quantiles(model, digits).ranges(contrast_rows(model, queries, digits), lower, upper)
    return [Truth.of_range(model, *ends, digits) for ends in ranges]


def _smoother_weights(model: SmootherModel, queries: Sequence[Query], digits: int, seconds: float) -> list[Weights]:
    k = len(model.coding.codes)
    require_time(sorting := model.rows * k * (1 + sum(map(len, queries))) * 3e-5, seconds)
    kriging = Kriging(model.coding, model.source.held().X, model.smoothing)
    systems = [system for query in queries for system in kriging.systems(query.values)]
    solving = sum(len(used) * (len(used) + len(points)) * (len(used) * 8e-7 + k * 2e-5) for used, points in systems)
    require_time(sorting + solving * max(digits / DIGITS, 1) ** 2, seconds)
    return [integers(g) for system in systems for g in kriging.weights(*system, digits)]


def _weights(model: Model, queries: Sequence[Query], digits: int, seconds: float) -> list[Weights]:
    if isinstance(model, SmootherModel):
        return _smoother_weights(model, queries, digits, seconds)
    assert isinstance(model, LinearModel)
    design, count, absorbed = model.design, sum(map(len, queries)), isinstance(model, AbsorbedModel)
    cell = 2e-4 if not design.basis._rational else 2e-6 if design.formula is None and not absorbed else 2e-5
    work = (model.rows + count) * design.size * cell + model.rows * count * (design.size * 3e-7 + 3e-6)
    if not isinstance(model.affine, LeastSquaresMap) and isinstance(model, TrainedModel):
        work += replay_work(model, count) * (5e-5 if is_exact(model) else 1.5e-6)
    require_time(work * max(digits / DIGITS, 1) ** 2, seconds)
    rows, X = contrast_rows(model, queries, digits), model.source.held().X
    if isinstance(model.affine, LeastSquaresMap):
        exact = exact_fit(model.affine.problem, feature_columns(design, X, digits), seconds * 1e9)
        return [exact.influence(a) for a in rows]
    if isinstance(model, AbsorbedModel):
        terms, levels = feature_columns(design, X, digits), model.factor.level.tolist()
        within = ExactWithin(terms, _row_weights(model), levels, seconds * 1e9)
        asked = [x for q in queries for x in (q.level.tolist() if isinstance(q, PointsInLevels) else [None] * len(q))]
        return list(map(within.influence, rows, asked))
    assert isinstance(model, TrainedModel)
    columns = None if isinstance(model, NetworkModel) else np.array(feature_columns(design, X, digits), dtype=object)
    with decimal.localcontext(decimal.Context(prec=digits, Emin=-4000, Emax=10**6)), np.errstate(all="ignore"):
        jacobian = replay(model, columns, np.array(rows, dtype=object), Fraction if is_exact(model) else long_decimal)
    return [integers(list(map(Fraction, row))) for row in jacobian]
