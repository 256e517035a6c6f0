"""A folder of Parquet parts, as Spark, Dask and Arrow write one table."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from urllib.parse import unquote

import numpy as np

from ...errors import InputError
from ..columns.arrow import take, text_array
from .input import Batch, Input, Layout
from .parquet import ParquetReader


class ParquetFolderReader(ParquetReader):
    """Rows count on from part to part, and `groups` picks parts. A folder named KEY=VALUE gives a column of text."""

    def __init__(self, source: Input, layout: Layout) -> None:
        self._layout = layout
        self._parts = [(part.path, ParquetReader(part, Layout()), _keys(part, source)) for part in source.parts]
        _, first, keys = self._parts[0]
        self.header = list(dict.fromkeys([*first.header, *keys]))
        self._starts = np.cumsum([0, *(reader.rows for _, reader, _ in self._parts)]).tolist()
        self.rows = self._starts[-1]

    def require_values(self, columns: Sequence[int]) -> None:
        first_path, first, _ = self._parts[0]
        for name in (self.header[j] for j in columns):
            for path, reader, keys in self._parts:
                if name not in (*reader.header, *keys) or reader.types.get(name) != first.types.get(name):
                    raise InputError(f"column {name!r} is absent from {path}, or of another type than in {first_path}")

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        names = [self.header[j] for j in columns]
        for (_, reader, keys), start in list(zip(self._parts, self._starts, strict=False))[self.groups]:
            stored = [name for name in names if name in reader.header] or reader.header[:1]
            for batch in reader.batches([reader.header.index(name) for name in stored]):
                found, rows = dict(zip(stored, batch.columns, strict=True)), batch.lines + start
                same = np.zeros(len(rows), np.intp)
                cells = [found[name] if name in found else take(text_array([keys[name]]), same) for name in names]
                if not (keep := self._layout.keeps(rows)).all():
                    cells, rows = [take(column, keep) for column in cells], rows[keep]
                yield Batch(cells, rows, (start + batch.progress * reader.rows) / max(self.rows, 1))


def _keys(part: Input, folder: Input) -> dict[str, str]:
    pairs = (name.partition("=") for name in os.path.relpath(part.path, folder.path).split(os.sep)[:-1])
    return {
        unquote(key): unquote(value).replace("__HIVE_DEFAULT_PARTITION__", "") for key, sign, value in pairs if sign
    }
