"""The part of `fit` that takes interval predictors."""

from dataclasses import replace

import numpy as np

from ...data.objects.interval_columns import IntervalTable
from ...data.objects.outcome_argument import read_outcomes
from ...data.rows.block import Block
from ...data.rows.source import MemorySource
from ...errors import InputError
from ...linear.problem import Problem
from ...messages import setting
from ...numerics.environment import require_ieee_blas
from ...terms.design import Design
from ...terms.formula.formula import Formula
from ..least_squares.model import SharpModel
from .finding import Finder
from .model import IntervalPredictorModel, require_affordable
from .proof.second_order import Expansion
from .working import Scales, Working


def interval_problem(
    table: IntervalTable, y: object, intercept: object, basis: object, weights: object, ridge: object
) -> Problem:
    """The problem at the midpoints. Splines take their knots from the ends, so that they cover every interval."""
    source = MemorySource(Block.checked(table.columns, read_outcomes(y), weights))
    ends = None
    if isinstance(basis, Formula):
        zeros = np.zeros(2 * len(table.columns))
        ends = MemorySource(Block(table.at_both_ends(), zeros, zeros, None))
    return Problem.checked(Design.checked(table.coding, intercept, basis, ends), source, ridge)


def fit_interval_predictors(
    table: IntervalTable, problem: Problem, precision: str | int, progress: bool
) -> IntervalPredictorModel:
    """`problem` is from `interval_problem`."""
    if isinstance(precision, int):
        raise InputError("fits with interval predictors work in doubles; leave out " + setting("precision"))
    require_ieee_blas()
    require_affordable(problem.statistics.rows, problem.design.size, problem.design.size)
    with np.errstate(all="ignore"):
        working = Working(problem, table, Scales.guess(problem, table))
        _refuse_collinear(working)
    return IntervalPredictorModel(working, progress)


def _refuse_collinear(working: Working) -> None:
    """If data in no special position look collinear, the exact fit to them says which columns are."""
    witness = Finder(working).generic_witness()
    if Expansion.of(witness.box(working)) is None:
        table, X = working.table, witness.data(working, False)[0]
        source = MemorySource(replace(working.data, X=table.at([X[:, j].copy() for j in table.intervals])))
        SharpModel(table.coding, Problem.checked(working.design, source, working.problem.ridge), "auto")
