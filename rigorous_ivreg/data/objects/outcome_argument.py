"""Read the outcomes of a fit from what a user gives as y."""

from typing import Any

import numpy as np

from ...errors import InputError
from ...interval import Interval
from ...interval.true_ends import TrueEnds
from ...messages import message, setting
from ...numerics.containers import refuse_lazy
from ...numerics.exact import NotDecimalError, Number, exact_array, position, round_down, round_up
from ...numerics.lookups import Combined, Taken
from .frames import holds_intervals


def read_outcomes(y: object) -> Interval:
    """The outcomes as non-empty intervals of shape (n,). Plain numbers are outcomes that are known exactly."""
    refuse_lazy(y, "y")
    if holds_intervals(y):
        y = _from_pandas(y)
    if not isinstance(y, Interval):
        if hasattr(y, "isna") and (absent := np.asarray(y.isna())).any():
            raise InputError(f"y{position(np.argwhere(absent)[0])} is NaN or missing; remove the row")
        try:
            values = exact_array(y, "y")
        except NotDecimalError as error:
            raise InputError(f"{error}; for text such as '1-2' or '<5', use parse_intervals") from None
        if np.any(bad := (values != values) | (abs(values) == np.inf)):
            raise InputError(f"y{position(np.argwhere(bad)[0])} is NaN or infinite; remove the row or give an Interval")
        y = Interval(values)
    if len(y.shape) != 1:
        raise InputError(f"y has shape {y.shape}; give one interval for each row, as Interval(lower, upper)")
    if (y.lo > y.hi).any():
        raise InputError(f"y[{np.argmax(y.lo > y.hi)}] is the empty interval; remove the row or correct it")
    return y


def clipped(y: Interval, least: Number, most: Number) -> Interval:
    """The part of each outcome that lies within two limits, with its true ends."""
    if (y.lo >= round_up(least)).all() and (y.hi <= round_down(most)).all():
        return y
    true = y._true or TrueEnds.of_doubles(y.lo, y.hi)
    inner_lo, inner_hi = true.inner()
    for row in np.flatnonzero((inner_lo > round_down(most)) | (inner_hi < round_up(least))):
        lo, hi = (end.tolist()[0] for end in true[row : row + 1].exact() or (inner_lo[[row]], inner_hi[[row]]))
        if lo > most or hi < least:
            raise InputError(
                f"row {row} " + message("lies wholly outside {}; correct one of the two", setting("limits"))
            )
    exact = None
    if true.lookups is not None:
        low, high = (Taken(lookup, true.index) for lookup in true.lookups)
        exact = Combined(max, (low, least)), Combined(min, (high, most))
    inner = TrueEnds.between(np.maximum(inner_lo, round_up(least)), np.minimum(inner_hi, round_down(most)), exact)
    return Interval._from_ends(np.maximum(y.lo, round_down(least)), np.minimum(y.hi, round_up(most)), inner, y._labels)


def _from_pandas(column: Any) -> Interval:
    """The closures of pandas intervals. An end that is left out changes no least upper or greatest lower bound."""
    if str(getattr(column, "dtype", "object")) == "object":
        # An array of intervals would give all the ends one dtype, and so round large integers beside floats.
        if empty := [row for row, interval in enumerate(column) if interval.is_empty]:
            raise InputError(f"y[{empty[0]}] is the empty interval; remove the row or correct it")
        return Interval([interval.left for interval in column], [interval.right for interval in column])
    if (absent := np.asarray(column.isna())).any():
        raise InputError(f"y[{np.argmax(absent)}] is NaN or missing; remove the row")
    array = getattr(column, "array", column)
    intervals = array.categories.take(array.codes) if hasattr(array, "codes") else array
    if intervals.is_empty.any():
        raise InputError(f"y[{np.argmax(intervals.is_empty)}] is the empty interval; remove the row or correct it")
    return Interval(intervals.left.to_numpy(), intervals.right.to_numpy())
