"""When full rank could not be proved, find out whether the columns really are collinear, and name them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeVar

import numpy as np

from ...data.rows.block import Block
from ...data.rows.source import Source
from ...errors import CertificationError, InputError
from ...limits import WorkLimitError
from ...numerics.binary64 import Floats
from ...numerics.precise_arithmetic import EXACT, Matrix, NotRationalError
from ...terms.design import Design
from ..problem import Problem
from .precise_solver import normal_matrix
from .suspects import SAMPLE_OBSTACLE, dependent_in_sample, part_with, slow_in_rationals, suspects

T = TypeVar("T")
_MOST_NAMES = 6


def refuse_collinear(problem: Problem, triangle: Floats) -> None:
    """Raise `InputError` if columns that look collinear in the float factor `triangle` are proved to be so.

    Only the suspects are taken to exact arithmetic, so a long, wide table is still refused quickly. Where that cannot
    decide, or is slow, a dependence that a sample confirms raises `CertificationError`.
    """
    design, statistics = problem.design, problem.statistics
    if problem.ridge or not design.predictors:
        return
    part, chosen = part_with(design, columns := suspects(triangle))
    if part.size == part.intercept:
        return
    if not slow_in_rationals(part, statistics.rows):
        try:
            refuse_singular(
                part, normal_matrix(replace(problem, design=part, source=_Columns(problem.source, chosen)), EXACT)
            )
            return
        except WorkLimitError:
            pass
        except NotRationalError:
            for j in chosen if design.basis._separable else ():
                _refuse_few_angles(problem, j)
    if len(sample := statistics.sample) < statistics.rows:
        X = sample.X if sample.weights is None else sample.X[np.flatnonzero(sample.weights.near[0])]
        if len(X) and dependent_in_sample(problem, triangle, columns, X):
            raise rank_not_proved(design, triangle, SAMPLE_OBSTACLE)


def refuse_singular(design: Design, normal: Matrix) -> None:
    """Raise `InputError` if the exact normal matrix is singular."""
    if columns := dependent_columns(normal):
        raise _collinear([design.names[j] for j in columns])


def dependent_columns(normal: Matrix) -> list[int]:
    """The columns in one dependence of an exact normal matrix; none if it is regular."""
    echelon, rank = normal.rref()
    if rank == normal.nrows():
        return []
    free = next(j for j in range(normal.nrows()) if echelon[j, j] == 0)
    return [j for j in range(free) if echelon[j, free] != 0] + [free]


def listed(names: Sequence[str]) -> str:
    """Names for an error of one line."""
    if len(names) <= _MOST_NAMES:
        return ", ".join(map(repr, names))
    return f"{names[0]!r}, {names[1]!r}, ..., {names[-1]!r} ({len(names):,} in all)"


def rank_not_proved(design: Design, triangle: Floats, obstacle: str) -> CertificationError:
    """The error for a design that was proved neither regular nor singular."""
    names = listed([design.names[j] for j in suspects(triangle)])
    return CertificationError(
        f"full rank was not proved, and columns {names} look collinear: "
        + obstacle
        + "; drop one of them or set a ridge"
    )


def _collinear(names: Sequence[str], cause: str = "") -> InputError:
    if len(names) == 1:
        return InputError(f"column {names[0]!r} is zero in every row, so it is collinear; drop it or set a ridge")
    return InputError(f"columns {listed(names)} are collinear{cause}; drop one of them or set a ridge")


def _refuse_few_angles(problem: Problem, predictor: int) -> None:
    """Terms of period 2 are collinear if they outnumber the distinct values of x modulo 2."""
    part = problem.design.part([predictor])
    terms = 0 if part.indicators else part.size
    angles = problem.source.reduce(partial(_angles, predictor, terms), partial(_union, terms), problem.block_rows)
    if len(angles) < terms:
        raise _collinear(part.names, f", as {part.predictors[0]!r} takes only {len(angles)} values modulo 2")


def _angles(predictor: int, enough: int, block: Block) -> set[Fraction]:
    if block.weights is not None:
        block = block[np.flatnonzero(block.weights.near[0])]
    return _union(enough, {Fraction(x) % 2 for x in set(block.X.column(predictor))}, set())


def _union(enough: int, first: set[Fraction], second: set[Fraction]) -> set[Fraction]:
    return set(list(first | second)[:enough])


class _Columns(Source):
    """A source with only some of its predictors."""

    def __init__(self, source: Source, columns: list[int]) -> None:
        self._source, self._columns = source, columns

    def reduce(self, work: Callable[[Block], T], merge: Callable[[T, T], T], rows: int) -> T:
        return self._source.reduce(partial(_on_columns, self._columns, work), merge, rows)


def _on_columns(columns: list[int], work: Callable[[Block], T], block: Block) -> T:
    return work(replace(block, X=block.X.select(columns)))
