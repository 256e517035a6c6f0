"""The sharp collection region in exact rationals. It shares the library's readers, but none of its arithmetic."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..data.coding.predictors import read_rows
from ..data.columns.exact_columns import ExactColumns
from ..errors import CertificationError, InputError
from ..linear.problem import Problem
from ..numerics.binary64 import Floats
from ..numerics.exact import Number
from ..regression.least_squares.fit import read_problem
from ..terms.basis import Basis
from ..terms.design import Design
from ..terms.formula.formula import Formula
from .checker import MAX_WORK, CannotCheckError, End, ExactFit, greatest_sum
from .formula_columns import formula_columns


class ExactRegion:
    """The exact bounds that `ri.fit` encloses, for the same arguments. Ends are `Fraction`, or ±inf.

    The terms must be rational: powers, products, quotients and splines, but no sines, logs or roots.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> region = ExactRegion([0, 3], ri.Interval([0, 1], [1, 2]))
    >>> region.coef[1]
    (Fraction(0, 1), Fraction(2, 3))
    """

    def __init__(
        self,
        X: object,
        y: object,
        intercept: bool = True,
        basis: Basis | Formula | None = None,
        weights: object = None,
        ridge: object = 0.0,
    ) -> None:
        self._coding, problem = read_problem(X, y, intercept, basis, weights, ridge)
        self._design, self._box = problem.design, problem.source.held()
        self._ends = [end.tolist() for end in self._box.known_ends()]
        if not self._design.basis._rational:
            raise InputError(
                "only linear and polynomial terms, and formulas without logs, roots, exp, sines or pi, have an exact "
                "rational region"
            )
        try:
            self._fit = exact_fit(problem, powers(self._design, self._box.X), MAX_WORK)
        except ZeroDivisionError:
            raise InputError("the columns are collinear; drop one of them or set a ridge") from None
        except CannotCheckError as error:
            raise CertificationError(str(error)) from None

    @property
    def coef(self) -> list[tuple[End, End]]:
        """The least and the greatest value of each coefficient."""
        return [self._range(a) for a in np.eye(self._design.size).tolist()]

    def contrast(self, a: object) -> tuple[End, End]:
        """The range of a·θ, for `a` of shape (p,)."""
        return self._range(self._row(a))

    def band(self, X_new: object) -> list[tuple[End, End]]:
        """The range of the fitted value at each new row."""
        return [self._range(a) for a in zip(*powers(self._design, self._coding.encode(X_new)[0]), strict=True)]

    def influence(self, a: object) -> list[Fraction]:
        """The weights g with a·θ = g·y."""
        g, denominator = self._fit.influence(self._row(a))
        return [Fraction(x, denominator) for x in g]

    def witness(self, a: object, *, exact: bool = False) -> tuple[Floats, Floats]:
        """Outcomes that attain the two ends of `contrast(a)`, rounded to doubles as by `Fit.witness` unless `exact`."""
        signs = weight_signs(self._fit.influence(self._row(a))[0])
        corner = self._box.exact_corner if exact else self._box.corner
        return corner(-signs), corner(signs)

    def _row(self, a: object) -> tuple[Number, ...]:
        rows, single = read_rows(a, "a", self._design.names, vector_is_row=True)
        if not single:
            raise InputError(f"a must be one contrast, of shape ({self._design.size},)")
        return rows.rows()[0]

    def _range(self, a: Sequence[End]) -> tuple[End, End]:
        return extremes(*self._fit.influence(a), *self._ends)


def powers(design: Design, X: ExactColumns, digits: int = 0) -> list[list[End]]:
    """The columns of a polynomial design or a formula. Only an irrational formula needs `digits`."""
    columns: list[list[End]] = [[1.0] * len(X)] if design.intercept else []
    if design.formula is not None:
        return columns + formula_columns(design.formula.layout, X, digits)
    for j in range(len(X.near)):
        x = X.column(j)
        for k in range(1, design.basis_of(j)._record()["degree"] + 1):
            columns.append(x if k == 1 else [Fraction(v) ** k for v in x])
    return columns


def exact_fit(problem: Problem, columns: list[list[End]], budget: float) -> ExactFit:
    data, design = problem.source.held(), problem.design
    weights = [1.0] * len(data) if data.weights is None else data.weights.column(0)
    return ExactFit(columns, weights, [problem.ridge * (j >= design.intercept) for j in range(design.size)], budget)


def extremes(g: Sequence[int], denominator: int, lower: Sequence[End], upper: Sequence[End]) -> tuple[End, End]:
    """The least and the greatest value of g·y / denominator over the intervals (proofs/solver.md, S0)."""
    intervals = list(zip(lower, upper, strict=True))
    return -greatest_sum([-x for x in g], denominator, intervals), greatest_sum(g, denominator, intervals)


def weight_signs(g: Sequence[int]) -> NDArray[np.int8]:
    """The corner of a box at which g·y is greatest."""
    return np.array([(x > 0) - (x < 0) for x in g], dtype=np.int8)
