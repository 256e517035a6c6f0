"""`fit`: bounds on all least-squares fits, which is the sharp collection region."""

from ...data.arguments import true_or_false
from ...data.coding.predictors import Coding, learn_coding
from ...data.objects.interval_columns import IntervalTable, has_intervals, read_interval_table
from ...data.objects.outcome_argument import read_outcomes
from ...data.rows.block import Block
from ...data.rows.source import MemorySource, Source
from ...linear.problem import Problem
from ...linear.solver.ladder import read_precision
from ...numerics.environment import require_ieee_arithmetic
from ...numerics.labels import shared_labels
from ...results.fit import Fit, model_of
from ...terms.basis import Basis
from ...terms.design import Design
from ...terms.formula.formula import Formula, wanted_by
from .model import SharpModel


def fit(
    X: object,
    y: object,
    intercept: bool = True,
    basis: Basis | Formula | None = None,
    weights: object = None,
    ridge: object = 0.0,
    precision: str | int = "auto",
    *,
    progress: bool = False,
) -> Fit:
    """Bound every least-squares fit that the intervals allow.

    Parameters
    ----------
    X
        Predictors: shape (n,) or (n, k), a data frame, or None for the intercept alone. Decimal strings,
        `Decimal`, `Fraction` and large integers keep their exact value. X may be an `Interval`, or have columns that
        are (docs/interval-predictors.md).
    y
        An `Interval` of shape (n,). Ends may be infinite.
    intercept
        Whether the model has a constant term.
    basis
        `Polynomial` or `Trigonometric`, applied to each predictor; or a `Formula` in the columns of X.
    weights
        Shape (n,), zero or more: the fit minimises the weighted sum of squares.
    ridge
        Adds `ridge` times the sum of squared coefficients, without the intercept, to the sum of squares.
    precision
        "auto" raises the precision until the slack is within 10⁻⁹ of the bound's scale. "double" never leaves
        doubles. An integer is a number of bits for arb.
    progress
        With interval predictors, show a progress bar for a search that takes over a second.

    Raises
    ------
    InputError
        The arguments are not valid, two of them have different pandas indexes, or the columns are collinear.
    CertificationError
        The bounds could not be proved within the limits on work, or the floating-point state is unsafe.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> result = ri.fit([0, 0, 1, 1], ri.Interval([0, 1, 2, 3], [1, 2, 3, 4]))
    >>> result.coef.lo.tolist(), result.coef.hi.tolist()
    ([0.5, 1.0], [1.5, 3.0])
    """
    require_ieee_arithmetic()
    precision = read_precision(precision)
    labels = shared_labels(X=X, y=y, weights=weights)
    if has_intervals(X):
        X = read_interval_table(X, len(y := read_outcomes(y)), wanted_by(basis))
    if isinstance(X, IntervalTable):
        from ..interval_predictors.fit import fit_interval_predictors, interval_problem

        problem = interval_problem(X, y, intercept, basis, weights, ridge)
        result = Fit(fit_interval_predictors(X, problem, precision, true_or_false(progress, "progress")))
    else:
        result = Fit(SharpModel(*read_problem(X, y, intercept, basis, weights, ridge), precision))
    model_of(result).row_labels = labels
    return result


def read_problem(
    X: object, y: object, intercept: object, basis: object, weights: object, ridge: object
) -> tuple[Coding, Problem]:
    """The arguments of `fit`, checked and held in memory."""
    shared_labels(X=X, y=y, weights=weights)
    outcomes = read_outcomes(y)
    coding, columns = learn_coding(X, len(outcomes), wanted=wanted_by(basis))
    return coding, problem_of(MemorySource(Block.checked(columns, outcomes, weights)), coding, intercept, basis, ridge)


def problem_of(source: Source, coding: Coding, intercept: object, basis: object, ridge: object) -> Problem:
    """The problem for rows in any source, from a user's arguments."""
    problem = Problem.checked(Design.checked(coding, intercept, basis, source), source, ridge)
    if problem.design.formula is not None and not problem.ridge:
        problem.design.formula.refuse_empty_cells(source)
    return problem
