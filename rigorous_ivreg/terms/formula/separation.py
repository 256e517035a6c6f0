"""Factors that every term is crossed with, so that each level has a fit of its own (proofs/design.md, D10)."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...numerics.binary64 import Mask
from .layout import Atom, Layout


@dataclass(frozen=True)
class Separation:
    """`flags` are the factor's indicators among the coded columns.

    Each of `blocks` lists the design's columns that multiply one product by each level in turn. With it goes whether
    the first is for all levels together, and not for the first level alone.
    """

    flags: range
    blocks: list[tuple[list[int], bool]]

    @staticmethod
    def all_of(layout: Layout, indicators: tuple[int, ...], intercept: bool) -> list[Separation]:
        booleans = [range(j, j + 1) for j in layout.places.values() if j in indicators]
        products = [()] * intercept + [column.product for column in layout.columns]
        found = []
        for flags in [*(factor.columns for factor in layout.factors.values()), *booleans]:
            levels: dict[tuple[Atom, int], int] = {(flags, 1): 0} | {(j, 1): k for k, j in enumerate(flags, start=1)}
            crossed = defaultdict(list)
            for j, product in enumerate(products):
                own = [levels[item] for item in product if item in levels]
                crossed[frozenset(item for item in product if item not in levels)].append((sum(own), j, not own))
            blocks = [sorted(block) for block in crossed.values()]
            if all([level for level, *_ in block] == list(range(len(flags) + 1)) for block in blocks):
                found.append(Separation(flags, [([j for _, j, _ in block], block[0][2]) for block in blocks]))
        return found

    def levels_at(self, X: ExactColumns) -> Mask:
        """Shape (n, levels): the level of each row. A row whose indicators name no one level has them all."""
        flags = X.select(list(self.flags))
        ones = flags.near == 1
        real = flags.all_doubles & (ones | (flags.near == 0)).all(axis=0) & (ones.sum(axis=0) <= 1)
        return np.asarray(np.r_[~ones.any(axis=0, keepdims=True), ones] | ~real).T

    def levels_behind(self, contrasts: ExactColumns) -> Mask:
        """Shape (q, levels): the levels whose own coefficients each contrast involves."""
        involved = np.zeros((len(contrasts), len(self.flags) + 1), dtype=bool)
        for block, shared in self.blocks:
            for k, (first, *rest) in enumerate(contrasts.select(block).rows()):
                involved[k] |= [first != (sum(Fraction(a) for a in rest if a) if shared else 0), *map(bool, rest)]
        return involved
