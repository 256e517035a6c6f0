"""The knots that a spline takes from the data: the extremes and the quantiles, exactly."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from functools import partial

import numpy as np

from ...data.rows.block import Block
from ...data.rows.source import Source
from ...errors import InputError
from ...interval import Interval
from ...limits import MAX_KNOT_VALUES
from ...numerics.binary64 import Floats
from ...numerics.exact import Number, nearest
from ...numerics.rounding import next_down, next_up
from .calls import SplineCall
from .enclosures import enclose
from .rows import RawRows
from .splines import Spline
from .tree import Node

_BLOCK_ROWS = 1 << 18

_Tally = tuple[Floats, Floats]
"""Increasing doubles, and how often each occurs."""


def learn_spline(call: SplineCall, places: Mapping[str, int], source: Source) -> Spline:
    """Knots of a column are its exact values, or lie evenly between two. Those of an expression come from doubles."""
    name, inner, lower, upper = f"bs({call.argument.brief})", call.inner, call.lower, call.upper
    if inner is None or lower is None or upper is None:
        shares = [Fraction(k, call.inner_count + 1) for k in range(1, call.inner_count + 1)] if inner is None else []
        least, *quantiles, greatest = _quantiles(call.argument, [Fraction(0), *shares, Fraction(1)], places, source)
        inner = tuple(quantiles) if inner is None else inner
        lower, upper = least if lower is None else lower, greatest if upper is None else upper
    knots = (lower, *inner, upper)
    if any(a >= b for a, b in itertools.pairwise(knots)):
        if call.inner is None or lower == upper:
            raise InputError(f"{name} has too few different values for its knots; lower df, or give knots=[...]")
        raise InputError(f"the knots of {name} must lie strictly between {float(lower)!r} and {float(upper)!r}")
    return Spline(call.argument, call.degree, knots)


def _quantiles(x: Node, shares: list[Fraction], places: Mapping[str, int], source: Source) -> list[Fraction]:
    if source.in_memory is not None and not len(source.in_memory):
        raise InputError("too few rows: 0; add rows")
    merge = partial(_merged, len(shares) == 2, source.in_memory is None)
    values, counts = source.reduce(partial(_tally, x, places), merge, _BLOCK_ROWS)
    reached = np.cumsum(counts)
    positions = [share * (int(reached[-1]) - 1) for share in shares]
    ranks = {rank for position in positions for rank in (math.floor(position), math.ceil(position))}
    slots = {rank: int(np.searchsorted(reached, rank, side="right")) for rank in ranks}
    ordered: dict[int, Number] = {rank: float(values[slot]) for rank, slot in slots.items()}
    if x.op == "column":  # rounding keeps the order, so only the rows that share these doubles are read exactly
        ties = source.reduce(partial(_ties, places[x.text], values[list(slots.values())]), _pooled, _BLOCK_ROWS)
        for rank, slot in slots.items():
            tied = sorted(value for value in ties if nearest(value) == values[slot])
            passed = list(itertools.accumulate((ties[value] for value in tied), initial=reached[slot] - counts[slot]))
            ordered[rank] = tied[bisect.bisect_right(passed, rank) - 1]
    pairs = ((Fraction(ordered[math.floor(p)]), Fraction(ordered[math.ceil(p)]), p % 1) for p in positions)
    return [a + (b - a) * part for a, b, part in pairs]


def _tally(x: Node, places: Mapping[str, int], block: Block) -> _Tally:
    """A column gives its nearest doubles. An expression gives both ends of an enclosure that only those decide."""
    near = {name: block.X.near[places[name]] for name in x.columns()}
    if x.op == "column":
        values = near[x.text]
    else:
        RawRows(block.X, places).enclose(x)  # refuses a row where it is not defined
        around = {name: Interval._from_ends(next_down(v), next_up(v)) for name, v in near.items()}
        box = enclose(x, around, lambda _: None)
        values = np.r_[box.lo, box.hi]
        if not np.isfinite(values).all():
            raise InputError(f"{x.brief} is too large for a spline in some row; rescale it")
    distinct, counts = np.unique(values, return_counts=True)
    return distinct, counts.astype(np.float64)


def _merged(extremes_only: bool, limited: bool, first: _Tally, second: _Tally) -> _Tally:
    values, index = np.unique(np.r_[first[0], second[0]], return_inverse=True)
    counts = np.bincount(index, np.r_[first[1], second[1]]).astype(np.float64)
    if extremes_only and len(values) > 2:
        return values[[0, -1]], counts[[0, -1]]
    if limited and len(values) > MAX_KNOT_VALUES:
        raise InputError(f"df= on streamed rows is limited to {MAX_KNOT_VALUES:,} different values; give knots=[...]")
    return values, counts


def _ties(column: int, doubles: Floats, block: Block) -> Counter[Number]:
    rows = np.flatnonzero(np.isin(block.X.near[column], doubles))
    return Counter(block.X.select([column])[rows].column(0))


def _pooled(first: Counter[Number], second: Counter[Number]) -> Counter[Number]:
    return first + second
