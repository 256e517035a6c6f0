"""The bytes of a file or of standard input, the user's word on their layout, and what every format's reader offers."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Mask
from ..columns.arrow import Array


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

    def skips(self, line: int) -> bool:
        return any(line in lines for lines in self.skip_lines)

    def keeps(self, lines: NDArray[np.intp]) -> Mask:
        keep = np.ones(len(lines), bool)
        for skip in self.skip_lines:
            keep &= (lines < skip.start) | (lines >= skip.stop)
        return keep


@dataclass(frozen=True)
class Input:
    """`data` holds the bytes, unless they are read from `path` again for each pass."""

    path: str
    data: bytes | None

    @staticmethod
    def of(path: str | os.PathLike[str], hold: bool = True) -> Input:
        """The path "-" is standard input. What cannot be read twice, such as a pipe, is always held."""
        if path == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped to standard input; give the name of a file")
            return Input("standard input", sys.stdin.buffer.read())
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


class Batch(NamedTuple):
    """Some rows, the line of each, and the share of the file that has been read."""

    columns: list[Array]
    lines: NDArray[np.intp]
    progress: float


class Reader:
    """A format. `delimiter` is None where cells have types, and `guessed` tells that the code page is unknown."""

    header: list[str]
    unit = "row"
    delimiter: str | None = None
    guessed = False

    def require_values(self, columns: Sequence[int]) -> None:
        """Raise if the file does not hold the true values of these columns."""

    def batches(self, columns: Sequence[int]) -> Iterator[Batch]:
        """The rows that are not blank."""
        raise NotImplementedError
