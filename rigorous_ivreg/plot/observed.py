"""The rows that are drawn behind a band."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..data.coding.codes import LevelCode
from ..data.rows.block import Block
from ..errors import InputError
from ..interval import Interval
from ..results.fit import Fit, model_of
from .canvas import label
from .rows import Predictor, counted, rows_of, sample

MOST_ROWS, _MOST_BOXES = 30_000, 3000


@dataclass(frozen=True)
class Observed:
    """`across` holds their intervals along the axis, if they have any. `level` is that of an absorbed factor."""

    rows: Block
    text: str
    across: Interval | None = None
    level: int | None = None

    @staticmethod
    def of(fit: Fit, along: Predictor, level: object = None) -> Observed:
        """With a factor absorbed, the rows of one level only: the others stand about bands of their own."""
        model = model_of(fit)
        if (absorbed := model.absorbed_levels()) is not None:
            code, levels = absorbed
            chosen = int(np.bincount(levels).argmax()) if level is None else _place(code, level)
            inside = np.flatnonzero(levels == chosen)
            rows = rows_of(fit, model.rows)[inside[sample(len(inside), MOST_ROWS)]]
            name = f"{label(code.name, 24)} = {label(code.levels[chosen], 24)}"
            return Observed(rows, f"outcomes with {name} only, {counted(len(rows), len(inside))}", level=chosen)
        cells = model.predictor_intervals().get(along.columns.start) if not along.levels else None
        rows = rows_of(fit, MOST_ROWS if cells is None else _MOST_BOXES)
        if cells is None:
            return Observed(rows, f"outcomes, {counted(len(rows), model.rows)}")
        shown = sample(model.rows, _MOST_BOXES)
        text = f"intervals of the predictor and the outcome, {counted(len(rows), model.rows)}"
        return Observed(rows, text, Interval(cells.lo[shown], cells.hi[shown]))

    def levels(self, count: int) -> NDArray[np.intp] | None:
        return None if self.level is None else np.full(count, self.level, dtype=np.intp)


def _place(code: LevelCode, level: object) -> int:
    keys = [code.key(name) for name in code.levels]
    if (key := code.key(str(level))) not in keys:
        raise InputError(f"the fit has not seen the level {str(level)!r} of {code.name!r}")
    return keys.index(key)
