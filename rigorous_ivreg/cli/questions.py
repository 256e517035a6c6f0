"""Options of `fit` that ask more of the result: sampling error, new specimens, and limits."""

import argparse
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..data.coding.codes import LevelCode, sorted_levels
from ..data.coding.predictors import CodedTable
from ..data.columns.arrow import distinct
from ..data.formats.table import TableFile
from ..data.rows.statistics import evenly_spaced
from ..errors import InputError
from ..numerics.exact import nearest
from ..results.conclusion.wording import scatter_facts
from ..results.fit import Fit, model_of
from ..results.questions.band_check import BandCheck
from ..results.questions.inference import METHODS, read_level
from ..results.questions.levels import described
from ..results.scatter.prediction import Coverage
from ..results.summary import coefficient_records, interval_table, json_number
from . import options
from .data import Data
from .limit import checked_limit, limit_record
from .terminal import number

_LISTED = 20


@dataclass
class Output:
    """What a command has to say, for people and as JSON, and its exit status."""

    paragraphs: list[str] = field(default_factory=list)
    record: dict[str, Any] = field(default_factory=dict)
    status: int = 0
    check: BandCheck | None = None
    scatter: list[str] = field(default_factory=list)
    """These two have their own places in a report."""

    def text(self, summary: str) -> str:
        """The conclusion comes first."""
        return "\n\n".join(
            [*([] if self.check is None else [str(self.check)]), summary, *self.scatter, *self.paragraphs]
        )


def add_question_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("sampling error (statistical, not proved)").add_argument
    add("--confidence", type=number, metavar="LEVEL", help="add confidence intervals, such as 0.95")
    add("--confidence-method", choices=list(METHODS), help="default: imbens-manski")
    add("--cluster", metavar="COL", help="rows with the same label in COL may depend on each other")
    add_prediction_arguments(parser)
    add = parser.add_argument_group("limits (exit status 0 proved, 1 refuted, 2 undecided)").add_argument
    add("--at-most", type=number, metavar="V", help="an upper limit, in the outcome's own units")
    add("--at-least", type=number, metavar="V", help="a lower limit")
    add(
        "--limit-on",
        choices=["mean", "prediction"],
        help="the fitted mean (default), which single specimens can pass; or the limits for a new specimen",
    )
    add("--range", nargs=3, action="append", default=[], metavar=("COL", "LO", "HI"), help="default: as observed")


def add_prediction_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("a new specimen (assumes normal errors of constant variance)").add_argument
    add("--prediction", type=number, metavar="LEVEL", help="add two-sided prediction limits, such as 0.95")
    add("--content", type=number, metavar="SHARE", help="make them one-sided tolerance limits, with confidence LEVEL")


def asked_coverage(arguments: argparse.Namespace) -> Coverage | None:
    """The limits for a new specimen that the arguments call for, if any."""
    if arguments.prediction is None and getattr(arguments, "limit_on", None) != "prediction":
        if arguments.content is not None:
            raise InputError("--content needs --prediction LEVEL, the confidence of the tolerance limits")
        return None
    return Coverage.checked("0.95" if arguments.prediction is None else arguments.prediction, arguments.content)


def flags_that_need_rows(arguments: argparse.Namespace) -> list[str]:
    """The questions that a streamed fit cannot answer."""
    flags = [f"--{name}" for name in ("confidence", "prediction") if getattr(arguments, name) is not None]
    return flags + ["--limit-on prediction"] * (arguments.limit_on == "prediction")


def check_questions(arguments: argparse.Namespace) -> None:
    """Fail before the fit, not after it."""
    asked_coverage(arguments)
    if arguments.confidence is not None:
        read_level(nearest(arguments.confidence))
    if arguments.method != "sharp" and (flags := flags_that_need_rows(arguments)):
        raise InputError(f"{flags[0]} does not apply to --method {arguments.method}")
    for name in ("confidence_method", "cluster"):
        if getattr(arguments, name) is not None and arguments.confidence is None:
            raise InputError(f"--{name.replace('_', '-')} needs --confidence LEVEL")
    for name in ("range", "limit_on"):
        if getattr(arguments, name) and arguments.at_most is None and arguments.at_least is None:
            raise InputError(f"--{name.replace('_', '-')} needs a limit: --at-most V, --at-least V or both")


