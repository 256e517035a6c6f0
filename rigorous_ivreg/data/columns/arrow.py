"""Arrow arrays to and from numpy, through their buffers. Arrow's own converters import pandas, which takes a second."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...numerics.binary64 import Mask

Array = Any
"""A `pyarrow.Array`. Text has the type `large_string`."""

SPACE = " \t\r\n\v\f\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


class _Lazy:
    """A module that is imported when it is first used."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(importlib.import_module(self._module), name)


pa, pc = _Lazy("pyarrow"), _Lazy("pyarrow.compute")


def to_numpy(array: Array, dtype: Any) -> NDArray[Any]:
    """A read-only view of values of a fixed width. Nulls are arbitrary."""
    return np.frombuffer(array.buffers()[1] or b"", dtype, array.offset + len(array))[array.offset :]


def to_mask(array: Array) -> Mask:
    """Booleans, with False for null."""
    mask: Mask = to_numpy(array.cast(pa.uint8()), np.uint8) != 0
    return mask & to_mask(array.is_valid()) if array.null_count else mask


def take(array: Array, rows: Any) -> Array:
    """The rows that a slice, a mask or an index picks."""
    if isinstance(rows, slice) and rows.step is None:
        return array[rows]
    index = np.arange(len(array))[rows] if isinstance(rows, slice) or rows.dtype == bool else rows
    index = np.where(index < 0, index + len(array), index).astype(np.int64)
    return array.take(pa.Array.from_buffers(pa.int64(), len(index), [None, pa.py_buffer(index)]))


def replace(array: Array, where: Mask, values: Array) -> Array:
    """`array`, with `values` in order at the rows that `where` marks."""
    index = np.arange(len(array))
    index[where] = len(array) + np.arange(len(values))
    return take(pa.concat_arrays([array, values]), index)


def without_views(array: Array) -> Array:
    """With `string_view`, which polars uses and few of Arrow's functions take, as `large_string`."""
    if pa.types.is_dictionary(array.type) and str(array.type.value_type) == "string_view":
        return pa.DictionaryArray.from_arrays(array.indices, without_views(array.dictionary))
    if str(array.type) != "string_view":
        return array
    try:
        return array.cast(pa.large_string())
    except pa.ArrowNotImplementedError:  # pyarrow 17
        return pa.array(array.to_pylist(), pa.large_string())


def is_text(array: Array) -> bool:
    return bool(pa.types.is_large_string(array.type))


def text_buffers(text: Array) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """Offsets from zero, and the bytes of all the cells."""
    if not len(text):
        return np.zeros(1, np.int64), np.zeros(0, np.uint8)
    offsets = np.frombuffer(text.buffers()[1], np.int64, text.offset + len(text) + 1)[text.offset :]
    data = np.frombuffer(text.buffers()[2] or b"", np.uint8)[offsets[0] : offsets[-1]]
    return (offsets - offsets[0] if offsets[0] else offsets), data


def text_from_buffers(offsets: NDArray[np.int64], data: Any) -> Array:
    return pa.Array.from_buffers(pa.large_string(), len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(data)])


def text_array(cells: Sequence[str]) -> Array:
    encoded = [cell.encode(errors="replace") for cell in cells]
    return text_from_buffers(np.cumsum([0, *map(len, encoded)], dtype=np.int64), b"".join(encoded))


def matches(text: Array, pattern: str) -> Mask:
    """The cells that a regular expression matches in full, in any letter case."""
    return to_mask(pc.match_substring_regex(text, f"^(?:{pattern})$", ignore_case=True))


def distinct(array: Array) -> tuple[list[Any], NDArray[np.intp]]:
    """The distinct values in order of appearance, and the position of each row among them."""
    encoded = array.dictionary_encode()
    return encoded.dictionary.to_pylist(), to_numpy(encoded.indices, np.int32).astype(np.intp)


def stripped(text: Array) -> Array:
    """Without visible or invisible space at either end."""
    data = text_buffers(text)[1].view(np.int8)
    return pc.utf8_trim(text, SPACE) if data.min(initial=127) <= 32 else text


class Joined:
    """Pieces of one column. Text is copied as it comes, so that the whole is never held twice."""

    def __init__(self) -> None:
        self._pieces: list[Array] = []
        self._offsets, self._data, self._size = [np.zeros(1, np.int64)], np.empty(0, np.uint8), 0

    def add(self, piece: Array, share: float) -> None:
        """`share` estimates how much of the whole has come."""
        if self._pieces or not is_text(piece) or piece.null_count:
            self._pieces.append(piece)
            return
        offsets, data = text_buffers(piece)
        end = self._size + len(data)
        if end > len(self._data):
            old, self._data = self._data, np.empty(int(1.25 * end / min(max(share, 0.001), 1.0)), np.uint8)
            self._data[: self._size] = old[: self._size]
        self._data[self._size : end] = data
        self._offsets.append(offsets[1:] + self._size)
        self._size = end

    def array(self) -> Array:
        text = text_from_buffers(np.concatenate(self._offsets), self._data[: self._size])
        self._offsets.clear()
        return pa.chunked_array([text] * (len(text) > 0 or not self._pieces) + self._pieces)
