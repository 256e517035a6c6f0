"""From a table's cells to what a fit takes: coded predictors, outcome intervals and weights."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, text_of
from ...interval import Interval
from ...limits import MAX_PARAMETERS
from ...messages import message, setting
from ...numerics.binary64 import Mask
from ..coding.codes import AMONG_TEXT, DateCode, LevelCode, NumberCode, learn_code
from ..coding.predictors import CodedTable, Coding
from ..columns.arrow import distinct, matches
from ..columns.cells import Cells
from ..columns.exact_columns import ExactColumns
from ..formats.encoding import ASK
from ..formats.input import Input, Layout
from ..formats.readers import open_reader
from ..formats.table import Table, TableFile
from ..numbers.notation import Notation
from ..numbers.numerals import is_number, read_column
from .account import Account
from .censoring import FlagCount
from .missing import Missing
from .outcome import Outcome
from .outcome_columns import OutcomeReader
from .units_row import refuse_units_row

_ASCII = r"[\x00-\x7f]*"


@dataclass(frozen=True)
class Selection:
    """The columns of a fit, and the user's word on what their cells mean."""

    x: tuple[str, ...]
    outcome: Outcome
    weights: str | None
    missing: Missing
    categorical: tuple[str, ...]
    ignore_case: bool
    date_format: str | None

    @property
    def required(self) -> list[str]:
        """The columns without which a row is left out."""
        return [*self.x, *([] if self.weights is None else [self.weights])]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.outcome.ends, *self.outcome.extras, *self.required]))

    def open(self, source: Input, layout: Layout) -> tuple[TableFile, Selection]:
        """The columns in a file, and the selection as its header shows it to be meant."""
        reader = open_reader(source, self.names, layout)
        meant = replace(self, outcome=self.outcome.among(reader.header))
        return TableFile(source, meant.names, layout, reader if meant.names == self.names else None), meant


@dataclass(frozen=True)
class Rows:
    X: CodedTable
    y: Interval
    weights: ExactColumns | None
    lines: NDArray[np.intp]


