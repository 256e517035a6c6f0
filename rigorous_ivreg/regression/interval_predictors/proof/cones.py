"""A cover of a plane by cones that each hold no fit (proofs/interval-predictors.md, X8)."""

from __future__ import annotations

import itertools
from collections import deque
from dataclasses import dataclass

import numpy as np

from ....interval import Interval
from ....numerics.ball import Ball
from ....numerics.binary64 import Floats
from ....numerics.error_bounds import upper, upper_matmul
from .box import Box
from .definite import plane_basis
from .second_order import greatest_product

MAX_DEPTH = 48
"""Up to here, halving is exact."""
MAX_SIZE = 4
"""The most parameters."""
_ROWS_AT_ONCE = 20_000

Node = tuple[int, int] | Floats
"""The two edges between which a cone is split, or the multiplier λ that excludes it."""


@dataclass(frozen=True)
class ConeCertificate:
    """A claim that no fit lies on the plane through `theta`. `nodes` are in breadth-first order."""

    theta: Floats
    pivot: int
    stretch: Floats
    """W, an upper triangular matrix of size p − 1."""
    nodes: list[Node]

    def holds(self, box: Box, a: Interval) -> bool:
        """Whether the claim is proved."""
        invertible = np.array_equal(self.stretch, np.triu(self.stretch)) and np.diag(self.stretch).all()
        if not invertible or (leaves := self._leaves()) is None:
            return False
        edges, multipliers = leaves
        rays = Ball.exact(edges) @ frame(self.theta, a, self.pivot, self.stretch)
        if not (rays.known().all() and np.isfinite(multipliers).all()):
            return False
        sizes = box.centre.magnitude()
        sizes[box.uncertain] = upper(sizes[box.uncertain] + box.radius)
        moments = upper_matmul(upper(sizes * box.weights.magnitude()), sizes.T)
        drift = upper((upper_matmul(np.abs(multipliers), moments) * rays.rad).sum(axis=1), box.size + 1)
        step = max(_ROWS_AT_ONCE // len(box), 1)
        for start in range(0, len(edges), step):
            run = slice(start, start + step)
            if not (greatest_product(box, rays.mid[run], multipliers[run]).widened(drift[run]).ends()[1] < 0).all():
                return False
        return True

    def _leaves(self) -> tuple[Floats, Floats] | None:
        """Every edge of every leaf, with the leaf's extended multiplier. None unless the nodes are a whole tree."""
        size = len(self.theta)
        queue, edges, multipliers = deque((cone, 0) for cone in orthants(size)), [], []
        for node in self.nodes:
            if not queue:
                return None
            cone, depth = queue.popleft()
            if not isinstance(node, tuple):
                edges.append(cone)
                multipliers.append(np.tile(np.append(node, 0.0), (size, 1)))
            elif depth < MAX_DEPTH:
                queue.extend((half, depth + 1) for half in halves(cone, node))
            else:
                return None
        return None if queue else (np.concatenate(edges), np.concatenate(multipliers))


def orthants(size: int) -> Floats:
    """Cones that cover the vectors whose first entry is not negative. The rows of each are its edges."""
    return np.array([np.diag([1.0, *signs]) for signs in itertools.product((-1.0, 1.0), repeat=size - 1)])


def halves(cone: Floats, between: tuple[int, int]) -> Floats:
    """The cone with first one and then the other of two edges replaced by their mean."""
    parts = np.stack([cone, cone])
    parts[0, between[0]] = parts[1, between[1]] = 0.5 * (cone[between[0]] + cone[between[1]])
    return parts


def frame(theta: Floats, a: Interval, pivot: int, stretch: Floats) -> Ball:
    """The rows (θ, −1) and (PW, 0)ᵀ, which take an edge to an extended point of the plane. Shape (p, p + 1)."""
    along = (plane_basis(a, pivot) @ Ball.exact(stretch)).T if len(stretch) else Ball.exact(np.empty((0, 1)))
    last = Ball.exact(-np.eye(len(theta), 1))
    return Ball.concatenate([Ball.concatenate([Ball.exact(theta[None]), along]), last], axis=1)
