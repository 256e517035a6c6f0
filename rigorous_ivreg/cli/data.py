"""The arguments that say where the data are, and reading them."""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..files.table import Table, read_table
from ..interval import Interval
from ..interval.binary64 import Mask
from ..regression.columns import ExactColumns
from ..regression.predictors import CodedTable, Coding
from .terminal import number


@dataclass(frozen=True)
class Data:
    """What a command fits. `line` gives the line in the file of a row."""

    X: CodedTable
    y: Interval
    weights: object
    outcome_name: str
    line: Callable[[int], int]


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    add_file_arguments(parser)
    group = parser.add_argument_group("data")
    group.add_argument("--x", action="append", default=[], metavar="COL", help="a predictor; repeat for more")
    group.add_argument("--y", metavar="COL", help="the outcome")
    group.add_argument("--radius", type=number, metavar="R", help="each outcome is within R of --y")
    group.add_argument("--lower", metavar="COL", help="the lower end of each outcome")
    group.add_argument("--upper", metavar="COL", help="the upper end of each outcome")
    group.add_argument("--limits", type=number, nargs=2, metavar=("LO", "HI"), help="what is known of every outcome")
    group.add_argument("--weights", metavar="COL", help="weights of the squared errors")


def read_data(arguments: argparse.Namespace) -> Data:
    outcome = [name for name in (arguments.y, arguments.lower, arguments.upper) if name is not None]
    if len(outcome) != (2 if arguments.y is None else 1) or (arguments.y is None and arguments.radius is not None):
        raise InputError("give the outcome as --y COL with an optional --radius R, or as --lower COL --upper COL")
    if arguments.radius is not None and arguments.radius < 0:
        raise InputError("--radius is negative; a radius is zero or more")
    table = read_table(arguments.file, [*outcome, *arguments.x, *filter(None, [arguments.weights])])

    if arguments.y is not None:
        y = Interval.from_midrad(table.numbers(arguments.y), arguments.radius or 0)
    else:
        lower, upper = (table.numbers(name, infinite=True) for name in outcome)
        _refuse(table, lower > upper, f"{outcome[0]!r} is above {outcome[1]!r}; the lower end comes first")
        _refuse(table, (lower == math.inf) | (upper == -math.inf), "the outcome holds no real number")
        y = Interval(lower, upper)
    if arguments.limits is not None:
        if arguments.limits[0] > arguments.limits[1]:
            raise InputError("--limits LO HI has LO above HI")
        limits = Interval(*arguments.limits)
        lo, hi = np.maximum(y.lo, limits.lo), np.minimum(y.hi, limits.hi)
        _refuse(table, lo > hi, "the outcome lies wholly outside --limits")
        y = Interval(lo, hi)
    weights = None
    if arguments.weights is not None:
        weights = table.numbers(arguments.weights)
        _refuse(table, weights < 0, "the weight is negative; weights are zero or more")

    parts = [ExactColumns.of_rows(table.numbers(name)[:, None], [f"column {name!r}"]) for name in arguments.x]
    columns = ExactColumns.side_by_side(parts or [ExactColumns.of_doubles(np.empty((0, len(y))))])
    return Data(CodedTable(Coding(tuple(arguments.x), True), columns), y, weights, " to ".join(outcome), table.line)


def add_file_arguments(parser: argparse.ArgumentParser) -> None:
    """FILE, and how to read it."""
    parser.add_argument("file", metavar="FILE", help="delimited text with a header line")


def read_new_rows(arguments: argparse.Namespace, coding: Coding) -> tuple[CodedTable, Callable[[int], int]]:
    """The predictors of a fit from another file, and the line in that file of each row."""
    if not coding.names:
        raise InputError("the fit has no predictors, so its band is its intercept")
    table = read_table(arguments.file, coding.names)
    parts = [ExactColumns.of_rows(table.numbers(name)[:, None], [f"column {name!r}"]) for name in coding.names]
    return CodedTable(coding, ExactColumns.side_by_side(parts)), table.line


def _refuse(table: Table, bad: Mask, message: str) -> None:
    if bad.any():
        raise InputError(f"line {table.line(int(np.argmax(bad)))}: {message}")
