"""From the user's intervals to a box in centred and scaled coordinates (proofs/interval-predictors.md, X6)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...data.objects.interval_columns import IntervalTable
from ...errors import InputError
from ...interval import Interval
from ...linear.problem import Problem
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from ...numerics.rounding import ldexp_down, ldexp_up
from ...terms.centring import Centring
from ...terms.design import Query
from ...terms.interval_terms import enclose_design
from .proof.box import Box
from .proof.second_order import Expansion

_ROUNDING_ONLY = 2.0**-46
"""A column whose radius is below this share of its size needs no side in the polygon."""


@dataclass(frozen=True)
class Scales:
    """Any finite values are sound, if the centres and the shift are zero without an intercept."""

    centring: Centring
    shift: float
    outcome: int
    """The working outcome is (y − shift) / 2**outcome."""

    @staticmethod
    def guess(problem: Problem, table: IntervalTable) -> Scales:
        data, intercept = problem.source.held(), problem.design.intercept
        counted = slice(None) if data.weights is None else data.weights.near[0] > 0

        def centre_and_exponent(lo: Floats, hi: Floats, least: float) -> tuple[float, int]:
            lo, hi = lo[counted], hi[counted]
            centre = float(np.partition(0.5 * lo + 0.5 * hi, len(lo) // 2)[len(lo) // 2]) if intercept else 0.0
            return centre, min(max(math.frexp(max(hi.max() - centre, centre - lo.min(), least))[1], -1020), 1020)

        least = math.ldexp(math.sqrt(problem.ridge), -problem.scaling.weight)
        centres, exponents = np.array([centre_and_exponent(x.lo, x.hi, least) for x in table.enclosures()]).T
        centring = Centring(centres[:, None], np.ldexp(1.0, -exponents.astype(int))[:, None])
        return Scales(centring, *centre_and_exponent(*data.finite_ends(), 0.0))


@dataclass(frozen=True)
class Objective:
    """A user's a·θ, as 2**exponent·(a·θ′) + offset for the working fit θ′."""

    a: Interval
    exponent: int
    offset: Interval

    def __neg__(self) -> Objective:
        return Objective(-self.a, self.exponent, -self.offset)

    def at_most(self, value: float) -> float:
        """An upper bound on the user's value, from one on the working value."""
        return float((Interval(-np.inf, ldexp_up(np.array(value), self.exponent)) + self.offset).hi)

    def at_least(self, value: float) -> float:
        return -(-self).at_most(-value)


class Working:
    """A problem in working coordinates. The rows of any ridge follow those of the data."""

    def __init__(self, problem: Problem, table: IntervalTable, scales: Scales) -> None:
        self.problem, self.table, self.scales = problem, table, scales
        self.design, self.data = problem.design, problem.source.held()
        self.columns = table.enclosures()
        self.design.basis._require_defined(self.columns, table.intervals)
        self.approx_terms(table.columns)  # refuses a term that is not defined at an exact value
        self.transform = self._transform()
        ridge = self.transform[problem.penalised]
        self.ridge_rows = Ball.from_ends(*(np.pad(end, ((0, 0), (0, 1))).T for end in (ridge.lo, ridge.hi)))
        weights = Ball.exact(np.ones(len(self.data))) if self.data.weights is None else self.data.weights.ball()[0]
        penalty = Interval(problem.ridge) * np.ones(len(ridge))
        self.weights = Ball.concatenate([weights, Ball.from_ends(penalty.lo, penalty.hi)])
        if problem.scaling.weight:
            self.weights = self.weights.ldexp(-2 * problem.scaling.weight)
        self.box = self._box()

    @cached_property
    def expansion(self) -> Expansion | None:
        return Expansion.of(self.box)

    def rows(self, columns: Sequence[Interval], outcomes: Interval) -> Ball:
        """Enclose the working rows z, of shape (p + 1, n), for any data within these finite intervals."""
        terms = enclose_design(self.design, columns, self.scales.centring, len(outcomes))
        terms.append((outcomes - self.scales.shift) * math.ldexp(1.0, -self.scales.outcome))
        rows = Ball.from_ends(np.stack([term.lo for term in terms]), np.stack([term.hi for term in terms]))
        return Ball.concatenate([rows, self.ridge_rows], axis=1)

    def approx_terms(self, X: ExactColumns) -> Floats:
        """The working terms, of shape (p, n), at exact predictors."""
        terms = np.ones((self.design.size, len(X)))
        for basis, run, place in self.design.groups:
            basis._approx(X.select(run), self.scales.centring[run], terms[place])
        return terms

    def objectives(self, query: Query) -> list[Objective]:
        values = Interval(*query.values.ball().ends())
        if query.points:
            self.approx_terms(query.values)  # refuses a point where a term is not defined
            terms = enclose_design(
                self.design, [values[j] for j in range(len(values))], self.scales.centring, len(query)
            )
            working = Interval(np.stack([term.lo for term in terms], 1), np.stack([term.hi for term in terms], 1))
            constants = Interval(np.ones(len(query)))
        else:
            working, constants = values.T @ self.transform, values[0]
        offsets = constants * self.scales.shift
        exponents = np.frexp(np.maximum(-working.lo, working.hi).max(axis=1, keepdims=True))[1]
        scaled = Interval(ldexp_down(working.lo, -exponents), ldexp_up(working.hi, -exponents))
        return [Objective(scaled[k], int(exponents[k, 0]) + self.scales.outcome, offsets[k]) for k in range(len(query))]

    def _transform(self) -> Interval:
        shares = np.zeros((self.design.size, self.design.size), dtype=object)
        shares[0, 0] = Fraction(int(self.design.intercept))
        for basis, run, terms in self.design.groups:
            for (i, j), share in basis._expansion(self.scales.centring[run], terms.stop - terms.start).items():
                shares[0 if i < 0 else terms.start + i, terms.start + j] = share
        return Interval(shares)

    def _box(self) -> Box:
        rows = self.rows(self.columns, Interval(*self.data.finite_ends()))
        if not (known := rows.known()[:-1, : len(self.data)]).all():
            term, row = np.argwhere(~known)[0]
            raise InputError(
                f"the term {self.design.names[term]!r} is not finite throughout the intervals of row {row}; narrow "
                "them, rescale the predictor or remove the row"
            )
        own = rows[:, : len(self.data)]
        wide = own.rad.max(axis=1) > _ROUNDING_ONLY * np.abs(own.mid).max(axis=1)
        wide[-1] |= not wide.any()
        uncertain = np.flatnonzero(wide)
        radius = rows.rad[uncertain]
        rows.rad[uncertain] = 0.0
        return Box(rows, uncertain, radius, self.weights)