def answer_questions(
    arguments: argparse.Namespace, result: Fit, data: Data | None, output: Output, left_out: int
) -> None:
    """`left_out` counts the rows that were not fitted for a missing value."""
    model, coverage = model_of(result), asked_coverage(arguments)
    if data is not None and arguments.confidence is not None:
        _add_confidence(arguments, result, data, output)
    if data is not None and coverage is not None:
        _add_prediction(result, coverage, data, output)
    if arguments.at_most is not None or arguments.at_least is not None:
        output.check = checked_limit(
            arguments, model, coverage if arguments.limit_on == "prediction" else None, left_out
        )
        output.status = ["proved", "refuted", "undecided"].index(output.check.verdict)
        if arguments.json:
            output.record["band_check"] = limit_record(output.check, model.coding)
        if output.check.outcomes is not None:
            output.paragraphs.append("--json lists the outcomes that break the limit.")


def _add_confidence(arguments: argparse.Namespace, result: Fit, data: Data, output: Output) -> None:
    method, cluster = arguments.confidence_method or "imbens-manski", _cluster_labels(arguments, data)
    found = result.confidence(None, arguments.confidence, method, seed=arguments.seed or 0, cluster=cluster)
    rows = list(zip(result.names, found.lower, found.upper, strict=True))
    output.paragraphs += found.note, found._table()
    intervals = [{"name": name, "lower": json_number(lo), "upper": json_number(hi)} for name, lo, hi in rows]
    record = {"level": found.level, "method": method, "note": found.note, "intervals": intervals}
    output.record["confidence"] = record | ({} if cluster is None else {"clusters": found._clusters})


def _cluster_labels(arguments: argparse.Namespace, data: Data) -> list[str] | None:
    """The label of each fitted row, from the bytes that were fitted. Spellings are merged as for any level."""
    if arguments.cluster is None:
        return None
    file = TableFile(data.source, [arguments.cluster], options.layout(arguments))
    table, lines = file.whole(), np.array([data.line(row) for row in range(len(data.y))])
    if len(lost := np.setdiff1d(lines, table.lines)):
        raise InputError(f"line {lost[0]}: the cluster is missing; fill it in, or leave the row out with --skip-lines")
    cells = table.only(np.isin(table.lines, lines)).columns[arguments.cluster]
    missing = replace(options.selection(arguments).missing, columns=file.names).find(cells, ".")
    cells.refuse(missing, "is missing, so the row has no cluster; fill it in, or leave the row out with --skip-lines")
    spellings, index = distinct(cells.text)
    kept_apart = cells.categorical or arguments.cluster in arguments.categorical
    sorted_levels(cells.name, spellings, kept_apart, arguments.ignore_case)  # refuses labels that may be one
    keys = list(map(LevelCode(cells.name, (), arguments.ignore_case).key, spellings))
    return [keys[k] for k in index]


def _add_prediction(result: Fit, coverage: Coverage, data: Data, output: Output) -> None:
    """The limits at some of the fitted rows. `predict` gives them at any."""
    model, rows = model_of(result), evenly_spaced(_LISTED, result.rows_used)
    points = model.source.held().X[rows]
    found = result.prediction(CodedTable(model.coding, points), coverage.level, coverage.content, scale="outcome")
    lines = [data.line(int(row)) for row in rows]
    names = [
        f"line {line}: {described(model.coding, x)}".rstrip(": ") for line, x in zip(lines, points.rows(), strict=True)
    ]
    which = "the" if len(rows) == result.rows_used else f"{len(rows)} of the"
    output.scatter = [f"{label}: {text}." for label, text in scatter_facts(model)]
    output.paragraphs.append(f"Limits for a new specimen, at the inputs of {which} fitted rows. {found.note}")
    output.paragraphs.append(interval_table(found.lower, found.upper, names, ""))
    for name in ("residual_sd", "r_squared"):
        (record,) = coefficient_records([name], getattr(result, name)[None])
        output.record[name] = {key: value for key, value in record.items() if key != "name"}
    ends = zip(lines, map(json_number, found.lower), map(json_number, found.upper), strict=True)
    limits = [{"line": line, "lower": lower, "upper": upper} for line, lower, upper in ends]
    output.record["prediction"] = {"level": found.level, "content": found.content, "note": found.note, "limits": limits}
