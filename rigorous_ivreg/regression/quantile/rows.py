"""The rows of a quantile fit in exact numbers, with repeats merged (proofs/quantiles.md, R1)."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import partial

import numpy as np
from flint import arb, fmpq
from numpy.typing import NDArray

from ...data.columns.exact_columns import ExactColumns
from ...data.rows.block import Block
from ...errors import InputError
from ...linear.numbering import numbered
from ...numerics.arb_bridge import to_fmpq
from ...numerics.binary64 import Floats
from ...terms.design import Design
from .scalars import Scalars, as_matrix, rationals, scalars, true_rows

Indices = NDArray[np.intp]


def _row_keys(X: ExactColumns) -> Iterable[Hashable]:
    doubles = map(np.ndarray.tobytes, np.ascontiguousarray(X.near.T) + 0.0)
    exact = ([x.as_integer_ratio() for x in X.column(j)] for j, values in enumerate(X.exact) if values is not None)
    return zip(doubles, *exact, strict=True)


class Points:
    """The rows of positive weight, and their distinct predictors. Build it inside `PRECISE.active()`.

    Attributes
    ----------
    counted, data, weights
        The places of those rows among all, the rows, and their exact weights.
    point, first
        For each of them the number of its predictors, and for each number the first row that has it.
    terms
        The true row of the design for each number.
    """

    def __init__(self, design: Design, block: Block) -> None:
        self.block = block
        self.counted = np.arange(len(block)) if block.weights is None else np.flatnonzero(block.weights.near[0] > 0)
        self.data = block if len(self.counted) == len(block) else block[self.counted]
        if len(self.data) < design.size:
            kind = "rows" if self.data is block else "rows of positive weight"
            raise InputError(
                f"too few {kind}: {len(self.data)} for {design.size} parameters; add rows or use fewer terms"
            )
        weights = self.data.weights
        self.weights = np.full(len(self.data), fmpq(1)) if weights is None else rationals(weights.column(0))
        self.point, self.first = numbered(_row_keys(self.data.X))
        self.terms = true_rows(partial(design.transposed, self.data.X[self.first]))
        self.rational = not any(isinstance(x, arb) for x in self.terms[0])

    def groups(self) -> tuple[Indices, Scalars] | None:
        """Each row's group and each group's row of the design, if there are no more groups than parameters."""
        count, size = self.terms.shape
        if count <= size:
            return self.point, self.terms
        if not self.rational or len(set(map(tuple, self.terms[: 2 * size]))) > size:
            return None
        labels, first = numbered(map(tuple, self.terms))
        return (labels[self.point], self.terms[first]) if len(first) <= size else None


class Rows:
    """Distinct rows, in the order of first appearance.

    Attributes
    ----------
    merged
        For each counted row, the distinct row that stands for it.
    outer, ends, open
        Of shape (2, m), for the lower and the upper ends: doubles outside them; the true ends, or inner ones where
        those are not known; and whether they are infinite, in which case `ends` holds 0.
    rational_terms
        Of a design in arb, the columns that are known exactly, as rationals.
    thin
        Where `ends` cross, so that no number is known to lie in the interval.
    """

    def __init__(self, points: Points, quantile: Fraction) -> None:
        self.points, self.quantile = points, to_fmpq(quantile)
        data, exact = points.data, points.data.exact_ends()
        ends = data.inner_ends() if exact is None else exact
        outer = (data.lo.tolist(), data.hi.tolist()) if exact is None else ()
        self.merged, first = numbered(zip(points.point.tolist(), *(end.tolist() for end in ends), *outer, strict=True))
        self.point = points.point[first]
        self.terms = points.terms[self.point]
        self.matrix = as_matrix(self.terms)
        self.transposed = self.matrix.transpose()
        known = [] if points.rational else [column for column in self.terms.T if all(x.is_exact() for x in column)]
        self.rational_terms = scalars(x.fmpq() for column in known for x in column).reshape(-1, len(first)).T
        self.weights = np.full(len(first), fmpq(0))
        np.add.at(self.weights, self.merged, points.weights)
        self.outer: Floats = np.stack([data.lo[first], data.hi[first]])
        self.open = np.isinf(self.outer)
        self.ends = np.stack([rationals(end[first].tolist()) for end in ends])
        self.ends_known = exact is not None
        self.thin = (self.ends[0] > self.ends[1]) & ~self.open.any(axis=0)

    def __len__(self) -> int:
        return len(self.point)

    @property
    def size(self) -> int:
        return int(self.terms.shape[1])

    def outer_ends(self) -> Scalars:
        """Like `ends`, but at or outside the true ends."""
        return self.ends if self.ends_known else np.stack([rationals(end.tolist()) for end in self.outer])

    def values(self, basis: Indices, values: Scalars) -> Scalars:
        """The values of basis rows, with a ball around the whole interval for a thin one (R6)."""
        pairs = zip(basis, values, strict=True)
        return scalars(arb(self.outer[0, i]).union(arb(self.outer[1, i])) if self.thin[i] else y for i, y in pairs)
