"""Fold the weights into the rows, and keep the norms that bound every error of the float passes."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ...data.rows.block import Block
from ...numerics.binary64 import Floats
from ...numerics.error_bounds import gamma, underflow_error, upper, upper_matmul, upper_sqrt
from ..problem import Scaling
from .coordinates import ApproxRows


@dataclass(frozen=True)
class Norms:
    """Sums of squares over weighted rows, as computed: of the entries, of their radii, and of the root weights."""

    squares: Floats
    radius_squares: Floats | float
    root_squares: float
    rows: int
    _known: dict[str, Floats] = field(default_factory=dict, init=False, repr=False, compare=False)

    def __add__(self, other: Norms) -> Norms:
        return Norms(
            self.squares + other.squares,
            self.radius_squares + other.radius_squares,
            self.root_squares + other.root_squares,
            self.rows + other.rows,
        )

    def sizes(self) -> Floats:
        """Upper bounds on the norms of the computed columns."""
        if "sizes" not in self._known:
            self._known["sizes"] = self._root(self.squares)
        return self._known["sizes"]

    def errors(self) -> Floats:
        """Upper bounds on the distance from each computed column to the true one (proofs/solver.md, S1)."""
        if "errors" not in self._known:
            underflow = upper(underflow_error(2) * upper(self._root(self.root_squares) + self.rows))
            self._known["errors"] = upper(gamma(5) * self.sizes() + 2 * self._root(self.radius_squares) + underflow, 3)
        return self._known["errors"]

    def product_errors(self, factor: Floats) -> Floats:
        """Upper bounds on ‖B z − fl(B̂ z)‖ for each column z of `factor` (proofs/solver.md, S2)."""
        length = len(factor)
        each = upper(self.errors() + gamma(length) * self.sizes(), 2)
        return upper(upper_matmul(each, np.abs(factor)) + underflow_error(length * self.rows))

    def product_sizes(self, factor: Floats) -> Floats:
        """Upper bounds on ‖fl(B̂ z)‖ for each column z of `factor`."""
        return upper(upper_matmul(self.sizes(), np.abs(factor)) + self.product_errors(factor))

    def true_root_norm(self) -> Floats:
        """An upper bound on the norm of the exact root weights."""
        computed = self._root(self.root_squares)
        return upper(computed + gamma(2) * computed, 2)

    def _root(self, squares: Floats | float) -> Floats:
        return upper_sqrt(upper(squares, self.rows))


def root_weights(block: Block, scaling: Scaling) -> Floats | None:
    """√w / 2**e within a relative error of γ₂; the limit on e keeps it clear of underflow."""
    return None if block.weights is None else np.sqrt(block.weights.near[0]) * 2.0**-scaling.weight


def weigh(rows: ApproxRows, roots: Floats | None) -> tuple[Floats, Norms]:
    """B̂ᵀ with each row of the data multiplied by its root weight, and its norms."""
    mid, count = rows.mid if roots is None else rows.mid * roots, rows.mid.shape[1]
    root_squares = count if roots is None else float(roots @ roots)
    return mid, Norms(np.vecdot(mid, mid), radius_squares(rows.radius, roots), root_squares, count)


def radius_squares(radius: Floats | None, roots: Floats | None) -> Floats | float:
    """The sums of squares of the weighted radii, as computed."""
    if radius is None:
        return 0.0
    weighted = radius if roots is None else upper(radius * roots)
    squares: Floats = np.vecdot(weighted, weighted)
    return squares
