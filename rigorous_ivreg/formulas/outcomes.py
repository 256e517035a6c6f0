"""The intervals of a formula, on either side, read from the columns of a frame."""

import inspect
from typing import Any

import numpy as np

from ..data.objects.outcome_argument import clipped, read_outcomes
from ..data.parse import parse_intervals
from ..errors import InputError, located
from ..interval import Interval
from ..numerics.exact import Number, exact_number
from ..terms.formula.calls import Reading
from ..terms.formula.parsed import Left
from .table import FrameRows

KEYWORDS = frozenset(
    name for name, p in inspect.signature(parse_intervals).parameters.items() if p.kind is p.KEYWORD_ONLY
)
_NEVER_COLUMNS = ("limits", "missing", "decimal")
_FLAGS = {"left_censored": -1, "right_censored": 1}


def read_left(left: Left, rows: FrameRows, keywords: dict[str, Any]) -> Interval:
    """The outcomes in their own units. `keywords` are those of `parse_intervals`, and may name columns."""
    return _read(f"the outcome {left.name!r}", left.reading, rows, keywords)


def read_predictor(
    name: str, reading: Reading, rows: FrameRows, stated: tuple[Number, Number] | None, keywords: dict[str, Any]
) -> Interval:
    """A predictor as intervals, within its `stated` range. Of the outcome's `keywords`, some hold for it too."""
    shared = ("missing", "decimal", "keep_ranges", *["keep_missing"] * (stated is not None))
    own = {key: keywords[key] for key in shared if key in keywords} | ({} if stated is None else {"limits": stated})
    return _read(f"the predictor {name!r}" + " (whose limits are its range)" * (stated is not None), reading, rows, own)


def _read(subject: str, reading: Reading, rows: FrameRows, keywords: dict[str, Any]) -> Interval:
    ends = [rows.column(name) for name in (reading.column, reading.upper) if name is not None]
    options = reading.keywords()
    if "radius_column" in options:
        options["radius"] = rows.column(options.pop("radius_column"))
    for name, value in keywords.items():
        if name in options:
            raise InputError(f"{name} is given both in the formula and as a keyword; give it once")
        if name in _FLAGS:
            options[name] = rows.flags(name, _FLAGS[name], value)
        else:
            options[name] = value if name in _NEVER_COLUMNS else rows.argument(name, value)
    try:
        if isinstance(ends[0], Interval):
            return _limited(ends, options)
        if not options and all(map(_finite_doubles, ends)) and np.all(np.asarray(ends[0]) <= np.asarray(ends[-1])):
            return Interval(*ends)
        return parse_intervals(*ends, **options)
    except InputError as error:
        raise located(subject, error) from None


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
