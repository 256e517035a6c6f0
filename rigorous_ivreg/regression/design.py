"""The design matrix A, and the rows a that are asked about."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..errors import InputError
from .arithmetic import Arithmetic, Matrix, Scalar
from .basis import Basis, Polynomial
from .columns import ExactColumns, RowIndex
from .limits import MAX_PARAMETERS


@dataclass(frozen=True)
class Design:
    """The map from a row of predictors to a row of A: a leading 1 if there is an intercept, then the terms."""

    predictors: tuple[str, ...]
    intercept: bool
    basis: Basis

    @staticmethod
    def checked(predictors: tuple[str, ...], intercept: object, basis: object) -> Design:
        """A design from a user's arguments."""
        if not isinstance(intercept, bool | np.bool_):
            raise InputError(f"intercept must be True or False, not {intercept!r}")
        basis = Polynomial(1) if basis is None else basis
        if not isinstance(basis, Basis):
            raise InputError(f"basis must be None, Polynomial(degree) or Trigonometric(order), not {basis!r}")
        design = Design(predictors, bool(intercept), basis)
        if design.size == 0:
            raise InputError("the model has no parameters; give a predictor or keep the intercept")
        if design.size > MAX_PARAMETERS:
            raise InputError(f"the model has {design.size} parameters, above the limit of {MAX_PARAMETERS}")
        if len(set(design.names)) < design.size:
            raise InputError(f"two terms are named {max(design.names, key=design.names.count)!r}; rename or drop one")
        return design

    @cached_property
    def names(self) -> tuple[str, ...]:
        return ("intercept",) * self.intercept + tuple(self.basis._names(self.predictors))

    @property
    def size(self) -> int:
        """p, the number of parameters."""
        return len(self.names)

    @property
    def zero_at_origin(self) -> bool:
        """Whether the row at x = 0 is known to be zero."""
        return not self.intercept and isinstance(self.basis, Polynomial)

    def transposed(self, X: ExactColumns, arithmetic: Arithmetic) -> Matrix:
        """Aᵀ, of shape p × n, with its true entries."""
        entries: list[Scalar] = [1] * (len(X) * self.intercept)
        for term in self.basis._terms(X, arithmetic):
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

    def transposed(self, arithmetic: Arithmetic) -> Matrix:
        """The rows a as the columns of a p × q matrix."""
        if self.points:
            return self.design.transposed(self.values, arithmetic)
        entries = [x for j in range(self.design.size) for x in arithmetic.numbers(self.values.column(j))]
        return arithmetic.matrix(self.design.size, len(self), entries)
