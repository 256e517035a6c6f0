"""The design matrix A, and the rows a that are asked about."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..data.arguments import true_or_false
from ..data.coding.predictors import Coding
from ..data.columns.exact_columns import ExactColumns, RowIndex
from ..data.rows.source import Source
from ..errors import InputError
from ..limits import MAX_PARAMETERS
from ..numerics.binary64 import Mask
from ..numerics.precise_arithmetic import Arithmetic, Matrix, Scalar
from .basis import Basis
from .formula.formula import BoundFormula, Formula
from .formula.new_rows import with_intervals_read
from .polynomial import Polynomial


@dataclass(frozen=True)
class Design:
    """The map from a row of predictors to a row of A: a leading 1 if there is an intercept, then the terms."""

    predictors: tuple[str, ...]
    intercept: bool
    basis: Basis
    indicators: tuple[int, ...] = ()
    """Predictors that enter as they are, whatever the basis."""
    formula: BoundFormula | None = None
    """What the basis was made from, if that was a formula."""

    @staticmethod
    def checked(coding: Coding, intercept: object, basis: object, source: Source | None = None) -> Design:
        """A design from a user's arguments. The splines of a formula take their knots from `source`."""
        intercept = true_or_false(intercept, "intercept")
        basis, formula = Polynomial(1) if basis is None else basis, None
        if isinstance(basis, Formula):
            formula = BoundFormula(basis, coding, intercept, source)
            basis, intercept = formula.basis, formula.intercept
        if not isinstance(basis, Basis):
            raise InputError(
                f"basis must be None, Polynomial(degree), Trigonometric(order) or Formula(text), not {basis!r}"
            )
        design = Design(coding.names, intercept, basis, coding.indicators, formula)
        if design.size == 0:
            raise InputError("the model has no parameters; give a predictor or keep the intercept")
        if design.size > MAX_PARAMETERS:
            raise InputError(f"the model has {design.size} parameters, above the limit of {MAX_PARAMETERS}")
        if len(set(design.names)) < design.size:
            raise InputError(f"two terms are named {max(design.names, key=design.names.count)!r}; rename or drop one")
        return design

    def record(self) -> dict[str, Any]:
        """JSON values that, with the coding, fix the design."""
        return {
            "intercept": self.intercept,
            **(self.basis._record() if self.formula is None else self.formula.record()),
        }

    def with_intervals(self, X_new: object) -> object:
        """A user's new rows, with the columns that a formula reads as intervals read so."""
        return X_new if self.formula is None else with_intervals_read(X_new, self.formula.parsed.readings)

    def basis_of(self, predictor: int) -> Basis:
        return Polynomial(1) if predictor in self.indicators and self.basis._separable else self.basis

    @cached_property
    def groups(self) -> list[tuple[Basis, slice, slice]]:
        """Runs of predictors that share a basis: the basis, the predictors, and their columns of A."""
        groups, first, column = [], 0, int(self.intercept)
        for basis, run in itertools.groupby(map(self.basis_of, range(len(self.predictors)))):
            predictors = slice(first, first := first + len(list(run)))
            terms = len(basis._names(self.predictors[predictors]))
            groups.append((basis, predictors, slice(column, column := column + terms)))
        return groups

    def part(self, predictors: Sequence[int]) -> Design:
        """The design with only these predictors."""
        indicators = tuple(k for k, j in enumerate(predictors) if j in self.indicators)
        return Design(tuple(self.predictors[j] for j in predictors), self.intercept, self.basis, indicators)

    @cached_property
    def names(self) -> tuple[str, ...]:
        terms = (name for basis, run, _ in self.groups for name in basis._names(self.predictors[run]))
        return ("intercept",) * self.intercept + tuple(terms)

    @property
    def size(self) -> int:
        """p, the number of parameters."""
        return len(self.names)

    def transposed(self, X: ExactColumns, arithmetic: Arithmetic) -> Matrix:
        """Aᵀ, of shape p × n, with its true entries."""
        entries: list[Scalar] = [1] * (len(X) * self.intercept)
        for basis, run, _ in self.groups:
            for term in basis._terms(X.select(run), arithmetic):
                entries += term
        return arithmetic.matrix(self.size, len(X), entries)


@dataclass(frozen=True)
class Query:
    """q rows a, for bounds on a·θ: `values` themselves, or, with `points`, the design's rows at those predictors."""

    design: Design
    values: ExactColumns
    points: bool

    @staticmethod
    def coefficients(design: Design) -> Query:
        return Query(design, ExactColumns.of_doubles(np.eye(design.size)), points=False)

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: RowIndex) -> Query:
        return Query(self.design, self.values[rows], self.points)

    def is_zero(self) -> Mask:
        """The queries that are plainly a = 0. Their answer is exactly 0, which no rounding bound could show."""
        zero = np.zeros(len(self), dtype=bool)
        if not self.points or (not self.design.intercept and self.design.basis._zero_at_origin):
            candidates = np.flatnonzero(~self.values.near.any(axis=0))
            if len(candidates):
                zero[candidates] = [not any(row) for row in self.values[candidates].rows()]
        return zero

    def transposed(self, arithmetic: Arithmetic) -> Matrix:
        """The rows a as the columns of a p × q matrix."""
        if self.points:
            return self.design.transposed(self.values, arithmetic)
        entries = [x for j in range(self.design.size) for x in arithmetic.numbers(self.values.column(j))]
        return arithmetic.matrix(self.design.size, len(self), entries)
