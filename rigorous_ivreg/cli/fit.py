"""`rigorous-ivreg fit`."""

import argparse
import json

import numpy as np

from ..regression import Fit, fit
from ..regression.summary import coefficient_records
from .data import Data, add_data_arguments, read_data
from .model import add_model_arguments, chosen_basis
from .terminal import AddParser, number, precision, say, show


def register(add_parser: AddParser) -> None:
    parser = add_parser("fit", help="bound every regression that a table allows")
    add_data_arguments(parser)
    model = add_model_arguments(parser)
    model.add_argument("--ridge", type=number, default=0.0, metavar="L", help="penalty on the squared coefficients")
    model.add_argument("--precision", type=precision, default="auto", help="auto (default), double, or bits")
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON instead of a table")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    basis = chosen_basis(arguments)
    data = read_data(arguments)
    result = fit(data.X, data.y, arguments.intercept, basis, data.weights, arguments.ridge, arguments.precision)
    _explain_infinite_bounds(result, data)
    if arguments.json:
        coefficients = coefficient_records(result.names, result.coef)
        record = {"rows_used": result.rows_used, "guarantee": result.guarantee, "coefficients": coefficients}
        print(json.dumps(record, indent=2, allow_nan=False))
    else:
        show(result.summary())
    return 0


def _explain_infinite_bounds(result: Fit, data: Data) -> None:
    rows = result._rows_behind_infinite_bounds()
    if len(rows):
        lines = ", ".join(str(data.line(row)) for row in rows[:10])
        more = f" and {len(rows) - 10:,} more" if len(rows) > 10 else ""
        say(
            f"note: open-ended outcomes on line{'s' * (len(rows) > 1)} {lines}{more} make some bounds infinite; "
            "if the outcome has known limits, --limits LO HI makes the bounds finite"
        )
    elif np.isinf(result.coef.lo).any() or np.isinf(result.coef.hi).any():
        say("note: some bounds are infinite because they overflow or were not settled; rescale, or raise --precision")
