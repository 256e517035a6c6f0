"""What the solvers for levels must know of a design's terms. Terms are counted as columns, with any intercept."""

from collections.abc import Collection
from dataclasses import replace
from typing import Protocol, runtime_checkable

from ...terms.basis import Basis
from ...terms.design import Design


@runtime_checkable
class Divisible(Protocol):
    """A basis that is not separable, but can give up some of its terms. It counts them without the intercept."""

    def _bare_terms(self) -> dict[int, int]:
        """The predictor of each term that is just a predictor."""

    def _reads(self) -> list[list[int]]:
        """For each term, all the predictors that it depends on."""

    def _without(self, terms: Collection[int]) -> Basis:
        """The other terms, as functions of the same predictors."""


def bare_terms(design: Design) -> dict[int, int]:
    """The predictor of each term that is known to be just a predictor."""
    if isinstance(design.basis, Divisible):
        return {term + design.intercept: j for term, j in design.basis._bare_terms().items()}
    return {
        term: j
        for basis, run, terms in design.groups
        if basis._linear and design.basis._separable
        for term, j in zip(range(terms.start, terms.stop), range(run.start, run.stop), strict=True)
    }


def without(design: Design, bare: dict[int, int]) -> tuple[Design, slice | list[int]]:
    """The design without some of its `bare_terms`, and the predictors to give it."""
    if isinstance(design.basis, Divisible):
        return replace(design, basis=design.basis._without({term - design.intercept for term in bare})), slice(None)
    others = sorted(set(range(len(design.predictors))) - set(bare.values()))
    return design.part(others), others


def reads(design: Design) -> list[list[int]]:
    """For each term but the intercept, predictors that fix its value."""
    if isinstance(design.basis, Divisible):
        return design.basis._reads()
    predictors = range(len(design.predictors))
    if design.basis._separable:
        return [[j] for j in predictors for _ in design.basis_of(j)._names([""])]
    return [list(predictors)] * (design.size - design.intercept)


def all_reads(design: Design) -> list[int]:
    """Predictors that fix every term."""
    return sorted(set().union(*reads(design)))
