"""Compressed files that are unpacked in memory, up to a limit."""

import posixpath
import zipfile
import zlib

from ...errors import InputError
from ...messages import setting
from .input import Input

LARGEST_UNPACKED = 1 << 30
"""Bytes."""

_WORKBOOK_PARTS = {"[content_types].xml", "content.xml", "mimetype", "xl/workbook.xml", "xl/workbook.bin"}
_BESIDE_A_TABLE = (".", "readme", "licen")


def too_large(source: Input, limit: str) -> InputError:
    return InputError(f"{source.path} unpacks to more than the limit of {limit}; save its table as CSV or Parquet")


def is_archive(source: Input) -> bool:
    """Whether this is a zip file, and not one that is a workbook."""
    if source.start(2) != b"PK":
        return False
    try:
        with source.open() as file, zipfile.ZipFile(file) as archive:
            return not _WORKBOOK_PARTS & {name.lower() for name in archive.namelist()}
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return False


def only_table(source: Input, chosen: str | None) -> tuple[Input, bool]:
    """The table in a zip file, and whether `chosen` was its name."""
    with source.open() as file, zipfile.ZipFile(file) as archive:
        members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        named = [member for member in members if chosen in (member.filename, posixpath.basename(member.filename))]
        tables = named or [m for m in members if not posixpath.basename(m.filename).lower().startswith(_BESIDE_A_TABLE)]
        if len(tables) != 1:
            listed = ", ".join(repr(member.filename) for member in tables[:12])
            remedy = f"the files {listed}; choose one with " + setting("sheet") if tables else "no table"
            raise InputError(f"{source.path} holds " + remedy)
        (member,) = tables
        if member.file_size > LARGEST_UNPACKED:
            raise too_large(source, f"{LARGEST_UNPACKED >> 20:,} MiB")
        if member.flag_bits & 1:
            raise InputError(f"{source.path} is encrypted; unpack it with its password")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack with no bound
            raise InputError(f"{source.path} has an unusual compression; unpack it first")
        try:
            with archive.open(member) as packed:
                table = Input(f"{member.filename} in {source.path}", packed.read(member.file_size + 1))
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError) as error:
            raise InputError(f"{source.path} is damaged: {error}") from None
    if table.start(2) == b"PK" and _unpacked_size(table) > LARGEST_UNPACKED:
        raise too_large(source, f"{LARGEST_UNPACKED >> 20:,} MiB")
    return table, bool(named)


def _unpacked_size(workbook: Input) -> int:
    try:
        with workbook.open() as file, zipfile.ZipFile(file) as archive:
            return sum(part.file_size for part in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return 0  # the reader of workbooks says what is wrong
