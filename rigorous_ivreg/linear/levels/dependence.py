"""Find the terms that are collinear within the levels, without their means (proofs/levels.md, S12)."""

import contextlib
from dataclasses import replace
from functools import partial

import numpy as np

from ...data.rows.source import merge_pairwise
from ...errors import CertificationError
from ...limits import WorkLimitError, require_affordable
from ...numerics.precise_arithmetic import EXACT, NotRationalError
from ..solver.precise_solver import add_normals
from ..solver.rank import dependent_columns, listed
from ..solver.suspects import SAMPLE_OBSTACLE, dependent_in_sample, gram, part_with, slow_in_rationals, suspects
from .grouping import Grouping, Indices
from .within import Within

_BLOCK_ROWS = 4096


def dependent_terms(grouping: Grouping, within: Within) -> list[str]:
    """Terms that are proved collinear, if any are found. It raises `CertificationError` as `refuse_collinear` does.

    A combination of terms is constant in each level just when it is the same in each row as in one row of its level.
    """
    problem, X = grouping.rest, grouping.block.X
    rows, bases = _pairs(grouping)
    if not (problem.design.intercept and grouping.names and len(rows)):
        return []
    triangle = np.asarray(np.linalg.qr(within.rows.T, mode="r"))
    columns = [j + 1 for j in suspects(triangle)]
    part, predictors = part_with(problem.design, columns)
    part, own = replace(part, intercept=False), X.select(predictors)
    if not slow_in_rationals(part, len(rows)):
        with contextlib.suppress(NotRationalError, WorkLimitError):
            require_affordable(len(rows), part.size, 0, None)
            runs = (slice(start, start + _BLOCK_ROWS) for start in range(0, len(rows), _BLOCK_ROWS))
            parts = (gram(part, own[rows[run]], own[bases[run]], EXACT) for run in runs)
            return [part.names[j] for j in dependent_columns(merge_pairwise(parts, partial(add_normals, EXACT)))]
    if len(rows) > (size := problem.source.sample_size(len(grouping.names))):
        sample = np.linspace(0, len(rows) - 1, size).astype(np.intp)
        if dependent_in_sample(problem, triangle, columns, X[rows[sample]], X[bases[sample]]):
            names = listed([problem.design.names[j] for j in columns])
            raise CertificationError(
                f"full rank was not proved, and columns {names} look collinear within the levels of "
                f"{grouping.description}: {SAMPLE_OBSTACLE}; drop one of them"
            )
    return []


def _pairs(grouping: Grouping) -> tuple[Indices, Indices]:
    """The rows of positive weight but one in each level, and that one for each of them."""
    weights = grouping.block.weights
    rows = np.arange(len(grouping.level)) if weights is None else np.flatnonzero(weights.near[0])
    example = np.zeros(grouping.count, dtype=np.intp)
    example[grouping.level[rows]] = rows
    bases = example[grouping.level[rows]]
    return rows[rows != bases], bases[rows != bases]
