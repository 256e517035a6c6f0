"""Read a column of numbers at their exact values, with no Python for each cell (proofs/decimals.md)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Floats, Mask
from ...numerics.decimals import DECIMAL_PAIR_ERROR, NEAREST_ERROR, Decimals, Rows
from ...numerics.exact import MAX_DECIMAL_DIGITS, Number, exact_number
from ..columns.arrow import Array, is_text, matches, pa, pc, take, text_buffers, text_from_buffers, to_numpy
from ..columns.cells import Cells
from ..columns.exact_columns import ExactColumns

DECIMAL = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"
NOT_A_NUMBER = "is not a finite number"

_CHUNK = 16384
_PROBE = 256
_MOST_DIGITS = 19
_LONGEST_EXPONENT = 3


@dataclass(frozen=True)
class ArrowValues:
    """Decimal text or integers that become exact numbers only when asked: an `ExactValues`."""

    values: Array

    def __getitem__(self, rows: Any) -> ArrowValues:
        return type(self)(take(self.values, rows))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (pa.concat_arrays([self.values]),)  # a slice would pickle the whole of its parent

    def tolist(self) -> list[Number]:
        return [exact_number(value) for value in self.values.to_pylist()]

    def at(self, rows: Rows) -> list[Number]:
        return self[rows].tolist()

    def fingerprint(self) -> bytes:
        if not is_text(self.values):
            return to_numpy(self.values, np.int64).tobytes()
        offsets, data = text_buffers(self.values)
        marked = data.copy()
        marked[offsets[:-1]] |= 128  # the text is ASCII, so the top bit is free to mark where each cell starts
        return marked.tobytes()


def is_number(cells: Cells) -> Mask:
    """The cells that hold a finite number."""
    if is_text(cells.values):
        near = _doubles(cells.values)
        return np.ones(len(cells), bool) if near is not None else matches(cells.values, DECIMAL)
    if pa.types.is_floating(cells.values.type):
        return np.asarray(np.isfinite(to_numpy(cells.values, np.float64)))
    return np.full(len(cells), not pa.types.is_timestamp(cells.values.type))


def read_decimals(cells: Cells, problem: str = NOT_A_NUMBER) -> Decimals:
    """Finite numbers. `problem` is the message for any other cell."""
    cells.refuse(~is_number(cells), problem)
    values = cells.values
    if not len(cells):
        return Decimals.of_doubles(np.empty(0))
    if not is_text(values) and not pa.types.is_integer(values.type):
        return Decimals.of_doubles(to_numpy(values.cast(pa.float64()), np.float64))
    if is_text(values):
        _refuse_enormous(cells)
    parts = [_decimals(values[start : start + _CHUNK]) for start in range(0, len(values), _CHUNK)]
    near, tail, error, places = np.concatenate([(x.near, x.tail, x.error, x.places) for x in parts], axis=1)
    return Decimals(near, tail, error, places, ArrowValues(values).at)


def read_column(cells: Cells, problem: str = NOT_A_NUMBER) -> ExactColumns:
    """Finite numbers in the range of doubles, as one column."""
    values = cells.values
    if pa.types.is_floating(values.type):
        cells.refuse(~is_number(cells), problem)
        return ExactColumns.of_doubles(to_numpy(values, np.float64)[None].copy())
    if pa.types.is_int64(values.type) and np.abs(rounded := to_numpy(values, np.int64) + 0.0).max(initial=0) < 2**53:
        return ExactColumns.of_doubles(rounded[None])
    near = _doubles(values) if is_text(values) and len(cells) > _CHUNK else None
    if near is not None and _needs_no_tail(near) and read_decimals(cells[:_PROBE]).tail.any():
        _refuse_enormous(cells[near == 0])
        _refuse_enormous(cells[np.diff(text_buffers(values)[0]) > MAX_DECIMAL_DIGITS])
        return ExactColumns(near[None], None, np.array([NEAREST_ERROR]), (ArrowValues(values),))
    x = read_decimals(cells, problem)
    cells.refuse(np.isinf(x.near), "is beyond the range of doubles; rescale the column")
    if not x.tail.any() and not x.error.any():
        return ExactColumns.of_doubles(x.near[None] + 0.0)
    return ExactColumns(x.near[None] + 0.0, x.tail[None].copy(), np.array([DECIMAL_PAIR_ERROR]), (ArrowValues(values),))


def last_digits(cells: Cells) -> Decimals:
    """Half a unit in the last written digit of each number."""
    exponents, index = np.unique(_split(cells.text)[2], return_inverse=True)
    return Decimals.of_numbers([exact_number(f"5e{exponent - 1}") for exponent in exponents]).take(index)


def _needs_no_tail(near: Floats) -> bool:
    """Whether the rounding of a column to doubles is small beside both its spread and the period of a sine."""
    least, greatest = float(near.min()), float(near.max())
    return max(-least, greatest) <= min(8 * (greatest - least), 4096)


def _doubles(text: Array) -> Floats | None:
    """The nearest doubles, if every cell is a decimal in their range (proofs/decimals.md, C1)."""
    try:
        near = to_numpy(text.cast(pa.float64()), np.float64)
    except pa.ArrowInvalid:
        return None
    return near if np.isfinite(near).all() else None


def _refuse_enormous(cells: Cells) -> None:
    """Exact arithmetic has limits on length and exponent. Meet them here, where the cell has a place."""
    offsets, data = text_buffers(cells.values)
    suspects = np.diff(offsets) > MAX_DECIMAL_DIGITS // 2
    if data.max(initial=0) > ord("9"):
        suspects |= matches(cells.values, f".*e[+-]?[0-9]{{{_LONGEST_EXPONENT + 1},}}")
    for row in np.flatnonzero(suspects).tolist():
        try:
            exact_number(cell := cells.values[row].as_py()) or exact_number(cell.replace("0", "1", 1))
        except InputError:
            raise cells.error(row, f"has a length or an exponent above the limit of {MAX_DECIMAL_DIGITS}") from None


def _decimals(values: Array) -> Decimals:
    if is_text(values):
        return Decimals.of_digits(*_split(values), ArrowValues(values).at)
    whole = to_numpy(values, np.uint64 if pa.types.is_uint64(values.type) else np.int64)
    return Decimals.of_digits(whole, np.ones(len(whole)), np.zeros(len(whole), np.int64), ArrowValues(values).at)


def _split(text: Array) -> tuple[NDArray[np.uint64], Floats, NDArray[np.int64]]:
    """Decimals as digits, signs and exponents. The sign is NaN where the digits overflow (proofs/decimals.md, C1)."""
    offsets, data = text_buffers(text)
    starts, ends = offsets[:-1], offsets[1:].copy()
    exponents = np.zeros(len(text), np.int64)
    keep = data >= ord("0")
    if len(marks := np.flatnonzero(data > ord("9"))):
        rows = np.searchsorted(ends, marks, side="right")
        written = pc.replace_substring_regex(take(text, rows), "^.*[eE][+]?", "")
        exponents[rows] = to_numpy(written.cast(pa.int64()), np.int64)
        for step in range(int((ends[rows] - marks).max())):
            keep[np.minimum(marks + step, ends[rows] - 1)] = False
        ends[rows] = marks
    first, points = data[starts], to_numpy(pc.find_substring(text, "."), np.int64)
    exponents -= np.where(points < 0, 0, ends - starts - points - 1)
    lengths = ends - starts - (points >= 0) - ((first == ord("-")) | (first == ord("+")))
    digits = text_from_buffers(np.concatenate([[0], np.cumsum(lengths)]), data[keep])
    signs = np.where(first == ord("-"), -1.0, 1.0)
    if lengths.max(initial=0) > _MOST_DIGITS:
        digits = pc.ascii_ltrim(digits, "0")
        signs[np.diff(text_buffers(digits)[0]) > _MOST_DIGITS] = np.nan
        digits = pc.ascii_lpad(pc.utf8_slice_codeunits(digits, 0, _MOST_DIGITS), 1, "0")
    return to_numpy(digits.cast(pa.uint64()), np.uint64), signs, exponents
