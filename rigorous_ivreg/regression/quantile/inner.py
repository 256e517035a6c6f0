"""Inner bounds: the best that a pool of verified witnesses attains for each objective."""

import numpy as np
from flint import arb

from ...numerics.binary64 import Floats
from .frame import Objectives
from .rows import Indices
from .scalars import PRECISE, as_matrix, down, enclosed, times
from .witness import Attained


def approx_heights(objectives: Objectives, attained: Attained) -> Floats:
    """What one witness attains, on the scale of `Objectives.approx_heights`."""
    with PRECISE.active():
        heights = enclosed((objectives.a @ attained.theta - objectives.offsets) / objectives.units).mid
        return heights if attained.ray is None else np.where(objectives.a @ attained.ray > 0, np.inf, heights)


def inner_bounds(objectives: Objectives, pool: list[Attained]) -> tuple[Floats, Indices]:
    """Lower bounds on the greatest a·θ (proofs/quantiles.md, R6), and the witness of each, or −1 for none."""
    if not pool:
        return np.full(len(objectives), -np.inf), np.full(len(objectives), -1)
    with PRECISE.active():
        values = times(as_matrix(objectives.a), np.stack([attained.theta for attained in pool], axis=1))
        best = np.array([np.argmax([x.lower() for x in row] if isinstance(row[0], arb) else row) for row in values])
        bounds = np.array([down(row[k]) for row, k in zip(values, best, strict=True)])
        for k, attained in enumerate(pool):
            if attained.ray is not None:
                endless = objectives.a @ attained.ray > 0
                bounds[endless], best[endless] = np.inf, k
    return bounds, best
