"""Answers in the outcome's own units, for a fit to its log or its root (proofs/design.md, D9)."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...data.rows.block import Block
from ...errors import InputError
from ...interval import Bounds, Interval
from ...interval.true_ends import TrueEnds
from ...linear.extremes import Extremes
from ...numerics.error_bounds import upper
from ...numerics.exact import Number, round_down, round_up
from ...numerics.rounding import add_up
from ...terms.formula.transform import Transform
from .band_limit import BandCheck, worst_of
from .evidence import Corner

Check = Callable[[Number | None, Number | None], BandCheck]
"""From `at_least` and `at_most` on the model's scale."""
Weights = Callable[[tuple[Number, ...]], Interval]
"""Encloses the weight of each outcome in the fitted value at one input."""


def outcome_bounds(transform: Transform, ends: Extremes) -> Bounds:
    """The inverse is increasing, so it takes outer ends to outer ends and inner ends to inner ends."""
    lo, hi = transform.undo(ends.outer[0])[0], transform.undo(ends.outer[1])[1]
    inner_lo, inner_hi = transform.undo(ends.inner[0])[1], transform.undo(ends.inner[1])[0]
    with np.errstate(all="ignore"):
        slack = np.maximum(add_up(inner_lo, -lo), np.where(hi == inner_hi, 0.0, add_up(hi, -inner_hi)))
    return Bounds._proved(lo + 0.0, hi + 0.0, slack + 0.0)


def check_outcome_limits(
    transform: Transform, raw: Interval, check: Check, weights: Weights, at_least: Number | None, at_most: Number | None
) -> BandCheck:
    """A proof uses the strict side of an irrational limit, and a refutation must pass its other side."""
    if at_most is not None and (at_most < 0 or (at_most == 0 and transform.is_log)):
        raise InputError(f"at_most is in the outcome's own units, so under {transform.name} it must be positive")
    checks = []
    for sign, limit in ((1, at_most), (-1, at_least)):
        if limit is not None and (sign > 0 or limit > 0):  # no outcome on this scale is below zero
            strict = transform.bracket(limit)[sign < 0]
            found = check(None, strict) if sign > 0 else check(strict, None)
            checks.append(
                _restated(found, transform, raw, weights, sign, limit) if found.verdict == "refuted" else found
            )
    return worst_of(checks or [BandCheck("proved")])


def _restated(
    found: BandCheck, transform: Transform, raw: Interval, weights: Weights, sign: int, limit: Number
) -> BandCheck:
    assert found.value is not None
    assert found.x is not None
    assert found._corner is not None
    exact = transform.undo_exactly(found.value)[sign < 0]
    if not sign * exact > sign * limit:
        return BandCheck("undecided")
    lo, inner_lo, inner_hi, hi = transform.of_doubles(raw)
    reached = found.value
    if (
        -math.inf < reached < math.inf and raw._true is not None
    ):  # the evidence is rounded in other units than the model's
        nowhere = ExactColumns.without_columns(len(raw))
        gaps = Block(nowhere, lo, hi, None, TrueEnds.between(inner_lo, inner_hi)).gaps()
        drift = float((abs(weights(found.x)) * Interval(0, upper(gaps))).sum().hi)
        reached = Fraction(reached) - sign * Fraction(drift) if drift < math.inf else -sign * math.inf
    value: Number = (round_down if sign > 0 else round_up)(transform.undo_exactly(reached)[sign < 0])
    if not (sign * value > sign * limit and isinstance(found.value, float)):
        value = Fraction(exact) if exact < math.inf else exact
    signs = found._corner.signs[: len(raw)]
    signs = np.where((signs == 0) & (lo == -np.inf) & (hi < np.inf), np.int8(1), signs)
    free = (signs == 0) & (lo == -np.inf)  # the model puts such a row at 0, which is the log of 1
    raw = Interval._rearrange(lambda end, one: np.where(free, one, end), raw, Interval(1))
    corner = Corner(Block.checked(ExactColumns.without_columns(len(raw)), raw, None), signs, len(raw))
    return replace(found, value=value, outcomes=corner.fields()["outcomes"], _corner=corner)
