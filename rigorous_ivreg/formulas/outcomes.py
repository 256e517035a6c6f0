"""The left side of a formula, read from the columns of a frame."""

import inspect
from typing import Any

import numpy as np

from ..data.objects.outcome_argument import clipped, read_outcomes
from ..data.parse import parse_intervals
from ..errors import InputError, located
from ..interval import Interval
from ..numerics.exact import exact_number
from ..terms.formula.parsed import Left
from .table import FrameRows

KEYWORDS = frozenset(
    name for name, p in inspect.signature(parse_intervals).parameters.items() if p.kind is p.KEYWORD_ONLY
)
_NEVER_COLUMNS = ("limits", "missing", "decimal")


def read_left(left: Left, rows: FrameRows, keywords: dict[str, Any]) -> Interval:
    """The outcomes in their own units. `keywords` are those of `parse_intervals`, and may name columns."""
    reading = left.reading
    ends = [rows.column(name) for name in (reading.column, reading.upper) if name is not None]
    radius = reading.radius if reading.radius_column is None else rows.column(reading.radius_column)
    written = {"radius": radius, "relative": reading.relative, "rounded": reading.rounded or None}
    options: dict[str, Any] = {name: value for name, value in written.items() if value is not None}
    for name, value in keywords.items():
        if name in options:
            raise InputError(f"{name} is given both in the formula and as a keyword; give it once")
        options[name] = value if name in _NEVER_COLUMNS else rows.argument(name, value)
    try:
        if isinstance(ends[0], Interval):
            return _limited(ends, options)
        if not options and all(map(_finite_doubles, ends)) and np.all(np.asarray(ends[0]) <= np.asarray(ends[-1])):
            return Interval(*ends)
        return parse_intervals(*ends, **options)
    except InputError as error:
        raise located(f"the outcome {left.name!r}", error) from None


def _finite_doubles(values: Any) -> bool:
    plain = getattr(values, "dtype", None) is np.dtype(np.float64) and not np.ma.isMaskedArray(values)
    return plain and values.ndim == 1 and bool(np.isfinite(np.asarray(values)).all())


def _limited(ends: list[Any], options: dict[str, Any]) -> Interval:
    if len(ends) > 1 or options.keys() - {"limits"}:
        raise InputError("it holds intervals already, so only limits can be added")
    y, limits = read_outcomes(ends[0]), options.get("limits")
    if limits is None:
        return y
    parse_intervals([], limits=limits)  # checks the pair
    return clipped(y, *map(exact_number, limits))
