"""Build outcome intervals from the columns of a table."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...interval import Interval
from ...interval.true_ends import TrueEnds
from ...messages import message, setting
from ...numerics.binary64 import Mask
from ...numerics.decimals import Decimals
from ...numerics.exact import Number, round_down, round_up
from ...numerics.lookups import Combined
from ..columns.arrow import matches, to_mask
from ..columns.cells import Cells
from ..numbers.column_ends import ColumnEnd, read_ends
from ..numbers.notation import Notation

_TRUE, _FALSE = "true|t|yes|y|1", "false|f|no|n|0|="
_LIMITS = setting("limits", "LO", "HI")
_ALONE = message("with {}", setting("y"), in_python="without upper")
_VALUES_NOT_ENDS = message(
    "{}, not with {} and {}", *map(setting, ("y", "lower", "upper")), in_python="values alone, not with upper"
)


@dataclass(frozen=True)
class Outcome:
    """Which columns hold the outcome, and what widens or limits it. The tolerances add up."""

    y: str | None = None
    lower: str | None = None
    upper: str | None = None
    radius: Number | None = None
    radius_column: str | None = None
    relative: Number | None = None
    rounded: bool = False
    left_censored: str | None = None
    right_censored: str | None = None
    limits: tuple[Number, Number] | None = None
    keep_missing: bool = False

    def __post_init__(self) -> None:
        if len(self.ends) != (2 if self.y is None else 1):
            raise InputError(
                message(
                    "give the outcome as {}, or as {} {}", *(setting(name, "COL") for name in ("y", "lower", "upper"))
                )
            )
        if self.y is None and (self.extras or self.rounded or (self.radius, self.relative) != (None, None)):
            raise InputError("tolerances and censoring flags go with " + _VALUES_NOT_ENDS)
        if self.radius is not None and not self.radius >= 0:
            raise InputError(setting("radius") + " is negative; a radius is zero or more")
        if self.relative is not None and not 0 <= self.relative <= 1:
            raise InputError(setting("relative") + " must be from 0 to 1; write five per cent as 0.05 or 5%")
        if self.limits is not None:
            lo, hi = self.limits
            if not lo <= hi or lo == math.inf or hi == -math.inf:
                raise InputError(_LIMITS + " has LO above HI, or no real number between them")
        elif self.keep_missing:
            raise InputError(
                message(
                    "{} takes a missing outcome as the whole of {}; give {}",
                    setting("keep_missing"),
                    setting("limits"),
                    _LIMITS,
                )
            )

    @property
    def ends(self) -> list[str]:
        return [name for name in (self.y, self.lower, self.upper) if name is not None]

    @property
    def flags(self) -> list[str]:
        return [name for name in (self.left_censored, self.right_censored) if name is not None]

    @property
    def extras(self) -> list[str]:
        """The columns without which a value does not make an interval."""
        return self.flags + ([] if self.radius_column is None else [self.radius_column])

    def unknown(self, absent: Mapping[str, Mask]) -> Mask:
        """The rows whose outcome is missing."""
        rows = np.logical_and.reduce([absent[name] for name in self.ends])
        return np.asarray(np.logical_or.reduce([rows, *(absent[name] for name in self.extras)]))


class OutcomeReader:
    """Reads one file's outcomes, batch after batch."""

    def __init__(self, outcome: Outcome, notation: Notation) -> None:
        self._outcome, self._notation = outcome, notation
        self._says_false: set[str] = set()
        self._first_blank: dict[str, InputError] = {}

    def read(self, columns: Mapping[str, Cells], absent: Mapping[str, Mask]) -> Interval:
        """The tightest doubles around each outcome. One that is missing is the whole of the limits."""
        outcome, unknown = self._outcome, self._outcome.unknown(absent)
        first = columns[outcome.ends[0]]
        lo, hi = self._bounds(columns, absent) if outcome.y is None else self._values(columns, unknown)
        lo, hi = lo.opened(unknown, -1), hi.opened(unknown, 1)
        first.refuse((lo.infinite > 0) | (hi.infinite < 0), "leaves no real number for the outcome; correct it")
        (low, inner_low), (inner_high, high), exact = lo.bracket(), hi.bracket(), (lo.exact(), hi.exact())
        if outcome.limits is not None:
            least, most = outcome.limits
            outside = _beyond(lo, most, +1) | _beyond(hi, least, -1)
            first.refuse(
                outside, message("gives an outcome wholly outside {}; correct one of the two", setting("limits"))
            )
            low, inner_low = np.maximum(low, round_down(least)), np.maximum(inner_low, round_up(least))
            high, inner_high = np.minimum(high, round_up(most)), np.minimum(inner_high, round_down(most))
            exact = Combined(max, (exact[0], least)), Combined(min, (exact[1], most))
        if np.array_equal(low, inner_low) and np.array_equal(high, inner_high):
            return Interval._from_ends(low.copy(), high.copy())
        return Interval._from_ends(low, high, TrueEnds.between(inner_low, inner_high, exact))

    def _bounds(self, columns: Mapping[str, Cells], absent: Mapping[str, Mask]) -> tuple[ColumnEnd, ColumnEnd]:
        ends = []
        for name, sign in zip(self._outcome.ends, (-1, 1), strict=True):
            read = read_ends(columns[name], absent[name], self._notation)
            columns[name].refuse(~read.lone, "is an interval, but the column holds one end; give it " + _ALONE)
            ends.append(read.lo.opened(absent[name], sign))
        (lo, hi), (lower, upper) = ends, self._outcome.ends
        rows = np.flatnonzero((lo.infinite == 0) & (hi.infinite == 0) & ~(lo.value.round_up() <= hi.value.round_down()))
        backward = (hi.value.take(rows) + -lo.value.take(rows)).negative()
        columns[lower][rows].refuse(backward, f"is above {upper!r}; the lower end comes first")
        return lo, hi

    def _values(self, columns: Mapping[str, Cells], unknown: Mask) -> tuple[ColumnEnd, ColumnEnd]:
        outcome = self._outcome
        cells = columns[outcome.ends[0]]
        if outcome.rounded and str(cells.values.type) in ("double", "bool"):
            raise InputError(f"column {cells.name!r} holds binary values, which have no last digit; give a radius")
        ends = read_ends(cells, unknown, self._notation, outcome.rounded)
        lo, hi = ends.lo, ends.hi
        cells.refuse(ends.lone & (lo.infinite != 0), "is not a finite number; write an open end as in >5")
        radii = [] if ends.half_unit is None else [ends.half_unit]
        if outcome.radius == math.inf:
            lo, hi = lo.opened(~unknown, -1), hi.opened(~unknown, 1)
        elif outcome.radius:
            radii.append(Decimals.of_numbers([outcome.radius]).take(np.zeros(len(cells), np.intp)))
        if outcome.radius_column is not None:
            column = columns[outcome.radius_column]
            radius = read_ends(column, unknown, self._notation)
            bad = ~radius.lone | (radius.lo.infinite != 0) | radius.lo.value.negative()
            column.refuse(bad, "is not a radius; give a finite number that is zero or more")
            radii.append(radius.lo.value)
        low, high = lo.value, hi.value
        if outcome.relative:
            low, high = low + -abs(low).times(outcome.relative), high + abs(high).times(outcome.relative)
        for step in radii:
            low, high = low + -step, high + step
        lo, hi = ColumnEnd(low, lo.infinite), ColumnEnd(high, hi.infinite)
        if outcome.left_censored is not None:
            lo = lo.opened(self._flags(columns[outcome.left_censored], unknown, "<=?|≤|nd|u", ">=?|≥"), -1)
        if outcome.right_censored is not None:
            hi = hi.opened(self._flags(columns[outcome.right_censored], unknown, ">=?|≥", "<=?|≤|nd|u"), 1)
        return lo, hi

    def _flags(self, cells: Cells, unknown: Mask, own: str, opposite: str) -> Mask:
        """A blank means "not censored" only in a column that has no other way to say so."""
        text = cells.text
        true, false = matches(text, f"{_TRUE}|{own}|1[.,]0+"), matches(text, f"{_FALSE}|0[.,]0+")
        blank = (matches(text, "") | to_mask(text.is_null())) & ~unknown
        known = true | false | blank | unknown
        if self._outcome.left_censored == self._outcome.right_censored:
            cells.refuse(matches(text, _TRUE), "does not say which side is censored; write < or >")
            known |= matches(text, opposite)
        cells.refuse(~known, "is not a censoring flag; write true or false, yes or no, or 1 or 0")
        if false.any():
            self._says_false.add(cells.name)
        if blank.any():
            problem = "is neither true nor false; fill it in" + message(
                ", or leave such rows out with {}", setting("missing", f"{cells.name}="), in_python=""
            )
            self._first_blank.setdefault(cells.name, cells.error(int(blank.argmax()), problem))
        if cells.name in self._says_false and cells.name in self._first_blank:
            raise self._first_blank[cells.name]
        return true


def _beyond(end: ColumnEnd, limit: Number, side: int) -> Mask:
    """Where an end is above (+1) or below (−1) a limit, exactly."""
    down, up = end.bracket()
    rows = np.flatnonzero(up > round_down(limit) if side > 0 else down < round_up(limit))
    beyond = np.zeros(len(down), bool)
    if abs(limit) != math.inf and len(rows):
        excess = end.value.take(rows) + Decimals.of_numbers([-limit]).take(np.zeros(len(rows), np.intp))
        beyond[rows] = (-excess if side > 0 else excess).negative()
    return beyond
