"""The sharp collection region: every least-squares fit."""

import copy

import numpy as np

from ...data.coding.predictors import Coding
from ...linear.extremes import Extremes
from ...linear.problem import Problem
from ...linear.setup_cache import SetupCache
from ...linear.solver.ladder import LeastSquaresMap
from ...results.linear_model import LinearModel
from ...results.model import RIDGE_CAUTION, Facts
from ...results.questions.inference import Confidence, Sampling, confidence
from ...results.questions.sign import Sign, decided, signs, within_range
from ...results.scatter.scatter import Scatter
from ...results.summary import plain_value
from ...terms.design import Query
from .separated import least_squares_map


class SharpModel(LinearModel):
    kind = "sharp"
    affine: LeastSquaresMap

    def __init__(self, coding: Coding, problem: Problem, precision: str | int) -> None:
        self.problem, self.precision, self._cached = problem, precision, SetupCache()
        rows = problem.statistics.rows
        spare = problem.statistics.counted > problem.design.size
        self.has_scatter = spare and not problem.ridge and problem.source.in_memory is not None
        super().__init__(coding, problem.design, problem.source, rows, least_squares_map(problem, precision))

    @property
    def title(self) -> str:
        return f"Bounds on every {self._objective()} fit to {self.rows} rows"

    @property
    def guarantee(self) -> str:
        return (
            f"For every choice of outcomes within their intervals, the exact {self._objective()} fit lies within these "
            "bounds, with all rounding accounted for, and no end lies further outside the sharp one than its slack."
        )

    def cautions(self) -> list[str]:
        return [RIDGE_CAUTION] if self.problem.ridge else []

    def facts(self) -> Facts:
        ridge = plain_value(self.problem.ridge or "none")
        return [*super().facts(), ("Ridge", ridge), ("Precision", str(self.precision))]

    def signs(self, query: Query, ends: Extremes) -> list[Sign]:
        """An end within its slack of zero is taken further up the ladder."""
        query, ends = within_range(self.affine, query, ends)
        if len(unclear := np.flatnonzero(~decided(ends))):
            ends = copy.deepcopy(ends)
            ends.replace(unclear, self.affine.best_ends(query[unclear], False, decided)[0])
        return signs(ends)

    def confidence(self, query: Query, sampling: Sampling) -> Confidence:
        return confidence(self.affine, query, sampling)

    def scatter(self) -> Scatter:
        return self._cached("scatter", lambda: Scatter(self.affine))

    def _objective(self) -> str:
        weighted = "" if self.problem.statistics.sample.weights is None else "weighted "
        return weighted + ("ridge" if self.problem.ridge else "least-squares")
