"""The weights of queries in doubles, as a part for each level and a part for the terms (proofs/levels.md, S14)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import gamma, rounding_error, underflow_error, upper, upper_norms
from ...numerics.exact import nearest
from ..solver.coordinates import Exponents
from ..solver.float_solver import solve, weight_error
from ..solver.gram import Whitening
from .grouping import Grouping, Indices, SplitQuery
from .within import Within


@dataclass(frozen=True)
class LevelWeights:
    """ĝᵢ = fl(Q̂ᵢ·z + ŝᵢ·t[slot of the level of i]) for q queries, each divided by 2**`exponents`.

    `t` and `shared` have a row for each of `levels`, and a last row of zeros for all other levels. The exact weights
    are zero outside the levels that are `shared` and, for the queries that are `live`, the moving levels. So is ĝ.
    `miss` bounds ‖g − ĝ‖, and `size` bounds ‖ĝ‖.
    """

    grouping: Grouping
    within: Within
    levels: Indices
    slots: Indices
    t: Floats
    shared: Mask
    z: Floats
    live: Mask
    miss: Floats
    size: Floats
    exponents: Exponents

    @staticmethod
    def of(
        grouping: Grouping,
        within: Within,
        whitening: Whitening | None,
        query: SplitQuery,
        balanced: Callable[[SplitQuery], Mask] | None,
    ) -> LevelWeights:
        """`whitening` is None just if there are no terms. `balanced` tells where d is exactly zero."""
        levels = np.array(query.levels(), dtype=np.intp)
        slots = np.full(grouping.count, len(levels))
        slots[levels] = np.arange(len(levels))
        near, shared = np.zeros((len(levels) + 1, len(query))), np.zeros((len(levels) + 1, len(query)), dtype=bool)
        for k, c in enumerate(query.shares):
            for level, share in c.items():
                near[slots[level], k], shared[slots[level], k] = nearest(share), True
        exponents, any_shared = np.frexp(np.abs(near).max(axis=0))[1], shared.any(axis=0)

        z, live = np.zeros((len(grouping.names), len(query))), np.zeros(len(query), dtype=bool)
        miss, size = np.zeros((2, len(query)))
        if whitening is not None:
            working, own = within.coordinates.queries(query.rest)
            null = query.rest.is_zero()
            exponents = np.where(any_shared, np.where(null, exponents, np.maximum(exponents, own)), own)
        shares = Ball.rounded(near[:-1]).ldexp(-exponents)
        if whitening is not None:
            d = working[int(grouping.rest.design.intercept) :].ldexp(own - exponents)
            live = any_shared | ~null
            if len(levels):
                d = d - within.means[:, levels] @ shares
            if balanced is not None and len(unclear := np.flatnonzero(live & (np.abs(d.mid) <= d.rad).all(axis=0))):
                live[unclear] = ~balanced(query[unclear])
            solution, solving = solve(whitening, d)
            z = np.where(live, solution.mid, 0.0)
            miss = np.where(live, weight_error(solution, solving, within.norms), 0.0)
            size = within.norms.product_sizes(z)

        t, root_totals = shares * within.inverse_totals[levels, None], within.root_totals[levels]
        level_size, level_radius = (upper_norms(upper(np.abs(part.T) * root_totals)) for part in (t.mid, t.rad))
        level_miss = upper(level_radius + 2 * gamma(3) * level_size + underflow_error(len(grouping.level)), 3)
        size = upper(size + level_size + 2 * level_miss, 2, 3)
        miss, size = upper(miss + level_miss + rounding_error(size), 3), upper(size + rounding_error(size), 2)
        padded = np.concatenate([t.mid, np.zeros((1, len(query)))])
        return LevelWeights(grouping, within, levels, slots, padded, shared, z, live, miss, size, exponents)

    def at(self, rows: slice) -> Floats:
        """ĝ, of shape (rows, q)."""
        terms, roots = self.within.rows[:, rows].T, self.within.roots
        if not len(self.levels):
            return terms @ self.z
        weights = self.t.take(self.slots[self.grouping.level[rows]], axis=0)
        if roots is not None:
            weights *= roots[rows, None]
        if self.live.any():
            weights += terms @ self.z
        return weights

    def reaches(self, rows: slice | Indices) -> Mask:
        """Where the exact weight, of shape (rows, q), is not known to be zero."""
        level = self.grouping.level[rows]
        return np.asarray(self.shared[self.slots[level]] | (self.grouping.moving[level, None] & self.live))

    def over_reach(self, by_level: Floats) -> Floats:
        """For each query, the sum of non-negative values over the levels that it reaches; some may count twice."""
        moving = by_level[self.grouping.moving].sum()
        return np.asarray(by_level[self.levels] @ self.shared[:-1] + np.where(self.live, moving, 0.0))
