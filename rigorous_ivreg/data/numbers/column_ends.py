"""A column of numbers and spelled intervals as exact ends."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...errors import InputError, text_of
from ...messages import setting
from ...numerics.binary64 import Floats, Mask
from ...numerics.decimals import Decimals
from ...numerics.exact import Number
from ...numerics.lookups import Combined, Lookup, Rows, Stored
from ..columns.arrow import distinct, is_text
from ..columns.cells import Cells
from .context import WIDE, Context
from .dilutions import diluted
from .notation import Notation
from .numerals import DECIMAL, is_number, last_digits, read_decimals
from .spellings import UNKNOWN, Spelling, read_spelling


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
    """`lone` marks single values. `half_unit`, if asked for, is half a unit in their last digit, and zero elsewhere.

    `limitless` marks the non-detects that state no limit.
    """

    lo: ColumnEnd
    hi: ColumnEnd
    lone: Mask
    limitless: Mask
    half_unit: Decimals | None


def read_ends(
    cells: Cells, absent: Mask, notation: Notation, context: Context, rounded: bool = False, dilutions: bool = False
) -> ColumnEnds:
    """Numbers are read together, and other cells through their distinct texts. Absent cells count as zero."""
    cells = notation.rewrite(cells)
    if not is_text(cells.values):  # exact ends are looked up later, when the caller may have changed a shared buffer
        cells = cells[np.arange(len(cells))]
    numbers = is_number(cells) & ~absent & (not dilutions)
    everywhere = numbers.all()
    own = read_decimals(cells if everywhere else cells[numbers])
    if "" not in context.suffixes and own.near.any():
        row = int(np.flatnonzero(numbers)[np.argmax(own.near != 0)])
        with _at(cells, lambda: row):
            context.admit(Spelling(1.0, 1.0))
    if everywhere:
        end = ColumnEnd(own, np.zeros(len(cells), np.int8))
        return ColumnEnds(end, end, numbers, ~numbers, last_digits(cells) if rounded else None)

    spelled = ~numbers & ~absent
    spellings, positions = _spellings(cells[spelled], notation.mark, context, dilutions)
    spellings.insert(0, Spelling(0.0, 0.0, 0.0))
    index = np.zeros(len(cells), np.intp)
    index[spelled] = positions + 1

    def merged(own: Decimals, values: list[Number]) -> Decimals:
        rest = Decimals.of_numbers([0.0 if abs(value) == math.inf else value for value in values]).take(index)
        return own.take(np.maximum(np.cumsum(numbers) - 1, 0)).where(numbers, rest) if numbers.any() else rest

    lo, hi = (
        ColumnEnd(merged(own, values), np.array([(x == math.inf) - (x == -math.inf) for x in values], np.int8)[index])
        for values in ([s.lo for s in spellings], [s.hi for s in spellings])
    )
    half_unit = merged(last_digits(cells[numbers]), [s.half_unit or 0.0 for s in spellings]) if rounded else None
    lone, limitless = np.array([(s.form == "value", s.form == "no limit") for s in spellings])[index].T
    return ColumnEnds(lo, hi, lone, limitless, half_unit)


def _spellings(cells: Cells, mark: str, context: Context, dilutions: bool) -> tuple[list[Spelling], Rows]:
    """The distinct spellings, and the position of each row among them."""
    texts, positions = distinct(cells.text)
    spellings: list[Spelling] = []
    with _at(cells, lambda: int(np.argmax(positions == len(spellings)))):
        for text in texts:
            rewritten = dilutions and re.fullmatch(DECIMAL, text, re.IGNORECASE)
            spelling = read_spelling(text, "." if rewritten else mark)
            if spelling.combined and not dilutions:
                raise InputError(
                    UNKNOWN + "if it is the MIC of two drugs, " + setting("dilutions") + " takes the first"
                )
            context.admit(spelling)
            spellings.append(diluted(spelling) if dilutions else spelling)
    if not dilutions and (misfits := context.misfits()):
        suspect = np.array([s.form.endswith("range") and (s.lo, s.hi) in misfits for s in spellings], bool)
        cells.refuse(suspect[positions], WIDE)
    return spellings, positions


@contextlib.contextmanager
def _at(cells: Cells, row: Callable[[], int]) -> Iterator[None]:
    """Put a cell and its place before an error."""
    try:
        yield
    except InputError as error:
        raise cells.error(row(), text_of(error)) from None
