"""`rigorous-ivreg predict`."""

import argparse
import sys

from ..numerics.printing import format_down, format_up
from ..results.fit import model_of
from ..results.summary import json_number, printed_ends, text_table
from ..saving.loading import load
from .data import read_new_rows
from .options import add_file_arguments
from .terminal import AddParser, say, show, show_json


def register(add_parser: AddParser) -> None:
    parser = add_parser("predict", help="the band of a saved fit at the rows of a table")
    parser.add_argument("fit", metavar="FIT.json", help="from fit --save")
    add_file_arguments(parser)
    forms = parser.add_mutually_exclusive_group()
    forms.add_argument("--json", action="store_true", help="print JSON instead of a table")
    forms.add_argument("--csv", action="store_true", help="print CSV, with 17 digits rounded outward")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    result = load(arguments.fit, progress=sys.stderr.isatty())
    X, line = read_new_rows(arguments, model_of(result).coding)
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
