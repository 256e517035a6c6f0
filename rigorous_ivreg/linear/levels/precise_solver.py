"""The slow solver for levels: the formula of proofs/levels.md, S12, in arb or in exact rationals."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.rows.source import merge_pairwise
from ...limits import WorkLimitError, require_affordable
from ...numerics.ball import Ball
from ...numerics.binary64 import Mask
from ...numerics.precise_arithmetic import EXACT, Arithmetic, Matrix, NotRationalError, entry_table
from ...terms.design import Query
from ..extremes import Extremes
from ..solver.precise_solver import PreciseSum, add_normals, add_sums, enclose, within_limit
from .grouping import Grouping, Indices, SplitQuery

Table = NDArray[Any]
"""An array of `arb` or of `fmpq`."""

_BLOCK_ROWS, _BLOCK_CELLS = 512, 1 << 15


@dataclass(frozen=True)
class PreciseMeans:
    """1/W, of shape (L,), and the means of the terms, (k, L). Both are zero for a level without an effect."""

    grouping: Grouping
    arithmetic: Arithmetic
    inverse_totals: Table
    means: Table

    @staticmethod
    def of(grouping: Grouping, arithmetic: Arithmetic, levels: list[int] | None = None) -> PreciseMeans:
        """With `levels`, only their entries are worked out."""
        wanted = grouping.has_effect & (levels is None or np.isin(np.arange(grouping.count), levels))
        chosen = np.flatnonzero(wanted[grouping.level])
        require_affordable(len(chosen), len(grouping.names), 1, arithmetic.bits)
        with arithmetic.active():
            totals = np.full(grouping.count, arithmetic.numbers([0.0])[0], dtype=object)
            sums = np.tile(totals, (len(grouping.names), 1))
            for start in range(0, len(chosen), _BLOCK_ROWS):
                rows = chosen[start : start + _BLOCK_ROWS]
                weights = _row_weights(grouping, arithmetic, rows)
                np.add.at(totals, grouping.level[rows], weights)
                np.add.at(sums.T, grouping.level[rows], (_terms(grouping, arithmetic, rows) * weights).T)
            totals[wanted] = 1 / totals[wanted]
            return PreciseMeans(grouping, arithmetic, totals, sums * totals)

    def normal(self) -> Matrix:
        """N, the weighted sums of products of the terms less their means."""

        def of_rows(rows: Indices) -> Matrix:
            with self.arithmetic.active():
                within = self.within(rows)
                weighted = within * _row_weights(self.grouping, self.arithmetic, rows)
                product = _matrix(weighted, self.arithmetic) * _matrix(within.T, self.arithmetic)
                return within_limit(product, self.arithmetic)

        return merge_pairwise(map(of_rows, _blocks(self.grouping, _BLOCK_ROWS)), partial(add_normals, self.arithmetic))

    def within(self, rows: Indices) -> Table:
        """The terms less their means, of shape (k, rows), inside `arithmetic.active()`."""
        level = self.grouping.level[rows]
        return np.where(
            self.grouping.moving[level], _terms(self.grouping, self.arithmetic, rows) - self.means[:, level], 0
        )

    def directions(self, query: SplitQuery) -> Table:
        """d = b − Σ cₗμₗ, of shape (k, q), inside `arithmetic.active()`."""
        d = entry_table(query.rest.transposed(self.arithmetic))[int(self.grouping.rest.design.intercept) :]
        for k, c in enumerate(query.shares):
            for level, share in zip(c, self.arithmetic.numbers(c.values()), strict=True):
                d[:, k] -= self.means[:, level] * np.array([share], dtype=object)
        return d


def balanced(grouping: Grouping, query: SplitQuery) -> Mask:
    """Where d is proved to be exactly zero, as for two levels that have the same means of all terms."""
    try:
        return np.asarray((PreciseMeans.of(grouping, EXACT, query.levels()).directions(query) == 0).all(axis=0))
    except (NotRationalError, WorkLimitError):
        return np.zeros(len(query), dtype=bool)


@dataclass(frozen=True)
class LevelPreciseSolver:
    """`inverse` is or encloses N⁻¹. It sums over the outer box, unless `true_ends`."""

    means: PreciseMeans
    inverse: Matrix
    split: Callable[[Query], SplitQuery]
    true_ends: bool = False

    def ends(self, query: Query, signs: bool) -> Extremes:
        grouping, arithmetic = self.means.grouping, self.means.arithmetic
        distinct, places = self.split(query).distinct()
        weights = self._weights(distinct)

        def of_rows(rows: Indices) -> PreciseSum:
            with arithmetic.active():
                return PreciseSum.of(weights(rows), grouping.block[rows], arithmetic, signs, self.true_ends)

        blocks = _blocks(grouping, min(max(16, _BLOCK_CELLS // len(distinct)), _BLOCK_ROWS))
        return merge_pairwise(map(of_rows, blocks), partial(add_sums, arithmetic)).ends(arithmetic)[places]

    def weights(self, query: Query) -> Ball:
        with self.means.arithmetic.active():
            return enclose(self.weight_matrix(query), self.means.arithmetic)

    def weight_matrix(self, query: Query) -> Matrix:
        """g itself, inside `arithmetic.active()`."""
        return self._weights(self.split(query))(np.arange(len(self.means.grouping.level)))

    def _weights(self, query: SplitQuery) -> Callable[[Indices], Matrix]:
        """From rows to g, of shape (q, rows), inside `arithmetic.active()`."""
        means, grouping, arithmetic = self.means, self.means.grouping, self.means.arithmetic
        require_affordable(len(grouping.level), len(grouping.names), len(query), arithmetic.bits)
        by_level: dict[int, list[tuple[int, Any]]] = {}
        with arithmetic.active():
            solution = _matrix(means.directions(query).T, arithmetic) * self.inverse
            for k, c in enumerate(query.shares):
                for level, share in zip(c, arithmetic.numbers(c.values()), strict=True):
                    by_level.setdefault(level, []).append((k, share * means.inverse_totals[level]))

        def at(rows: Indices) -> Matrix:
            weights = solution * _matrix(means.within(rows), arithmetic)
            for i, level in enumerate(grouping.level[rows].tolist()):
                for k, t in by_level.get(level, ()):
                    weights[k, i] += t
            if grouping.block.weights is None:
                return weights
            return _matrix(entry_table(weights) * _row_weights(grouping, arithmetic, rows), arithmetic)

        return at


def _blocks(grouping: Grouping, length: int) -> Iterator[Indices]:
    count = len(grouping.level)
    return (np.arange(start, min(start + length, count)) for start in range(0, count, length))


def _terms(grouping: Grouping, arithmetic: Arithmetic, rows: Indices) -> Table:
    design = grouping.rest.design
    return entry_table(design.transposed(grouping.block.X[rows], arithmetic))[int(design.intercept) :]


def _row_weights(grouping: Grouping, arithmetic: Arithmetic, rows: Indices) -> Table:
    weights = grouping.block.weights
    return np.array(arithmetic.numbers([1.0] * len(rows) if weights is None else weights[rows].column(0)), dtype=object)


def _matrix(table: Table, arithmetic: Arithmetic) -> Matrix:
    return arithmetic.matrix(table.shape[0], table.shape[1], table.ravel().tolist())
