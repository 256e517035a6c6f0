"""What a formula selects from a file: for a fit, and for new rows."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..data.columns.names import unknown_column
from ..data.files.new_rows import Predictors
from ..data.files.outcome import Outcome
from ..data.files.selection import Selection
from ..errors import InputError
from ..messages import message, setting
from ..numerics.exact import Number, exact_number, nearest
from ..regression.absorbed.model import AbsorbedModel
from ..results.model import Model
from ..terms.formula.calls import Reading
from ..terms.formula.parsed import Left, ParsedFormula
from ..terms.formula.transform import Transform

Ranges = dict[str, tuple[Number, Number]]
"""All that each of some predictors could be."""


def parsed_with_left(formula: str) -> tuple[ParsedFormula, Left]:
    parsed = ParsedFormula.of(formula)
    if parsed.left is None:
        raise InputError('the formula needs the outcome on the left of ~, as in "y ~ x"')
    return parsed, parsed.left


def source_of(reading: Reading, keywords: Mapping[str, Any]) -> Outcome:
    """A reading together with other fields of an `Outcome`."""
    written = reading.keywords()
    for name in sorted(written.keys() & keywords.keys()):
        raise InputError(setting(name) + " is given in the formula too; give it once")
    ends: dict[str, Any]
    ends = {"y": reading.column} if reading.upper is None else {"lower": reading.column, "upper": reading.upper}
    return Outcome(**(ends | written | dict(keywords)))


def read_ranges(given: Mapping[str, Any], predictors: tuple[str, ...], readings: Mapping[str, Reading]) -> Ranges:
    """An interval with two columns may be named by either."""
    aliases = {end: name for name, r in readings.items() if r.upper is not None for end in (r.column, r.upper)}
    known, ranges = aliases | {name: name for name in predictors}, {}
    for name, ends in given.items():
        if name not in known:
            raise InputError(f"a range is for a predictor, and {unknown_column(name, list(known))}")
        try:
            lo, hi = map(exact_number, [] if isinstance(ends, str) else ends)
        except (TypeError, ValueError):
            lo, hi = 1.0, 0.0
        if not (lo <= hi and max(abs(nearest(lo)), abs(nearest(hi))) < float("inf")):
            raise InputError(f"the range of {name!r} must be two finite numbers, the lower first")
        if known[name] in ranges:
            raise InputError(f"{known[name]!r} has more than one range")
        ranges[known[name]] = lo, hi
    return ranges


def ranged_readings(readings: Mapping[str, Reading], ranges: Ranges, keep_missing: bool) -> dict[str, Reading]:
    """The predictors that are intervals, or that become so where a cell is missing."""
    for name in sorted(ranges.keys() - readings.keys()) if not keep_missing else ():
        raise InputError(
            message("the range of {} does nothing; add {}", repr(name), setting("keep_missing"))
            + ", or make that predictor an interval"
        )
    return {name: Reading(name) for name in ranges} | dict(readings)


def with_intervals(selection: Selection, readings: Mapping[str, Reading], ranges: Ranges, keep: bool) -> Selection:
    """`keep` takes a missing cell as the whole of its predictor's range."""
    intervals = {}
    for name, reading in ranged_readings(readings, ranges, keep).items():
        if name in selection.categorical:
            raise InputError(f"column {name!r} cannot be both an interval and categorical")
        stated = {"limits": ranges[name], "keep_missing": keep} if name in ranges else {}
        intervals[name] = source_of(reading, stated | {"keep_ranges": selection.outcome.keep_ranges})
    return replace(selection, intervals=intervals)


def with_formula(selection: Selection, parsed: ParsedFormula) -> Selection:
    """The selection with the formula's predictors, absorbed factor and scale."""
    transform = None if parsed.left is None else parsed.left.transform
    return replace(
        selection,
        x=parsed.wanted.columns,
        categorical=(*selection.categorical, *sorted(parsed.wanted.categorical)),
        absorbed=parsed.absorbed,
        scale=None if transform is None else Transform(transform),
    )


def predictors_of(model: Model) -> Predictors:
    """The tolerances of the fitted rows are not those of new ones, which are taken as they are written."""
    readings = {} if model.design.formula is None else model.design.formula.parsed.readings
    intervals = {name: source_of(Reading(r.column, r.upper), {}) for name, r in readings.items()}
    return Predictors(model.coding, intervals, model.factor.code if isinstance(model, AbsorbedModel) else None)
