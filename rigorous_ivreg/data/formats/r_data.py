"""R's data frames, as `save` and `saveRDS` write them, through rdata."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import zlib
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...messages import setting
from ..columns.arrow import Array
from .archive import too_large
from .header import has_column
from .input import Input, Layout
from .labelled import CODES, LabelledReader, column_of, reading

LARGEST_R_DATA = 1 << 28
"""Bytes after unpacking. Every object in the file is read."""

_PACKINGS: dict[bytes, Callable[[Any], Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}


def is_r_data(source: Input) -> bool:
    try:
        return re.match(rb"RD[AX][23]\r?\n|X\n\x00\x00\x00[\x02\x03]", _unpacked(source, 8)) is not None
    except (OSError, EOFError, zlib.error, lzma.LZMAError):
        return False


class RReader(LabelledReader):
    def __init__(self, source: Input, layout: Layout, names: Sequence[str]) -> None:
        self._source, self._layout = source, layout
        with reading(source, "R", "rdata"):
            frames = _frames(source, layout.encoding)
        if not frames:
            raise InputError(f"{source.path} holds no data frame; save the table as one")
        found = {title: sum(has_column(name, _header(frame)) for name in names) for title, frame in frames.items()}
        best = [
            title
            for title in frames
            if title == layout.sheet or (not layout.sheet and found[title] == max(found.values()))
        ]
        if len(best) != 1:
            listed = ", ".join(map(repr, frames))
            raise InputError(f"{source.path} holds the data frames {listed}; choose one with " + setting("sheet"))
        self._frame = frames[best[0]]
        self.header = _header(self._frame)

    def _columns(self, names: list[str]) -> list[Array]:
        with reading(self._source, "R"):
            return [self._column(name) for name in names]

    def _column(self, name: str) -> Array:
        import pandas as pd

        column = self._frame[name if name in self._frame else name.removesuffix(CODES)]
        if isinstance(column, _Labelled):
            return column_of(pd.Series(column.values), column.labels if name in self._frame else {}, column.declared)
        if np.ndim(column) != 1:
            raise InputError(f"column {name!r} holds a matrix, as a Surv object does; save its columns separately")
        if isinstance(column, np.ma.MaskedArray):
            column = pd.array(column.tolist())
        return column_of(pd.Series(column), {})


class _Frame(dict[str, Any]):
    """The columns of a data frame. Each is converted only if it is used, so an odd one does no harm."""


class _Labelled:
    """A column that the package haven read from Stata, SPSS or SAS."""

    def __init__(self, values: Any, attributes: Any) -> None:
        self.values, labels = np.asarray(values), attributes.get("labels")
        self.labels = (
            {}
            if labels is None
            else dict(zip(labels.values.tolist(), labels[labels.dims[0]].values.tolist(), strict=True))
        )
        self._codes, self._range = list(attributes.get("na_values", ())), list(attributes.get("na_range", ()))

    def declared(self, code: Any) -> bool:
        return code in self._codes or bool(self._range and self._range[0] <= code <= self._range[1])


def _header(frame: _Frame) -> list[str]:
    return [*frame, *(name + CODES for name, column in frame.items() if isinstance(column, _Labelled))]


def _frames(source: Input, encoding: str | None) -> dict[str, _Frame]:
    import pandas as pd
    import rdata

    if len(data := _unpacked(source, LARGEST_R_DATA + 1)) > LARGEST_R_DATA:
        raise too_large(source, f"{LARGEST_R_DATA >> 20:,} MiB")
    constructors: dict[Any, Any] = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "data.frame": lambda columns, _: _Frame({str(name): column for name, column in columns.items()}),
        "Date": lambda days, _: pd.to_datetime(np.ma.filled(np.ma.asarray(days, float), np.nan), unit="D"),
        "POSIXct": lambda seconds, _: pd.to_datetime(seconds, unit="s", utc=True).round("us"),
        "integer64": lambda bits, _: np.ma.masked_equal(np.asarray(bits).view(np.int64), -(2**63)),
        "haven_labelled": _Labelled,
    }
    parsed = rdata.parser.parse_data(data, extension=".rda" if data.startswith(b"RD") else ".rds")
    objects = rdata.conversion.convert(parsed, constructors, default_encoding=encoding or "utf-8")
    objects = objects if type(objects) is dict else {"data": objects}
    return {str(title): frame for title, frame in objects.items() if isinstance(frame, _Frame)}


def _unpacked(source: Input, size: int) -> bytes:
    start = source.start(6)
    with source.open() as file:
        unpack = next((unpack for magic, unpack in _PACKINGS.items() if start.startswith(magic)), None)
        return bytes((unpack(file) if unpack else file).read(size))
