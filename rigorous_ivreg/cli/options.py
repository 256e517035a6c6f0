"""The arguments that say where the data are and what their cells mean."""

import argparse
import re
from collections.abc import Callable
from typing import Any, TypeVar

from ..data.files.missing import Missing
from ..data.files.outcome import Outcome
from ..data.files.selection import Selection
from ..data.formats.input import Input, Layout, delimiter_of
from ..data.formats.table import TableFile
from ..data.objects.conditions import Condition
from ..data.parse import decimal_mark, share
from ..errors import InputError
from ..formulas.selection import parsed_with_left, read_ranges, source_of, with_formula, with_intervals
from ..terms.formula.parsed import ParsedFormula
from .terminal import number

T = TypeVar("T")


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """FILE, and how to read it."""
    parser.add_argument(
        "file", metavar="FILE", help="text, a workbook, Parquet, Stata, SPSS, SAS, R data or a zip; - is standard input"
    )
    add = parser.add_argument_group("reading the file", "needed only where a message asks for one").add_argument
    add("--sheet", metavar="NAME", help="the sheet of a workbook, the data frame of an R file, or the file in a zip")
    add("--no-header", action="store_true", help="the first row is data, and the columns are called 1, 2 and so on")
    add("--encoding", metavar="NAME", help="the code page of text that is not Unicode, such as cp1252")
    add(
        "--delimiter",
        type=_argument(delimiter_of),
        metavar="CHAR",
        help="what parts the cells: a character, tab or space",
    )
    add("--decimal", type=_argument(decimal_mark), metavar="point|comma", help="the decimal mark")
    add("--date-format", metavar="FORMAT", help="how dates are written, such as %%d/%%m/%%Y")
    add("--skip-lines", type=_lines, action="extend", default=[], metavar="N,M-K", help="lines to leave out")
    add("--short-rows", action="store_true", help="take cells that a row lacks at its end as empty")
    add("--keep-totals", action="store_true", help="use a last row that is labelled like a total")
    add("--missing", action="append", default=[], metavar="[COL=]CODE", help="a missing value; repeat for more")
    add("--not-missing", action="append", default=[], metavar="[COL=]CODE", help="a text such as NA that is a value")


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("formula and rows").add_argument
    add("--formula", metavar='"Y ~ X"', help='in place of --y and --x, such as "log(life) ~ log(stress) + steel | rig"')
    add(
        "--where",
        action="append",
        default=[],
        metavar="COL=VALUE",
        help="keep only such rows; also with !=, <, <=, > or >=. Repeat for more",
    )
    add = parser.add_argument_group("outcome").add_argument
    add("--y", metavar="COL", help="numbers, or intervals such as 1-2, [1, 2], 3 +/- 0.5, <0.5 and 100+")
    add("--lower", metavar="COL", help="the lower end of each outcome; an empty cell is an open end")
    add("--upper", metavar="COL", help="the upper end of each outcome; an empty cell is an open end")
    add("--radius", type=number, metavar="R", help="each outcome is within R of --y")
    add("--radius-column", metavar="COL", help="a radius for each row")
    add("--relative", type=_argument(share), metavar="P", help="a radius as a share of --y, such as 0.05 or 5%%")
    add("--rounded", action="store_true", help="each --y was rounded to its last written digit")
    add("--minus", metavar="COL", help="how far each outcome may lie below --y")
    add("--plus", metavar="COL", help="how far each outcome may lie above --y")
    add("--dilutions", action="store_true", help="--y holds MICs from doubling dilutions, so that 8 is [4, 8]")
    add(
        "--left-censored",
        action=_Once,
        metavar="COL[=VALUE]",
        help="a flag: the outcome is at most --y, as for a non-detect",
    )
    add(
        "--right-censored",
        action=_Once,
        metavar="COL[=VALUE]",
        help="a flag: the outcome is at least --y, as in event=0",
    )
    add("--detection-limit", metavar="COL_OR_NUMBER", help="the limit of non-detects, such as ND, that state none")
    add("--ignore-suffix", action="store_true", help="ignore a text that the outcomes share after their numbers")
    add("--keep-ranges", action="store_true", help="take a range such as 10-20,000 as it is written")
    add("--limits", type=number, nargs=2, metavar=("LO", "HI"), help="what is known of every outcome")
    add(
        "--keep-missing",
        action="store_true",
        help="take a missing outcome as the whole of --limits, and a missing predictor as the whole of its --range",
    )
    add = parser.add_argument_group("predictors").add_argument
    add("--x", action="append", default=[], metavar="COL", help="numbers, text, booleans or dates; repeat for more")
    add("--categorical", action="append", default=[], metavar="COL", help="take this --x as categories, as written")
    add("--ignore-case", action="store_true", help="categories that differ only in letter case are one")
    add("--weights", metavar="COL", help="weights of the squared errors")
    add_file_arguments(parser)


