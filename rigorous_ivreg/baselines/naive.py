"""Two ways to lose the dependence between intervals."""

import numpy as np

from ..data.arguments import whole_number
from ..data.columns.exact_columns import ExactColumns
from ..data.rows.source import MemorySource
from ..interval import Interval
from ..linear.solver.coordinates import CentredCoordinates
from ..numerics.chunks import Ends
from ..terms.basis import Basis
from ..terms.design import Design
from ..terms.formula.formula import Formula
from ..training.inputs import read_training_data
from ..training.schedule import Schedule
from ..training.slinn.tuning import settled
from .linear import LinearProblem, approx_terms, finite_terms
from .model import Baseline

_MOST_EPOCHS = 100_000


class NaiveBox(Baseline):
    def __init__(self, problem: LinearProblem) -> None:
        super().__init__(problem.coding)
        self._design, self._coef = problem.design, problem.sharp.coef

    def _ends(self, X: ExactColumns) -> Ends:
        values = (_terms(self._design, X) * self._coef).sum(axis=1)
        return values.lo.copy(), values.hi.copy()


def naive_box(X: object, y: object, intercept: bool = True, basis: Basis | Formula | None = None) -> Baseline:
    """The sharp bounds on the coefficients, evaluated as if they were independent.

    It is rounded outward, so it contains the exact band, but it can be far wider.

    Parameters
    ----------
    X, y, intercept, basis
        As for `fit`. Outcomes must be bounded.

    Examples
    --------
    The exact band at 1 is [2, 3].

    >>> import rigorous_ivreg as ri
    >>> lower, upper = naive_box([0, 1], ri.Interval([0, 2], [1, 3])).predict([1])
    >>> lower.round(9).tolist(), upper.round(9).tolist()
    ([1.0], [4.0])
    """
    return NaiveBox(LinearProblem(X, y, intercept, basis))


def interval_descent(
    X: object,
    y: object,
    epochs: int = 50,
    learning_rate: float | str = "auto",
    intercept: bool = True,
    basis: Basis | Formula | None = None,
) -> Interval:
    """Gradient descent from zero in plain interval arithmetic, to show its widths growing without limit.

    Each step is θ ← θ − α·Aᵀ(A·θ − y), with every occurrence of θ and y taken as independent. `fit_slinn` bounds the
    same iterates sharply, and the arguments are its own.

    Returns
    -------
    Interval
        Shape (epochs, p): the coefficients after each epoch.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> interval_descent(None, ri.Interval([0], [1]), epochs=4, learning_rate=1).width.ravel().round(9).tolist()
    [1.0, 3.0, 7.0, 15.0]
    """
    coding, data = read_training_data(X, y, basis)
    design, epochs = (
        Design.checked(coding, intercept, basis, MemorySource(data)),
        whole_number(epochs, "epochs", 1, _MOST_EPOCHS),
    )
    schedule = Schedule.checked(len(data), epochs, learning_rate, 0.0, None, False, 1.0, 1, 0)
    with np.errstate(all="ignore"):
        step = settled(approx_terms(design, data.X).T, schedule).learning_rate
    terms, outcomes = _terms(design, data.X), Interval(data.lo, data.hi)
    iterates = [Interval(np.zeros(design.size))]
    for _ in range(epochs):
        iterates.append(iterates[-1] - step * (terms.T @ (terms @ iterates[-1] - outcomes)))
    return Interval([theta.lo for theta in iterates[1:]], [theta.hi for theta in iterates[1:]])


def _terms(design: Design, X: ExactColumns) -> Interval:
    """An enclosure of the design, of shape (n, p)."""
    with np.errstate(all="ignore"):
        lo, hi = CentredCoordinates.raw(design).rows(X).ball().ends()
    return Interval(finite_terms(lo.T), finite_terms(hi.T))
