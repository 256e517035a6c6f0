"""Bases: the functions of the predictors that the regression is linear in."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..data.columns.exact_columns import ExactColumns
from ..errors import InputError
from ..interval import Interval
from ..numerics.binary64 import Floats
from ..numerics.precise_arithmetic import Arithmetic, Scalar
from .centring import Centring

Expansion = dict[tuple[int, int], Fraction]
"""A sparse matrix T. Entry (i, j) is the share of term i in working term j; i = −1 is the constant."""

Sides = Sequence[tuple[Fraction, Fraction]]
"""The least and the greatest value of each predictor."""


class TermRange(NamedTuple):
    """Where the terms of one predictor lie for a ≤ x ≤ b. A part that the basis cannot give is empty."""

    hull: list[list[Fraction]]
    """Points whose convex hull holds the vector of terms. Every rational basis gives them."""
    strays: list[Fraction]
    """For each term, how far it can lie from its chord. Every other basis gives these, and so does a linear one."""


class Basis(ABC):
    """A list of terms computed from a row of predictors. Its members are internal."""

    _rational = False
    """Whether rational predictors always give rational terms."""
    _zero_at_origin = False
    """Whether every term is zero where every predictor is."""
    _piecewise = False
    """Whether some terms are splines, whose exact values are slow to work out."""
    _separable = True
    """Whether each term depends on one predictor, and the terms of a predictor stand together."""

    @property
    def _linear(self) -> bool:
        """Whether the terms are the predictors themselves."""
        return False

    @abstractmethod
    def _record(self) -> dict[str, Any]:
        """JSON values that fix the terms."""

    @abstractmethod
    def _description(self) -> str:
        """A few words for a report."""

    def _range(self, a: Fraction, b: Fraction) -> TermRange:
        """Enclose the terms of one predictor over a ≤ x ≤ b. Only a separable basis can."""
        return TermRange([], [])

    def _over_cell(self, cell: Sides) -> tuple[Interval, Interval, Interval] | None:
        """For a basis that is not separable: the terms over a cell, and their first and second derivatives.

        The derivatives have a column for each side of positive length that is not an indicator's. None says that the
        terms were not proved to be defined all over the cell.
        """
        return None

    @abstractmethod
    def _names(self, predictors: Sequence[str]) -> list[str]:
        """The names of the terms."""

    @abstractmethod
    def _terms(self, X: ExactColumns, arithmetic: Arithmetic) -> list[list[Scalar]]:
        """The true terms, one list for each."""

    @abstractmethod
    def _approx(self, X: ExactColumns, centring: Centring, out: Floats) -> Floats | None:
        """Write the working terms to `out`, one row each, and return their error as `Centring.apply` does."""

    def _enclose(self, X: Sequence[Interval], centring: Centring) -> list[Interval]:
        """Enclose the working terms over rows of intervals, wherever they are defined."""
        raise InputError(f"these terms ({self._description()}) need exact predictors, not intervals")

    def _require_defined(self, X: Sequence[Interval], wide: Collection[int]) -> None:
        """Refuse terms of the `wide` predictors that are not proved to be defined throughout every row."""
        return

    def _expansion(self, centring: Centring, terms: int) -> Expansion:
        """The working terms as exact combinations of the true ones. By default they are the same."""
        return {(j, j): Fraction(1) for j in range(terms)}
