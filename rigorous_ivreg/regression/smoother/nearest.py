"""The sites nearest to a point, decided exactly (proofs/smoother.md, K4)."""

import numpy as np

from ...numerics.binary64 import Floats
from ...numerics.error_bounds import upper
from ...numerics.rounding import next_down
from .space import Point, Sites, Space

_CELL = 64
"""The most sites in a cell. It affects only the speed."""


class Neighbours:
    """The sites, sorted into cells whose bounding boxes let a search pass over most of them."""

    def __init__(self, space: Space, wanted: int) -> None:
        self._space, self._wanted = space, wanted
        cells = _cells(space.coordinates.T * np.sqrt(space.weights))
        self._sites, self._sizes = np.concatenate(cells), np.array([len(cell) for cell in cells])
        self._coordinates = np.ascontiguousarray(space.coordinates[:, self._sites])
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._box = [extreme.reduceat(self._coordinates, self._starts, axis=1) for extreme in (np.minimum, np.maximum)]

    def of(self, point: Point) -> Sites:
        """The wanted number of sites, in their own order. Of two that are equally far, the earlier is nearer."""
        to_cell, _ = self._bracket(np.clip(point.whole[:, None], *self._box), point)
        first = np.argsort(to_cell)[: 4 * self._wanted // _CELL + 2]  # each cell is at least half full
        reach = self._last_wanted(self._bracket(self._coordinates.take(self._members(first), axis=1), point)[1])
        members = self._members(np.flatnonzero(to_cell <= reach))
        least, most = self._bracket(self._coordinates.take(members, axis=1), point)
        sure, possible = most < self._last_wanted(least), least <= self._last_wanted(most)
        chosen, doubtful = self._sites[members[sure]], np.sort(self._sites[members[possible & ~sure]])
        if len(chosen) + len(doubtful) > self._wanted:
            squares = self._space.exact_squares(doubtful, point.exact)
            doubtful = doubtful[sorted(range(len(doubtful)), key=squares.__getitem__)[: self._wanted - len(chosen)]]
        return np.sort(np.r_[chosen, doubtful])

    def _bracket(self, coordinates: Floats, point: Point) -> tuple[Floats, Floats]:
        distances = self._space.distances(coordinates, point)
        return next_down(distances.mid - distances.rad), upper(distances.mid + distances.rad)

    def _last_wanted(self, values: Floats) -> float:
        return float(np.partition(values, self._wanted - 1)[self._wanted - 1])

    def _members(self, cells: Sites) -> Sites:
        sizes = self._sizes[cells]
        return np.asarray(np.repeat(self._starts[cells] - (np.cumsum(sizes) - sizes), sizes) + np.arange(sizes.sum()))


def _cells(positions: Floats) -> list[Sites]:
    """Halve the rows along the column in which a sample of them is widest, until each part is a cell."""
    cells, pending = [], [np.arange(len(positions))]
    while pending:
        if len(part := pending.pop()) <= _CELL:
            cells.append(part)
            continue
        widest, half = np.argmax(np.ptp(positions[part[:: len(part) // _CELL]], axis=0)), len(part) // 2
        pending += np.split(part[np.argpartition(positions[part, widest], half)], [half])
    return cells
