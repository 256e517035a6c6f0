"""Parquet, whose columns keep their types."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ..columns.arrow import Array, pa, take, without_views
from .input import Batch, Input, Layout, Reader
from .int96 import exact_units

MAGIC = b"PAR1"
BATCH_ROWS = 1 << 16


class ParquetReader(Reader):
    typed = True
    groups = slice(None)
    """The row groups to read."""

    def __init__(self, source: Input, layout: Layout) -> None:
        self._source, self._layout = source, layout
        with self._file() as file:
            self.header, self.rows = file.schema_arrow.names, file.metadata.num_rows
            self.types = {field.name: str(field.type) for field in file.schema_arrow}
            self._ranges = _range_indexes(file.schema_arrow, self.rows)
            self._int96 = {column.path for column in file.schema if column.physical_type == "INT96"}
            self._by_arrow = (file.metadata.created_by or "").startswith("parquet-cpp")
        self.header += list(self._ranges)
        self._units: dict[str, set[str]] = {}

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        names = [self.header[j] for j in columns]
        stored = [name for name in dict.fromkeys(names) if name not in self._ranges]
        for done, batch in self._read(stored, self._int96_unit(stored)):
            rows = np.arange(len(batch)) + done + 1
            cells = [
                _integers(self._ranges[name][done : done + len(batch)])
                if name in self._ranges
                else without_views(batch.column(name))
                for name in names
            ]
            if not (keep := self._layout.keeps(rows)).all():
                cells, rows = [take(column, keep) for column in cells], rows[keep]
            yield Batch(cells, rows, (done + len(batch)) / max(self.rows, 1))

    def _read(self, names: list[str], int96_unit: str) -> Iterator[tuple[int, Any]]:
        """Each record batch, with the number of rows before it."""
        with self._file(int96_unit) as file:
            starts = np.cumsum([0, *(file.metadata.row_group(k).num_rows for k in range(file.num_row_groups))])
            for group in range(file.num_row_groups)[self.groups]:  # one at a time, or Arrow keeps what it has read
                done = int(starts[group])
                for batch in file.iter_batches(BATCH_ROWS, [group], names, use_threads=False):
                    yield done, batch
                    done += len(batch)

    def _int96_unit(self, names: list[str]) -> str:
        units = {"ns", "us"}
        for name in filter(self._int96.__contains__, names):
            if (key := repr((name, self.groups))) not in self._units:
                batches = zip(self._read([name], "ms"), self._read([name], "ns"), strict=True)
                pairs = ((coarse.column(name), fine.column(name)) for (_, coarse), (_, fine) in batches)
                self._units[key] = exact_units(pairs, self._by_arrow)
            if not (units := units & self._units[key]):
                raise InputError(
                    f"column {name!r} has INT96 timestamps that cannot be read with certainty, as the file may have "
                    "dates before 1678 or after 2261; save it with ordinary timestamps"
                )
        return "ns" if "ns" in units else "us"

    @contextlib.contextmanager
    def _file(self, int96_unit: str = "ns") -> Iterator[Any]:
        import pyarrow.parquet

        data = self._source.data
        try:
            with pa.OSFile(self._source.path) if data is None else pa.BufferReader(data) as file:
                yield pyarrow.parquet.ParquetFile(
                    file,
                    buffer_size=1 << 20,
                    pre_buffer=False,
                    page_checksum_verification=True,
                    coerce_int96_timestamp_unit=int96_unit,
                )
        except (pa.ArrowException, OSError) as error:
            raise InputError(f"{self._source.path} cannot be read as Parquet: {error}") from None


def _range_indexes(schema: Any, rows: int) -> dict[str, range]:
    """pandas saves an index of evenly spaced integers, such as years, as a note on the schema and not as a column."""
    try:
        notes = [note for note in schema.pandas_metadata["index_columns"] if isinstance(note, dict)]
        ranges = {
            str(note["name"]): range(note["start"], note["stop"], note["step"])
            for note in notes
            if note["kind"] == "range" and note["name"] is not None
        }
        return {
            name: values
            for name, values in ranges.items()
            if name not in schema.names and len(values) == rows and max(abs(values.start), abs(values.stop)) < 1 << 62
        }
    except (KeyError, TypeError, ValueError, OverflowError):
        return {}


def _integers(values: range) -> Array:
    numbers = np.fromiter(values, np.int64, len(values))
    return pa.Array.from_buffers(pa.int64(), len(numbers), [None, pa.py_buffer(numbers)])
