"""`rigorous-ivreg predict`."""

import argparse
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..data.formats.input import Input
from ..data.formats.table import Table, TableFile
from ..errors import InputError
from ..interval import Bounds
from ..numerics.binary64 import Floats
from ..numerics.printing import format_down, format_up
from ..results.fit import Fit, model_of
from ..results.scatter.prediction import Coverage
from ..results.summary import json_number, printable, printed_ends, text_table
from ..saving.loading import load
from .data import read_new_rows
from .describe import outcome_record
from .kept_columns import kept_columns
from .options import add_file_arguments, layout
from .questions import add_prediction_arguments, asked_coverage
from .terminal import AddParser, say, show, show_json

_FIELDS = ("lower", "upper", "slack")


class _Answer(NamedTuple):
    scales: dict[str, list[Floats]]
    """By the prefix of their names: the lower ends, the upper ends and any slack."""
    note: str
    record: Callable[[list[dict[str, Any]]], dict[str, Any]]
    """The JSON around the rows."""


def register(add_parser: AddParser) -> None:
    parser = add_parser("predict", help="the band of a saved fit at the rows of a table")
    parser.add_argument("fit", metavar="FIT.json", help="from fit --save")
    add_file_arguments(parser)
    add_prediction_arguments(parser)
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--json", action="store_true", help="print JSON instead of a table")
    forms.add_argument("--csv", action="store_true", help="print CSV, with 17 digits rounded outward")
    parser.add_argument("--keep-columns", action="store_true", help="with --csv, copy the columns of FILE too")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.keep_columns and not arguments.csv:
        raise InputError("--keep-columns needs --csv")
    coverage = asked_coverage(arguments)
    result, source = load(arguments.fit, progress=sys.stderr.isatty()), Input.of(arguments.file)
    X, table = read_new_rows(arguments, model_of(result), source)
    answer = _bands(result, X, table) if coverage is None else _prediction(result, X, coverage)
    header = [
        "line",
        *(prefix + field for prefix, columns in answer.scales.items() for field in _FIELDS[: len(columns)]),
    ]
    ends = (zip(*(column.tolist() for column in columns), strict=True) for columns in answer.scales.values())
    rows = list(zip(table.lines.tolist(), zip(*ends, strict=True), strict=True))
    if arguments.json:
        numbers = ((at, *(json_number(x) for scale in row for x in scale)) for at, row in rows)
        show_json(answer.record([dict(zip(header, values, strict=True)) for values in numbers]))
    elif arguments.csv:
        lines = [",".join(header), *(",".join([str(at), *(_in_full(*scale) for scale in row)]) for at, row in rows)]
        if arguments.keep_columns:
            kept = kept_columns(TableFile(source, list(table.columns), layout(arguments)), table, header)
            lines = list(map(",".join, zip(kept, lines, strict=True)))
        show("\n".join(lines), wrap=False)
        say(answer.note)
    else:
        body = [(str(at), *(text for scale in row for text in _in_short(*scale))) for at, row in rows]
        show(f"{text_table([header, *body])}\n\n{answer.note}")
    return 0


def _bands(result: Fit, X: Any, table: Table) -> _Answer:
    model, note = model_of(result), result.guarantee + _scales_note(result)
    scales = {"": "model"} | ({} if model.transform is None else {"outcome_": "outcome"})
    bands = {prefix: _band(result, X, table, scale) for prefix, scale in scales.items()}
    columns = {prefix: [band.lo, band.hi, band.slack] for prefix, band in bands.items()}
    return _Answer(columns, note, lambda rows: {"guarantee": note, **outcome_record(model), "band": rows})


def _prediction(result: Fit, X: Any, coverage: Coverage) -> _Answer:
    """Limits for a new specimen, in the outcome's own units."""
    found = result.prediction(X, coverage.level, coverage.content, scale="outcome")
    record = {"level": found.level, "content": found.content, "note": found.note}
    return _Answer({"": [found.lower, found.upper]}, found.note, lambda rows: {"prediction": record | {"limits": rows}})


def _band(result: Fit, X: Any, table: Table, scale: str) -> Bounds:
    """The smoother's warning of extrapolation becomes a note with lines of the file."""
    model: Any = model_of(result)
    if model.kind != "smoother":
        return result.band(X, scale)
    for name, outside in model.space.outside(X.columns).items() if scale == "model" else ():
        if outside.any():
            say(
                f"note: {name!r} is beyond its fitted values in {np.count_nonzero(outside):,} of {len(table):,} rows "
                f"(first on line {table.lines[np.argmax(outside)]}); the smoother is flat there, and follows no trend"
            )
    band: Bounds = model.band(model.points(X)[0], scale)
    return band


def _scales_note(result: Fit) -> str:
    outcome = model_of(result).outcome
    if outcome is None or outcome.transform is None:
        return ""
    text = f" The columns lower and upper are on the scale of {printable(str(outcome))}, and outcome_lower and "
    text += f"outcome_upper are in the units of {printable(outcome.name)}"
    is_mean = model_of(result).kind != "quantile"
    return text + ", where the fitted value is a geometric mean" * (outcome.transform.is_log and is_mean) + "."


def _in_full(lo: float, hi: float, *slack: float) -> str:
    return ",".join([format_down(lo), format_up(hi), *(format_up(x, 2) for x in slack)])


def _in_short(lo: float, hi: float, *slack: float) -> tuple[str, ...]:
    return (*printed_ends(lo, hi), *(format_up(x, 2) for x in slack))
