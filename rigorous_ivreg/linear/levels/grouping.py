"""Rows in levels, and queries in terms of the levels' effects and the other coefficients (proofs/levels.md, S12)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ...data.rows.block import Block
from ...numerics.binary64 import Mask
from ...numerics.exact import Number
from ...terms.design import Query
from ..numbering import numbered
from ..problem import Problem
from .terms import all_reads

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class SplitQuery:
    """Queries Σ cₗαₗ + b·β. `shares` holds the c that are not zero, by level, and `rest` holds b.

    If the design of `rest` has an intercept, its entry is what the query gives a term that is 1 in every row.
    """

    shares: list[dict[int, Number]]
    rest: Query

    def __len__(self) -> int:
        return len(self.shares)

    def __getitem__(self, rows: Indices) -> SplitQuery:
        return SplitQuery([self.shares[k] for k in rows.tolist()], self.rest[rows])

    def distinct(self) -> tuple[SplitQuery, Indices]:
        """Each query once, and the place of every query among those."""
        values = self.rest.values.select(all_reads(self.rest.design)) if self.rest.points else self.rest.values
        keys = zip((tuple(c.items()) for c in self.shares), values.rows(), strict=True)
        places, first = numbered(keys)
        return self[first], places

    def levels(self) -> list[int]:
        """The levels that some query gives a share."""
        return sorted(set().union(*self.shares))


@dataclass(frozen=True)
class Grouping:
    """Outcome i is fitted by the effect of `level[i]`, one of `count`, plus the terms of `rest`.

    If `rest` has an intercept, the effects replace it. If not, level 0 holds the rows that have no effect.
    """

    rest: Problem
    level: Indices
    count: int
    description: str
    """The levels in an error, after "each level of"."""

    @property
    def block(self) -> Block:
        return self.rest.source.held()

    @property
    def names(self) -> tuple[str, ...]:
        """The k terms beside the levels."""
        return self.rest.design.names[self.rest.design.intercept :]

    @cached_property
    def sizes(self) -> Indices:
        """The rows of positive weight in each level."""
        return np.bincount(self.level[self._counted], minlength=self.count)

    @cached_property
    def has_effect(self) -> Mask:
        """The levels that have a parameter, and rows to fix it."""
        return np.asarray((self.sizes > 0) & ((np.arange(self.count) > 0) | self.rest.design.intercept))

    @cached_property
    def moving(self) -> Mask:
        """The levels in which some term may differ from its mean. In all others, each equals it exactly."""
        if not self.names:
            return np.zeros(self.count, dtype=bool)
        return np.asarray(self.varies(all_reads(self.rest.design)) | (~self.has_effect & (self.sizes > 0)))

    def varies(self, predictors: list[int]) -> Mask:
        """The levels whose rows of positive weight are not all alike in these predictors."""
        X, found = self.block.X, np.zeros(self.count, dtype=bool)
        rows = np.arange(len(self.level))[self._counted]
        level, example = self.level[self._counted], np.zeros(self.count, dtype=np.intp)
        example[level] = rows
        for j in predictors:
            found[level[X.near[j][rows] != X.near[j][example][level]]] = True
            left = np.flatnonzero(~found[level])
            rows, level = rows[left], level[left]
        several = self.sizes[level] > 1
        rows, level = rows[several], level[several]
        for j in predictors:
            if X.exact[j] is not None:  # values with one nearest double may still differ
                ours, theirs = (np.array(X.select([j])[r].column(0), dtype=object) for r in (rows, example[level]))
                found[level[ours != theirs]] = True
        return found

    @cached_property
    def _counted(self) -> slice | Indices:
        weights = self.block.weights
        return slice(None) if weights is None or weights.near.all() else np.flatnonzero(weights.near[0])
