"""A column of numbers and spelled intervals as exact ends."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, text_of
from ...numerics.binary64 import Floats, Mask
from ...numerics.decimals import Decimals
from ...numerics.exact import Number
from ...numerics.lookups import Combined, Lookup, Stored
from ..columns.arrow import distinct, is_text
from ..columns.cells import Cells
from .notation import Notation
from .numerals import is_number, last_digits, read_decimals
from .spellings import Spelling, read_spelling


@dataclass(frozen=True)
class ColumnEnd:
    """One end of each row. Where `infinite` is −1 or 1 the end is that infinity, and `value` is zero."""

    value: Decimals
    infinite: np.typing.NDArray[np.int8]

    def opened(self, rows: Mask, sign: int) -> ColumnEnd:
        return ColumnEnd(self.value, np.where(rows, np.int8(sign), self.infinite))

    def bracket(self) -> tuple[Floats, Floats]:
        """The doubles at or next below, and at or next above, each end."""
        if not self.infinite.any():
            return self.value.bracket
        down, up = (np.where(self.infinite, np.copysign(np.inf, self.infinite), side) for side in self.value.bracket)
        return down, up

    def exact(self) -> Lookup:
        return Combined(_end, (self.value.exact, Stored(self.infinite))) if self.infinite.any() else self.value.exact


def _end(value: Number, infinite: int) -> Number:
    return infinite * math.inf if infinite else value


@dataclass(frozen=True)
class ColumnEnds:
    """`lone` marks single values. `half_unit`, if asked for, is half a unit in their last digit, and zero elsewhere."""

    lo: ColumnEnd
    hi: ColumnEnd
    lone: Mask
    half_unit: Decimals | None


def read_ends(cells: Cells, absent: Mask, notation: Notation, rounded: bool = False) -> ColumnEnds:
    """Numbers are read together, and other cells through their distinct texts. Absent cells count as zero."""
    cells = notation.rewrite(cells)
    if not is_text(cells.values):  # exact ends are looked up later, when the caller may have changed a shared buffer
        cells = cells[np.arange(len(cells))]
    numbers = is_number(cells) & ~absent
    if numbers.all():
        end = ColumnEnd(read_decimals(cells), np.zeros(len(cells), np.int8))
        return ColumnEnds(end, end, numbers, last_digits(cells) if rounded else None)

    spelled = ~numbers & ~absent
    others = cells[spelled]
    texts, positions = distinct(others.text)
    spellings = [Spelling(0.0, 0.0, 0.0)]
    for text in texts:
        try:
            spellings.append(read_spelling(text, notation.mark))
        except InputError as error:
            raise others.error(int(np.argmax(positions == len(spellings) - 1)), text_of(error)) from None
    index = np.zeros(len(cells), np.intp)
    index[spelled] = positions + 1

    def merged(own: Decimals, values: list[Number]) -> Decimals:
        rest = Decimals.of_numbers([0.0 if abs(value) == math.inf else value for value in values]).take(index)
        return own.take(np.maximum(np.cumsum(numbers) - 1, 0)).where(numbers, rest) if numbers.any() else rest

    own = read_decimals(cells[numbers])
    lo, hi = (
        ColumnEnd(merged(own, values), np.array([(x == math.inf) - (x == -math.inf) for x in values], np.int8)[index])
        for values in ([s.lo for s in spellings], [s.hi for s in spellings])
    )
    half_unit = merged(last_digits(cells[numbers]), [s.half_unit or 0.0 for s in spellings]) if rounded else None
    return ColumnEnds(lo, hi, np.array([s.half_unit is not None for s in spellings])[index], half_unit)
