"""Columns of exact numbers that are worked out only for the rows that are asked for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .exact import Number

Rows = NDArray[np.intp]
Lookup = Callable[[Rows], Sequence[Number]]


@dataclass(frozen=True, eq=False)
class Stored:
    """The entries of a flat array of doubles, flags or exact numbers."""

    values: NDArray[Any]

    def __call__(self, rows: Rows) -> list[Number]:
        return list(self.values[rows].tolist())


@dataclass(frozen=True, eq=False)
class Taken:
    """Row i is row `index[i]` of `source`."""

    source: Lookup
    index: Rows

    def __call__(self, rows: Rows) -> Sequence[Number]:
        distinct, places = np.unique(self.index[rows], return_inverse=True)
        values = self.source(distinct)
        return [values[place] for place in places.tolist()]


@dataclass(frozen=True, eq=False)
class Combined:
    """A function of the same row of each part. A part that is not callable is a constant."""

    function: Callable[..., Number]
    parts: tuple[Lookup | Number, ...]

    def __call__(self, rows: Rows) -> list[Number]:
        return list(map(self.function, *(part(rows) if callable(part) else [part] * len(rows) for part in self.parts)))


@dataclass(frozen=True, eq=False)
class Chained:
    """The parts one after another. Part k begins at row `starts[k]`."""

    parts: tuple[Lookup, ...]
    starts: Rows

    def shares(self, rows: Rows) -> list[tuple[Lookup, Rows, Rows]]:
        """Each part that holds some of `rows`, with their places in `rows` and in the part."""
        owners = np.searchsorted(self.starts, rows, side="right") - 1
        order = np.argsort(owners, kind="stable")
        used, firsts = np.unique(owners[order], return_index=True)
        groups = zip(used.tolist(), np.split(order, firsts[1:]), strict=False)
        return [(self.parts[k], places, rows[places] - self.starts[k]) for k, places in groups]

    def __call__(self, rows: Rows) -> list[Number]:
        values = np.empty(len(rows), dtype=object)
        for part, places, own in self.shares(rows):
            values[places] = part(own)
        return list(values)


def exact_sum(a: Number, b: Number) -> Number:
    """a + b, where only b may be infinite."""
    return b if abs(b) == np.inf else Fraction(a) + Fraction(b)


def exact_product(a: Number, b: Number) -> Number:
    return Fraction(a) * Fraction(b)


def chosen(first: object, a: Number, b: Number) -> Number:
    return a if first else b


def fingerprint(lookup: Lookup | Number, rows: Rows) -> bytes:
    """Bytes that fix the values of these rows. They come from what the values are made of, which is far quicker."""
    pieces: list[bytes]
    if not callable(lookup):
        pieces = [b"constant", _spelled([lookup])]
    elif isinstance(lookup, Stored) and lookup.values.dtype != object:
        pieces = [lookup.values.dtype.str.encode(), lookup.values[rows].tobytes()]
    elif isinstance(lookup, Taken):
        index = lookup.index[rows]
        used = np.bincount(index - (least := index.min(initial=np.iinfo(np.intp).max))) > 0
        pieces = [b"taken", (np.cumsum(used)[index - least]).tobytes()]
        pieces.append(fingerprint(lookup.source, np.flatnonzero(used) + least))
    elif isinstance(lookup, Combined):
        pieces = [lookup.function.__name__.encode(), *(fingerprint(part, rows) for part in lookup.parts)]
    elif isinstance(lookup, Chained):
        pieces = [b"chained"]
        for part, places, own in lookup.shares(rows):
            pieces += places.tobytes(), fingerprint(part, own)
    elif hasattr(column := getattr(lookup, "__self__", None), "fingerprint"):  # a method of a column of a file
        pieces = [b"column", column[rows].fingerprint()]  # type: ignore[index]
    else:
        pieces = [b"values", _spelled(lookup(rows))]
    return b"".join(part for piece in pieces for part in (b"%d:" % len(piece), piece))


def _spelled(values: Sequence[Number]) -> bytes:
    return ";".join(v.hex() if isinstance(v, float) else f"{v.numerator:x}/{v.denominator:x}" for v in values).encode()
