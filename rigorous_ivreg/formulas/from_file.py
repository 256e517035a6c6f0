"""The rows of a file, read as the command reads them, from the keywords of `fit_formula`."""

import os
import warnings
from collections.abc import Iterable
from typing import Any

from ..data.arguments import true_or_false, whole_number
from ..data.files.dataset import Dataset, Rows
from ..data.files.missing import Missing
from ..data.files.selection import Selection
from ..data.formats.input import Input, Layout, delimiter_of
from ..data.objects.conditions import read_conditions
from ..data.parse import code_text, decimal_mark, read_limits, share
from ..errors import InputError
from ..numerics.exact import exact_number
from ..terms.formula.parsed import ParsedFormula
from .selection import Ranges, source_of, with_formula, with_intervals

_TEXTS = ("sheet", "encoding", "delimiter", "date_format")
_SWITCHES = ("short_rows", "keep_totals", "no_header", "ignore_case")
FILE_KEYWORDS = frozenset([*_TEXTS, *_SWITCHES, "skip_lines", "not_missing", "categorical"])
"""Those that a frame has no use for."""


def read_file(
    path: str | os.PathLike[str], parsed: ParsedFormula, where: object, ranges: Ranges, keywords: dict[str, Any]
) -> Rows:
    """What the command would note, such as rows that were left out, is a warning."""
    assert parsed.left is not None
    given = dict(keywords)
    texts = {name: _text(name, given.pop(name, None)) for name in (*_TEXTS, "weights")}
    switches = {name: true_or_false(given.pop(name, False), name) for name in _SWITCHES}
    layout = Layout(
        texts["encoding"],
        None if texts["delimiter"] is None else delimiter_of(texts["delimiter"]),
        decimal_mark(given.pop("decimal")) if "decimal" in given else None,
        texts["sheet"],
        tuple(map(_lines, _listed(given.pop("skip_lines", ())))),
        *(switches[name] for name in ("short_rows", "keep_totals", "no_header")),
    )
    codes, present, categorical = (
        tuple(map(code_text, _listed(given.pop(name, ())))) for name in ("missing", "not_missing", "categorical")
    )
    for name in categorical:
        if name not in (*parsed.wanted.columns, parsed.absorbed):
            raise InputError(f"categorical names {name!r}, which is not among the predictors")
    if (conditions := read_conditions(where)) is None:
        raise InputError('with a file, where takes conditions such as "site=north"')
    keep = true_or_false(given.get("keep_missing", False), "keep_missing")
    if ranges and "limits" not in given:
        given.pop("keep_missing", None)
    outcome = source_of(parsed.left.reading, dict(_field(*item) for item in given.items()))
    missing, case = Missing(codes, present), switches["ignore_case"]
    selection = Selection((), outcome, texts["weights"], missing, categorical, case, texts["date_format"], conditions)
    selection = with_intervals(with_formula(selection, parsed), parsed.readings, ranges, keep)
    dataset = Dataset(*selection.open(Input.of(path), layout))
    rows = dataset.whole()
    for note in dataset.account.notes():
        warnings.warn(str(note), stacklevel=3)
    return rows


def _field(name: str, value: Any) -> tuple[str, Any]:
    """A keyword of `parse_intervals` as a field of `Outcome`."""
    if name == "limits":
        return name, read_limits(value)
    if name in ("left_censored", "right_censored") and isinstance(value, tuple) and len(value) == 2:
        return name, f"{_text(name, value[0])}={code_text(value[1])}"
    if name in ("left_censored", "right_censored", "minus", "plus"):
        return name, _text(name, value)
    if name not in ("radius", "relative", "detection_limit"):
        return name, true_or_false(value, name)
    if not isinstance(value, str) and isinstance(value, Iterable):
        raise InputError(f"with a file, {name} takes one value for all rows, or the name of a column")
    if name == "detection_limit" and isinstance(value, str):
        return name, value
    try:
        return name, share(value) if name == "relative" else exact_number(value)
    except InputError:
        if name == "radius" and isinstance(value, str):
            return "radius_column", value
        raise


def _text(name: str, value: object) -> str | None:
    if value is None or isinstance(value, str):
        return value
    wanted = "text" if name in _TEXTS else "the name of a column"
    raise InputError(f"with a file, {name} takes {wanted}, not {type(value).__name__}")


def _listed(values: Any) -> list[Any]:
    return [values] if isinstance(values, str | range) or not isinstance(values, Iterable) else list(values)


def _lines(lines: object) -> range:
    if isinstance(lines, range) and lines.step == 1:
        return lines
    return range(line := whole_number(lines, "a line of skip_lines", 1), line + 1)
