"""Build outcome intervals from the columns of a table."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping

import numpy as np

from ...errors import InputError
from ...interval import Interval
from ...interval.true_ends import TrueEnds
from ...messages import message, setting
from ...numerics.binary64 import Mask
from ...numerics.decimals import Decimals
from ...numerics.exact import Number, round_down, round_up
from ...numerics.lookups import Combined
from ..columns.arrow import matches, pc, text_buffers
from ..columns.cells import Cells
from ..numbers.column_ends import ColumnEnd, ColumnEnds, read_ends
from ..numbers.context import Context
from ..numbers.notation import Notation
from .censoring import FlagReader
from .outcome import Outcome as Outcome

_ALONE = message("with {}", setting("y"), in_python="without upper")
_SIGNED = "may put the lower end above the value; give every downward offset a minus sign, or give none a sign"
_OUTSIDE = message("gives an outcome wholly outside {}; correct one of the two", setting("limits"))
_NO_LIMIT = "is a non-detect with no limit, and leaving it out would bias the fit; give " + setting(
    "detection_limit", "COL_OR_NUMBER"
)


class OutcomeReader:
    """Reads one file's outcomes, batch after batch. `kinds` counts them as they were before the limits."""

    def __init__(self, outcome: Outcome, notation: Notation, outside: str = _OUTSIDE) -> None:
        self._outcome, self._notation, self._outside = outcome, notation, outside
        self.context = Context(outcome.ignore_suffix, outcome.keep_ranges)
        self.kinds: Counter[str] = Counter()
        flags = {flag.side: flag for flag in outcome.censoring}
        self._flags = {flag: FlagReader(flag, flags.get(-flag.side)) for flag in flags.values()}
        self._minus_signs: set[bool] = set()

    def read(self, columns: Mapping[str, Cells], absent: Mapping[str, Mask]) -> Interval:
        """The tightest doubles around each outcome. One that is missing is the whole of the limits."""
        outcome, unknown = self._outcome, self._outcome.unknown(columns, absent)
        first = columns[outcome.ends[0]]
        lo, hi = self._bounds(columns, absent) if outcome.y is None else self._values(columns, absent, unknown)
        lo, hi = lo.opened(unknown, -1), hi.opened(unknown, 1)
        first.refuse((lo.infinite > 0) | (hi.infinite < 0), "leaves no real number for the outcome; correct it")
        self.kinds.update(_kinds(lo, hi))
        (low, inner_low), (inner_high, high), exact = lo.bracket(), hi.bracket(), (lo.exact(), hi.exact())
        if outcome.limits is not None:
            least, most = outcome.limits
            outside = _beyond(lo, most, +1) | _beyond(hi, least, -1)
            first.refuse(outside, self._outside)
            low, inner_low = np.maximum(low, round_down(least)), np.maximum(inner_low, round_up(least))
            high, inner_high = np.minimum(high, round_up(most)), np.minimum(inner_high, round_down(most))
            exact = Combined(max, (exact[0], least)), Combined(min, (exact[1], most))
        if np.array_equal(low, inner_low) and np.array_equal(high, inner_high):
            return Interval._from_ends(low.copy(), high.copy())
        return Interval._from_ends(low, high, TrueEnds.between(inner_low, inner_high, exact))

    def _bounds(self, columns: Mapping[str, Cells], absent: Mapping[str, Mask]) -> tuple[ColumnEnd, ColumnEnd]:
        ends = []
        for name, sign in zip(self._outcome.ends, (-1, 1), strict=True):
            read = read_ends(columns[name], absent[name], self._notation, self.context)
            columns[name].refuse(~read.lone, "is an interval, but the column holds one end; give it " + _ALONE)
            ends.append(read.lo.opened(absent[name], sign))
        (lo, hi), (lower, upper) = ends, self._outcome.ends
        rows = np.flatnonzero((lo.infinite == 0) & (hi.infinite == 0) & ~(lo.value.round_up() <= hi.value.round_down()))
        backward = (hi.value.take(rows) + -lo.value.take(rows)).negative()
        columns[lower][rows].refuse(backward, f"is above {upper!r}; the lower end comes first")
        return lo, hi

    def _values(
        self, columns: Mapping[str, Cells], absent: Mapping[str, Mask], unknown: Mask
    ) -> tuple[ColumnEnd, ColumnEnd]:
        outcome = self._outcome
        cells, empty = columns[outcome.ends[0]], absent[outcome.ends[0]]
        if outcome.rounded and str(cells.values.type) in ("double", "bool"):
            raise InputError(f"column {cells.name!r} holds binary values, which have no last digit; give a radius")
        censored = {side: np.zeros(len(cells), bool) for side in (-1, 1)}
        censored |= {flag.side: reader.read(columns[flag.column], unknown) for flag, reader in self._flags.items()}
        if any(flag.column == cells.name and flag.side < 0 for flag in self._flags):  # the user's own word for ND
            empty = empty | (censored[-1] & ~matches(cells.text, ".*[0-9].*"))
        ends = read_ends(cells, unknown | empty, self._notation, self.context, outcome.rounded, outcome.dilutions)
        cells.refuse(ends.lone & (ends.lo.infinite != 0), "is not a finite number; write an open end as in >5")
        limitless = ends.limitless | (empty & ~unknown)
        lo, hi = ends.lo.opened(limitless, -1), self._upper_ends(columns, absent, ends, limitless, censored[-1])
        for flag in self._flags if outcome.dilutions else ():  # growth in the last well puts the value above it
            above = censored[1] & ends.lone & matches(columns[flag.column].text, ">")
            lo = ColumnEnd(hi.value.where(above, lo.value), lo.infinite)
        if outcome.radius == math.inf:
            lo, hi = lo.opened(~unknown, -1), hi.opened(~unknown, 1)
        low, high = lo.value, hi.value
        if outcome.relative:
            low, high = low + -abs(low).times(outcome.relative), high + abs(high).times(outcome.relative)
        radii = [] if ends.half_unit is None else [ends.half_unit]
        radii += [_constant(outcome.radius, len(cells))] if outcome.radius and outcome.radius < math.inf else []
        if (name := outcome.radius_column) is not None:
            radii.append(self._tolerance(columns[name], unknown | absent[name]))
        for radius in radii:
            low, high = low + -radius, high + radius
        if (minus := outcome.minus) is not None and (plus := outcome.plus) is not None:
            low = low + -self._tolerance(columns[minus], unknown | absent[minus], downward=minus != plus)
            high = high + self._tolerance(columns[plus], unknown | absent[plus])
        return ColumnEnd(low, lo.infinite).opened(censored[-1], -1), ColumnEnd(high, hi.infinite).opened(censored[1], 1)

    def _upper_ends(
        self, columns: Mapping[str, Cells], absent: Mapping[str, Mask], ends: ColumnEnds, limitless: Mask, flagged: Mask
    ) -> ColumnEnd:
        """A non-detect with no number is below its detection limit. A flagged number is below the larger of the two."""
        outcome, hi = self._outcome, ends.hi
        cells, known = columns[outcome.ends[0]], limitless | (flagged & ends.lone)
        if outcome.limit_number is not None:
            limit = _constant(outcome.limit_number, len(cells))
        elif (name := outcome.limit_column) is not None:
            known &= ~absent[name]
            read = read_ends(columns[name], ~known, self._notation, self.context)
            columns[name].refuse((read.hi.infinite != 0) | ~(read.lone | (read.lo.infinite < 0)), "is not a limit")
            if not outcome.keep_missing:
                columns[name].refuse(limitless & ~known, "is no detection limit for the non-detect there; fill it in")
            limit = read.hi.value
        else:
            cells.refuse(limitless & (not outcome.keep_missing), _NO_LIMIT)
            return hi.opened(limitless, 1)
        replaced = known & limitless
        rows = np.flatnonzero(known & ~limitless)
        replaced[rows] = (hi.value.take(rows) + -limit.take(rows)).negative()
        end = ColumnEnd(limit.where(replaced, hi.value), np.where(replaced, np.int8(0), hi.infinite))
        return end.opened(limitless & ~known, 1)

    def _tolerance(self, cells: Cells, skipped: Mask, downward: bool = False) -> Decimals:
        """Sizes, perhaps after ±. Downward offsets may have minus signs, if all that are not zero do."""
        if cells.written and any(sign.encode() in text_buffers(cells.values)[1].tobytes() for sign in "±+"):
            if downward:
                cells.refuse(matches(cells.values, r"\+[0.,]*[1-9].*") & ~skipped, _SIGNED)
            cells = cells.holding(pc.replace_substring_regex(cells.values, r"^(?:±|\+/?[-−]) ?", ""))
        context = Context(ignore_suffix=True, keep_ranges=True)
        read = read_ends(cells, skipped, self._notation, context)
        if foreign := context.suffixes - self.context.suffixes - {""}:
            raise InputError(
                f"column {cells.name!r} is in {foreign.pop()!r}, but the outcomes are not; give tolerances in the "
                + message("unit of the outcomes, or one share for all with {}", setting("relative"))
            )
        sizes, negative = read.lo.value, read.lo.value.negative()
        bad = ~read.lone | (read.lo.infinite != 0) | (negative & (not downward))
        cells.refuse(bad, "is not a radius; give a finite number that is zero or more")
        if not downward:
            return sizes
        self._minus_signs.update(np.unique(negative[negative | (-sizes).negative()]).tolist())
        if len(self._minus_signs) > 1:
            raise cells.error(int(np.argmax((-sizes).negative())), _SIGNED)
        return abs(sizes)


