"""Rows that are read again for each pass and never held together."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeVar

from ...errors import InputError, located
from ..coding.codes import UnseenLevelError
from ..coding.predictors import ALL_LEVELS, Coding, learn_coding
from ..objects.outcome_argument import read_outcomes
from .block import Block
from .fingerprint import CHANGED, Fingerprint
from .source import Source, merge_pairwise

T = TypeVar("T")
Blocks = Iterable[Any] | Callable[[], Iterable[Any]]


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
        except UnseenLevelError as error:
            raise InputError(f"{error}; {ALL_LEVELS}") from None
    return coding, Block.checked(columns, y, item[2] if len(item) == 3 else None)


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
                raise located(f"block {number}", error) from None
            if len(block):
                yield learnt, block
