"""`fit_blocks`: the same fit, on rows that are read again for each pass and never held together."""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..interval.environment import require_ieee_arithmetic
from .basis import Basis
from .design import Design
from .problem import Problem
from .result import Fit
from .sharp import SharpFit
from .solver.ladder import read_precision
from .source import Block, Source, merge_pairwise
from .tables.columns import ExactValues
from .tables.outcomes import read_outcomes
from .tables.predictors import ALL_LEVELS, Coding, learn_coding

T = TypeVar("T")
Blocks = Iterable[Any] | Callable[[], Iterable[Any]]

CHANGED = "the data changed between passes, so no bound is proved; give the same blocks in the same order each time"


def fit_blocks(
    blocks: Blocks,
    intercept: bool = True,
    basis: Basis | None = None,
    ridge: object = 0.0,
    precision: str | int = "auto",
) -> Fit:
    """`fit` for data that do not fit in memory, with the same guarantee.

    The blocks are read three times or more, and once more for each call of `band` or `contrast`. Every pass is
    checked against the first by SHA-256. What is as long as the data, such as `witness`, is not available.

    Parameters
    ----------
    blocks
        Tuples (X, y) or (X, y, weights), each as for `fit`: a list, any object that can be iterated many times, or a
        function that returns a new iterator.
    intercept, basis, ridge, precision
        As for `fit`.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> def blocks():
    ...     yield [0, 0], ri.Interval([0, 1], [1, 2])
    ...     yield [1, 1], ri.Interval([2, 3], [3, 4])
    >>> ri.fit_blocks(blocks).coef.hi.tolist()
    [1.5, 3.0]
    """
    require_ieee_arithmetic()
    precision = read_precision(precision)
    source = StreamSource(blocks)
    design = Design.checked(source.coding, intercept, basis)
    return SharpFit(source.coding, Problem.checked(design, source, ridge), precision)


def read_block(item: Any, coding: Coding | None) -> tuple[Coding, Block]:
    """One (X, y) or (X, y, weights), read with `coding` or, for the first block, setting it."""
    if not isinstance(item, tuple | list) or len(item) not in (2, 3):
        raise InputError(f"a block is a tuple (X, y) or (X, y, weights), not {type(item).__name__}")
    y = read_outcomes(item[1])
    if coding is None or not coding.names:
        learnt, columns = learn_coding(item[0], len(y), first_block=True)
        if coding is not None and learnt.names:
            raise InputError("X has columns, but in the first block it had none")
        coding = learnt
    else:
        try:
            columns = coding.encode(item[0])[0]
        except InputError as error:
            raise InputError(f"{error}; {ALL_LEVELS}" if "has not seen" in str(error) else str(error)) from None
    return coding, Block.checked(columns, y, item[2] if len(item) == 3 else None)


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


class StreamSource(Source):
    def __init__(self, blocks: Blocks) -> None:
        if isinstance(blocks, Iterator) or not (isinstance(blocks, Iterable) or callable(blocks)):
            raise InputError("blocks must be readable many times: give a list, or a function that returns an iterator")
        self._blocks = blocks
        self._digest: dict[object, bytes] | None = None
        first = next(self._read(None), None)
        if first is None:
            raise InputError("too few rows: the blocks hold none")
        self.coding, self._weighted = first[0], first[1].weights is not None

    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        return merge_pairwise((work(piece) for block in self._checked() for piece in block.pieces(rows)), merge)

    def _checked(self) -> Iterator[Block]:
        """One pass, which raises at its end, before any result exists, if it differs from the first."""
        fingerprint = Fingerprint()
        for _, block in self._read(self.coding):
            if (block.weights is not None) != self._weighted:
                raise InputError("some blocks have weights and some do not; give them for all blocks or for none")
            yield fingerprint.add(block)
        digest = fingerprint.digest()
        self._digest = self._digest or digest
        if not digest or digest != self._digest:
            raise InputError(CHANGED)

    def _read(self, coding: Coding | None) -> Iterator[tuple[Coding, Block]]:
        for number, item in enumerate(self._blocks if isinstance(self._blocks, Iterable) else self._blocks()):
            try:
                learnt, block = read_block(item, coding)
            except InputError as error:
                raise InputError(f"block {number}: {error}") from None
            if len(block):
                yield learnt, block