def _constant(value: Number, rows: int) -> Decimals:
    return Decimals.of_numbers([value]).take(np.zeros(rows, np.intp))


def _kinds(lo: ColumnEnd, hi: ColumnEnd) -> dict[str, int]:
    left, right = lo.infinite != 0, hi.infinite != 0
    exact = closed = ~(left | right)
    if lo.value is not hi.value:
        (low, inner_low), (inner_high, high) = lo.value.bracket, hi.value.bracket
        exact = closed & (low == inner_high) & (inner_low == high)
        rows = np.flatnonzero(exact & (low != high))  # both ends lie between the same two doubles
        exact[rows] = ~(lo.value.take(rows) + -hi.value.take(rows)).negative()
    masks = {"exact": exact, "bounded": closed & ~exact, "left_open": left & ~right, "right_open": right & ~left}
    return {kind: int(np.count_nonzero(rows)) for kind, rows in (masks | {"unknown": left & right}).items()}


def _beyond(end: ColumnEnd, limit: Number, side: int) -> Mask:
    """Where an end is above (+1) or below (−1) a limit, exactly."""
    down, up = end.bracket()
    rows = np.flatnonzero(up > round_down(limit) if side > 0 else down < round_up(limit))
    beyond = np.zeros(len(down), bool)
    if abs(limit) != math.inf and len(rows):
        excess = end.value.take(rows) + _constant(-limit, len(rows))
        beyond[rows] = (-excess if side > 0 else excess).negative()
    return beyond
