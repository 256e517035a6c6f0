"""Stata, SPSS and SAS data, through pyreadstat."""

from __future__ import annotations

import io
import re
from typing import Any

from ..columns.arrow import Array
from .archive import LARGEST_UNPACKED, too_large
from .input import Input, Layout
from .labelled import CODES, LabelledReader, column_of, reading

MOST_CELLS = 1 << 26
"""In the columns that are used."""

_KINDS = {
    rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01": ("Stata", "read_dta"),
    rb"\$FL[23]": ("SPSS", "read_sav"),
    rb"HEADER RECORD\*{7}LIB": ("SAS", "read_xport"),
    rb"\x00{12}\xc2\xea\x81\x60": ("SAS", "read_sas7bdat"),
}


def find_kind(source: Input) -> tuple[str, str] | None:
    """The package that wrote a file, and pyreadstat's function for it."""
    start = source.start(32)
    return next((kind for magic, kind in _KINDS.items() if re.match(magic, start)), None)


class ReadstatReader(LabelledReader):
    def __init__(self, source: Input, layout: Layout, kind: tuple[str, str]) -> None:
        self._source, self._layout, (self._package, self._function) = source, layout, kind
        if source.size > LARGEST_UNPACKED:
            raise too_large(source, f"{LARGEST_UNPACKED >> 20:,} MiB")
        meta = self._read(metadataonly=True)[1]
        self._stored, self._rows = list(meta.column_names), meta.number_rows or 0
        self.header = self._stored + [name + CODES for name in meta.variable_value_labels]

    def _columns(self, names: list[str]) -> list[Array]:
        stored = [name if name in self._stored else name.removesuffix(CODES) for name in names]
        most = MOST_CELLS // len(set(stored))
        options = {} if self._function == "read_xport" else {"user_missing": True}
        if self._rows <= most:  # some files do not state their length
            frame, meta = self._read(usecols=list(set(stored)), row_limit=most + 1, **options)
        if self._rows > most or len(frame) > most:
            raise too_large(self._source, f"{MOST_CELLS:,} cells in the columns used")
        with reading(self._source, self._package):
            return [_column(frame, meta, name, name == asked) for name, asked in zip(stored, names, strict=True)]

    def _read(self, **options: Any) -> tuple[Any, Any]:
        with reading(self._source, self._package, "pyreadstat", "pandas"):
            import pyreadstat

            file = self._source.path if self._source.data is None else io.BytesIO(self._source.data)
            frame, meta = getattr(pyreadstat, self._function)(file, encoding=self._layout.encoding, **options)
        return frame, meta


def _column(frame: Any, meta: Any, name: str, labelled: bool) -> Array:
    """SPSS declares ranges of missing values, and Stata and SAS have letters for them."""
    ranges, letters = meta.missing_ranges.get(name, []), meta.missing_user_values.get(name, [])
    labels = meta.variable_value_labels.get(name, {}) if labelled else {}

    def declared(code: Any) -> bool:
        return code in letters or any(span["lo"] <= code <= span["hi"] for span in ranges)

    return column_of(frame[name], labels, declared if ranges or letters else None)
