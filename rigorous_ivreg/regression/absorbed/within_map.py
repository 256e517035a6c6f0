"""The map from the outcomes to the coefficients beside an absorbed factor, and to its fitted values."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ...data.columns.exact_columns import ExactColumns, RowIndex
from ...data.rows.block import Block
from ...errors import InputError
from ...limits import WorkLimitError, require_affordable
from ...linear.affine import AffineMap, Solver
from ...linear.levels.grouping import Grouping, Indices, SplitQuery
from ...linear.levels.rungs import LevelRungs
from ...linear.solver.precise_solver import HAND_SIZED
from ...numerics.precise_arithmetic import EXACT, Matrix, NotRationalError
from ...terms.design import Query


@dataclass(frozen=True)
class PointsInLevels(Query):
    """Fitted values at new predictors, each in a level of the factor."""

    level: Indices

    def __getitem__(self, rows: RowIndex) -> PointsInLevels:
        return PointsInLevels(self.design, self.values[rows], True, self.level[rows])

    def is_zero(self) -> np.typing.NDArray[np.bool_]:
        return np.zeros(len(self), dtype=bool)


class WithinMap(AffineMap):
    """proofs/levels.md, S12."""

    remedy = "drop terms that are nearly constant or collinear within the levels, or close open ends with known limits"

    def __init__(self, grouping: Grouping) -> None:
        self.grouping, self._rungs = grouping, LevelRungs(grouping, partial(_split, grouping))

    def box(self) -> Block:
        return self.grouping.block

    def solvers(self, query: Query) -> Iterator[Solver]:
        rows, terms = len(self.box()), len(self.grouping.names)
        if rows * max(terms, len(query)) <= HAND_SIZED:
            yield from self._rungs.precise_solvers(EXACT)
        yield from self._rungs.solvers(precise=True)
        require_affordable(rows, terms, 0, None)  # names the limit, if that is what ended the climb

    def exact_weights(self, query: Query) -> Matrix | None:
        try:
            solver = self._rungs.precise(EXACT)
            return None if solver is None else solver.weight_matrix(query)
        except (NotRationalError, WorkLimitError):
            return None


def _split(grouping: Grouping, query: Query) -> SplitQuery:
    design = grouping.rest.design
    if isinstance(query, PointsInLevels):
        return SplitQuery([{level: 1.0} for level in query.level.tolist()], Query(design, query.values, True))
    if query.points:
        raise InputError(f"a fitted value needs a level of {grouping.description}, which the fit absorbed")
    values = ExactColumns.side_by_side([ExactColumns.of_doubles(np.zeros((1, len(query)))), query.values])
    return SplitQuery([{} for _ in range(len(query))], Query(design, values, False))
