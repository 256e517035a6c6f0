"""The image of a box under a linear map."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.arguments import whole_number
from ...data.coding.predictors import read_rows
from ...data.columns.exact_columns import ExactColumns
from ...data.rows.block import Block
from ...errors import InputError
from ...interval import Interval
from ...numerics.binary64 import Floats
from ...numerics.environment import require_ieee_blas
from ...numerics.exact import exact_array
from ...numerics.labels import shared_labels
from ...numerics.precise_arithmetic import EXACT, Matrix
from ...terms.design import Design, Query
from ...terms.polynomial import Polynomial
from ..affine import AffineMap, Solver
from ..solver.explicit import ExplicitSolver, PreciseExplicitSolver
from .membership import Membership, locate
from .polygon import outer_polygon

_HAND_SIZED = 2000


class Zonotope:
    """The points center + generators·ξ, for ξ in [−1, 1]ᵐ. `Fit.region` is one: the set of all coefficient vectors.

    Parameters
    ----------
    center
        Shape (p,). Numbers mean their exact value.
    generators
        Shape (p, m), one generator a column.

    Examples
    --------
    >>> hexagon = Zonotope([0, 0], [[1, 0, 1], [0, 1, 1]])
    >>> hexagon.support([-1, 1]), hexagon.contains([2, 1]), hexagon.contains([2, -1]), len(hexagon.polygon())
    (2.0, True, False, 6)
    """

    def __init__(self, center: object, generators: object) -> None:
        require_ieee_blas()
        shared_labels(center=center, generators=generators)
        centre, columns = exact_array(center, "center"), exact_array(generators, "generators")
        columns = columns.reshape(centre.size, 0) if columns.size == 0 else columns
        if centre.ndim != 1 or not len(centre) or columns.ndim != 2 or len(columns) != len(centre):
            raise InputError(
                f"center has shape {centre.shape} and generators {columns.shape}; they need (p,) and (p, m), with p > 0"
            )
        names = tuple(f"coordinate {j}" for j in range(len(centre)))
        self._design = Design(names, False, Polynomial(1))
        self._map: AffineMap = _GeneratorMap(self._design, ExactColumns.of_rows(np.vstack([columns.T, centre]), names))
        self._inputs = columns.shape[1]
        self._matrix: NDArray[Any] | None = None

    @staticmethod
    def _image(design: Design, affine: AffineMap, inputs: int, matrix: NDArray[Any] | None = None) -> Zonotope:
        result = object.__new__(Zonotope)
        result._design, result._map, result._inputs, result._matrix = design, affine, inputs, matrix
        return result

    @property
    def dimension(self) -> int:
        """p, the length of a point."""
        return self._design.size if self._matrix is None else len(self._matrix)

    def support(self, a: object) -> float | Floats:
        """A proved upper bound on a·θ over the set, as tight as a fit's bounds. `a` has shape (p,) or (q, p)."""
        rows, single = self._read(a, "a")
        upper = self._map.ends(self._query(rows)).outer[1] + 0.0 if len(rows) else np.empty(0)
        return float(upper[0]) if single else upper

    def linear_map(self, matrix: object) -> Zonotope:
        """The exact image under a matrix of shape (k, p)."""
        rows = self._read(matrix, "matrix")[0]
        if not len(rows):
            raise InputError("matrix has no rows")
        return Zonotope._image(self._design, self._map, self._inputs, _fractions(self._query(rows).values))

    def polygon(self, i: int = 0, j: int = 1) -> Floats:
        """The vertices, of shape (v, 2) and anticlockwise, of a convex polygon around the projection on two axes.

        It is proved to enclose the projection. How tightly is not proved, but seven digits are aimed for. A flat
        projection of exact data has two vertices and a point has one. An unbounded one raises `InputError`.
        """
        axes = [whole_number(axis, "an axis", 0, self.dimension - 1) for axis in (i, j)]
        query = self._query(ExactColumns.of_doubles(np.eye(self.dimension)[:, axes]))
        ends = self._map.ends(query)
        if not np.isfinite(ends.outer).all():
            raise InputError("the projection is unbounded, so it has no polygon; close open ends with known limits")
        centre = Interval(ends.outer[0], ends.inner[0]) / 2 + Interval(ends.inner[1], ends.outer[1]) / 2
        lo, hi = self._map.box().finite_ends()
        return outer_polygon(centre, self._map.weights(query) * (Interval(hi) / 2 - Interval(lo) / 2))

    def contains(self, theta: object) -> bool | None:
        """Whether the point lies in the set, proved; None only if neither could be proved."""
        return self.membership(theta).inside

    def membership(self, theta: object) -> Membership:
        """`contains`, with the evidence: outcomes that produce the point, or a direction that separates it."""
        point, single = self._read(theta, "theta")
        if not single:
            raise InputError(f"theta must be one point, of shape ({self.dimension},)")
        require_ieee_blas()
        axes = self._query(ExactColumns.of_doubles(np.eye(self.dimension)))
        return locate(self._map, axes, _fractions(point)[0], self._inputs, lambda a: float(self.support(a)))

    def __repr__(self) -> str:
        return f"<Zonotope in {self.dimension} dimensions with {self._inputs} generators>"

    def _read(self, values: object, argument: str) -> tuple[ExactColumns, bool]:
        names = self._design.names if self._matrix is None else [f"coordinate {j}" for j in range(self.dimension)]
        return read_rows(values, argument, names, vector_is_row=True)

    def _query(self, rows: ExactColumns) -> Query:
        if self._matrix is not None:
            rows = read_rows(_fractions(rows) @ self._matrix, "the product", self._design.names, True)[0]
        return Query(self._design, rows, points=False)


def _fractions(rows: ExactColumns) -> NDArray[Any]:
    return np.array([[Fraction(x) for x in row] for row in rows.rows()], dtype=object)


class _GeneratorMap(AffineMap):
    """J = [generators, center], on the box [−1, 1]ᵐ × {1}."""

    remedy = "use fewer generators"

    def __init__(self, design: Design, matrix: ExactColumns) -> None:
        self._matrix = Query(design, matrix, points=False)
        ones = np.ones(len(matrix))
        self._box = Block(ExactColumns.without_columns(len(ones)), np.r_[-ones[1:], 1.0], ones, None)

    def box(self) -> Block:
        return self._box

    def solvers(self, query: Query) -> Iterator[Solver]:
        if self._matrix.values.near.size * len(query) > _HAND_SIZED:
            yield ExplicitSolver(self._matrix.values.ball(), self._box)
        yield PreciseExplicitSolver(self._matrix.transposed(EXACT), self._box, EXACT)

    def exact_weights(self, query: Query) -> Matrix | None:
        return query.transposed(EXACT).transpose() * self._matrix.transposed(EXACT)
