"""Rows that are read again for each pass and never held together."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

from ...errors import InputError, located
from ...numerics.labels import shared_labels
from ..coding.codes import UnseenLevelError
from ..coding.predictors import ALL_LEVELS, CodedTable, Coding, learn_coding
from ..coding.survey import Survey
from ..coding.wanted import Wanted
from ..objects.frames import is_frame
from ..objects.outcome_argument import read_outcomes
from .block import Block
from .fingerprint import CHANGED, Fingerprint
from .source import Source, merge_pairwise

T = TypeVar("T")
Blocks = Iterable[Any] | Callable[[], Iterable[Any]]


def read_block(item: Any, coding: Coding | None, wanted: Wanted | None = None) -> tuple[Coding, Block]:
    """One (X, y) or (X, y, weights), read with `coding` or, for the first block, setting it."""
    X, outcomes, weights = _parts(item)
    shared_labels(X=X, y=outcomes, weights=weights)
    y = read_outcomes(outcomes)
    if coding is not None and coding.by_name and not coding.names:
        columns = learn_coding(None, len(y))[1]
    elif coding is None or not coding.names:
        learnt, columns = learn_coding(X, len(y), first_block=True, wanted=wanted)
        if coding is not None and learnt.names:
            raise InputError("X has columns, but in the first block it had none")
        coding = learnt
    else:
        try:
            columns = coding.encode(X)[0]
        except UnseenLevelError as error:
            raise InputError(f"{error}; {ALL_LEVELS}") from None
    return coding, Block.checked(columns, y, weights)


def _parts(item: Any) -> tuple[Any, Any, Any]:
    if not isinstance(item, tuple | list) or len(item) not in (2, 3):
        raise InputError(f"a block is a tuple (X, y) or (X, y, weights), not {type(item).__name__}")
    return item[0], item[1], item[2] if len(item) == 3 else None


def _has_no_rows(values: Any) -> bool:
    if isinstance(values, Mapping):
        return all(map(_has_no_rows, values.values()))
    try:
        return values is None or len(values) == 0
    except TypeError:
        return False


@contextlib.contextmanager
def _in_block(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise located(f"block {number}", error) from None


class StreamSource(Source):
    def __init__(self, blocks: Blocks, wanted: Wanted | None = None) -> None:
        if isinstance(blocks, Iterator) or not (isinstance(blocks, Iterable) or callable(blocks)):
            raise InputError("blocks must be readable many times: give a list, or a function that returns an iterator")
        self._blocks = blocks
        self._digest: dict[object, bytes] | None = None
        self.coding, self._weighted = self._survey(wanted)

    def _survey(self, wanted: Wanted | None) -> tuple[Coding, bool]:
        """The coding, and whether there are weights. Only levels call for more than the first block."""
        survey, weighted, by_name = None, False, False
        for number, (X, _, weights) in self._items():
            with _in_block(number):
                chosen = X if wanted is None or isinstance(X, CodedTable) else wanted.select(X)
                if survey is None:
                    survey, weighted = Survey(chosen), weights is not None
                    by_name = X.coding.by_name if isinstance(X, CodedTable) else is_frame(X)
                else:
                    survey.add(chosen)
            if not survey.wants_more:
                break
        if survey is None:
            raise InputError("too few rows: the blocks hold none")
        return survey.coding().as_wanted(wanted, by_name), weighted

    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        return merge_pairwise((work(piece) for block in self._checked() for piece in block.pieces(rows)), merge)

    def _checked(self) -> Iterator[Block]:
        """One pass, which raises at its end, before any result exists, if it differs from the first."""
        fingerprint = Fingerprint()
        for number, item in self._items():
            with _in_block(number):
                block = read_block(item, self.coding)[1]
            if (block.weights is not None) != self._weighted:
                raise InputError("some blocks have weights and some do not; give them for all blocks or for none")
            yield fingerprint.add(block)
        digest = fingerprint.digest()
        self._digest = self._digest or digest
        if not digest or digest != self._digest:
            raise InputError(CHANGED)

    def _items(self) -> Iterator[tuple[int, tuple[Any, Any, Any]]]:
        """The blocks that have rows, with their numbers. An empty one need not have the columns or their types."""
        for number, item in enumerate(self._blocks if isinstance(self._blocks, Iterable) else self._blocks()):
            with _in_block(number):
                parts = _parts(item)
            if parts[1] is None or not all(map(_has_no_rows, parts)):
                yield number, parts
