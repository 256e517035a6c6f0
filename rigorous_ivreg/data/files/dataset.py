"""From a table's cells to what a fit takes: coded predictors, outcome intervals and weights."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError, text_of
from ...interval import Interval
from ...limits import MAX_PARAMETERS
from ...messages import message
from ...numerics.binary64 import Mask
from ..coding.codes import AMONG_TEXT, LevelCode, NumberCode, learn_code, sorted_levels
from ..coding.predictors import CodedTable, Coding
from ..columns.arrow import distinct, matches, pc
from ..columns.cells import Cells
from ..columns.exact_columns import ExactColumns
from ..formats.encoding import ASK
from ..formats.table import Table, TableFile
from ..numbers.notation import Notation
from ..numbers.numerals import is_number, read_column
from ..objects.interval_columns import IntervalTable, interval_table
from .account import Account, Sifted
from .censoring import FlagCount
from .interval_predictor import read_interval_predictor
from .outcome_columns import OutcomeReader
from .selection import Selection
from .sieve import sift
from .units_row import refuse_units_row

_ASCII = r"[\x00-\x7f]*"


@dataclass(frozen=True)
class Rows:
    """`y` is in the outcome's own units. `labels` are those of an absorbed factor."""

    X: CodedTable | IntervalTable
    y: Interval
    weights: ExactColumns | None
    lines: NDArray[np.intp]
    labels: Cells | None


