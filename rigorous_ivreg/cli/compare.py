"""`rigorous-ivreg compare`."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..data.arguments import whole_number
from ..errors import CertificationError, InputError, text_of
from ..regression.least_squares.fit import fit
from ..results.fit import Fit
from ..results.summary import coefficient_records, json_number, printable, printed_ends, text_table
from .data import Data, read_data
from .methods import widths
from .model import add_model_arguments, chosen_basis
from .options import add_data_arguments
from .outputs import check_outputs
from .pictures import write_plot
from .terminal import AddParser, say, show, show_json, with_flags

if TYPE_CHECKING:
    from ..baselines.comparison import Score
    from ..baselines.likelihood import IntervalMle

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
    data = read_data(arguments)
    model: dict[str, Any] = {"intercept": arguments.intercept, "basis": chosen_basis(arguments)}
    if (unbounded := np.isinf(data.y.lo) | np.isinf(data.y.hi)).any():
        _compare_open_ended(data, np.flatnonzero(unbounded), model, arguments)
        return 0
    rows = np.random.default_rng(0).permutation(len(data.y))[:_SCORED_ROWS]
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


def _compare_open_ended(
    data: Data, open_rows: NDArray[np.intp], model: dict[str, Any], arguments: argparse.Namespace
) -> None:
    """Only the likelihood can stand beside the sharp bounds, and no band of infinite width can be scored."""
    from ..baselines.likelihood import interval_mle

    count = f"{len(open_rows):,} of {len(data.y):,} outcomes {'is' if len(open_rows) == 1 else 'are'} open-ended"
    notes = [
        f"{count}, first on line {data.line(int(open_rows[0]))}, so the scores and the methods that need midpoints or "
        "finite ends are left out; if the outcomes have known limits, give --limits LO HI"
    ]
    sharp, mle = fit(data.X, data.y, **model), None
    try:
        mle = interval_mle(data.X, data.y, **model)
    except (InputError, CertificationError) as error:
        notes.append("interval_mle is left out: " + with_flags(text_of(error)))
    try:
        if arguments.plot is not None:
            from ..plot.comparison import draw_likelihood

            write_plot(arguments.plot, lambda figure: draw_likelihood(figure, sharp, mle, data.outcome_name))
    finally:
        paragraphs, record = _beside_sharp(sharp, mle)
        _show(paragraphs, {"rows_scored": 0, "methods": [], **record}, notes, data, arguments)


def _show_scores(found: list[Score], notes: list[str], data: Data, scored: int, arguments: argparse.Namespace) -> None:
    from ..baselines.likelihood import IntervalMle

    sharp, mle = found[0].model, next((s.model for s in found if isinstance(s.model, IntervalMle)), None)
    assert isinstance(sharp, Fit)
    paragraphs, record = _beside_sharp(sharp, mle)
    rows = f"the {len(data.y):,} fitted rows"
    rows = rows if scored == len(data.y) else f"a sample of {scored:,} of {rows}"
    paragraphs = [_table(found), _CAVEAT.format(rows=rows), *([] if mle is None else paragraphs)]
    _show(paragraphs, {"rows_scored": scored, "methods": list(map(_record, found)), **record}, notes, data, arguments)


def _show(
    paragraphs: list[str], record: dict[str, object], notes: list[str], data: Data, arguments: argparse.Namespace
) -> None:
    for note in notes:
        say("note: " + note)
    if arguments.json:
        show_json({"rows_used": len(data.y), **record, "notes": notes, "read": data.account.counts()})
    else:
        scale = (
            [] if data.selection.scale is None else [f"All figures are on the scale of {printable(data.outcome_name)}."]
        )
        show("\n\n".join([*paragraphs, *scale, data.account.summary(arguments.limits is not None)]))


def _beside_sharp(sharp: Fit, mle: IntervalMle | None) -> tuple[list[str], dict[str, object]]:
    """The sharp bounds and the coefficients of `interval_mle`, as paragraphs and as JSON."""
    record: dict[str, object] = {"sharp": coefficient_records(sharp.names, sharp.coef)}
    ends = list(map(printed_ends, sharp.coef.lo, sharp.coef.hi))
    if mle is None:
        rows = [(name, *pair) for name, pair in zip(sharp.names, ends, strict=True)]
        return [text_table([("", "sharp lower", "sharp upper"), *rows])], record
    cells = [(name, f"{value:.6g}", *pair) for name, value, pair in zip(sharp.names, mle.coef, ends, strict=True)]
    text = (
        "interval_mle, the fit of Stata's intreg and R's survreg, gets one value for each coefficient by assuming "
        f"normal errors of constant variance (here with sigma {mle.sigma:.4g}). The sharp bounds do not."
    )
    if np.isinf([sharp.coef.lo, sharp.coef.hi]).any():
        text += " Where a sharp bound is infinite, only that assumption holds the value back on that side."
    record["interval_mle"] = {"coef": dict(zip(sharp.names, mle.coef.tolist(), strict=True)), "sigma": mle.sigma}
    return [text, text_table([("", "interval_mle", "sharp lower", "sharp upper"), *cells])], record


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
