"""The band at many points, each from the cheapest enclosure of its weights that meets the tolerance."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...data.rows.block import Block
from ...errors import CertificationError
from ...limits import WorkLimitError
from ...linear.extremes import Extremes
from ...numerics.environment import require_ieee_blas
from ...numerics.exact import Number
from .nearest import Neighbours
from .outcomes import SiteOutcomes
from .precise import precise_weights
from .space import Point, Sites, Space
from .system import System, Weights

ALL_SITES_UP_TO = 2000
NEAREST_SITES = 200
"""These two are part of the estimator (proofs/smoother.md, K2), and of its saved record."""

_BATCH = 256
Rung = Callable[[System, Sequence[Point]], Weights]
RUNGS: list[Rung] = [
    partial(System.weights, entrywise=False),
    partial(System.weights, entrywise=True),
    *(partial(precise_weights, bits=bits) for bits in (128, 384, 1024)),
]


class Ladder:
    def __init__(self, space: Space, data: Block, smoothing: Number) -> None:
        self._space, self._smoothing = space, smoothing
        self.neighbours = Neighbours(space, NEAREST_SITES) if len(space) > ALL_SITES_UP_TO else None
        with np.errstate(all="ignore"):
            self._outcomes = SiteOutcomes(space, data)

    def batches(self, X: ExactColumns) -> Iterator[tuple[Extremes, Sites]]:
        """For each run of points, their extremes and the sites that the signs in those belong to."""
        require_ieee_blas()
        for start in range(0, len(X), _BATCH):
            points = self._space.locate(X[start : start + _BATCH])
            with np.errstate(all="ignore"):
                if self.neighbours is None:
                    sites = np.arange(len(self._space))[None]
                else:
                    sites = np.array([self.neighbours.of(point) for point in points])
                ends = self._climb(points, sites)
            yield ends, sites

    def _climb(self, points: list[Point], sites: Sites) -> Extremes:
        best = self._extremes(RUNGS[0], points, sites)
        obstacle = "the highest precision was not enough"
        try:
            for rung in RUNGS[1:]:
                if not len(pending := np.flatnonzero(~(best.meets_tolerance() | best.at_resolution()))):
                    return best
                own = sites if self.neighbours is None else sites[pending]
                best.replace(pending, self._extremes(rung, [points[k] for k in pending], own))
        except WorkLimitError as error:
            obstacle = str(error)
        if (best.meets_tolerance() | best.at_resolution()).all():
            return best
        raise CertificationError(
            f"the band could not be proved tight: {obstacle}; close any open ends with known limits, or transform "
            "outcomes that differ by many orders of magnitude"
        )

    def _extremes(self, rung: Rung, points: list[Point], sites: Sites) -> Extremes:
        if len(self._space) == 1:
            weights = Weights(np.ones((len(points), 1)), np.zeros((len(points), 1)), np.zeros(len(points)))
        elif self.neighbours is None:
            weights = rung(self._whole, points)
        else:
            systems = (System(self._space, own, self._smoothing) for own in sites)
            parts = [rung(system, [point]) for system, point in zip(systems, points, strict=True)]
            weights = Weights(*map(np.concatenate, zip(*parts, strict=True)))
        return self._outcomes.extremes(weights, sites)

    @cached_property
    def _whole(self) -> System:
        return System(self._space, np.arange(len(self._space)), self._smoothing)

    def __getstate__(self) -> dict[str, object]:
        """A pickle leaves out the matrices, which are far larger than the data."""
        return {name: value for name, value in vars(self).items() if name != "_whole"}
