"""A run of checked rows."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...interval import Interval
from ...interval.operations.products import finite_part
from ...interval.true_ends import Numbers, TrueEnds
from ...numerics.binary64 import TINY, Floats, Mask
from ...numerics.error_bounds import rounding_error, upper
from ...numerics.exact import exact_array, round_array
from ...numerics.rounding import add_down, add_up
from ..columns.exact_columns import ExactColumns, RowIndex


@dataclass(frozen=True)
class Block:
    """Checked rows: predictors, outcome ends and optional weights (one column, each zero or positive).

    `lo` and `hi` are the outer ends, which serve any claim about all outcomes. A claim that some outcomes exist needs
    `inner_ends` or `exact_ends` (proofs/questions.md, Q6). An outer end is infinite only if the true end is.
    """

    X: ExactColumns
    lo: Floats
    hi: Floats
    weights: ExactColumns | None
    true: TrueEnds | None = None
    """None if no end was rounded."""

    @staticmethod
    def checked(X: ExactColumns, y: Interval, weights: object) -> Block:
        """Rows from a user's arguments."""
        if len(y) != len(X):
            raise InputError(f"X has {len(X)} rows but y has {len(y)}; give one outcome for each row")
        return Block(X, y.lo, y.hi, None if weights is None else _read_weights(weights, len(X)), _true_ends(y))

    def __len__(self) -> int:
        return len(self.lo)

    def __getitem__(self, rows: RowIndex) -> Block:
        weights = None if self.weights is None else self.weights[rows]
        return Block(self.X[rows], self.lo[rows], self.hi[rows], weights, self.true and self.true[rows])

    def outcomes(self) -> Interval:
        """The outcomes, with their true ends."""
        return Interval._from_ends(self.lo, self.hi, self.true)

    def followed_by(self, others: Interval) -> Block:
        """The box of the outcomes and then of other uncertain inputs."""
        box = Interval._rearrange(lambda *ends: np.concatenate(ends), self.outcomes(), others)
        return Block.checked(ExactColumns.without_columns(len(box)), box, None)

    def pieces(self, rows: int) -> Iterator[Block]:
        return (self[start : start + rows] for start in range(0, len(self), rows))

    def finite_ends(self) -> tuple[Floats, Floats]:
        """The outcomes with each open end moved to the other end, and the whole line replaced by 0."""
        return finite_part(self.lo, self.hi)

    def open_ends(self) -> tuple[Mask, Mask]:
        """The rows of positive weight that are open below, and those open above."""
        counted = True if self.weights is None else self.weights.near[0] > 0
        return (self.lo == -np.inf) & counted, (self.hi == np.inf) & counted

    def inner_ends(self) -> tuple[Floats, Floats]:
        """Doubles at or inside the true ends. They cross where an interval is not known to hold a double."""
        return (self.lo, self.hi) if self.true is None else self.true.inner()

    def exact_ends(self) -> tuple[Numbers, Numbers] | None:
        """The true ends, or None if they are known only to lie between the outer and the inner ones."""
        return (self.lo, self.hi) if self.true is None else self.true.exact()

    def gaps(self) -> Floats:
        """For each row, a bound on the distance from an outer end to its inner end, to be passed through `upper`."""
        if self.true is not None and self.true.one_step:
            lo, hi = self.finite_ends()
            return upper(rounding_error(np.maximum(-lo, hi), 2))
        lo, hi = self.inner_ends()
        with np.errstate(all="ignore"):
            return np.asarray(np.fmax(np.fmax(lo - self.lo, self.hi - hi), 0.0))  # fmax skips the NaN of an open end

    def widths(self) -> Interval:
        """Enclose the true width of each bounded interval. An open one counts as zero."""
        lo, hi = self.finite_ends()
        if self.true is None:
            return Interval(hi) - lo
        (inner_lo, inner_hi), most = self.inner_ends(), add_up(hi, -lo)
        least = np.where(most > 0, np.fmax(add_down(inner_hi, -inner_lo), 0.0), 0.0)
        thin = np.flatnonzero((inner_lo > inner_hi) & (most > 0))
        if (exact := self[thin].exact_ends()) is not None:
            most[thin[exact[0] == exact[1]]] = 0.0
        return Interval(least, most)

    def corner(self, signs: NDArray[np.int8]) -> Floats:
        """`exact_corner` rounded into each interval; or to the nearest double, where an interval holds none."""
        lo, hi = self.inner_ends()
        if self.true is not None and signs.size and len(thin := np.flatnonzero(lo > hi)):
            exact = self[thin].exact_ends()
            if exact is not None:
                lo[thin], hi[thin] = (round_array(end, 0) for end in exact)
        return _corner(signs, lo, hi)

    def exact_corner(self, signs: NDArray[np.int8]) -> Numbers:
        """Outcomes at the upper end where `signs` is positive, the lower where negative, and finite where zero."""
        return _corner(signs, *self.known_ends())

    def known_ends(self) -> tuple[Numbers, Numbers]:
        """`exact_ends`, for work that cannot go on without them."""
        if (exact := self.exact_ends()) is None:
            raise InputError("this needs the exact ends of the outcomes, which are known only between two doubles")
        return exact


def finite_numbers(lo: Numbers, hi: Numbers) -> tuple[Numbers, Numbers]:
    """`Block.finite_ends` for exact ends."""
    if lo.dtype != object and hi.dtype != object:
        return finite_part(lo, hi)
    low = np.where(lo == -np.inf, np.where(hi == np.inf, 0.0, hi), lo)
    return low, np.where(hi == np.inf, low, hi)


def _corner(signs: NDArray[np.int8], lo: Numbers, hi: Numbers) -> Numbers:
    return np.where(signs > 0, hi, np.where(signs < 0, lo, finite_numbers(lo, hi)[0]))


def _true_ends(y: Interval) -> TrueEnds | None:
    if y._true is None:
        return None
    if y._true.one_step and y.lo.min(initial=0) > -np.inf and y.hi.max(initial=0) < np.inf:
        return y._true
    lo, hi = y._true.inner()
    if np.array_equal(lo, y.lo) and np.array_equal(hi, y.hi):
        return None
    if (beyond := (np.isinf(lo) != np.isinf(y.lo)) | (np.isinf(hi) != np.isinf(y.hi))).any():
        raise InputError(
            f"the outcome in row {np.argmax(beyond)} has an end beyond the range of doubles; rescale the outcomes, or "
            "write inf for an open end"
        )
    return y._true


def _read_weights(weights: object, rows: int) -> ExactColumns:
    if not isinstance(weights, ExactColumns):
        values = exact_array(weights, "weights")
        if values.shape != (rows,):
            raise InputError(f"weights has shape {values.shape}, but needs one value for each of the {rows} rows")
        weights = ExactColumns.of_rows(values[:, None], ["the weight"])
    near = weights.near[0]
    if (near < 0).any():
        raise InputError(f"the weight in row {np.argmax(near < 0)} is negative; weights are zero or more")
    if not weights.all_doubles:
        # The solver relies on each weight being its double within a relative error of u (proofs/solver.md, S1).
        small = np.flatnonzero(near <= TINY)
        for row, value in zip(small, weights[small].column(0), strict=True):
            if value != float(near[row]):
                raise InputError(f"the weight in row {row} is negative or too small for a double; rescale the weights")
    return weights
