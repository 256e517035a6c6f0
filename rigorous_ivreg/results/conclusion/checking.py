"""From a user's limits and ranges to a `BandCheck` that tells the whole story."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...errors import CertificationError, InputError
from ...limits import WorkLimitError
from ...numerics.exact import Number, exact_number, nearest, round_down
from ...numerics.rounding import add_down, mul_down
from ..model import Model
from ..questions.band_check import BandCheck, Side, worst_of
from ..questions.evidence import Corner
from ..questions.interval_points import Point, query_of
from ..questions.levels import Cell, named_ranges
from ..scatter.prediction import Coverage
from .observed import count_beyond
from .peak import Peak, find_peak
from .wording import conclusion


def read_coverage(limit_on: object, level: object, content: object) -> Coverage | None:
    """None for a limit on the mean."""
    if not isinstance(limit_on, str) or limit_on not in ("mean", "prediction"):
        raise InputError(f'limit_on must be "mean" or "prediction", not {limit_on!r}')
    if limit_on == "prediction":
        return Coverage.checked("0.95" if level is None else level, content)
    if level is not None or content is not None:
        raise InputError('level and content are for a limit on new specimens; add limit_on="prediction"')
    return None


def check_limits(
    model: Model,
    box: Cell,
    limits: tuple[Number | None, Number | None],
    coverage: Coverage | None,
    outcome: str | None = None,
) -> BandCheck:
    """`limits` are at_least and at_most, in the outcome's own units. `outcome` is its name."""
    at_least, at_most = limits
    found = [
        _check_side(model, box, sign, limit, coverage)
        for sign, limit in ((1, at_most), (-1, at_least))
        if limit is not None
    ]
    sides = tuple(side for _, side in found)
    tightest = min(sides, key=lambda side: (side.verdict != "refuted", side.margin))
    check = replace(
        worst_of([check for check, side in found if side is tightest or tightest.verdict != "refuted"]),
        at_least=at_least,
        at_most=at_most,
        ranges=named_ranges(model.coding, box),
        limit_on="mean" if coverage is None else "prediction",
        level=None if coverage is None else coverage.level,
        content=None if coverage is None else coverage.content,
        margin=min(side.margin for side in sides),
        worst=tightest.worst,
        _identity=identity_of(model),
        _box=box,
        _sides=sides,
    )
    return replace(check, _words=conclusion(model, check, coverage, outcome))


def identity_of(model: Model) -> tuple[object, ...]:
    """Enough to catch a check that is passed along with the wrong fit."""
    return model.title, model.design.names, model.coef.lo.tobytes(), model.coef.hi.tobytes()


def _check_side(model: Model, box: Cell, sign: int, limit: Number, coverage: Coverage | None) -> tuple[BandCheck, Side]:
    limits = (None, limit)[::sign]
    check = model.check_band(box, *limits) if coverage is None else BandCheck("undecided")
    target = limit if model.transform is None else model.transform.bracket(max(limit, 0.0))[0]
    try:
        peak = find_peak(model, box, sign, sign * nearest(target), coverage)
    except (CertificationError, WorkLimitError):
        if coverage is not None:
            raise
        peak = Peak(math.inf, ())  # the verdict stands without a margin
    reach, attained = _own_units(model, sign * peak.bound, sign), check.value
    within = sign * reach <= sign * limit
    if coverage is not None:
        check = BandCheck("proved") if within else _worst_outcomes(model, peak.x, sign, coverage)
        attained = check.value
        if attained is not None and not sign * attained > sign * limit:
            check = BandCheck("undecided")
    elif check.verdict == "undecided" and within:
        check = BandCheck("proved")
    elif check.verdict != "proved" and peak.x and peak.x != check.x:
        at_worst = model.check_band(tuple((x, x) for x in peak.x), *limits)
        check = at_worst if at_worst.verdict == "refuted" else check
        attained = check.value
    bound: Number = limit if check.verdict == "proved" and not within else reach
    margin = -math.inf if abs(bound) == math.inf else round_down(sign * (Fraction(limit) - Fraction(bound)))
    worst = check.x or (tuple(map(exact_number, peak.x)) if len(peak.x) == len(box) else None)
    counts = count_beyond(model.own_outcomes(), box, sign, limit)
    return check, Side(sign, limit, check.verdict, bound, attained, margin, worst, *map(tuple, counts.tolist()))


def _own_units(model: Model, value: float, side: int) -> float:
    """Rounded up (`side` 1) or down."""
    return value if model.transform is None else float(model.transform.undo(np.array([value]))[side > 0][0])


def _worst_outcomes(model: Model, x: Point, sign: int, coverage: Coverage) -> BandCheck:
    """Outcomes whose own limit at `x` is proved to reach `value`. It is a refutation if that is far enough."""
    scatter, query = model.scatter(), query_of(model.design, [x], True)
    factor = max(coverage.least_factor(scatter.freedom, scatter.errors(query)[0]), 0.0)
    signs, fitted, sd = scatter.furthest_corner(query, sign, factor)
    value = _own_units(model, sign * float(add_down((sign * fitted).lo, mul_down(factor, sd.lo))), -sign)
    rows, evidence = model.own_outcomes().held(), {}
    if model.transform is None or signs.all():  # a sign of zero stands for zero on the model's scale only
        evidence = Corner(rows, signs, len(rows)).fields()
    return BandCheck("refuted", x=tuple(map(exact_number, x)), value=value, **evidence)
