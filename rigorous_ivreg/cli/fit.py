"""`rigorous-ivreg fit`."""

import argparse
import sys
from typing import Any

import numpy as np

from ..data.files.account import Account
from ..data.files.blocks import open_ends_note
from ..errors import InputError
from ..interval import Interval
from ..regression.least_squares.streamed import fit_blocks
from ..results.fit import Fit, model_of
from ..results.summary import json_number
from ..terms.formula.transform import NamedOutcome
from .cluster import fit_on_cluster
from .data import Data, read_data
from .describe import fit_record, summary_text
from .groups import Deliver, fit_groups
from .methods import add_method_arguments, method_options, run_method
from .model import add_model_arguments, chosen_basis
from .options import add_data_arguments, formula, selection, stated_ranges
from .outputs import check_outputs
from .pictures import add_picture_arguments, write_pictures
from .questions import Output, add_question_arguments, answer_questions, check_questions, flags_that_need_rows
from .streaming import add_stream_arguments, stream_data
from .terminal import AddParser, say, show, show_json

_USAGE = """%(prog)s FILE (--y COL [--radius R] | --lower COL --upper COL) --x COL [--x COL ...] [options]
       %(prog)s FILE --formula "Y ~ X + ..." [options]"""


def register(add_parser: AddParser) -> None:
    parser = add_parser("fit", help="bound every regression that a table allows", usage=_USAGE)
    add_data_arguments(parser)
    parser.add_argument("--by", metavar="COL", help="fit each level of this column by itself")
    add_stream_arguments(parser)
    add_method_arguments(parser, add_model_arguments(parser))
    add_question_arguments(parser)
    output = parser.add_argument_group("output")
    output.add_argument("--json", action="store_true", help="print JSON instead of a table")
    output.add_argument("--save", metavar="FIT.json", help="write the inputs, the bounds and any verdict on a limit")
    add_picture_arguments(output)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    options = method_options(arguments)
    if stated_ranges(arguments):  # they are not part of a question
        check_questions(argparse.Namespace(**vars(arguments) | {"range": []}))
    else:
        check_questions(arguments)
    check_outputs(arguments)
    in_memory = _needs_rows(arguments)

    def deliver(record: dict[str, Any], text: str) -> None:
        if arguments.json:
            show_json(record)
        else:
            show(text)

    def fit_held(own: argparse.Namespace, data: Data, deliver: Deliver) -> int:
        result = run_method(own, data, options)
        _explain_infinite_bounds(own, result, data)
        return _conclude(own, result, data, data.account, deliver)

    if arguments.by is not None:
        return fit_groups(arguments, fit_held)
    if arguments.scheduler is not None:
        with fit_on_cluster(arguments, options | {"basis": chosen_basis(arguments)}) as (result, account):
            return _conclude(arguments, _named(arguments, result), None, account, deliver)
    if not in_memory and (blocks := stream_data(arguments)) is not None:
        result = fit_blocks(blocks, basis=chosen_basis(arguments), **options)
        return _conclude(arguments, _named(arguments, result), None, blocks.account, deliver)
    return fit_held(arguments, read_data(arguments), deliver)


def _conclude(arguments: argparse.Namespace, result: Fit, data: Data | None, account: Account, deliver: Deliver) -> int:
    """Answer the questions, write the files and deliver the result. `data` is None unless the rows are held."""
    output = Output()
    output.record = fit_record(result)
    output.record["read"] = account.counts()
    output.paragraphs.append(account.summary(arguments.limits is not None))
    if arguments.method in ("slinn", "network"):
        _describe_training(arguments, result, output)
    answer_questions(arguments, result, data, output, account.left_out.total)
    try:
        if arguments.save is not None:
            result.save(arguments.save, check=output.check)
        write_pictures(arguments, result, data, output)
    finally:  # a file that cannot be written does not cost the result
        deliver(output.record, "" if arguments.json else output.text(summary_text(result)))
    return output.status


def _needs_rows(arguments: argparse.Namespace) -> bool:
    """Whether the rows must be held. If so, asking to stream them is an error."""
    needs_rows = [f"--{name}" for name in ("save", "report") if getattr(arguments, name) is not None]
    needs_rows += flags_that_need_rows(arguments)
    needs_rows += [] if arguments.method == "sharp" else [f"--method {arguments.method}"]
    chosen = selection(arguments)
    parts = {"--by": chosen.by, "an absorbed factor": chosen.absorbed, "an interval predictor": chosen.intervals}
    needs_rows += [name for name, given in parts.items() if given]
    in_own_units = [name for name in ("plot", "at_most", "at_least") if getattr(arguments, name) is not None]
    needs_rows += [f"after a log or a root, --{name.replace('_', '-')}" for name in in_own_units if chosen.scale]
    if needs_rows and (arguments.stream or arguments.scheduler is not None):
        other = "--stream" if arguments.stream else "--scheduler"
        raise InputError(f"{needs_rows[0]} needs every row in memory, so it cannot be used with {other}")
    return bool(needs_rows)


def _named(arguments: argparse.Namespace, streamed: Fit) -> Fit:
    """The fit with the scale of its outcome. The outcomes themselves were not kept."""
    if (parsed := formula(arguments)) and parsed.left and parsed.left.transform:
        model_of(streamed).outcome = NamedOutcome.of(parsed.left.name, parsed.left.transform, Interval(np.empty(0)))
    return streamed


def _describe_training(arguments: argparse.Namespace, result: Fit, output: Output) -> None:
    from ..training import NetworkFit, SlinnFit

    if isinstance(result, SlinnFit):
        output.record |= {"converged": result.converged, "gap": list(map(json_number, result.gap))}
    if isinstance(result, NetworkFit) and arguments.audit:
        audit = result.audit(progress=sys.stderr.isatty())
        outside = int(np.count_nonzero(audit.excess))
        output.record["audit"] = {"rows_outside": outside, "excess": json_number(audit.excess.max())}
        output.paragraphs.append(str(audit))


def _explain_infinite_bounds(arguments: argparse.Namespace, result: Fit, data: Data) -> None:
    model = model_of(result)
    if arguments.method in ("quantile", "smoother") or not model.infinite_bounds_notes():  # or the summary says why
        return
    if rows := model.rows_behind_infinite_bounds():
        log = model.transform is not None and model.transform.is_log and bool((data.raw.lo[rows] <= 0).any())
        say("note: " + open_ends_note("line", map(data.line, rows), len(rows), "make some bounds infinite", log))
    else:
        say("note: some bounds are infinite because they overflow or were not settled; rescale, or raise --precision")
