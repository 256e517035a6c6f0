"""Tell a file's format from its content."""

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...messages import setting
from . import archive, parquet, r_data, readstat, workbook
from .delimited import GZIP, DelimitedReader
from .input import Input, Layout, Reader
from .parquet_folder import ParquetFolderReader


def open_reader(source: Input, names: Sequence[str], layout: Layout) -> Reader:
    """`names` help to find the header, the sheet or the data frame."""
    if archive.is_archive(source):
        table, named = archive.only_table(source, layout.sheet)
        if archive.is_archive(table) or (table.start(2) == GZIP and not r_data.is_r_data(table)):
            raise InputError(f"{source.path} holds another archive; unpack it first")
        source, layout = table, replace(layout, sheet=None) if named else layout
    reader = _reader(source, names, layout)
    if layout.no_header and reader.typed:
        raise InputError(f"{source.path} has names for its columns; leave out " + setting("no_header"))
    return reader


def _reader(source: Input, names: Sequence[str], layout: Layout) -> Reader:
    magic = source.start(4)
    if magic in workbook.MAGIC:
        return workbook.WorkbookReader(source, layout, names)
    if not source.parts and r_data.is_r_data(source):
        return r_data.RReader(source, layout, names)
    if layout.sheet is not None:
        raise InputError(f"{source.path} is not a workbook; leave out " + setting("sheet"))
    if source.parts:
        return ParquetFolderReader(source, layout)
    if magic == parquet.MAGIC and b"\0" in source.start(4096):
        return parquet.ParquetReader(source, layout)
    if kind := readstat.find_kind(source):
        return readstat.ReadstatReader(source, layout, kind)
    return DelimitedReader(source, layout, names)
