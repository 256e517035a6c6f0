"""The inner loops of the second pass, on one block. `rows` is B̂ᵀ, of shape (p, n); `z` has shape (p, q)."""

import numpy as np

from ..interval.ball import Ball
from ..interval.binary64 import Floats
from ..interval.upper import summation_error, upper

_TILE_CELLS = 1 << 17


def preferred_block_rows(parameters: int, queries: int) -> int:
    """The least block length at which the kernels are efficient."""
    return 1


def weighted_sums(z: Floats, rows: Floats, outcomes: Floats, keep_weights: bool) -> tuple[Ball, Floats | None]:
    """Enclose Σĝ·m̂, Σ|ĝ|·r̂ and Σ|ĝ|·ĥ, of shape (3, q), for ĝ = fl(zᵀ·rows), and return ĝ if it is to be kept."""
    queries, count = z.shape[1], rows.shape[1]
    sums = np.empty((3, queries))
    kept = np.empty((queries, count)) if keep_weights else None
    for tile in tiles(queries, count):
        weights = z[:, tile].T @ rows
        if kept is not None:
            kept[tile] = weights
        sums[0, tile] = weights @ outcomes[0]
        np.abs(weights, out=weights)
        sums[1, tile] = weights @ outcomes[1]
        sums[2, tile] = weights @ outcomes[2]
    # Each of |m̂|, r̂ and ĥ is at most 2ĥ (proofs/solver.md, S5).
    error = summation_error(2 * upper(sums[2], count), count, count)
    return Ball(sums, np.broadcast_to(error, sums.shape)), kept


def extreme_weights(z: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest ĝ for each query; +inf and −inf if there are no rows."""
    least, most = np.empty((2, z.shape[1]))
    for tile in tiles(z.shape[1], rows.shape[1]):
        weights = z[:, tile].T @ rows
        least[tile], most[tile] = weights.min(axis=1, initial=np.inf), weights.max(axis=1, initial=-np.inf)
    return least, most


def tiles(queries: int, count: int) -> list[slice]:
    """Runs of queries whose weights on `count` rows stay in cache."""
    step = max(16, _TILE_CELLS // max(count, 1))
    return [slice(start, start + step) for start in range(0, queries, step)]
