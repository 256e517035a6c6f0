"""The inner loops of the second pass, on one block. `rows` is B̂ᵀ, of shape (p, n); `z` has shape (p, q).

Three ways in numpy give the same sums: tiles for any input, prefix sums for two parameters, and merging of repeated
rows. Where they can, the C loops take the place of the tiles.
"""

import numpy as np
from numpy.typing import NDArray

from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import summation_error, upper
from .prefix_sums import sorted_sums

_TILE_CELLS, _TILE_ROWS = 40 << 10, 1 << 9
"""A tile stays in cache, and for ten parameters is just small enough that BLAS does not wake its threads."""
_MANY_QUERIES = 128
"""From here on, sorting the rows costs less than it saves."""


def sorting_pays(points: bool, queries: int) -> bool:
    """Only for bands: a contrast must take the same steps with and without its witness (proofs/solver.md, S7)."""
    return points and queries >= _MANY_QUERIES


def sorted_block_rows(parameters: int, queries: int) -> int:
    """The block length at which `shared_sums` is efficient."""
    return max(queries, 1 << 17) if parameters == 2 else (1 << 20) // parameters


def shared_sums(z: Floats, rows: Floats, outcomes: Floats) -> Ball:
    """`tiled_sums` for many queries, which can share the work of sorting the rows."""
    if len(z) == 2:
        total, missed = sorted_sums(z, rows, outcomes)
        rest = tiled_sums(z[:, missed], rows, outcomes)
        total.mid[:, missed], total.rad[:, missed] = rest.mid, rest.rad
        return total
    if (groups := _repeats(rows)) is None:
        return tiled_sums(z, rows, outcomes)
    first, group = groups
    merged = np.array([np.bincount(group, values) for values in outcomes], dtype=np.float64)
    return tiled_sums(z, rows[:, first], merged, int(np.bincount(group).max()), len(group))


def tiled_sums(
    z: Floats, rows: Floats, outcomes: Floats, depth: int = 0, terms: int = 0, kept: Floats | None = None
) -> Ball:
    """Enclose Σĝ·m̂, Σ|ĝ|·r̂ and Σ|ĝ|·ĥ, of shape (3, q), for ĝ = fl(zᵀ·rows), which is written to `kept` if given.

    `outcomes` may each be a sum of `depth` of the `terms` original ones (proofs/solver.md, S9).
    """
    queries, count = z.shape[1], rows.shape[1]
    length = max(_TILE_ROWS, _TILE_CELLS // max(queries, 1))
    starts, runs = range(0, count, length), tiles(queries, min(length, count))
    sums, factors = np.zeros((3, queries)), np.ascontiguousarray(z.T)
    scratch = np.empty(
        max(_TILE_CELLS, 16 * min(length, count))
    )  # a new array for each tile costs more than its product
    for start in starts:
        piece, (centres, radii, sizes) = rows[:, start : start + length], outcomes[:, start : start + length]
        for run in runs:
            left = factors[run]
            weights = np.matmul(left, piece, out=scratch[: len(left) * len(radii)].reshape(len(left), -1))
            if kept is not None:
                kept[run, start : start + length] = weights
            sums[0, run] += weights @ centres
            np.abs(weights, out=weights)
            sums[1, run] += weights @ radii
            sums[2, run] += weights @ sizes
    return enclosed_sums(sums, depth + min(length, count) + len(starts), max(terms, count))


def enclosed_sums(sums: Floats, depth: int, terms: int) -> Ball:
    """The three sums with their rounding errors. Each of |m̂|, r̂ and ĥ is at most 2ĥ (proofs/solver.md, S5)."""
    error = summation_error(2 * upper(sums[2], depth, terms), depth, terms)
    return Ball(sums, error[None].repeat(3, axis=0))


def extreme_weights(z: Floats, rows: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest ĝ for each query, up to rounding; +inf and −inf if there are no rows."""
    if len(z) == 2 and rows.size and (rows[0] == rows[0, 0]).all():  # on a line, the two outermost rows decide (S9)
        rows = rows[:, [rows[1].argmin(), rows[1].argmax()]]
    elif z.shape[1] >= _MANY_QUERIES and (groups := _repeats(rows)) is not None:
        rows = rows[:, groups[0]]
    least, most = np.empty((2, z.shape[1]))
    for tile in tiles(z.shape[1], rows.shape[1]):
        weights = z[:, tile].T @ rows
        least[tile], most[tile] = weights.min(axis=1, initial=np.inf), weights.max(axis=1, initial=-np.inf)
    return least, most


def many_repeats(rows: Floats) -> bool:
    """Whether a sample suggests that merging identical rows would pay."""
    sample = np.sort(_hashes(rows[:, :: max(rows.shape[1] // 4096, 1)]))
    return bool(np.count_nonzero(sample[1:] == sample[:-1]) > 0.02 * len(sample))


def _repeats(rows: Floats) -> tuple[NDArray[np.intp], NDArray[np.intp]] | None:
    """One row of each group of identical rows, and each row's group; None unless a sample shows many repeats."""
    if not many_repeats(rows):
        return None
    _, first, group = np.unique(_hashes(rows), return_index=True, return_inverse=True)
    return (first, group) if all(np.array_equal(column[first][group], column) for column in rows) else None


def _hashes(rows: Floats) -> NDArray[np.uint64]:
    hashes = np.zeros(rows.shape[1], dtype=np.uint64)
    for column in rows:
        hashes += np.ascontiguousarray(column).view(np.uint64)
        hashes ^= hashes >> np.uint64(32)
        hashes *= np.uint64(0x9E3779B97F4A7C15)
    return hashes


def tiles(queries: int, count: int) -> list[slice]:
    """Runs of queries whose weights on `count` rows stay in cache."""
    step = max(16, _TILE_CELLS // max(count, 1))
    return [slice(start, start + step) for start in range(0, queries, step)]
