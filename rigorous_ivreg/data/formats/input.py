"""The bytes of a file or of standard input, the user's word on their layout, and what every format's reader offers."""

from __future__ import annotations

import hashlib
import io
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Mask
from ..columns.arrow import Array

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def delimiter_of(text: str) -> str:
    """From a character or its name."""
    delimiter = _DELIMITERS.get(text, text)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in '"\r\n':
        raise InputError(f"{text!r} is not one ASCII character, tab or space")
    return delimiter


@dataclass(frozen=True)
class Layout:
    """What a file may leave unsaid. None means that the reader finds out, or asks."""

    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    skip_lines: tuple[range, ...] = ()
    short_rows: bool = False
    keep_totals: bool = False
    no_header: bool = False

    def skips(self, line: int) -> bool:
        return any(line in lines for lines in self.skip_lines)

    def keeps(self, lines: NDArray[np.intp]) -> Mask:
        keep = np.ones(len(lines), bool)
        for skip in self.skip_lines:
            keep &= (lines < skip.start) | (lines >= skip.stop)
        return keep


@dataclass(frozen=True)
class Input:
    """`data` holds the bytes, unless they are read from `path` again for each pass. A folder has `parts` instead."""

    path: str
    data: bytes | None
    parts: tuple[Input, ...] = ()

    @staticmethod
    def of(path: str | os.PathLike[str], hold: bool = True) -> Input:
        """The path "-" is standard input. What cannot be read twice, such as a pipe, is always held."""
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped to standard input; give the name of a file")
            return Input("standard input", sys.stdin.buffer.read())
        if os.path.isdir(path):
            return Input(os.fspath(path), b"", tuple(Input.of(part, hold) for part in _parquet_parts(Path(path))))
        if not hold and os.path.isfile(path):
            return Input(os.fspath(path), None)
        with open(path, "rb") as file:
            return Input(os.fspath(path), file.read())

    def open(self) -> BinaryIO:
        return open(self.path, "rb") if self.data is None else io.BytesIO(self.data)

    @property
    def size(self) -> int:
        return os.path.getsize(self.path) if self.data is None else len(self.data)

    def start(self, size: int) -> bytes:
        with self.open() as file:
            return file.read(size)

    def checksum(self) -> str:
        """SHA-256, in hexadecimal, of the bytes that are held. For a folder, of the lines that sha256sum prints."""
        assert self.data is not None
        lines = (f"{part.checksum()}  {Path(part.path).relative_to(self.path).as_posix()}\n" for part in self.parts)
        return hashlib.sha256(os.fsencode("".join(lines)) or self.data).hexdigest()


def _parquet_parts(folder: Path) -> list[Path]:
    """In the order of their names. Writers keep their own records under names that start with _ or a point."""
    if (folder / "_delta_log").exists():
        raise InputError(f"{folder} is a Delta table, whose parts may hold deleted rows; export it as plain Parquet")
    parts = []
    for root, folders, files in os.walk(folder, onerror=_raise, followlinks=True):
        folders[:] = [name for name in folders if "=" in name or name[0] not in "._"]
        for part in (Path(root, name) for name in files if name[0] not in "._"):
            if not part.is_file() or Input(os.fspath(part), None).start(4) != b"PAR1":
                raise InputError(f"{folder} is a directory, and {part.name} in it is not Parquet; name one file")
            parts.append(part)
    if not parts:
        raise InputError(f"{folder} is a directory with no Parquet parts; name a file")
    return sorted(parts)


def _raise(error: OSError) -> None:
    raise error


class Batch(NamedTuple):
    """Some rows, the line of each, and the share of the file that has been read."""

    columns: list[Array]
    lines: NDArray[np.intp]
    progress: float


class Reader:
    """A format. `delimiter` is None outside text, and `guessed` tells that the code page is unknown.

    A `typed` format gives each column a name and a type, so it has no titles, totals or rows of units.
    """

    header: list[str]
    unit = "row"
    delimiter: str | None = None
    guessed = False
    typed = False
    binary = False
    """Whether what was read as text looks like none."""

    def require_values(self, columns: Sequence[int]) -> None:
        """Raise if the file does not hold the true values of these columns."""

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        """The rows that are not blank."""
        raise NotImplementedError
