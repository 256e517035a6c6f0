"""The C loops over rows (proofs/solver.md, S12). Their sums are in an order of their own, so each reports its depth.

Each function returns None if it declines, and the caller then does the same work in numpy.
"""

import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..binary64 import Floats
from . import extension, level

TILE, SHORTEST_TILE, MOST_TERMS = 256, 32, 64
"""As in c/passes.h. With more terms, BLAS does as well."""
BLOCK_ROWS = TILE * TILE
"""Enough rows to hide Python's overhead, and few enough that adding up the tiles rounds little."""

_WORK_OF_A_THREAD, _QUERIES_OF_A_THREAD = 1 << 24, 64
"""A thread pays only with this many products to form, and must fill each tile again for its own queries."""
_THREAD_SETTINGS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")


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
    copy: Floats | None = extension.transpose(table) if level() else None
    return copy


def gram(rows: Rows, guess: Floats | None, chunk: int) -> Sums | None:
    """Q̂ᵀQ̂ for Q̂ = fl(B̂·guess), with about `chunk` terms at most in a partial sum."""
    tile = min(max(2 * chunk // SHORTEST_TILE, 1) * SHORTEST_TILE, TILE)
    result = extension.gram(*rows, guess, tile)
    return None if result is None else Sums(result[0], _depth(rows, tile), result[1])


def sweep(rows: Rows, outcomes: Outcomes, z: Floats, keep_weights: bool) -> Sums | None:
    """Σĝ·m̂, Σ|ĝ|·r̂ and Σ|ĝ|·ĥ, of shape (3, q), for ĝ = fl(B̂·z). The last of the sums of squares is that of ĥ.

    A query's sums do not depend on the other queries, on the number of threads or on `keep_weights`.
    """

    def run(queries: Floats) -> tuple[Floats, Floats, Floats | None] | None:
        return extension.sweep(*rows, *outcomes, queries, keep_weights)  # type: ignore[no-any-return]

    worth = min(z.size * len(outcomes.lo) // _WORK_OF_A_THREAD, z.shape[1] // _QUERIES_OF_A_THREAD)
    threads = 1 if keep_weights or worth < 2 else min(worth, _allowed_threads())
    result = run(z) if threads == 1 else _shared(run, z, threads)
    return None if result is None else Sums(result[0], _depth(rows, TILE), *result[1:])


def _depth(rows: Rows, tile: int) -> int:
    count = rows.columns.shape[1]
    return min(tile // 2, count) + 1 + -(-count // tile)


def _allowed_threads() -> int:
    """One for each core that the process may use, but no more than the user allows BLAS."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limits = (os.environ.get(name, "").partition(",")[0].strip() for name in _THREAD_SETTINGS)
    return min([cores, *(int(limit) for limit in limits if limit.isdecimal() and int(limit))])


def _shared(
    run: Callable[[Floats], tuple[Floats, Floats, Floats | None] | None], z: Floats, threads: int
) -> tuple[Floats, Floats, None] | None:
    """Share the queries among threads. The loop tests the floating-point state of each."""
    from concurrent.futures import ThreadPoolExecutor

    own, *others = np.array_split(z, threads, axis=1)
    with ThreadPoolExecutor(threads - 1) as pool:
        try:
            pending = pool.map(run, others)
        except RuntimeError:  # no thread can be started, as while Python shuts down
            pending = map(run, others)
        parts = [part for part in (run(own), *pending) if part is not None]
    return (np.concatenate([part[0] for part in parts], axis=1), parts[0][1], None) if len(parts) == threads else None
