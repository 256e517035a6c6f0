"""Guesses at the terms that are collinear, so that a refusal need not take the whole design to a slow arithmetic."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...limits import MAX_PRECISE_PARAMETERS
from ...numerics.binary64 import Floats
from ...numerics.precise_arithmetic import Arithmetic, Matrix
from ...terms.centring import Centring
from ...terms.design import Design
from ..levels.terms import Divisible
from ..problem import Problem
from .coordinates import CentredCoordinates
from .precise_solver import PreciseSolver

_SAMPLE_BITS = 512
SAMPLE_OBSTACLE = f"doubles show a dependence in all rows, and {_SAMPLE_BITS} bits show it in a sample"

_MOST_EXACT_SPLINE_ROWS = 10_000
_NULL, _WEAK = 1e-12, 1e-6


def suspects(triangle: Floats) -> list[int]:
    """The columns that seem to take part in a dependence."""
    sizes = np.linalg.norm(triangle, axis=0)
    if not np.isfinite(sizes).all():
        return list(range(len(sizes)))
    _, values, vectors = np.linalg.svd(triangle / np.where(sizes > 0, sizes, 1.0))
    small = np.flatnonzero(values <= max(1e-10, values[-1]))
    return [int(j) for j in np.flatnonzero(np.abs(vectors[small[0] :]).max(axis=0) > 1e-7)]


def part_with(design: Design, columns: Sequence[int]) -> tuple[Design, list[int]]:
    """The design cut down to the true terms behind these working columns, and the predictors to give it."""
    terms, basis = {j - design.intercept for j in columns if j >= design.intercept}, design.basis
    predictors = list(range(len(design.predictors)))
    if isinstance(basis, Divisible):
        ones, count = np.ones((len(predictors), 1)), design.size - design.intercept
        needed = {i for i, j in basis._expansion(Centring(ones, ones), count) if j in terms}
        return replace(design, basis=basis._without(set(range(count)) - needed)), predictors
    owners = [j for j in predictors for _ in design.basis_of(j)._names([""])]
    chosen = sorted({owners[j] for j in terms})
    return design.part(chosen), chosen


def slow_in_rationals(part: Design, rows: int) -> bool:
    """Whether a pass over all rows takes long enough that a sample should be asked first."""
    return part.basis._piecewise and rows > _MOST_EXACT_SPLINE_ROWS


def gram(part: Design, X: ExactColumns, bases: ExactColumns | None, arithmetic: Arithmetic) -> Matrix:
    """The unweighted Gram matrix of the design at X, less that at `bases` row by row."""
    with arithmetic.active():
        rows = part.transposed(X, arithmetic)
        if bases is not None:
            rows -= part.transposed(bases, arithmetic)
        return rows * rows.transpose()


def dependent_in_sample(
    problem: Problem, triangle: Floats, columns: Sequence[int], X: ExactColumns, bases: ExactColumns | None = None
) -> bool:
    """Whether a sample has just the dependences that all rows show in `triangle`, and more bits do not remove them.

    A sample that misses a rare level, or a design that is only ill-conditioned, has further weak directions. With
    `bases`, the sample is of differences, and neither it nor `triangle` has the intercept.
    """
    part, predictors = part_with(problem.design, columns)
    coordinates = CentredCoordinates.guess(problem)
    rows = coordinates.rows(X).mid
    if bases is not None:
        part, rows, bases = (
            replace(part, intercept=False),
            (rows - coordinates.rows(bases).mid)[1:],
            bases.select(predictors),
        )
    if not (0 < part.size <= MAX_PRECISE_PARAMETERS and np.isfinite(rows).all() and np.isfinite(triangle).all()):
        return False
    if not 0 < _nullity(triangle, _NULL) == _nullity(rows.T, _WEAK):
        return False
    arithmetic = Arithmetic(_SAMPLE_BITS)
    return PreciseSolver.of(problem, arithmetic, gram(part, X.select(predictors), bases, arithmetic)) is None


def _nullity(matrix: Floats, below: float) -> int:
    sizes = np.abs(matrix).max(axis=0, initial=0.0)
    scaled = matrix / np.where(sizes > 0, sizes, 1.0)
    scaled /= np.maximum(np.linalg.norm(scaled, axis=0), 1.0)
    return int(matrix.shape[1] - np.count_nonzero(np.linalg.svd(scaled, compute_uv=False) > below))