class Dataset:
    """One pass over a file's batches, with an account of what was left out or opened."""

    def __init__(self, file: TableFile, selection: Selection) -> None:
        self._file, self._selection = file, selection
        self._notation = Notation(file.layout.decimal, file.reader.delimiter)
        self._outcomes = OutcomeReader(selection.outcome, self._notation)
        self._missing = replace(selection.missing, columns=selection.names)
        self._notation.notes.update(file.notes)
        self.account = Account(
            remarks=self._notation.notes,
            suffixes=self._outcomes.context.suffixes,
            kinds=self._outcomes.kinds,
            flags=dict.fromkeys(selection.outcome.censoring, FlagCount()),
        )

    def whole(self) -> Rows:
        """Every usable row of the file, held in memory."""
        table, absent = self.complete(self._file.whole())
        if not len(table):
            raise self.no_rows()
        rows = self.rows(table, absent, self.learn_coding([table]))
        self.account.conclude(self._file.source.path)
        return rows

    def settle_notation(self, table: Table) -> None:
        """Let these rows show the file's decimal mark."""
        outcome = self._selection.outcome
        levels = {*self._selection.categorical, *outcome.flags} - {*outcome.ends}
        self._notation.settle([cells for name, cells in table.columns.items() if name not in levels], outcome.spelled)
        self.account.marks |= self._notation.shown

    def complete(self, table: Table) -> tuple[Table, dict[str, Mask]]:
        """The rows that can be used, and their missing cells."""
        selection, outcome, columns = self._selection, self._selection.outcome, table.columns
        self.settle_notation(table)
        mark = self._notation.mark
        absent = {name: self._missing.find(cells, mark, name not in outcome.flags) for name, cells in columns.items()}
        if not self.account.seen and not self._file.reader.typed:
            refuse_units_row(columns, absent, outcome.ends[0])
        for flag in outcome.censoring:
            self.account.flags[flag] += FlagCount.of(flag, columns[flag.column])
        causes, keep = outcome.causes(columns, absent), np.ones(len(table), bool)
        unknown = np.logical_or.reduce([rows for _, rows in causes])
        for name, rows in [*([] if outcome.keep_missing else causes), *((n, absent[n]) for n in selection.required)]:
            self.account.left_out.add(columns[name], rows & keep)
            keep &= ~rows
        uncounted = keep
        for name, rows in causes:
            self.account.kept.add(columns[name], rows & uncounted)
            uncounted = uncounted & ~rows
        for name in outcome.ends if outcome.y is None else ():
            self.account.opened.add(columns[name], absent[name] & keep & ~unknown)
        self.account.seen += len(table)
        return table.only(keep), {name: rows[keep] for name, rows in absent.items()}

    def learn_coding(self, tables: Iterable[Table]) -> Coding:
        """The first rows tell each column's kind. The rest are read only if there are levels to collect."""
        selection = self._selection
        codes: list[NumberCode | None] = []
        levels: dict[str, set[str]] = {}
        declared = set(selection.categorical)
        for table in filter(len, tables):
            declared |= {name for name, cells in table.columns.items() if cells.categorical}
            codes = codes or [
                None if name in declared else learn_code(self._sample(table.columns[name]), selection.date_format)
                for name in selection.x
            ]
            for name, code in zip(selection.x, codes, strict=True):
                if code is None:
                    cells = _legible(self._file, table.columns[name])
                    if name not in declared:
                        cells.refuse(is_number(self._notation.rewrite(cells)), AMONG_TEXT)
                    levels.setdefault(name, set()).update(distinct(cells.text)[0])
            if None not in codes or any(len(found) > 10 * MAX_PARAMETERS for found in levels.values()):
                break
        if selection.x and not codes:
            raise self.no_rows()
        coding = Coding.of(
            [
                code or LevelCode.of(name, levels[name], name in declared, selection.ignore_case)
                for name, code in zip(selection.x, codes, strict=True)
            ]
        )
        return replace(coding, missing=selection.missing.codes, not_missing=selection.missing.present)

    def _sample(self, cells: Cells) -> Cells:
        """Enough of a column to tell its kind: one number makes it a column of numbers."""
        first = self._notation.rewrite(cells[:1])
        return first if is_number(first).any() and not self._selection.date_format else self._notation.rewrite(cells)

    def rows(self, table: Table, absent: dict[str, Mask], coding: Coding) -> Rows:
        """Read a result of `complete`."""
        try:
            y, weights = self._outcomes.read(table.columns, absent), None
        except InputError as error:
            texts = (table.columns[name].text for name in self._selection.outcome.spelled)
            if self._file.reader.guessed and not all(matches(text, _ASCII).all() for text in texts):
                raise InputError(message("{} ({})", text_of(error), ASK)) from None
            raise
        if self._selection.weights is not None:
            cells = self._notation.rewrite(table.columns[self._selection.weights])
            weights = read_column(cells)
            cells.refuse(weights.near[0] < 0, "is negative; weights are zero or more")
        return Rows(_encoded(coding, table, self._notation), y, weights, table.lines)

    def no_rows(self) -> InputError:
        return self.account.no_rows(self._file.source.path)


def read_predictors(
    file: TableFile, coding: Coding, missing: Missing, date_format: str | None
) -> tuple[CodedTable, Table]:
    """Every row of a file in the coding of a fit. A missing cell is an error, so that no row goes unanswered."""
    table, missing = (
        file.whole(),
        Missing(coding.missing + missing.codes, coding.not_missing + missing.present, file.names),
    )
    notation, codes = Notation(file.layout.decimal, file.reader.delimiter), []
    notation.settle([table.columns[code.name] for code in coding.codes if type(code) is NumberCode], ())
    for code in coding.codes:
        cells = table.columns[code.name]
        absent = missing.find(cells, notation.mark)
        if isinstance(code, LevelCode):
            _legible(file, cells)
            absent &= ~matches(cells.text, "|".join(map(re.escape, code.levels)))
        cells.refuse(absent, "is missing; fill it in, or leave the row out with " + setting("skip_lines"))
        codes.append(replace(code, format=date_format or code.format) if isinstance(code, DateCode) else code)
    return CodedTable(coding, _encoded(Coding.of(codes), table, notation).columns), table


def _encoded(coding: Coding, table: Table, notation: Notation) -> CodedTable:
    parts = [
        code.encode(
            notation.rewrite(table.columns[code.name]) if type(code) is NumberCode else table.columns[code.name]
        )
        for code in coding.codes
    ]
    return CodedTable(coding, ExactColumns.side_by_side(parts or [ExactColumns.without_columns(len(table))]))


def _legible(file: TableFile, cells: Cells) -> Cells:
    if file.reader.guessed:
        cells.refuse(~matches(cells.text, _ASCII), "may be other letters; " + ASK)
    return cells