def layout(arguments: argparse.Namespace) -> Layout:
    a = arguments
    skipped = tuple(a.skip_lines)
    return Layout(a.encoding, a.delimiter, a.decimal, a.sheet, skipped, a.short_rows, a.keep_totals, a.no_header)


def open_table(arguments: argparse.Namespace, source: Input) -> tuple[TableFile, Selection]:
    return selection(arguments).open(source, layout(arguments))


def missing(arguments: argparse.Namespace) -> Missing:
    return Missing(tuple(arguments.missing), tuple(arguments.not_missing))


def formula(arguments: argparse.Namespace) -> ParsedFormula | None:
    if arguments.formula is None:
        return None
    for name in ("y", "lower", "upper", "x", "poly", "trig"):
        if getattr(arguments, name, None) not in (None, []):
            raise InputError(f"--formula gives the outcome and the terms; leave out --{name}")
    return parsed_with_left(arguments.formula)[0]


def stated_ranges(arguments: argparse.Namespace) -> list[list[str]]:
    """Each --range that says all that a predictor could be. Beside a limit on the band, it says where to look."""
    asked = any(getattr(arguments, name, None) is not None for name in ("at_most", "at_least"))
    has_use = arguments.keep_missing or ((parsed := formula(arguments)) is not None and parsed.readings)
    return getattr(arguments, "range", []) if has_use and not asked else []


def selection(arguments: argparse.Namespace) -> Selection:
    a, parsed, stated = arguments, formula(arguments), stated_ranges(arguments)
    for name in a.x:
        if a.x.count(name) > 1:
            raise InputError(f"--x {name} is given twice; give each predictor once")
    fields = {name: getattr(a, name) for name in Outcome.__dataclass_fields__ if name in a}
    fields = {name: value for name, value in fields.items() if value is not None and value is not False}
    if stated and a.limits is None:
        fields.pop("keep_missing", None)
    outcome = Outcome(**fields) if parsed is None or parsed.left is None else source_of(parsed.left.reading, fields)
    levels, where = tuple(a.categorical), tuple(dict.fromkeys(map(Condition.parse, a.where)))
    chosen = Selection(
        tuple(a.x), outcome, a.weights, missing(a), levels, a.ignore_case, a.date_format, where, getattr(a, "by", None)
    )
    chosen, readings = (chosen, {}) if parsed is None else (with_formula(chosen, parsed), parsed.readings)
    for name in a.categorical:
        if name not in (*chosen.x, *chosen.labels, getattr(a, "cluster", None)):
            remedy = f"add --x {name}" if parsed is None else "add it to the formula"
            raise InputError(f"--categorical {name} is not among the predictors; {remedy}")
    if chosen.by in chosen.x:
        raise InputError(f"{chosen.by!r} is the same throughout each group of --by; take it out of the predictors")
    if len(ranges := {name: ends for name, *ends in stated}) < len(stated):
        raise InputError("a predictor has more than one --range")
    return with_intervals(chosen, readings, read_ranges(ranges, chosen.x, readings), a.keep_missing)


class _Once(argparse.Action):
    """A second value would silently replace the first."""

    def __call__(
        self, parser: argparse.ArgumentParser, namespace: argparse.Namespace, value: Any, flag: Any = None
    ) -> None:
        if "=" in value and getattr(namespace, self.dest) not in (None, value):
            parser.error(f"{flag} is given twice; name several values as in 'COL=A|B'")
        setattr(namespace, self.dest, value)


def _argument(read: Callable[[str], T]) -> Callable[[str], T]:
    def converted(text: str) -> T:
        try:
            return read(text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return converted


def _lines(text: str) -> list[range]:
    parts = [re.fullmatch(r" *([0-9]{1,18})(?:-([0-9]{1,18}))? *", part) for part in text.split(",")]
    ranges = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in parts if part]
    if len(ranges) < len(parts) or not all(ranges):
        raise argparse.ArgumentTypeError(f"{text!r} is not a list of lines such as 2,40-45")
    return ranges
