"""Find a factor among the columns of a design: terms that are 0 or 1, of which no row has two."""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...data.rows.source import MemorySource
from ...errors import InputError
from ...numerics.exact import Number
from ...terms.design import Design, Query
from ..problem import Problem, Scaling
from .grouping import Grouping, Indices, SplitQuery
from .terms import bare_terms, without


@dataclass(frozen=True)
class Indicators:
    """Term `terms[l]` of the design is predictor `predictors[l]`, and is the indicator of level l + 1.

    `rest` is the design of the `other_terms`, which takes the `other_predictors`.
    """

    terms: list[int]
    predictors: list[int]
    level: Indices
    rest: Design
    other_terms: list[int]
    other_predictors: slice | list[int]

    @staticmethod
    def find(problem: Problem) -> Indicators | None:
        """The largest set that a greedy search finds. Any set is sound. A ridge, or a stream, has none."""
        block, design = problem.source.in_memory, problem.design
        if block is None or problem.ridge:
            return None
        plain, sample = bare_terms(design), problem.statistics.sample.X.near
        ones = {}
        for term, j in plain.items():
            if block.X.exact[j] is None and ((sample[j] == 0) | (sample[j] == 1)).all():
                rows = np.flatnonzero(block.X.near[j] != 0)
                if len(rows) and (block.X.near[j][rows] == 1).all():
                    ones[term] = rows
        if not (terms := _disjoint(ones, len(block))):
            return None
        level = np.zeros(len(block), dtype=np.intp)
        for number, term in enumerate(terms, start=1):
            level[ones[term]] = number
        predictors = [plain[term] for term in terms]
        other_terms = sorted(set(range(design.size)) - set(terms))
        rest, other_predictors = without(design, dict(zip(terms, predictors, strict=True)))
        return Indicators(terms, predictors, level, rest, other_terms, other_predictors)

    def grouping(self, problem: Problem) -> Grouping:
        """Raises `InputError` if a level has no row of positive weight, which makes the columns collinear."""
        block, statistics = problem.source.held(), problem.statistics
        block, sample = (replace(b, X=b.X.select(self.other_predictors)) for b in (block, statistics.sample))
        scaling = Scaling.of(statistics, intercept=False)
        rest = Problem(self.rest, MemorySource(block), 0.0, replace(statistics, sample=sample), scaling)
        names = [problem.design.names[term] for term in self.terms]
        span = repr(names[0]) if len(names) == 1 else f"the {len(names):,} indicators {names[0]!r} to {names[-1]!r}"
        grouping = Grouping(rest, self.level, len(names) + 1, span)
        if not grouping.sizes[1:].all():
            empty = names[int(np.argmin(grouping.sizes[1:]))]
            raise InputError(
                f"column {empty!r} is zero in every row of positive weight, so it is collinear; drop it or set a ridge"
            )
        if self.rest.intercept and not grouping.sizes[0]:
            if len(names) == 1:
                raise InputError(f"columns 'intercept', {span} are collinear; drop one of them or set a ridge")
            raise InputError(
                f"{span} add up to the intercept, so they are collinear (a dummy trap); drop one of them or set a ridge"
            )
        return grouping

    def split(self, query: Query) -> SplitQuery:
        """The intercept is α₀, and the coefficient of level l is αₗ − α₀ (proofs/levels.md, S12)."""
        ours, others = (self.predictors, self.other_predictors) if query.points else (self.terms, self.other_terms)
        shares = _nonzero(query.values, ours)
        if self.rest.intercept:
            constants = [1.0] * len(query) if query.points else query.values.column(0)
            for c, constant in zip(shares, constants, strict=True):
                if left := Fraction(constant) - sum(Fraction(share) for share in c.values()):
                    c[0] = left
        return SplitQuery(shares, Query(self.rest, query.values.select(others), query.points))


def _disjoint(ones: dict[int, Indices], rows: int) -> list[int]:
    """The longest run of terms whose rows do not meet, and any others that fit in."""

    def joined(taken: np.typing.NDArray[np.bool_], term: int) -> bool:
        if fits := not taken[ones[term]].any():
            taken[ones[term]] = True
        return fits

    runs: list[list[int]] = [[]]
    taken = np.zeros(rows, dtype=bool)
    for term in ones:
        if not joined(taken, term):
            runs.append([])
            taken[:] = False
            joined(taken, term)
        runs[-1].append(term)
    taken[:] = False
    return sorted(term for term in [*max(runs, key=len), *ones] if joined(taken, term))


def _nonzero(values: ExactColumns, columns: list[int]) -> list[dict[int, Number]]:
    """For each row, its entries in these columns that are not zero, by their place counted from 1."""
    found: list[dict[int, Number]] = [{} for _ in range(len(values))]
    for number, j in enumerate(columns, start=1):
        if values.exact[j] is None:
            rows = np.flatnonzero(values.near[j] != 0)
            entries = list(zip(rows.tolist(), values.near[j][rows].tolist(), strict=True))
        else:
            entries = [(row, x) for row, x in enumerate(values.column(j)) if x]
        for row, x in entries:
            found[row][number] = x
    return found
