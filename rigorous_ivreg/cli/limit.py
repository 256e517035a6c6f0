"""`--at-most` and `--at-least`: read the ranges, and give the verdict as words and as JSON."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ..data.coding.codes import DateCode, NumberCode
from ..data.coding.predictors import Coding
from ..data.columns.names import unknown_column
from ..data.formats.header import find_column
from ..errors import InputError
from ..numerics.exact import Number, nearest, round_down, round_up
from ..results.conclusion.checking import check_limits
from ..results.model import Model
from ..results.questions.band_check import BandCheck, Side, Words
from ..results.questions.band_limit import read_limits
from ..results.questions.levels import Cell, completed
from ..results.scatter.prediction import Coverage
from ..results.summary import json_number, printable
from ..saving.numbers import exact_texts
from .options import selection
from .terminal import with_flags


def checked_limit(arguments: argparse.Namespace, model: Model, coverage: Coverage | None, left_out: int) -> BandCheck:
    """Its words name the command's flags, and say which rows of the file they do not speak of."""
    columns = () if model.outcome else selection(arguments).outcome.ends
    limits, name = read_limits(arguments.at_least, arguments.at_most), columns[0] if len(columns) == 1 else None
    check = check_limits(model, _box(arguments.range, model), limits, coverage, name)
    headline, warnings, facts = check._words
    flagged = tuple((label, with_flags(text)) for label, text in facts)
    group = [f"{arguments.by}={arguments.level}"] if arguments.by is not None else []
    if conditions := [*dict.fromkeys(arguments.where), *group]:
        flagged = (("Rows", printable(f"Only those with {' and '.join(conditions)}.")), *flagged)
    if left_out:
        rows = "1 row with a missing value is" if left_out == 1 else f"{left_out:,} rows with missing values are"
        warnings += (f"{rows} left out, both of the fit and of the count of outcomes beyond the limit.",)
    return replace(check, _words=Words(headline, tuple(map(with_flags, warnings)), flagged))


def limit_record(check: BandCheck, coding: Coding) -> dict[str, Any]:
    """For `--json`. Bounds are rounded to the safe side, and the question to nearest."""

    def point(x: Sequence[Number] | None) -> dict[str, float] | None:
        return None if x is None else dict(zip(coding.names, map(nearest, x), strict=True))

    def side_record(side: Side) -> dict[str, Any]:
        bound = (round_up if side.sign > 0 else round_down)(side.bound)
        counts = {"certainly_beyond": side.all_rows[1], "possibly_beyond": side.all_rows[2]}
        found = {"bound": json_number(bound), "margin": json_number(side.margin), "worst": point(side.worst)}
        return {"limit": "at_most" if side.sign > 0 else "at_least", "verdict": side.verdict, **found, **counts}

    record: dict[str, Any] = {"verdict": check.verdict, "limit_on": check.limit_on}
    for name in ("at_most", "at_least", "level", "content"):
        record[name] = None if (value := getattr(check, name)) is None else nearest(value)
    record["ranges"] = {
        name: [x if isinstance(x, str) else nearest(x) for x in xs] for name, xs in check.ranges.items()
    }
    record |= {"margin": json_number(check.margin), "worst": point(check.worst)}
    record |= {"sides": list(map(side_record, check._sides)), "warnings": list(check._words.warnings)}
    record["conclusion"] = str(check)
    if check.x is not None and check.value is not None:
        record |= {"x": point(check.x), "value": json_number(nearest(check.value))}
    if check.outcomes is not None:
        record["outcomes"] = list(map(json_number, check.outcomes))
        if (exact := check.exact_outcomes) is not None:
            record["exact_outcomes"] = exact_texts(exact.tolist())
    return record


def _matched(name: str, known: list[str]) -> str:
    """The predictor that `name` stands for, by the rule that matches a column to a header."""
    try:
        return known[find_column(name, known)]
    except InputError:
        return name


def _box(ranges: list[list[str]], model: Model) -> Cell:
    coding = model.coding
    known = list(dict.fromkeys([*coding.names, *(code.name for code in coding.codes)]))
    given = {_matched(name, known): ends for name, *ends in ranges}
    if len(given) < len(ranges):
        raise InputError("a predictor has more than one --range")
    for name in given.keys() - set(coding.names):
        terms = [term for code in coding.codes if code.name == name for term in code.names]
        hint = f"--range {name}: leave it out to cover every level, or give ranges for its indicators, "
        hint += f"{', '.join(terms)}. Only real levels count: 0 0 leaves a level out, and 1 1 takes it alone"
        raise InputError(hint) if terms else unknown_column(name, coding.names)
    sides = {}
    for code in coding.codes:
        for name in given.keys() & set(code.names):
            dates = isinstance(code, DateCode)
            try:
                sides[name] = Coding.of([code if dates else NumberCode(name)]).encode({name: given[name]})[0].column(0)
            except InputError:
                raise InputError(f"--range {name} needs two {'dates' if dates else 'finite numbers'}") from None
    return completed(coding, sides, model.observed_ranges)
