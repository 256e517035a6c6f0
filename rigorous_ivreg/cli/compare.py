"""`rigorous-ivreg compare`."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data.arguments import whole_number
from ..errors import CertificationError, InputError, text_of
from ..results.fit import Fit
from ..results.summary import json_number, printed_ends, text_table
from .data import Data, read_data
from .methods import widths
from .model import add_model_arguments, chosen_basis
from .options import add_data_arguments
from .outputs import check_outputs
from .pictures import write_plot
from .terminal import AddParser, say, show, show_json, with_flags

if TYPE_CHECKING:
    from ..baselines.comparison import Score

_SCORED_ROWS = 2000
_CAVEAT = (
    "\"left out\" is the share of the certified band's width that lies outside the method's. The figures are means "
    "over {rows}, in plain floats: they describe the methods and prove nothing."
)


def register(add_parser: AddParser) -> None:
    parser = add_parser("compare", help="see what rival methods leave out of the certified band")
    add_data_arguments(parser)
    add_model_arguments(parser)
    add = parser.add_argument_group("methods").add_argument
    add("--samples", type=int, default=10_000, metavar="N", help="fits for each Monte Carlo method (default: 10000)")
    add("--seed", type=int, default=0, metavar="N", help="for samples and starting weights")
    add("--no-networks", dest="networks", action="store_false", help="leave out networks and the smoother")
    add("--hidden", type=widths, metavar="W[,W...]", help="widths of the networks' hidden layers (default: 8)")
    add("--epochs", type=int, metavar="N", help="for the networks (default: 3000)")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print JSON instead of a table")
    add("--plot", metavar="OUT.png", help="draw each method beside the certified band, as PNG, SVG or PDF")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> int:
    from ..baselines.comparison import linear_methods, network_methods, scores, smoother_methods

    options = _network_options(arguments)
    check_outputs(arguments)
    data = _bounded_data(arguments)
    rows = np.random.default_rng(0).permutation(len(data.y))[:_SCORED_ROWS]
    model = {"intercept": arguments.intercept, "basis": chosen_basis(arguments)}
    results = list(scores(linear_methods(arguments.samples, arguments.seed, **model), data.X, data.y, rows))
    if arguments.networks:
        try:
            results += scores(smoother_methods(), data.X, data.y, rows)
        except (InputError, CertificationError) as error:
            results.append("the smoother is left out: " + text_of(error))
        try:
            results += scores(network_methods(**options), data.X, data.y, rows)
        except (InputError, CertificationError) as error:
            results.append("the networks are left out: " + text_of(error))

    found = [result for result in results if not isinstance(result, str)]
    notes = [with_flags(result) for result in results if isinstance(result, str)]
    for score in (score for score in found if score.crossed):
        count = f"{score.crossed:,} row{'s' * (score.crossed > 1)}"
        notes.append(f"{score.name} has crossed ends on {count}, where its midpoint is scored")
    try:
        if arguments.plot is not None:
            from ..plot.comparison import draw_comparison

            write_plot(arguments.plot, lambda figure: draw_comparison(figure, found, data.outcome_name))
    finally:  # a file that cannot be written does not cost the result
        _show_scores(found, notes, data, len(rows), arguments)
    return 0


def _show_scores(found: list[Score], notes: list[str], data: Data, scored: int, arguments: argparse.Namespace) -> None:
    used = len(data.y)
    for note in notes:
        say("note: " + note)
    if arguments.json:
        record = {"rows_used": used, "rows_scored": scored, "methods": list(map(_record, found)), "notes": notes}
        show_json(record | _likelihood(found)[1] | {"read": data.account.counts()})
    else:
        rows = f"the {used:,} fitted rows"
        rows = rows if scored == used else f"a sample of {scored:,} of {rows}"
        read = data.account.summary(arguments.limits is not None)
        show("\n\n".join([_table(found), _CAVEAT.format(rows=rows), *_likelihood(found)[0], read]))


def _likelihood(found: list[Score]) -> tuple[list[str], dict[str, object]]:
    """The coefficients of `interval_mle` beside the sharp bounds, as paragraphs and as JSON."""
    from ..baselines.likelihood import IntervalMle

    sharp, mle = found[0].model, next((s.model for s in found if isinstance(s.model, IntervalMle)), None)
    if mle is None or not isinstance(sharp, Fit):
        return [], {}
    ends = map(printed_ends, sharp.coef.lo, sharp.coef.hi)
    rows = [(name, f"{value:.6g}", *pair) for name, value, pair in zip(sharp.names, mle.coef, ends, strict=True)]
    text = (
        "interval_mle, the fit of Stata's intreg and R's survreg, gets one value for each coefficient by assuming "
        f"normal errors of constant variance (here with sigma {mle.sigma:.4g}). The sharp bounds do not."
    )
    record = {"coef": dict(zip(sharp.names, mle.coef.tolist(), strict=True)), "sigma": mle.sigma}
    return [text, text_table([("", "interval_mle", "sharp lower", "sharp upper"), *rows])], {"interval_mle": record}


def _network_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Check every option first, so that a mistake is an error and not a method that is left out."""
    from ..baselines.sampling import MOST_SAMPLES
    from ..training.network.perceptron import read_hidden

    if arguments.weights is not None:
        raise InputError("--weights does not apply to compare: the rival methods have none")
    whole_number(arguments.samples, "--samples", 1, MOST_SAMPLES)
    options = {name: value for name in ("hidden", "epochs") if (value := getattr(arguments, name)) is not None}
    if options and not arguments.networks:
        raise InputError(f"--{min(options)} does not apply with --no-networks")
    read_hidden(options.get("hidden", 1))
    whole_number(options.get("epochs", 1), "--epochs", 1)
    return options | {"seed": whole_number(arguments.seed, "--seed", 0), "progress": sys.stderr.isatty()}


def _bounded_data(arguments: argparse.Namespace) -> Data:
    data = read_data(arguments)
    if (unbounded := np.isinf(data.y.lo) | np.isinf(data.y.hi)).any():
        raise InputError(
            f"line {data.line(int(np.argmax(unbounded)))}: the outcome is open-ended, and the rival methods need a "
            "midpoint; close it with --limits LO HI"
        )
    return data


def _record(score: Score) -> dict[str, object]:
    figures = {name: json_number(value) for name, value in (score.metrics._asdict() | {"width": score.width}).items()}
    return {"name": score.name, "reference": score.reference, **figures, "left_out": score.left_out}


def _table(found: list[Score]) -> str:
    from ..baselines.comparison import percentage

    lines: list[tuple[str, ...]] = [("method", "D_min", "D_max", "D*", "MAE_mid", "width", "left out")]
    for score in found:
        name, share = f"  {score.name}", "" if score.left_out is None else percentage(score.left_out)
        if score.name == score.reference:
            name, share = f"{score.name} (certified)", ""
        lines.append((name, *map(_figure, (*score.metrics, score.width)), share))
    return text_table(lines)


def _figure(value: float) -> str:
    return f"{value:.0f}" if 999.5 <= value < 1e9 else f"{value:#.4g}"
