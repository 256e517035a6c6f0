"""What an interval was before its ends were rounded outward (proofs/questions.md, Q6)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..numerics.binary64 import Floats
from ..numerics.chunks import Ends
from ..numerics.exact import exact_number
from ..numerics.lookups import Chained, Lookup, Rows, Stored, Taken

Numbers = NDArray[Any]
"""An array of `Number`: of doubles, or of objects."""


@dataclass(frozen=True, eq=False)
class TrueEnds:
    """The true ends of an array of intervals whose outer ends, lo and hi, are held elsewhere.

    Invariant: lo ≤ true lower end ≤ inner lo, and inner hi ≤ true upper end ≤ hi. Inner lo is above inner hi where no
    double is known to lie in the interval. The ends are in flat tables, which are read only when needed, and `index`
    gives the place of each interval there. `lookups` is None if the ends are known only that far, as irrational ones.
    """

    inner_table: Callable[[], Ends]
    lookups: tuple[Lookup, Lookup] | None
    index: Rows
    one_step: bool = False
    """Says that ends were rounded, each to a neighbouring double, so that a fit need not work out the inner ends."""

    @staticmethod
    def between(inner_lo: Floats, inner_hi: Floats, lookups: tuple[Lookup, Lookup] | None = None) -> TrueEnds:
        """From the inner ends and, if they are known, the exact ends in flat order."""
        table = inner_lo.ravel(), inner_hi.ravel()
        return TrueEnds(lambda: table, lookups, np.arange(inner_lo.size).reshape(inner_lo.shape))

    @staticmethod
    def deferred(inner: Callable[[], Ends], lookups: tuple[Lookup, Lookup], shape: tuple[int, ...]) -> TrueEnds:
        """The same, where the flat inner ends are worked out when they are first needed."""
        return TrueEnds(cache(inner), lookups, np.arange(np.prod(shape, dtype=np.intp)).reshape(shape))

    @staticmethod
    def of_doubles(lo: Floats, hi: Floats) -> TrueEnds:
        """For intervals that were not rounded."""
        return TrueEnds.between(lo, hi, (Stored(lo.ravel()), Stored(hi.ravel())))

    @staticmethod
    def rearranged(function: Callable[..., Any], parts: Sequence[TrueEnds]) -> TrueEnds:
        """Apply a function of arrays that only moves, repeats or drops entries."""
        first = parts[0]
        if all(part.inner_table is first.inner_table for part in parts):
            return replace(first, index=np.asarray(function(*(part.index for part in parts))))
        starts = np.cumsum([0, *(part.index.size for part in parts)])[:-1]
        places = (
            start + np.arange(p.index.size).reshape(p.index.shape) for start, p in zip(starts, parts, strict=True)
        )
        lo, hi = (np.concatenate(side, axis=None) for side in zip(*(part.inner() for part in parts), strict=True))
        known = [[Taken(side, p.index.ravel()) for side in p.lookups] for p in parts if p.lookups is not None]
        lookups = None
        if len(known) == len(parts):
            lookups = Chained(tuple(k[0] for k in known), starts), Chained(tuple(k[1] for k in known), starts)
        return TrueEnds(lambda: (lo, hi), lookups, np.asarray(function(*places)))

    def __getitem__(self, rows: Any) -> TrueEnds:
        return TrueEnds(self.inner_table, self.lookups, np.asarray(self.index[rows]), self.one_step)

    def inner(self) -> Ends:
        lo, hi = self.inner_table()
        return np.asarray(lo[self.index]), np.asarray(hi[self.index])

    def exact(self) -> tuple[Numbers, Numbers] | None:
        """The exact ends, if they are known. This takes Python for each interval."""
        if self.lookups is None:
            return None
        lo, hi = (
            np.array(list(map(exact_number, lookup(self.index.ravel()))), dtype=object).reshape(self.index.shape)
            for lookup in self.lookups
        )
        return lo, hi

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (*self.inner(), self.exact())


def _restored(inner_lo: Floats, inner_hi: Floats, exact: tuple[Numbers, Numbers] | None) -> TrueEnds:
    """Pickles name this function."""
    lookups = None if exact is None else (Stored(exact[0].ravel()), Stored(exact[1].ravel()))
    return TrueEnds.between(inner_lo, inner_hi, lookups)
