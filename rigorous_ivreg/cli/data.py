"""Read the data that the arguments name."""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from ..data.columns.cells import Cells
from ..data.files.account import Account
from ..data.files.dataset import Dataset, Rows
from ..data.files.selection import Selection, refuse_stray_codes
from ..data.formats.input import Input
from ..data.formats.table import Table, TableFile
from ..errors import InputError
from ..formulas.selection import predictors_of
from ..interval import Interval
from ..results.model import Model
from . import options
from .terminal import say, with_flags


@dataclass(frozen=True)
class Data:
    """What a command fits. `line` gives the line in the file of a row; `notes` tell of rows left out or opened."""

    X: Any
    """A `CodedTable`, or an `IntervalTable` if the selection has predictors that are intervals."""
    raw: Interval
    """The outcomes in their own units."""
    weights: object
    labels: Cells | None
    """Those of an absorbed factor."""
    outcome_name: str
    line: Callable[[int], int]
    notes: tuple[str, ...]
    selection: Selection = field(repr=False)
    account: Account = field(repr=False)
    source: Input = field(repr=False)

    @cached_property
    def y(self) -> Interval:
        """The outcomes on the model's scale."""
        return self.raw if self.selection.scale is None else self.selection.scale.apply(self.raw)

    def checksum(self) -> str:
        """SHA-256, in hexadecimal, of the very bytes that were read."""
        return self.source.checksum()


def read_data(arguments: argparse.Namespace) -> Data:
    file, selection = options.open_table(arguments, Input.of(arguments.file))
    dataset = Dataset(file, selection)
    return _data(arguments, file, selection, dataset.whole(), dataset.account, ())


def read_groups(arguments: argparse.Namespace) -> Iterator[tuple[str, Callable[[], Data]]]:
    """Each level of --by, and what reads its rows. Only a fault of the whole file is raised here."""
    file, selection = options.open_table(arguments, Input.of(arguments.file))
    whole = Dataset(file, selection)
    groups = whole.groups()
    shared = _said(whole.account)

    def read(dataset: Dataset, table: Table) -> Data:
        return _data(arguments, file, selection, dataset.held(table), dataset.account, shared)

    return ((level, partial(read, dataset, table)) for level, dataset, table in groups)


def _data(
    arguments: argparse.Namespace,
    file: TableFile,
    selection: Selection,
    rows: Rows,
    account: Account,
    earlier: tuple[str, ...],
) -> Data:
    name, lines, notes = " to ".join(selection.outcome.ends), rows.lines, earlier + _said(account)
    if (parsed := options.formula(arguments)) and parsed.left and parsed.left.transform:
        name = f"{parsed.left.transform}({name})"
    X, y, weights, labels = rows.X, rows.y, rows.weights, rows.labels
    return Data(X, y, weights, labels, name, lambda row: int(lines[row]), notes, selection, account, file.source)


def _said(account: Account) -> tuple[str, ...]:
    notes = tuple(map(with_flags, (*account.condition_notes(), *account.notes())))
    for note in notes:
        say("note: " + note)
    return notes


def read_new_rows(arguments: argparse.Namespace, model: Model, source: Input) -> tuple[Any, Table]:
    """The predictors of a fit from every row of another file, and the cells that they were read from."""
    if not model.coding.names:
        raise InputError("the fit has no predictors, so its band is its intercept")
    wanted, missing = predictors_of(model), options.missing(arguments)
    refuse_stray_codes(missing, wanted.columns)
    return wanted.read(TableFile(source, wanted.columns, options.layout(arguments)), missing, arguments.date_format)
