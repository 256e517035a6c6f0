"""Options of `fit` that ask more of the result: sampling error, and limits on the band."""

import argparse
from dataclasses import dataclass, field
from typing import Any

from ..data.coding.codes import DateCode, NumberCode
from ..data.coding.predictors import CodedTable, Coding
from ..data.columns.exact_columns import ExactColumns
from ..data.columns.names import unknown_column
from ..data.formats.header import find_column
from ..errors import InputError
from ..numerics.exact import nearest
from ..results.fit import Fit, model_of
from ..results.questions.inference import METHODS, read_level
from ..results.summary import json_number
from ..saving.numbers import exact_texts
from .terminal import number


@dataclass
class Output:
    """What a command has to say, for people and as JSON, and its exit status."""

    paragraphs: list[str] = field(default_factory=list)
    record: dict[str, Any] = field(default_factory=dict)
    status: int = 0


def add_question_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("sampling error (statistical, not proved)")
    group.add_argument("--confidence", type=number, metavar="LEVEL", help="add confidence intervals, such as 0.95")
    group.add_argument("--confidence-method", choices=list(METHODS), help="default: imbens-manski")
    group = parser.add_argument_group("limits on the band (exit status 0 proved, 1 refuted, 2 undecided)")
    group.add_argument(
        "--range", nargs=3, action="append", default=[], metavar=("COL", "LO", "HI"), help="one for each predictor"
    )
    group.add_argument("--at-most", type=number, metavar="V", help="the band must not rise above V in the ranges")
    group.add_argument("--at-least", type=number, metavar="V", help="the band must not fall below V in the ranges")


def check_questions(arguments: argparse.Namespace) -> None:
    """Fail before the fit, not after it."""
    if arguments.confidence is not None:
        read_level(nearest(arguments.confidence))
        if arguments.method != "sharp":
            raise InputError(f"--confidence does not apply to --method {arguments.method}")
    elif arguments.confidence_method is not None:
        raise InputError("--confidence-method needs --confidence LEVEL")
    if arguments.range and arguments.at_most is None and arguments.at_least is None:
        raise InputError("--range needs a limit: --at-most V, --at-least V or both")


def answer_questions(arguments: argparse.Namespace, result: Fit, output: Output) -> None:
    if arguments.confidence is not None:
        method = arguments.confidence_method or "imbens-manski"
        found = result.confidence(None, arguments.confidence, method, seed=arguments.seed or 0)
        rows = list(zip(result.names, found.lower, found.upper, strict=True))
        output.paragraphs += found.note, found._table()
        intervals = [{"name": name, "lower": json_number(lo), "upper": json_number(hi)} for name, lo, hi in rows]
        output.record["confidence"] = {
            "level": found.level,
            "method": method,
            "note": found.note,
            "intervals": intervals,
        }
    if arguments.at_most is not None or arguments.at_least is not None:
        check = result.check_band(
            *_corners(arguments.range, result), at_most=arguments.at_most, at_least=arguments.at_least
        )
        output.paragraphs.append(str(check))
        record: dict[str, Any] = {"verdict": check.verdict}
        if check.x is not None and check.value is not None:
            record["x"] = dict(zip(model_of(result).coding.names, map(nearest, check.x), strict=True))
            record["value"] = json_number(nearest(check.value))
        if check.outcomes is not None:
            record["outcomes"] = list(map(json_number, check.outcomes))
            if arguments.json and (exact := check.exact_outcomes) is not None:
                record["exact_outcomes"] = exact_texts(exact.tolist())
            output.paragraphs[-1] += " --json lists those outcomes."
        output.record["band_check"] = record
        output.status = ["proved", "refuted", "undecided"].index(check.verdict)


def _matched(name: str, known: list[str]) -> str:
    """The predictor that `name` stands for, by the rule that matches a column to a header."""
    try:
        return known[find_column(name, known)]
    except InputError:
        return name


def _corners(ranges: list[list[str]], result: Fit) -> list[CodedTable]:
    coding = model_of(result).coding
    known = list(dict.fromkeys([*coding.names, *(code.name for code in coding.codes)]))
    given = {_matched(name, known): ends for name, *ends in ranges}
    if len(given) < len(ranges):
        raise InputError("a predictor has more than one --range")
    for name in given.keys() - set(coding.names):
        terms = [term for code in coding.codes if code.name == name for term in code.names]
        hint = f"--range {name}: give a range for each of its indicators, {', '.join(terms)}. "
        hint += "Only real levels count: 0 1 for each covers them all, 0 0 leaves a level out, and 1 1 takes it alone"
        raise InputError(hint) if terms else unknown_column(name, coding.names)
    parts = []
    for code in coding.codes:
        for name in code.names:
            if name not in given:
                raise InputError(f"predictor {name!r} has no range; add --range {name!r} LO HI")
            dates = isinstance(code, DateCode)
            try:
                parts.append(Coding.of([code if dates else NumberCode(name)]).encode({name: given[name]})[0])
            except InputError:
                raise InputError(f"--range {name} needs two {'dates' if dates else 'finite numbers'}") from None
    columns = ExactColumns.side_by_side(parts or [ExactColumns.without_columns(2)])
    return [CodedTable(coding, columns[k : k + 1]) for k in (0, 1)]
