"""Interval regression by the Gaussian likelihood."""

import math

import numpy as np

from ..data.coding.predictors import Coding
from ..data.columns.exact_columns import ExactColumns
from ..errors import InputError
from ..linear.problem import Problem
from ..linear.solver.ladder import LeastSquaresMap
from ..numerics.binary64 import Floats
from ..numerics.chunks import Ends
from ..regression.least_squares.fit import read_problem
from ..results.questions.whitened import whitened_solver
from ..terms.basis import Basis
from ..terms.design import Query
from ..terms.formula.formula import Formula
from .linear import finite_terms
from .model import Baseline

_NARROW = 1e-6
"""An interval of less than this many standard deviations counts as a point, since its probability would cancel."""
_STEPS = 100
_NO_MAXIMUM = (
    "the likelihood has no single maximum, as when one fit passes through every interval, or a level has only "
    "outcomes that are open on one side"
)


class IntervalMle(Baseline):
    """`coef` holds the coefficients, the intercept first, and `sigma` the standard deviation of the errors."""

    def __init__(self, coding: Coding, problem: Problem) -> None:
        super().__init__(coding)
        self._design, block, scaling = problem.design, problem.source.held(), problem.scaling
        with np.errstate(all="ignore"):
            self._solver = whitened_solver(LeastSquaresMap(problem, "auto"), "the likelihood")
            columns = self._solver.coordinates.rows(block.X).mid.T @ self._solver.whitening.factor.mid
            middle = sum(end / 2 - scaling.shift / 2 for end in block.finite_ends())
            start = columns.T @ np.ldexp(middle, -scaling.outcome)
            lo, hi = np.ldexp(np.stack([block.lo, block.hi]) - scaling.shift, -scaling.outcome) - columns @ start
            exact = np.greater_equal(*block.inner_ends())
            change, sigma = _maximise(columns * math.sqrt(len(block)), lo, np.where(exact, lo, hi))
            self._theta = start + change * math.sqrt(len(block))
            self.sigma = float(np.ldexp(sigma, scaling.outcome))
            self.coef = self._values(Query.coefficients(self._design))

    def _values(self, query: Query) -> Floats:
        working, exponents = self._solver.coordinates.queries(query)
        scaling = self._solver.problem.scaling
        values = np.ldexp(working.mid.T @ self._solver.whitening.factor.mid @ self._theta, exponents + scaling.outcome)
        return finite_terms(values + scaling.shift * (1.0 if query.points else query.values.near[0]))

    def _ends(self, X: ExactColumns) -> Ends:
        values = self._values(Query(self._design, X, points=True))
        return values, values.copy()


def interval_mle(X: object, y: object, intercept: bool = True, basis: Basis | Formula | None = None) -> IntervalMle:
    """The censored Gaussian fit of Stata's `intreg` and R's `survreg`: one line, in plain floats.

    It assumes normal errors of constant variance, and intervals that were set without regard to those errors.

    Parameters
    ----------
    X, y, intercept, basis
        As for `fit`. Outcomes may be exact or open-ended.

    Raises
    ------
    InputError
        The likelihood has no single maximum.

    Examples
    --------
    >>> result = interval_mle([0, 0, 1, 1], [0, 2, 3, 5])
    >>> result.coef.round(9).tolist(), round(result.sigma, 9)
    ([1.0, 3.0], 1.0)
    """
    return IntervalMle(*read_problem(X, y, intercept, basis, None, 0))


def _maximise(columns: Floats, lo: Floats, hi: Floats) -> tuple[Floats, float]:
    """Newton's method in (θ/σ, 1/σ), where the log-likelihood is concave."""
    finite = np.r_[lo[np.isfinite(lo)], hi[np.isfinite(hi)]]
    if not (unit := float(np.sqrt(np.mean(finite**2)))) > 1e-14:
        raise InputError(_NO_MAXIMUM)
    lo, hi, point = lo / unit, hi / unit, np.r_[np.zeros(columns.shape[1]), 1.0]
    value, gradient, curvature = _likelihood(columns, lo, hi, point)
    for _ in range(_STEPS):
        # Along a direction without a maximum, the curvature dies away.
        scales = np.r_[np.ones(columns.shape[1]), point[-1]]
        if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature * np.outer(scales, scales))[0] < 1e-9:
            break
        step = np.linalg.solve(curvature, gradient)
        if np.abs(step / scales).max() < 1e-7:
            point = point + step
            return point[:-1] / point[-1] * unit, unit / float(point[-1])
        for share in 0.5 ** np.arange(40):
            trial = _likelihood(columns, lo, hi, point + share * step)
            if trial[0] >= value - 1e-10 * abs(value):
                break
        point, (value, gradient, curvature) = point + share * step, trial
    raise InputError(_NO_MAXIMUM)


def _likelihood(columns: Floats, lo: Floats, hi: Floats, point: Floats) -> tuple[float, Floats, Floats]:
    """The log-likelihood but for a constant, its gradient, and minus its Hessian."""
    from scipy.special import log_ndtr

    precision, exact = point[-1], (hi - lo) * abs(point[-1]) < _NARROW
    rows = np.column_stack([-columns[exact], (lo + hi)[exact] / 2])
    errors, count = rows @ point, np.count_nonzero(exact)
    value = (np.log((hi - lo)[exact & (lo < hi)]).sum() + count * np.log(precision)) - errors @ errors / 2
    gradient, curvature = -rows.T @ errors, rows.T @ rows
    gradient[-1] += count / precision
    curvature[-1, -1] += count / precision**2

    ends, columns = np.stack([lo, hi])[:, ~exact], columns[~exact]
    a, b = ends * precision - columns @ point[:-1]
    near, far = log_ndtr(np.where(a > 0, -a, b)), log_ndtr(np.where(a > 0, -b, a))
    logs = near + np.log(-np.expm1(far - near))
    scores = np.zeros((len(columns), len(point)))
    for sign, end, z in ((-1, ends[0], a), (1, ends[1], b)):
        rows = np.column_stack([-columns, np.where(np.isinf(end), 0.0, end)])
        ratio = sign * np.exp(-z * z / 2 - logs) / math.sqrt(2 * math.pi)
        scores += ratio[:, None] * rows
        curvature += rows.T * (np.where(np.isinf(z), 0.0, z) * ratio) @ rows
    return float(value + logs.sum()), gradient + scores.sum(axis=0), curvature + scores.T @ scores
