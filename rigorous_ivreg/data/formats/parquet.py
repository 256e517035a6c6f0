"""Parquet, whose columns keep their types."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ..columns.arrow import pa, take
from .input import Batch, Input, Layout, Reader

MAGIC = b"PAR1"
BATCH_ROWS = 1 << 16


class ParquetReader(Reader):
    groups = slice(None)
    """The row groups to read."""

    def __init__(self, source: Input, layout: Layout) -> None:
        self._source, self._layout = source, layout
        with self._file() as file:
            self.header, self.rows = file.schema_arrow.names, file.metadata.num_rows

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        names = [self.header[j] for j in columns]
        with self._file() as file:
            starts = np.cumsum([0, *(file.metadata.row_group(k).num_rows for k in range(file.num_row_groups))])
            for group in range(file.num_row_groups)[self.groups]:  # one at a time, or Arrow keeps what it has read
                done = int(starts[group])
                for batch in file.iter_batches(BATCH_ROWS, [group], list(dict.fromkeys(names)), use_threads=False):
                    cells, rows = [batch.column(name) for name in names], np.arange(len(batch)) + done + 1
                    done += len(batch)
                    if not (keep := self._layout.keeps(rows)).all():
                        cells, rows = [take(column, keep) for column in cells], rows[keep]
                    yield Batch(cells, rows, done / max(self.rows, 1))

    @contextlib.contextmanager
    def _file(self) -> Iterator[Any]:
        import pyarrow.parquet

        data = self._source.data
        try:
            with pa.OSFile(self._source.path) if data is None else pa.BufferReader(data) as file:
                yield pyarrow.parquet.ParquetFile(
                    file, buffer_size=1 << 20, pre_buffer=False, page_checksum_verification=True
                )
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{self._source.path} cannot be read as Parquet: {error}") from None
