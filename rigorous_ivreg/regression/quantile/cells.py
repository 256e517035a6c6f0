"""Cells of coefficients, and the tree that records how they were halved (proofs/quantiles.md, R4)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Floats
from .rows import Indices

SMALLEST_RADIUS = 2.0**-40
SPLIT, EXCLUDED, KEPT = b"sxk"
Multipliers = NDArray[np.int32]


@dataclass(frozen=True)
class Cells:
    """Boxes of points (v, t). `centre` and `radius` have shape (count, p + 1), with t last."""

    centre: Floats
    radius: Floats

    @staticmethod
    def roots(size: int) -> Cells:
        """The starting box, then the faces v₀ = 1, v₀ = −1, v₁ = 1, ..., which stand for all that is outside it."""
        centre, radius = np.zeros((2 * size + 1, size + 1)), np.ones((2 * size + 1, size + 1))
        centre[:, -1] = radius[:, -1] = 0.5
        centre[0, -1], radius[0, -1] = 1.0, 0.0
        for face in range(2 * size):
            centre[face + 1, face // 2], radius[face + 1, face // 2] = (-1.0) ** face, 0.0
        return Cells(centre, radius)

    @staticmethod
    def joined(parts: Sequence[Cells]) -> Cells:
        return Cells(np.concatenate([part.centre for part in parts]), np.concatenate([part.radius for part in parts]))

    def __len__(self) -> int:
        return len(self.centre)

    def __getitem__(self, index: Any) -> Cells:
        return Cells(self.centre[index], self.radius[index])

    def sizes(self) -> Floats:
        return np.asarray(self.radius.max(axis=1))

    def halves(self) -> Cells:
        """The lower and then the upper half of each cell, across the first of its widest sides."""
        centre, radius = np.repeat(self.centre, 2, axis=0), np.repeat(self.radius, 2, axis=0)
        cut = np.arange(len(centre)), radius.argmax(axis=1)
        radius[cut] /= 2
        centre[cut] += radius[cut] * np.tile([-1.0, 1.0], len(self))
        return Cells(centre, radius)


@dataclass(frozen=True)
class Tree:
    """What became of each cell, a letter each in breadth-first order, and the multipliers of the excluded ones."""

    letters: bytes
    multipliers: Multipliers

    def leaves(self, letter: int) -> Cells:
        """The kept or the excluded cells, in order."""
        letters, start, found = np.frombuffer(self.letters, np.uint8), 0, []
        level = Cells.roots(self.multipliers.shape[1])
        while len(level):
            fates = letters[start : (start := start + len(level))]
            if len(fates) < len(level) or (level.sizes()[fates == SPLIT] <= SMALLEST_RADIUS).any():
                raise InputError("the tree is cut short, or too deep")
            found.append(level[fates == letter])
            level = level[fates == SPLIT].halves()
        if start < len(letters):
            raise InputError("the tree has more letters than cells")
        return Cells.joined(found)


class Growth:
    """A tree as it grows from its roots. Cells are numbered as they are made, so the k-th split makes a known pair."""

    def __init__(self, size: int) -> None:
        self._roots = self._count = 2 * size + 1
        self._split, self._excluded = [np.empty(0, np.intp)], [np.empty(0, np.intp)]
        self._multipliers = [np.empty((0, size), np.int32)]

    def split(self, cells: Indices) -> Indices:
        """The numbers of their halves."""
        self._split.append(cells)
        self._count += 2 * len(cells)
        return np.arange(self._count - 2 * len(cells), self._count)

    def exclude(self, cells: Indices, multipliers: Multipliers) -> None:
        self._excluded.append(cells)
        self._multipliers.append(multipliers)

    def tree(self) -> Tree:
        letters, place = np.full(self._count, KEPT, np.uint8), np.zeros(self._count, np.intp)
        for letter, parts in ((SPLIT, self._split), (EXCLUDED, self._excluded)):
            cells = np.concatenate(parts)
            letters[cells], place[cells] = letter, np.arange(len(cells))
        levels: list[Indices] = [np.arange(self._roots)]
        while len(split := levels[-1][letters[levels[-1]] == SPLIT]):
            levels.append((self._roots + 2 * place[split, None] + np.arange(2)).ravel())
        order = np.concatenate(levels)
        multipliers = np.concatenate(self._multipliers)[place[order[letters[order] == EXCLUDED]]]
        return Tree(letters[order].tobytes(), multipliers)
