"""Which cells are missing."""

from __future__ import annotations

import functools
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from decimal import Decimal
from numbers import Rational
from typing import Any

import numpy as np

from ...numerics.binary64 import Mask
from ...numerics.exact import Number, exact_number, nearest
from ..columns.arrow import distinct, is_text, matches, pa, text_buffers, to_mask, to_numpy
from ..columns.cells import Cells
from ..numbers.numerals import DECIMAL

USUAL = ("", "NA", "N/A", "#N/A", "NaN", "null")


@dataclass(frozen=True)
class Missing:
    """`codes` join the usual ones, and `present` leave them. A code written COLUMN=CODE holds for that column alone."""

    codes: tuple[str, ...] = ()
    present: tuple[str, ...] = ()
    columns: Collection[str] = ()

    def find(self, cells: Cells, mark: str, empty: bool = True) -> Mask:
        """The missing cells. Without `empty`, an empty cell is missing only if the user says so."""
        values, declared = cells.values, self._of(self.codes, cells.name)
        found = to_mask(values.is_null()) if values.null_count and empty else np.zeros(len(cells), bool)
        if cells.written:
            offsets, data = text_buffers(values)
            present = [code.casefold() for code in self._of(self.present, cells.name)] + [""] * (not empty)
            codes = [code for code in USUAL if code.casefold() not in present] + declared
            if declared or data.max(initial=0) > ord("9"):
                short = np.diff(offsets) <= max(map(len, USUAL)) if not declared else slice(None)
                found[short] |= matches(cells[short].values, code_pattern(codes, mark))
            elif "" in codes:
                found |= np.diff(offsets) == 0
            return found
        if pa.types.is_floating(values.type):
            doubles, kind = to_numpy(values, np.float64), f"f{(cells.stored or values.type).bit_width // 8}"
            stored = _stored_as(np.dtype(kind), _numbers(declared, mark))
            return np.asarray(found | np.isnan(doubles) | np.isin(doubles, stored))
        if not declared:
            return found
        if is_text(values) or pa.types.is_integer(values.type):
            return found | _equal(cells, _numbers(declared, mark))
        return found | matches(cells.text, "|".join(map(_moment_pattern, declared)))

    def find_numbers(self, name: str, values: Sequence[object], mark: str) -> Mask:
        """The Python and numpy numbers in a column that equal a code, each compared in its own type."""
        found, numbers = np.zeros(len(values), bool), _numbers(self._of(self.codes, name), mark)
        stored = functools.cache(lambda kind: _stored_as(kind, numbers))
        for row, value in enumerate(values if numbers else ()):
            if isinstance(value, float | np.floating):
                found[row] = float(value) in stored(np.dtype(type(value)))
            elif isinstance(value, Decimal | Rational) and not isinstance(value, bool):
                found[row] = exact_number(value) in numbers
        return found

    def _of(self, codes: tuple[str, ...], name: str) -> list[str]:
        general = [code for code in codes if not any(code.startswith(f"{column}=") for column in self.columns)]
        own = [code.removeprefix(f"{name}=") for code in codes if code not in general and code.startswith(f"{name}=")]
        return [code.strip() for code in general + own]


def _ungrouped(code: str, mark: str) -> str:
    """A comma in a code is a decimal mark, unless the file has decimal points and the comma may part thousands."""
    grouped = mark == "." and re.fullmatch(r"-?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", code)
    return code.replace(",", "") if grouped else code


def _numbers(codes: list[str], mark: str) -> list[Number]:
    """The codes that are numbers."""
    texts = [_ungrouped(code, mark).replace(",", ".") for code in codes]
    return [exact_number(text) for text in texts if re.fullmatch(f"{DECIMAL}|[+-]?inf(inity)?", text, re.IGNORECASE)]


def _stored_as(kind: np.dtype[Any], numbers: list[Number]) -> list[float]:
    """What the numbers become in a float type. One beyond its range is left out, or it would match 0 or infinity."""
    with np.errstate(all="ignore"):
        rounded = [float(kind.type(nearest(number))) for number in numbers]
    return [x for x, number in zip(rounded, numbers, strict=True) if x == number or 0 < abs(x) < np.inf]


def _equal(cells: Cells, numbers: list[Number]) -> Mask:
    """The typed integers or decimals that are among `numbers`."""
    doubles = cells.values.cast(pa.float64(), safe=False)
    found = np.isin(to_numpy(doubles, np.float64), list(map(nearest, numbers))) & to_mask(doubles.is_valid())
    values, index = distinct(cells[found].values)
    found[found.copy()] = np.array([exact_number(value) in numbers for value in values], bool)[index]
    return found


def _moment_pattern(code: str) -> str:
    """A code as Arrow prints it in a column of timestamps or booleans."""
    clock = re.escape(re.sub(r"(?<=\d)T(?=\d)", " ", code).removesuffix("Z"))
    return rf"{clock}(?: 00)?(?::00)*(?:\.0+)?(?:Z|[+-]\d{{4}})?"


def code_pattern(codes: list[str], mark: str) -> str:
    """A number also matches with other trailing zeros, and an apostrophe in either shape."""
    patterns = [re.sub("['’]", "['’]", re.escape(code)) for code in codes]
    ungrouped = (_ungrouped(code, mark) for code in codes)
    for number in filter(None, (re.fullmatch(r"(-?[0-9]+)(?:[.,]([0-9]*?)0*)?", code) for code in ungrouped)):
        patterns.append(f"{number[1]}[{mark}]{number[2]}0*" if number[2] else f"{number[1]}(?:[{mark}]0*)?")
    return "|".join(patterns)
