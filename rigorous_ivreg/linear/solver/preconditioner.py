"""Guesses at a matrix S that makes B·S nearly orthonormal. Nothing here is verified, and nothing needs to be."""

from functools import partial

import numpy as np

from ...data.rows.block import Block
from ...numerics.binary64 import Floats
from ..problem import Problem, Scaling
from .coordinates import Coordinates
from .gram import penalty_rows
from .weighting import root_weights, weigh


def approx_triangle(problem: Problem, coordinates: Coordinates, sampled: bool) -> Floats:
    """The factor R of B ≈ QR, from the sample or from a pass over all rows."""
    work = partial(_block_triangle, coordinates, problem.scaling)
    if sampled:
        triangle = work(problem.statistics.sample) * np.sqrt(problem.statistics.rows / len(problem.statistics.sample))
    else:
        triangle = problem.source.reduce(work, _merge_triangles, problem.block_rows)
    return _merge_triangles(triangle, penalty_rows(problem, coordinates).mid.T) if problem.ridge else triangle


def approx_amplification(problem: Problem, coordinates: Coordinates) -> float:
    """How much the mean error of the Gram matrix grows if it is formed with no preconditioner, by the sample."""
    sample = problem.statistics.sample
    rows, roots = coordinates.rows(sample.X).mid, root_weights(sample, problem.scaling)
    rows = rows if roots is None else rows * roots
    gram = rows @ rows.T
    if problem.ridge:
        penalty = penalty_rows(problem, coordinates).mid
        gram += penalty @ penalty.T * (len(sample) / problem.statistics.rows)
    try:
        growth = np.abs(np.linalg.inv(np.linalg.cholesky(gram))) @ np.sqrt(gram.diagonal())
    except np.linalg.LinAlgError:
        return np.inf
    return float(growth @ growth) / len(growth)


def _block_triangle(coordinates: Coordinates, scaling: Scaling, block: Block) -> Floats:
    return _triangle(weigh(coordinates.rows(block.X), root_weights(block, scaling))[0].T)


def _merge_triangles(first: Floats, second: Floats) -> Floats:
    return _triangle(np.concatenate([first, second]))


def _triangle(rows: Floats) -> Floats:
    return np.asarray(np.linalg.qr(rows, mode="r"))
