"""A hash of the rows of one pass, to show that every pass saw the same data."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from typing import Any

import numpy as np

from ...numerics.lookups import fingerprint
from ..columns.exact_columns import ExactValues
from .block import Block

CHANGED = "the data changed between passes, so no bound is proved; give the same blocks in the same order each time"


class Fingerprint:
    """SHA-256 of each column of the rows seen so far (proofs/solver.md, S11)."""

    def __init__(self) -> None:
        self._hashes: defaultdict[object, Any] = defaultdict(hashlib.sha256)
        self._rows = 0

    def add(self, block: Block) -> Block:
        tables = [block.X] if block.weights is None else [block.X, block.weights]
        for j, column in enumerate([block.lo, block.hi, *(column for table in tables for column in table.near)]):
            self._hashes[j].update(np.ascontiguousarray(column))
        for j, values in enumerate(values for table in tables for values in table.exact):
            if values is not None and (data := _exact_bytes(values, self._rows)):
                self._hashes["exact", j].update(data)
        if block.true is not None:
            ends = self._hashes["true ends"]
            ends.update(f"{self._rows}+{len(block)}:".encode())
            if block.true.lookups is None:
                ends.update(b"inner" + np.stack(block.inner_ends()).tobytes())
            for lookup in block.true.lookups or ():
                ends.update(fingerprint(lookup, block.true.index))
        self._rows += len(block)
        return block

    def digest(self) -> dict[object, bytes]:
        return {key: value.digest() for key, value in self._hashes.items()}


def _exact_bytes(values: ExactValues, first_row: int) -> bytes:
    """Bytes that, with the nearest doubles, fix each value and its row. A column of text offers `fingerprint`."""
    if hasattr(values, "fingerprint"):
        data = bytes(values.fingerprint())
        return f"{first_row}+{len(data)}:".encode() + data
    inexact = ((row, v) for row, v in enumerate(values.tolist(), first_row) if not isinstance(v, float))
    return "".join(f"{row}={v.numerator:x}/{v.denominator:x};" for row, v in inexact).encode()
