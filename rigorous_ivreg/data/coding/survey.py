"""The coding of predictors that come in blocks."""

from __future__ import annotations

from typing import Any

from ...errors import InputError
from ...limits import MAX_PARAMETERS
from ..columns.arrow import distinct
from ..columns.cells import Cells
from ..numbers.numerals import is_number
from ..objects.frames import as_frame, frame_labels, is_frame, is_series, read_series
from .codes import AMONG_TEXT, LevelCode, NumberCode, learn_code
from .predictors import Coding, learn_coding, read_columns


class Survey:
    """The first block tells each column's kind. The levels are those that occur in any block."""

    def __init__(self, X: Any) -> None:
        self._codes: dict[str, NumberCode | None] = {}
        self._levels: dict[str, set[str]] = {}
        self._categorical: set[str] = set()
        if not (is_frame(X) or is_series(X)):
            coding = learn_coding(X, 0)[0]
            self._codes, self._by_name = {code.name: code for code in coding.codes}, coding.by_name
            return
        frame, self._by_name = as_frame(X), is_frame(X)
        for name, label in frame_labels(frame).items():
            column = read_series(name, frame[label])
            self._codes[name] = learn_code(column) if isinstance(column, Cells) else NumberCode(name)
            if isinstance(column, Cells) and self._codes[name] is None:
                self._levels[name] = set(distinct(column.text)[0])
                self._categorical |= {name} if column.categorical else set()

    @property
    def wants_more(self) -> bool:
        """Whether later blocks can change the coding."""
        return bool(self._levels) and all(len(found) <= 10 * MAX_PARAMETERS for found in self._levels.values())

    def add(self, X: Any) -> None:
        if not is_frame(X) and len(self._codes) > 1:
            raise InputError("X has no named columns, but in the first block it had; give every block alike")
        frame = X if is_frame(X) else dict.fromkeys(self._codes, X)
        for cells in read_columns(frame, [LevelCode(name, (), False) for name in self._levels]):
            assert isinstance(cells, Cells)
            if cells.name not in self._categorical:
                cells.refuse(is_number(cells), AMONG_TEXT)
            self._levels[cells.name].update(distinct(cells.text)[0])

    def coding(self) -> Coding:
        codes = [
            code or LevelCode.of(name, self._levels[name], name in self._categorical, ignore_case=False)
            for name, code in self._codes.items()
        ]
        return Coding.of(codes, self._by_name)
