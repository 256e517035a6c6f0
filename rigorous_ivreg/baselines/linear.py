"""Ordinary least squares in plain floats, for the linear rivals."""

import numpy as np

from ..data.columns.exact_columns import ExactColumns
from ..data.rows.source import MemorySource
from ..errors import InputError
from ..linear.solver.coordinates import CentredCoordinates
from ..numerics.binary64 import Floats
from ..regression.least_squares.fit import problem_of
from ..regression.least_squares.model import SharpModel
from ..terms.design import Design, Query
from ..training.inputs import read_training_data


class LinearProblem:
    """Bounded outcomes and a design that `sharp` proves to be of full rank.

    The floats are in the solver's centred coordinates, so that no rival loses to rounding on years or timestamps.
    """

    def __init__(self, X: object, y: object, intercept: object, basis: object) -> None:
        self.coding, self.data = read_training_data(X, y, basis)
        problem = problem_of(MemorySource(self.data), self.coding, intercept, basis, 0)
        self.design = problem.design
        self.sharp = SharpModel(self.coding, problem, "auto")
        self._coordinates = CentredCoordinates.guess(problem)

    def approx_solution_map(self) -> Floats:
        """Shape (p, n): it takes outcomes to working coefficients."""
        return np.asarray(np.linalg.pinv(self._coordinates.rows(self.data.X).mid.T, rtol=0))

    def approx_queries(self, query: Query) -> Floats:
        """Shape (q, p): it takes working coefficients to the answers."""
        with np.errstate(all="ignore"):
            ball, exponents = self._coordinates.queries(query)
            return finite_terms(np.ldexp(ball.mid, exponents).T)

    def points(self, X: ExactColumns) -> Query:
        return Query(self.design, X, points=True)


def approx_terms(design: Design, X: ExactColumns) -> Floats:
    """The design itself, of shape (n, p), for the methods that depend on its coordinates."""
    with np.errstate(all="ignore"):
        return finite_terms(CentredCoordinates.raw(design).rows(X).mid.T)


def finite_terms(terms: Floats) -> Floats:
    if not np.isfinite(terms).all():
        raise InputError("a term of the basis overflows; rescale the predictors")
    return terms
