"""Measure what a network's band leaves out: retrain the whole network on extreme outcomes, and compare."""

from dataclasses import dataclass

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...interval import Bounds
from ...linear.solver.coordinates import CentredCoordinates
from ...numerics.binary64 import Floats
from ...terms.design import Design
from .midpoint_run import Recipe, Run


@dataclass(frozen=True, eq=False)
class Audit:
    """Predictions of retrained networks beside the band. An experiment, not a bound: others may go further.

    Attributes
    ----------
    band
        The band at the q points.
    predictions
        Shape (retrainings, q).
    """

    band: Bounds
    predictions: Floats

    @property
    def excess(self) -> Floats:
        """At each point, the furthest that a prediction lies outside the band, or 0."""
        return np.asarray(
            np.maximum(self.band.lo - self.predictions, self.predictions - self.band.hi).max(0, initial=0)
        )

    def __str__(self) -> str:
        excess, runs = self.excess, len(self.predictions)
        text = f"Retrained whole on {runs} extreme choices of outcomes, the network left the band at "
        text += f"{np.count_nonzero(excess)} of {len(excess)} points"
        if excess.any():
            worst = np.argmax(excess)
            text += f", by up to {excess[worst]:.3g} where it is {self.band.hi[worst] - self.band.lo[worst]:.3g} wide"
        return text + ". This is an experiment, not a bound."


def retrained(
    recipe: Recipe, X: ExactColumns, y: Floats, ridge: float | None, points: ExactColumns, progress: bool
) -> Floats:
    """Predictions at `points` after training on `y` from the same start. A `ridge` adds the second stage."""
    run = Run(recipe, X, y).finish(progress)
    features = CentredCoordinates.raw(Design(("",) * len(X.near), True, run.hidden_layers())).rows
    theta = run.output_layer()
    if ridge is not None:
        penalty = np.sqrt(ridge) * np.eye(len(theta))[1:]
        theta = np.asarray(np.linalg.lstsq(np.vstack([features(X).mid.T, penalty]), np.r_[y, 0 * theta[1:]])[0])
    return np.asarray(theta @ features(points).mid)
