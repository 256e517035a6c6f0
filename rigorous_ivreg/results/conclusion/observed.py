"""What the data themselves show: the range of each predictor, and the outcomes that lie beyond a limit."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...data.columns.exact_columns import ExactColumns
from ...data.rows.block import Block
from ...data.rows.source import Source
from ...numerics.binary64 import Mask
from ...numerics.exact import Number, nearest, round_down
from ..questions.levels import Cell

_ROWS = 1 << 16


def observed_ranges(source: Source) -> Cell:
    """The least and the greatest exact value of each coded column, over the rows of positive weight."""
    found: Cell | None = source.reduce(_ranges, _hull, _ROWS)
    assert found is not None
    return found


def count_beyond(source: Source, box: Cell, sign: int, limit: Number) -> NDArray[np.int64]:
    """Of all rows, and then of those in the box: how many there are, are certainly beyond, and may also be."""
    counts: NDArray[np.int64] = source.reduce(partial(_counts, box, sign, limit), np.add, _ROWS)
    return counts


def _ranges(block: Block) -> Cell | None:
    X = block.X if block.weights is None else block.X[np.flatnonzero(block.weights.near[0] > 0)]
    if not len(X):
        return None

    def end(j: int, sign: int) -> Fraction:
        near = sign * X.near[j]
        ties = np.flatnonzero(near == near.max())[: 1 if X.exact[j] is None else None]
        return sign * max(sign * Fraction(x) for x in set(X.select([j])[ties].column(0)))

    return tuple((end(j, -1), end(j, 1)) for j in range(len(X.near)))


def _hull(first: Cell | None, second: Cell | None) -> Cell | None:
    if first is None or second is None:
        return second if first is None else first
    return tuple((min(a, c), max(b, d)) for (a, b), (c, d) in zip(first, second, strict=True))


def _counts(box: Cell, sign: int, limit: Number, block: Block) -> NDArray[np.int64]:
    inside = np.ones(len(block), dtype=bool)
    for j, (a, b) in enumerate(box):
        column = block.X.select([j])
        inside &= ~_passes(column, -1, a) & ~_passes(column, 1, b)
    near, far = (block.lo, block.hi)[::sign]
    inner_near, inner_far = block.inner_ends()[::sign]
    edge = round_down(sign * limit)
    certain, possible = sign * near > edge, sign * far > edge
    # Only a true end can settle a row whose limit lies between an outer end and its inner end.
    close = np.flatnonzero((certain != (sign * inner_near > edge)) | (possible != (sign * inner_far > edge)))
    if len(close) and (exact := block[close].exact_ends()) is not None:
        certain[close], possible[close] = ([sign * y > sign * limit for y in end.tolist()] for end in exact[::sign])
    flags = np.stack([np.ones(len(block), dtype=bool), certain, possible & ~certain])
    return np.stack([flags.sum(axis=1), flags[:, inside].sum(axis=1)])


def _passes(column: ExactColumns, sign: int, end: Fraction) -> Mask:
    """Where sign·x > sign·end, exactly. Rounding to nearest keeps order, so only ties need exact values."""
    near = nearest(end)
    passes, ties = sign * column.near[0] > sign * near, np.flatnonzero(column.near[0] == near)
    if column.all_doubles:
        passes[ties] = sign * near > sign * end
    elif len(ties):
        passes[ties] = [sign * x > sign * end for x in column[ties].column(0)]
    return np.asarray(passes)
