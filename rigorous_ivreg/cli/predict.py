"""`rigorous-ivreg predict`."""

import argparse
import sys
from collections.abc import Callable

from ..numerics.printing import format_down, format_up
from ..results.fit import model_of
from ..results.scatter.prediction import Prediction
from ..results.summary import json_number, printed_ends, text_table
from ..saving.loading import load
from .data import read_new_rows
from .options import add_file_arguments
from .questions import add_prediction_arguments, asked_coverage
from .terminal import AddParser, say, show, show_json


def register(add_parser: AddParser) -> None:
    parser = add_parser("predict", help="the band of a saved fit at the rows of a table")
    parser.add_argument("fit", metavar="FIT.json", help="from fit --save")
    add_file_arguments(parser)
    add_prediction_arguments(parser)
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--json", action="store_true", help="print JSON instead of a table")
    forms.add_argument("--csv", action="store_true", help="print CSV, with 17 digits rounded outward")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    coverage = asked_coverage(arguments)
    result = load(arguments.fit, progress=sys.stderr.isatty())
    X, line = read_new_rows(arguments, model_of(result).coding)
    if coverage is not None:
        _show_prediction(arguments, result.prediction(X, coverage.level, coverage.content, scale="outcome"), line)
        return 0
    band = result.band(X)
    rows = list(zip(map(line, range(len(band))), band.lo.tolist(), band.hi.tolist(), band.slack.tolist(), strict=True))
    header = ("line", "lower", "upper", "slack")
    if arguments.json:
        records = [dict(zip(header, (at, *map(json_number, values)), strict=True)) for at, *values in rows]
        show_json({"guarantee": result.guarantee, "band": records})
    elif arguments.csv:
        lines = (f"{at},{format_down(lo)},{format_up(hi)},{format_up(slack, 2)}" for at, lo, hi, slack in rows)
        show("\n".join([",".join(header), *lines]), wrap=False)
        say(result.guarantee)
    else:
        body = [(str(at), *printed_ends(lo, hi), format_up(slack, 2)) for at, lo, hi, slack in rows]
        show(f"{text_table([header, *body])}\n\n{result.guarantee}")
    return 0


def _show_prediction(arguments: argparse.Namespace, found: Prediction, line: Callable[[int], int]) -> None:
    """Limits for a new specimen, in the outcome's own units."""
    rows = list(zip(map(line, range(len(found.lower))), found.lower.tolist(), found.upper.tolist(), strict=True))
    if arguments.json:
        limits = [{"line": at, "lower": json_number(lo), "upper": json_number(hi)} for at, lo, hi in rows]
        record = {"level": found.level, "content": found.content, "note": found.note, "limits": limits}
        show_json({"prediction": record})
    elif arguments.csv:
        lines = (f"{at},{format_down(lo)},{format_up(hi)}" for at, lo, hi in rows)
        show("\n".join(["line,lower,upper", *lines]), wrap=False)
        say(found.note)
    else:
        body = [(str(at), *printed_ends(lo, hi)) for at, lo, hi in rows]
        show(f"{text_table([('line', 'lower', 'upper'), *body])}\n\n{found.note}")
