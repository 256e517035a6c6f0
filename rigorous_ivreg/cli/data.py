"""Read the data that the arguments name."""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field

from ..data.coding.predictors import CodedTable, Coding
from ..data.files.account import Account
from ..data.files.dataset import Dataset, read_predictors
from ..data.formats.input import Input
from ..data.formats.table import TableFile
from ..errors import InputError
from ..interval import Interval
from . import options
from .terminal import say, with_flags


@dataclass(frozen=True)
class Data:
    """What a command fits. `line` gives the line in the file of a row; `notes` tell of rows left out or opened."""

    X: CodedTable
    y: Interval
    weights: object
    outcome_name: str
    line: Callable[[int], int]
    notes: tuple[str, ...]
    account: Account = field(repr=False)
    source: Input = field(repr=False)

    def checksum(self) -> str:
        """SHA-256, in hexadecimal, of the very bytes that were read."""
        return self.source.checksum()


def read_data(arguments: argparse.Namespace) -> Data:
    file, selection = options.open_table(arguments, Input.of(arguments.file))
    dataset = Dataset(file, selection)
    rows = dataset.whole()
    notes = tuple(map(with_flags, dataset.account.notes()))
    for note in notes:
        say("note: " + note)
    name, lines = " to ".join(selection.outcome.ends), rows.lines
    return Data(rows.X, rows.y, rows.weights, name, lambda row: int(lines[row]), notes, dataset.account, file.source)


def read_new_rows(arguments: argparse.Namespace, coding: Coding) -> tuple[CodedTable, Callable[[int], int]]:
    """The predictors of a fit from every row of another file, and the line in that file of each row."""
    if not coding.names:
        raise InputError("the fit has no predictors, so its band is its intercept")
    file = TableFile(Input.of(arguments.file), [code.name for code in coding.codes], options.layout(arguments))
    X, table = read_predictors(file, coding, options.missing(arguments, file.names), arguments.date_format)
    return X, table.line
