"""Read the predictors of a fit from another file. A missing cell is an error, so that no row goes unanswered."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...messages import setting
from ..coding.codes import DateCode, LevelCode, NumberCode
from ..coding.dates import read_moments
from ..coding.predictors import CodedTable, Coding
from ..columns.arrow import matches
from ..columns.cells import Cells
from ..formats.table import Table, TableFile
from ..numbers.notation import Notation
from .dataset import encoded, legible
from .interval_predictor import read_interval_predictor
from .missing import Missing
from .outcome import Outcome


@dataclass(frozen=True)
class Predictors:
    """What a fit needs to know of a new row: its coded columns, some of which may be intervals, and its level."""

    coding: Coding
    intervals: dict[str, Outcome] = field(default_factory=dict)
    absorbed: LevelCode | None = None

    @property
    def columns(self) -> list[str]:
        names = (self.intervals[c.name].ends if c.name in self.intervals else [c.name] for c in self._codes)
        return list(dict.fromkeys(name for group in names for name in group))

    @property
    def _codes(self) -> list[NumberCode]:
        return [*self.coding.codes, *([] if self.absorbed is None else [self.absorbed])]

    def read(self, file: TableFile, missing: Missing, date_format: str | None) -> tuple[Any, Table]:
        """Every row, as the new predictors that the fit's `band` takes."""
        coding, table = self.coding, file.whole()
        missing = Missing(coding.missing + missing.codes, coding.not_missing + missing.present, file.names)
        notation = Notation(file.layout.decimal, file.reader.delimiter)
        spelled = [name for source in self.intervals.values() for name in source.ends]
        numbers = [c.name for c in coding.codes if type(c) is NumberCode and c.name not in self.intervals]
        notation.settle([table.columns[name] for name in (*numbers, *spelled)], spelled)
        levels = {code.name: code.levels for code in self._codes if isinstance(code, LevelCode)}
        for name in self.columns:
            cells = table.columns[name]
            absent = missing.find(cells, notation.mark)
            if name in levels:
                legible(file, cells)
            if name in levels and absent.any():
                absent &= ~matches(cells.text, "|".join(map(re.escape, levels[name])))
            cells.refuse(absent, "is missing; fill it in, or leave the row out with " + setting("skip_lines"))
        codes = [replace(c, format=date_format or c.format) if isinstance(c, DateCode) else c for c in coding.codes]
        if not self.intervals and self.absorbed is None:
            return CodedTable(coding, encoded(Coding.of(codes), table, notation).columns), table
        none = dict.fromkeys(spelled, np.zeros(len(table), bool))
        frame: dict[str, object] = (
            {} if self.absorbed is None else {self.absorbed.name: table.columns[self.absorbed.name]}
        )
        for code in codes:
            if (source := self.intervals.get(code.name)) is None:
                frame[code.name] = _plain(code, table.columns[code.name], notation)
            else:
                frame[code.name] = read_interval_predictor(source, table.columns, none, notation, "give both")
        return frame, table


def _plain(code: NumberCode, cells: Cells, notation: Notation) -> Cells:
    """Cells that read the same without the file's notation and its format of dates."""
    if isinstance(code, DateCode):
        return cells.holding(read_moments(cells, code.format))
    return notation.rewrite(cells) if type(code) is NumberCode else cells
