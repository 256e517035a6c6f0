"""The sums of the second pass for two parameters, in O((n + q) log n) (proofs/solver.md, S10).

With the rows sorted by direction, a query's weights change sign once, so Σ|g|·r comes from two prefix sums.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import gamma, underflow_error, upper, upper_matmul


def sorted_sums(z: Floats, rows: Floats, outcomes: Floats) -> tuple[Ball, NDArray[np.intp]]:
    """As `tiled_sums`, and the queries that it leaves unanswered because their point of change is not finite."""
    count = rows.shape[1]
    turned = np.where(np.signbit(rows[0]), -rows, rows)
    slopes = turned[1] / turned[0]
    slopes[np.isnan(slopes)] = 0.0
    order = np.argsort(slopes)
    # Six running sums: both columns times each of m̂, r̂ and ĥ. Only the total of the first pair is used.
    terms = (turned * outcomes[:, None]).reshape(6, count)
    terms[:2] = rows * outcomes[0]
    prefixes, depth = _prefix_sums(terms.take(order, axis=1))
    totals, change = prefixes[:, -1:], -z[0] / z[1]

    before = prefixes[2:].take(_positions(slopes[order], change), axis=1)
    spreads = np.abs(((totals[2:] - 2 * before).reshape(2, 2, -1) * z).sum(axis=1))
    sums = np.vstack([(totals[:2] * z).sum(axis=0), spreads])

    sizes = 2 * upper_matmul(np.abs(rows), outcomes[2])
    each = upper(gamma(3 * depth + 9) * sizes + underflow_error(4) * sizes[0] + underflow_error(4 * count), 3)
    error = upper(upper_matmul(each, np.abs(z)) + underflow_error(2))
    return Ball(sums, np.tile(error, (3, 1))), np.flatnonzero(~np.isfinite(change))


def _prefix_sums(terms: Floats) -> tuple[Floats, int]:
    """The sums of the first 0, 1, ..., n terms of each row, in two levels, and the roundings of any one product."""
    kinds, count = terms.shape
    length = math.isqrt(count) + 1
    padded = np.zeros((kinds, count // length + 1, length))
    padded.reshape(kinds, -1)[:, 1 : count + 1] = terms
    np.cumsum(padded, axis=2, out=padded)
    padded[:, 1:] += np.cumsum(padded[:, :-1, -1], axis=1)[:, :, None]
    return padded.reshape(kinds, -1)[:, : count + 1], 1 + length + padded.shape[1]


def _positions(ordered: Floats, values: Floats) -> NDArray[np.intp]:
    """`searchsorted`, which is several times faster on sorted values."""
    order, positions = np.argsort(values), np.empty(len(values), dtype=np.intp)
    positions[order] = np.searchsorted(ordered, values[order])
    return positions
