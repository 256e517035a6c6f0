"""`rigorous-ivreg predict`."""

import argparse
import sys
from typing import Any

import numpy as np

from ..data.formats.input import Input
from ..data.formats.table import Table, TableFile
from ..errors import InputError
from ..interval import Bounds
from ..numerics.printing import format_down, format_up
from ..results.fit import Fit, model_of
from ..results.summary import json_number, printable, printed_ends, text_table
from ..saving.loading import load
from .data import read_new_rows
from .describe import outcome_record
from .kept_columns import kept_columns
from .options import add_file_arguments, layout
from .terminal import AddParser, say, show, show_json

_FIELDS = ("lower", "upper", "slack")


def register(add_parser: AddParser) -> None:
    parser = add_parser("predict", help="the band of a saved fit at the rows of a table")
    parser.add_argument("fit", metavar="FIT.json", help="from fit --save")
    add_file_arguments(parser)
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--json", action="store_true", help="print JSON instead of a table")
    forms.add_argument("--csv", action="store_true", help="print CSV, with 17 digits rounded outward")
    parser.add_argument("--keep-columns", action="store_true", help="with --csv, copy the columns of FILE too")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    if arguments.keep_columns and not arguments.csv:
        raise InputError("--keep-columns needs --csv")
    result = load(arguments.fit, progress=sys.stderr.isatty())
    model, source = model_of(result), Input.of(arguments.file)
    X, table = read_new_rows(arguments, model, source)
    scales = {"": "model"} | ({} if model.transform is None else {"outcome_": "outcome"})
    header = ["line", *(prefix + field for prefix in scales for field in _FIELDS)]
    kept = None
    if arguments.keep_columns:
        kept = kept_columns(TableFile(source, list(table.columns), layout(arguments)), table, header)
    bands = [_band(result, X, table, scale) for scale in scales.values()]
    ends = [zip(band.lo.tolist(), band.hi.tolist(), band.slack.tolist(), strict=True) for band in bands]
    rows = list(zip(table.lines.tolist(), zip(*ends, strict=True), strict=True))
    guarantee = result.guarantee + _scales_note(result)
    if arguments.json:
        numbers = ((at, *(json_number(x) for band in row for x in band)) for at, row in rows)
        records = [dict(zip(header, values, strict=True)) for values in numbers]
        show_json({"guarantee": guarantee, **outcome_record(model), "band": records})
    elif arguments.csv:
        lines = [",".join(header), *(",".join([str(at), *map(_in_full, row)]) for at, row in rows)]
        show("\n".join(lines if kept is None else map(",".join, zip(kept, lines, strict=True))), wrap=False)
        say(guarantee)
    else:
        body = [(str(at), *(text for band in row for text in _in_short(*band))) for at, row in rows]
        show(f"{text_table([header, *body])}\n\n{guarantee}")
    return 0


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


def _in_full(band: tuple[float, float, float]) -> str:
    lo, hi, slack = band
    return f"{format_down(lo)},{format_up(hi)},{format_up(slack, 2)}"


def _in_short(lo: float, hi: float, slack: float) -> tuple[str, ...]:
    return (*printed_ends(lo, hi), format_up(slack, 2))
