"""The centre method, and the centre and range methods."""

import numpy as np

from ..data.columns.exact_columns import ExactColumns
from ..numerics.chunks import Ends
from ..terms.basis import Basis
from ..terms.formula.formula import Formula
from ..training.inputs import midpoints
from .linear import LinearProblem, approx_terms
from .model import Baseline


class CenterRange(Baseline):
    """One least-squares fit to the midpoints, and one to the radii unless they are left out."""

    def __init__(self, problem: LinearProblem, with_radii: bool) -> None:
        super().__init__(problem.coding)
        data, self._problem = problem.data, problem
        targets = np.column_stack([midpoints(data), (data.hi / 2 - data.lo / 2) * with_radii])
        with np.errstate(all="ignore"):
            self._theta = problem.approx_solution_map() @ targets

    def _ends(self, X: ExactColumns) -> Ends:
        middle, radius = (self._problem.approx_queries(self._problem.points(X)) @ self._theta).T
        return middle - radius, middle + radius


class ConstrainedCenterRange(CenterRange):
    def __init__(self, problem: LinearProblem) -> None:
        from scipy.optimize import nnls

        super().__init__(problem, with_radii=False)
        data, terms = problem.data, approx_terms(problem.design, problem.data.X)
        sizes = np.abs(terms).max(axis=0)
        self._radius = nnls(terms / sizes, data.hi / 2 - data.lo / 2, maxiter=100 * len(sizes))[0] / sizes

    def _ends(self, X: ExactColumns) -> Ends:
        middle, radius = super()._ends(X)[0], np.maximum(approx_terms(self._problem.design, X) @ self._radius, 0)
        return middle - radius, middle + radius


def center(X: object, y: object, intercept: bool = True, basis: Basis | Formula | None = None) -> Baseline:
    """The centre method (CM): least squares on the midpoints. With exact predictors, its two ends are equal.

    Parameters
    ----------
    X, y, intercept, basis
        As for `fit`. Outcomes must be bounded.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> lower, upper = center([0, 1], ri.Interval([0, 1], [2, 5])).predict([2])
    >>> lower.round(9).tolist(), upper.round(9).tolist()
    ([5.0], [5.0])
    """
    return CenterRange(LinearProblem(X, y, intercept, basis), with_radii=False)


def center_range(X: object, y: object, intercept: bool = True, basis: Basis | Formula | None = None) -> Baseline:
    """The centre and range method (CRM): least squares on the midpoints and on the radii, with the same terms.

    Where the fitted radius is negative, the lower end is above the upper. The arguments are those of `center`.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> lower, upper = center_range([0, 1], ri.Interval([0, 1], [2, 5])).predict([2])
    >>> lower.round(9).tolist(), upper.round(9).tolist()
    ([2.0], [8.0])
    """
    return CenterRange(LinearProblem(X, y, intercept, basis), with_radii=True)


def constrained_center_range(
    X: object, y: object, intercept: bool = True, basis: Basis | Formula | None = None
) -> Baseline:
    """The constrained centre and range method (CCRM): `center_range` with no negative coefficient for the radius.

    Where negative terms would still make the radius negative, it is zero. The arguments are those of `center`.
    """
    return ConstrainedCenterRange(LinearProblem(X, y, intercept, basis))
