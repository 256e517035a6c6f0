"""`rigorous-ivreg fit`."""

import argparse
import contextlib
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..data.files.account import Account
from ..data.files.blocks import open_ends_note
from ..errors import InputError
from ..regression.least_squares.streamed import fit_blocks
from ..results.fit import Fit, model_of
from ..results.summary import coefficient_records, json_number
from .cluster import fit_on_cluster
from .data import Data, read_data
from .methods import add_method_arguments, method_options, run_method
from .model import add_model_arguments
from .options import add_data_arguments
from .outputs import check_outputs
from .pictures import add_picture_arguments, write_pictures
from .questions import Output, add_question_arguments, answer_questions, check_questions, flags_that_need_rows
from .streaming import add_stream_arguments, stream_data
from .terminal import AddParser, say, show, show_json

_USAGE = "%(prog)s FILE (--y COL [--radius R] | --lower COL --upper COL) --x COL [--x COL ...] [options]"


def register(add_parser: AddParser) -> None:
    parser = add_parser("fit", help="bound every regression that a table allows", usage=_USAGE)
    add_data_arguments(parser)
    add_stream_arguments(parser)
    add_method_arguments(parser, add_model_arguments(parser))
    add_question_arguments(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON instead of a table")
    output.add_argument("--save", metavar="FIT.json", help="write the inputs, the model and the bounds")
    add_picture_arguments(output)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    options = method_options(arguments)
    check_questions(arguments)
    check_outputs(arguments)
    output = Output()
    with _fitted(arguments, options) as (result, data, account):
        output.record = {"rows_used": result.rows_used, "guarantee": result.guarantee}
        output.record["coefficients"] = coefficient_records(result.names, result.coef)
        output.record["read"] = account.counts()
        output.paragraphs.append(account.summary(arguments.limits is not None))
        if arguments.method != "sharp":
            _describe_training(arguments, result, output)
        answer_questions(arguments, result, data, output)
        try:
            if arguments.save is not None:
                result.save(arguments.save)
            write_pictures(arguments, result, data, output)
        finally:  # a file that cannot be written does not cost the result
            if arguments.json:
                show_json(output.record)
            else:
                show(output.text(model_of(result).summary()))
    return output.status


@contextlib.contextmanager
def _fitted(arguments: argparse.Namespace, options: dict[str, Any]) -> Iterator[tuple[Fit, Data | None, Account]]:
    """The fit, its data if they are held, and the account of its rows."""
    needs_rows = [f"--{name}" for name in ("save", "report") if getattr(arguments, name) is not None]
    needs_rows += flags_that_need_rows(arguments)
    needs_rows += [] if arguments.method == "sharp" else [f"--method {arguments.method}"]
    if needs_rows and (arguments.stream or arguments.scheduler is not None):
        other = "--stream" if arguments.stream else "--scheduler"
        raise InputError(f"{needs_rows[0]} needs every row in memory, so it cannot be used with {other}")
    if arguments.scheduler is not None:
        with fit_on_cluster(arguments, options) as (result, account):
            yield result, None, account
    elif not needs_rows and (blocks := stream_data(arguments)) is not None:
        yield fit_blocks(blocks, **options), None, blocks.account
    else:
        data = read_data(arguments)
        result = run_method(arguments.method, data, options)
        _explain_infinite_bounds(result, data)
        yield result, data, data.account


def _describe_training(arguments: argparse.Namespace, result: Fit, output: Output) -> None:
    from ..training import NetworkFit, SlinnFit

    if isinstance(result, SlinnFit):
        output.record |= {"converged": result.converged, "gap": list(map(json_number, result.gap))}
    if isinstance(result, NetworkFit) and arguments.audit:
        audit = result.audit(progress=sys.stderr.isatty())
        outside = int(np.count_nonzero(audit.excess))
        output.record["audit"] = {"rows_outside": outside, "excess": json_number(audit.excess.max())}
        output.paragraphs.append(str(audit))


def _explain_infinite_bounds(result: Fit, data: Data) -> None:
    rows = model_of(result).rows_behind_infinite_bounds()
    if len(rows):
        say("note: " + open_ends_note("line", map(data.line, rows), len(rows), "make some bounds infinite"))
    elif np.isinf(result.coef.lo).any() or np.isinf(result.coef.hi).any():
        say("note: some bounds are infinite because they overflow or were not settled; rescale, or raise --precision")
