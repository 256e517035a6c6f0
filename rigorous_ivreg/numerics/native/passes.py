"""The C loops over rows (proofs/solver.md, S16). Their sums are in an order of their own, so each reports its depth.

Each function returns None if it declines, and the caller then does the same work in numpy.
"""

from typing import NamedTuple

import numpy as np

from ..binary64 import Floats
from . import extension, level
from .threads import allowed, shared_map

TILE, SHORTEST_TILE, MOST_TERMS = 256, 32, 64
"""As in c/passes.h. With more terms, BLAS does as well."""
BLOCK_ROWS = TILE * TILE
"""Enough rows to hide Python's overhead, and few enough that adding up the tiles rounds little."""

QUERIES_IN_A_RUN, _PRODUCTS_IN_A_RUN = 200, 1 << 24
"""The least that a thread takes on at a time. Each run of queries must fill the tiles again."""
_CELLS_IN_A_RUN = 1 << 20


class Rows(NamedTuple):
    """B̂ᵀ: a row of ones if there is an intercept, and then (columns − centre)·scale; all times `roots`, if given."""

    columns: Floats
    centre: Floats
    scale: Floats
    intercept: bool
    roots: Floats | None


class Outcomes(NamedTuple):
    """Finite ends, whose halves are (end − shift)·factor, times the root weights."""

    lo: Floats
    hi: Floats
    shift: float
    factor: float


class Sums(NamedTuple):
    """Sums of products, none of which went through more than `depth` roundings; and the sums of squares of B̂."""

    products: Floats
    depth: int
    squares: Floats
    weights: Floats | None = None


def available(terms: int) -> bool:
    """Whether the passes run in C for this many terms."""
    return level() is not None and terms <= MOST_TERMS


def finite_transpose(table: Floats) -> Floats | None:
    """A C-ordered copy of the transpose. It declines if an entry is not finite."""
    if level() is None:
        return None
    copy, runs = np.empty(table.shape[::-1]), table.size // _CELLS_IN_A_RUN
    if runs < 2:
        return copy if extension.transpose(table, copy) else None
    runs = min(runs, allowed())  # long runs, so that two threads seldom wait for the same new page
    pieces = list(zip(np.array_split(table, runs), np.array_split(copy, runs, axis=1), strict=True))
    return copy if all(shared_map(lambda piece: extension.transpose(*piece), pieces, runs)) else None


def gram(rows: Rows, guess: Floats | None, chunk: int) -> Sums | None:
    """Q̂ᵀQ̂ for Q̂ = fl(B̂·guess), with about `chunk` terms at most in a partial sum."""
    tile = min(max(2 * chunk // SHORTEST_TILE, 1) * SHORTEST_TILE, TILE)
    result = extension.gram(*rows, guess, tile)
    return None if result is None else Sums(result[0], _depth(rows, tile), result[1])


def sweep(rows: Rows, outcomes: Outcomes, z: Floats, keep_weights: bool) -> Sums | None:
    """Σĝ·m̂, Σ|ĝ|·r̂ and Σ|ĝ|·ĥ, of shape (3, q), for ĝ = fl(B̂·z). The last of the sums of squares is that of ĥ.

    A query's sums do not depend on the other queries, on the number of threads or on `keep_weights`.
    """
    runs = min(z.size * len(outcomes.lo) // _PRODUCTS_IN_A_RUN, z.shape[1] // QUERIES_IN_A_RUN)
    if keep_weights or runs < 2:
        result = extension.sweep(*rows, *outcomes, z, keep_weights)
        return None if result is None else Sums(result[0], _depth(rows, TILE), *result[1:])
    parts = shared_map(lambda run: extension.sweep(*rows, *outcomes, run, False), np.array_split(z, runs, axis=1), runs)
    if any(part is None for part in parts):
        return None
    return Sums(np.concatenate([part[0] for part in parts], axis=1), _depth(rows, TILE), parts[0][1])


def _depth(rows: Rows, tile: int) -> int:
    count: int = rows.columns.shape[1]
    return min(tile // 2, count) + 1 + -(-count // tile)