class Dataset:
    """One pass over a file's batches, with an account of what was left out or opened."""

    def __init__(self, file: TableFile, selection: Selection, notation: Notation | None = None) -> None:
        """`notation` is for a part of the file, whose whole has settled it."""
        self._file, self._selection = file, selection
        self._notation = notation or Notation(file.layout.decimal, file.reader.delimiter)
        self._outcomes = OutcomeReader(selection.outcome, self._notation)
        self._missing = replace(selection.missing, columns=selection.names)
        self._notation.notes.update(file.notes if notation is None else {})
        self._at_top = not file.reader.typed
        self.account = Account(
            remarks=self._notation.notes,
            suffixes=self._outcomes.context.suffixes,
            kinds=self._outcomes.kinds,
            flags=dict.fromkeys(selection.outcome.censoring, FlagCount()),
            conditions=dict.fromkeys(map(str, selection.where), Sifted()),
        )

    def whole(self) -> Rows:
        """Every usable row of the file, held in memory."""
        return self.held(self._chosen(self._file.whole()))

    def held(self, chosen: Table) -> Rows:
        """The usable rows among some that meet the conditions, if they are all that is to be fitted."""
        table, absent = self._usable(chosen)
        if not len(table):
            raise self.no_rows()
        rows = self.rows(table, absent, self.learn_coding([table]))
        self.account.conclude(self._file.source.path)
        return rows

    def groups(self) -> Iterator[tuple[str, Dataset, Table]]:
        """Each level of `by`, with a reader of its own and the rows for `held`. So groups may differ in their units."""
        selection, table = self._selection, self._chosen(self._file.whole())
        assert selection.by is not None
        absent = self._missing.find(table.columns[selection.by], self._notation.mark)
        self.account.left_out.add(table.columns[selection.by], absent)
        self.account.seen += len(table)
        if absent.all():
            raise self.no_rows()
        flags = {}
        for flag, count in self.account.flags.items():
            flags[flag] = count + FlagCount.of(flag, table.columns[flag.column]).set_aside()
            flags[flag].require_value(flag)
        table = table.only(~absent)
        cells = self._labels(table, selection.by)
        spellings, index = distinct(cells.text)
        levels = sorted_levels(cells.name, spellings, cells.categorical, selection.ignore_case)
        key = LevelCode(cells.name, (), selection.ignore_case).key
        places = {key(level): j for j, level in enumerate(levels)}
        numbers = np.array([places[key(spelling)] for spelling in spellings])[index]
        parts = np.split(np.argsort(numbers, kind="stable"), np.cumsum(np.bincount(numbers))[:-1])

        def group(level: str, rows: NDArray[np.intp]) -> tuple[str, Dataset, Table]:
            dataset = Dataset(self._file, selection, self._notation.settled_copy())
            dataset.account.flags.update(flags)
            return level, dataset, table.take(rows)

        return map(group, levels, parts)

    def settle_notation(self, table: Table) -> None:
        """Let these rows show the file's decimal mark."""
        selection, outcome = self._selection, self._selection.outcome
        spelled = {name for source in (outcome, *selection.intervals.values()) for name in source.spelled}
        numbers = {*selection.exact, selection.weights, *(c.column for c in selection.where if c.numeric)}
        numbers = (numbers - {*selection.categorical, *outcome.flags}) | spelled
        self._notation.settle([cells for name, cells in table.columns.items() if name in numbers], spelled)
        self.account.marks |= self._notation.shown

    def complete(self, table: Table) -> tuple[Table, dict[str, Mask]]:
        """The rows that can be used, and their missing cells."""
        return self._usable(self._chosen(table))

    def _chosen(self, table: Table) -> Table:
        """The rows that meet the conditions. What is true of the whole file is settled first."""
        self.settle_notation(table)
        if self._at_top and len(table):
            top, self._at_top = table.take(np.arange(min(len(table), 2))), False
            refuse_units_row(top.columns, self._absent(top), self._selection.outcome.ends[0])
        if not self._selection.where:
            return table
        keep = sift(table, self._selection, self._missing, self._notation, self.account)
        outcome = self._selection.outcome
        for condition in self._selection.where if outcome.censoring else ():
            if condition.column in outcome.ends:
                self._notation.notes[f"where {condition}"] = (
                    f"{str(condition)!r} looks at the cell as it is written, and not at its censoring flag; so it "
                    "can leave out censored rows that meet it, which biases the fit"
                )
        for flag in self._selection.outcome.censoring:
            self.account.flags[flag] += FlagCount.of(flag, table.columns[flag.column][~keep]).set_aside()
        return table.only(keep)

    def _absent(self, table: Table) -> dict[str, Mask]:
        mark, flags = self._notation.mark, self._selection.outcome.flags
        return {name: self._missing.find(cells, mark, name not in flags) for name, cells in table.columns.items()}

    def _labels(self, table: Table, name: str) -> Cells:
        cells = legible(self._file, table.columns[name])
        return replace(cells, categorical=True) if name in self._selection.categorical else cells

    def _usable(self, table: Table) -> tuple[Table, dict[str, Mask]]:
        selection, outcome, columns = self._selection, self._selection.outcome, table.columns
        absent = self._absent(table)
        for flag in outcome.censoring:
            self.account.flags[flag] += FlagCount.of(flag, columns[flag.column])
        causes, keep = outcome.causes(columns, absent), np.ones(len(table), bool)
        unknown = np.logical_or.reduce([rows for _, rows in causes])
        needed = [*([] if outcome.keep_missing else causes), *((name, absent[name]) for name in selection.required)]
        ranged: list[tuple[str, Mask]] = []
        for source in selection.intervals.values():
            (ranged if source.keep_missing else needed).extend(source.causes(columns, absent))
        for name, rows in needed:
            self.account.left_out.add(columns[name], rows & keep)
            keep &= ~rows
        for name, rows in ranged:
            self.account.ranged.add(columns[name], rows & keep)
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
            declared |= {name for name, cells in table.columns.items() if cells.categorical} - {*selection.intervals}
            codes = codes or [None if name in declared else self._code(table, name) for name in selection.x]
            for name, code in zip(selection.x, codes, strict=True):
                if code is None:
                    cells = legible(self._file, table.columns[name])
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

    def _code(self, table: Table, name: str) -> NumberCode | None:
        if name in self._selection.intervals:
            return NumberCode(name)
        return learn_code(self._sample(table.columns[name]), self._selection.date_format)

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
        selection = self._selection
        if selection.scale is not None:
            first = table.columns[selection.outcome.ends[0]]
            y = selection.scale.domain_part(y, first.name, lambda row: f"{first.unit} {first.places[row]}")
        labels = None if selection.absorbed is None else self._labels(table, selection.absorbed)
        if labels is not None and selection.ignore_case:
            labels = replace(labels, values=pc.utf8_lower(labels.text), categorical=False)
        return Rows(self._predictors(table, absent, coding), y, weights, table.lines, labels)

    def _predictors(self, table: Table, absent: dict[str, Mask], coding: Coding) -> CodedTable | IntervalTable:
        intervals = {
            name: read_interval_predictor(source, table.columns, absent, self._notation)
            for name, source in self._selection.intervals.items()
        }
        X = encoded(coding, table, self._notation, skipped=intervals)
        given = {coding.names.index(name): values for name, values in intervals.items()}
        return interval_table(coding, X.columns, given) if given else X

    def no_rows(self) -> InputError:
        return self.account.no_rows(self._file.source.path)


def encoded(coding: Coding, table: Table, notation: Notation, skipped: Collection[str] = ()) -> CodedTable:
    """The `skipped` columns are left as zeros."""

    def part(code: NumberCode) -> ExactColumns:
        if code.name in skipped:
            return ExactColumns.of_doubles(np.zeros((1, len(table))))
        cells = table.columns[code.name]
        return code.encode(notation.rewrite(cells) if type(code) is NumberCode else cells)

    parts = list(map(part, coding.codes))
    return CodedTable(coding, ExactColumns.side_by_side(parts or [ExactColumns.without_columns(len(table))]))


def legible(file: TableFile, cells: Cells) -> Cells:
    if file.reader.guessed:
        cells.refuse(~matches(cells.text, _ASCII), "may be other letters; " + ASK)
    return cells
