"""Find a cover of a plane by cones, splitting each until one multiplier excludes it. It suits few parameters."""

import itertools

import numpy as np

from ....interval import Interval
from ....numerics.binary64 import Floats, Mask
from ..proof.box import Box
from ..proof.cones import ConeCertificate, Node, frame, halves, orthants
from ..proof.polygon import Polygon
from .ascent import Summit
from .peaks import Outline
from .plane import Plane

MAX_LEVELS = 30
MAX_CUTS = 24
MAX_PROBES = 20_000
MAX_PROBED_ROWS = 1_000_000
"""A probe finds the greatest λ·F at one point. These two limit the work on one plane."""


class Brancher:
    """One attempt, at the plane that lies `rise` above a summit. `factor` whitens the Gram matrix."""

    def __init__(self, box: Box, a: Interval, plane: Plane, factor: Floats, summit: Summit, rise: float) -> None:
        self.box, self.factor, self.pivot = box, factor, plane.pivot
        self.theta = summit.theta + rise * summit.multiplier / (plane.a @ summit.multiplier)
        point = np.append(self.theta, -1.0)
        residuals = np.abs(point @ box.centre.mid) + np.abs(point[box.uncertain]) @ box.radius
        self.stretch = plane.stretch * np.sqrt(box.weights.mid @ residuals**2)
        self.frame = frame(self.theta, a, plane.pivot, self.stretch).mid
        self.first = np.linalg.solve(factor, summit.multiplier)
        self.probes_left = min(MAX_PROBES, MAX_PROBED_ROWS // len(box))
        self.obstacles: list[Floats] = []
        """After a failure, positions of data whose fit may lie near the plane."""

    def certificate(self) -> ConeCertificate | None:
        cones = orthants(self.box.size)
        directions = np.tile(self.first / np.linalg.norm(self.first), (len(cones), 1))
        nodes: list[Node] = []
        for _ in range(MAX_LEVELS):
            excluded, found = self._separate(cones, directions)
            if self.box.size == 1 and not excluded.all():
                return None
            splits = [_widest(cone) for cone in cones[~excluded]]
            remaining = iter(splits)
            nodes += [self.factor @ d if done else next(remaining) for done, d in zip(excluded, found, strict=True)]
            if excluded.all():
                return ConeCertificate(self.theta, self.pivot, self.stretch, nodes)
            middles = cones[~excluded].mean(axis=1, keepdims=True)
            clear, found = self._separate(middles, directions[~excluded])
            if not clear.all():  # no splitting will exclude these points
                self.obstacles = list(self._peaks(middles[~clear], found[~clear])[:4, 0])
                return None
            cones = np.concatenate([halves(cone, pair) for cone, pair in zip(cones[~excluded], splits, strict=True)])
            directions = np.repeat(found, 2, axis=0)
        return None

    def _peaks(self, edges: Floats, directions: Floats) -> Floats:
        multipliers = np.pad(directions @ self.factor.T, ((0, 0), (0, 1)))[:, None].repeat(edges.shape[1], axis=1)
        return Outline.of(Polygon(self.box, edges @ self.frame, multipliers)).approx_peak()

    def _separate(self, cones: Floats, directions: Floats) -> tuple[Mask, Floats]:
        """By cutting planes, find for each cone a direction in which F is negative at every edge and for all data."""
        directions, separated = directions.copy(), np.zeros(len(cones), dtype=bool)
        active, seen = np.arange(len(cones)), np.empty((len(cones), 0, self.box.size))
        for _ in range(MAX_CUTS):
            self.probes_left -= len(active) * cones.shape[1]
            if not len(active) or self.probes_left < 0:
                break
            rows = self.box.approx_rows(self._peaks(cones[active], directions[active]))
            residuals = -np.einsum("cej,cejn->cen", cones[active] @ self.frame, rows) * self.box.weights.mid
            values = np.einsum("cejn,cen->cej", rows[:, :, :-1], residuals) @ self.factor
            values /= np.linalg.norm(values, axis=2, keepdims=True)
            separated[active] = done = (np.einsum("cej,cj->ce", values, directions[active]) < -1e-9).all(axis=1)
            going = ~done & np.isfinite(values).all(axis=(1, 2))
            active, seen = active[going], np.concatenate([seen, values], axis=1)[going]
            nearest = np.array([_nearest_to_zero(points) for points in seen]).reshape(len(active), self.box.size)
            lengths = np.linalg.norm(nearest, axis=1)
            going = lengths > 1e-8
            active, seen = active[going], seen[going]
            directions[active] = -nearest[going] / lengths[going, None]
        return separated, directions


def _nearest_to_zero(points: Floats) -> Floats:
    """A positive multiple of the point of their convex hull that is nearest to zero."""
    from scipy.optimize import nnls

    system = np.ones((points.shape[1] + 1, len(points)))
    system[:-1] = points.T
    try:
        return np.asarray(nnls(system, np.eye(len(system))[-1])[0] @ points)
    except (RuntimeError, np.linalg.LinAlgError):
        return np.zeros(points.shape[1])


def _widest(cone: Floats) -> tuple[int, int]:
    """The two edges with the greatest angle between them."""
    units = cone / np.linalg.norm(cone, axis=1, keepdims=True)
    cosines = (units @ units.T).tolist()
    return min(itertools.combinations(range(len(cone)), 2), key=lambda pair: cosines[pair[0]][pair[1]])
