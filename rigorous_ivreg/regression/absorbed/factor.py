"""The column of labels whose levels are absorbed."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...data.coding.codes import LevelCode, UnseenLevelError
from ...data.columns.arrow import distinct, is_text, pa
from ...data.columns.cells import Cells
from ...data.objects.frames import frame_labels, is_frame, read_series
from ...errors import InputError
from ...linear.levels.grouping import Indices


@dataclass(frozen=True)
class Factor:
    """Row i has the label `code.levels[level[i]]`. Labels are compared as those of a categorical predictor are."""

    code: LevelCode
    level: Indices

    @staticmethod
    def read(factor: object) -> Factor:
        """From a named series, a table or dictionary of one column, or cells of a file."""
        if isinstance(factor, Factor):
            return factor
        cells = factor if isinstance(factor, Cells) else label_cells(*_named_column(factor))
        spellings, index = _spellings(cells)
        if not is_text(cells.values) and not pa.types.is_floating(cells.values.type):
            return Factor(LevelCode(cells.name, tuple(spellings), not cells.categorical), index)
        plain = LevelCode(cells.name, (), ignore_case=False)
        places: dict[str, int] = {}
        labels = (text if text.isascii() and text.isalnum() else plain.key(text) for text in spellings)
        numbers = np.array([places.setdefault(label, len(places)) for label in labels], dtype=np.intp)
        if not cells.categorical:
            _refuse_twins(cells.name, list(places))
        return Factor(LevelCode(cells.name, tuple(places), not cells.categorical), numbers[index])

    @property
    def name(self) -> str:
        return self.code.name

    def find(self, cells: Cells) -> Indices:
        """The levels of new rows."""
        spellings, index = _spellings(cells)
        level = np.array([self._places.get(self.code.key(text), -1) for text in spellings], dtype=np.intp)[index]
        cells.refuse(level < 0, "is a level that the fit has not seen, so its effect is unknown", UnseenLevelError)
        return level

    @cached_property
    def _places(self) -> dict[str, int]:
        return {self.code.key(label): j for j, label in enumerate(self.code.levels)}


def label_cells(name: str, values: object) -> Cells:
    cells = read_series(name, values, as_cells=True)
    assert isinstance(cells, Cells)
    return cells


def _named_column(factor: Any) -> tuple[str, object]:
    if not is_frame(factor):
        return (name if isinstance(name := getattr(factor, "name", None), str) and name else "level"), factor
    labels = frame_labels(factor)
    if len(labels) != 1:
        raise InputError(f"one factor can be absorbed, but {len(labels)} were given; make the others predictors")
    return next((name, factor[label]) for name, label in labels.items())


def _spellings(cells: Cells) -> tuple[list[str], Indices]:
    if pa.types.is_integer(cells.values.type):  # only the distinct ones are worth writing as text
        numbers, index = distinct(cells.values)
        return list(map(str, numbers)), index
    spellings, index = distinct(cells.text)
    return spellings if is_text(cells.values) else ["0" if text == "-0" else text for text in spellings], index


def _refuse_twins(name: str, labels: list[str]) -> None:
    """Labels that differ only in letter case or by a full stop get the error that a predictor's would."""
    seen: dict[str, str] = {}
    for label in labels:
        if (twin := seen.setdefault(label.casefold(), label)) != label:
            LevelCode.of(name, [twin, label], categorical=False, ignore_case=False)
    for key, label in seen.items():
        if key.endswith(".") and key[:-1] in seen:
            LevelCode.of(name, [seen[key[:-1]], label], categorical=False, ignore_case=False)
