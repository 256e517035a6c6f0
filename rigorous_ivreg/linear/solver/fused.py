"""Hand a block to the C loops, which centre, weigh and sum it in one reading (proofs/solver.md, S16)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...data.rows.block import Block
from ...data.rows.source import merge_pairwise
from ...numerics.binary64 import Floats, Mask
from ...numerics.native import passes
from ...numerics.native.threads import shared_map
from ..problem import Problem
from .coordinates import Coordinates
from .weighting import Norms, radius_squares

T = TypeVar("T")


@dataclass(frozen=True)
class FusedRows:
    """The rows of one block as the loops take them, and the part of their norms that the loops do not sum."""

    rows: passes.Rows
    radius_squares: Floats | float

    @staticmethod
    def of(coordinates: Coordinates, X: ExactColumns, roots: Floats | None) -> FusedRows:
        """Linear terms of doubles are left to the loops. Any others are worked out first."""
        if (linear := coordinates.linear_terms()) is not None and X.all_doubles:
            centring, intercept = linear
            return FusedRows(passes.Rows(X.near, centring.centre, centring.scale, intercept, roots), 0.0)
        terms = coordinates.rows(X)
        shape = (len(terms.mid), 1)
        rows = passes.Rows(terms.mid, np.zeros(shape), np.ones(shape), False, roots)
        return FusedRows(rows, radius_squares(terms.radius, roots))

    def at(self, mask: Mask) -> Floats:
        """B̂ᵀ at some of the rows, with the bits that the loops give it."""
        columns, centre, scale, intercept, roots = self.rows
        terms = (columns[:, mask] - centre) * scale
        terms = np.vstack([np.ones(terms.shape[1]), terms]) if intercept else terms
        return terms if roots is None else terms * roots[mask]

    def norms(self, squares: Floats) -> Norms:
        roots, count = self.rows.roots, self.rows.columns.shape[1]
        return Norms(squares, self.radius_squares, count if roots is None else float(roots @ roots), count)


def block_rows(problem: Problem, coordinates: Coordinates) -> int:
    """The rows in a block. It need not stay in cache if the loops alone read it."""
    return passes.BLOCK_ROWS if _read_directly(problem, coordinates) else problem.block_rows


def reduce_blocks(
    problem: Problem, coordinates: Coordinates, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int
) -> T:
    """`Source.reduce` for small results. Threads share long blocks, whose results are merged in the same order."""
    threads = problem.statistics.rows // (2 * rows)
    if rows < passes.BLOCK_ROWS or threads < 2 or not _read_directly(problem, coordinates):
        return problem.source.reduce(work, merge, rows)
    return merge_pairwise(shared_map(work, list(problem.source.held().pieces(rows)), threads), merge)


def _read_directly(problem: Problem, coordinates: Coordinates) -> bool:
    held = problem.source.in_memory
    if held is None or not passes.available(problem.design.size):
        return False
    return held.X.all_doubles and coordinates.linear_terms() is not None
