"""Python's, numpy's and pandas' dates and times as Arrow timestamps, with no part of a second lost."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ..columns.arrow import Array, pa

_NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}
_ARROW_UNITS = {"h": "s", "m": "s", "ps": "ns", "fs": "ns", "as": "ns"} | {unit: unit for unit in _NANOSECONDS}
_EPOCH = datetime(1970, 1, 1)
_UNFIT = "holds times that 64 bits cannot count in seconds, nanoseconds or a unit between; round them, or give numbers"


def is_moment(value: Any) -> bool:
    if hasattr(type(value), "as_py"):
        return bool(pa.types.is_timestamp(value.type) or pa.types.is_date(value.type))
    return isinstance(value, date | np.datetime64)


def of_datetime64(name: str, values: NDArray[np.datetime64]) -> Array:
    """A column in any unit. A year, a month or a week stands for its first day."""
    return pa.array(_in_arrow_unit(name, values))


def of_moments(name: str, values: Sequence[Any] | NDArray[Any]) -> Array:
    """Any mix of what `is_moment` accepts. Arrow itself would cut every value to the type of the first."""
    ticks, zoned = zip(*(_nanoseconds(name, value) for value in values), strict=True)
    if len(set(zoned)) > 1:
        raise InputError(
            f"row {zoned.index(not zoned[0])}, column {name!r} differs from the first date in having a time zone; "
            "give one for all or for none"
        )
    units = ("ms",) if all(type(value) is date for value in values) else ("us", "ns", "ms", "s")
    for unit in units:
        step = _NANOSECONDS[unit]
        if max(map(abs, ticks)) // step < 1 << 63 and not any(tick % step for tick in ticks):
            zone = pa.array(values[:1]).type.tz if zoned[0] else None
            return pa.array([tick // step for tick in ticks], pa.timestamp(unit, zone))
    raise InputError(f"column {name!r} {_UNFIT}")


def _in_arrow_unit(name: str, values: Any) -> Any:
    converted = values.astype(f"datetime64[{_ARROW_UNITS.get(np.datetime_data(values.dtype)[0], 'ms')}]")
    if (converted.astype(values.dtype) != values).any():
        raise InputError(f"column {name!r} {_UNFIT}")
    return converted


def _nanoseconds(name: str, value: Any) -> tuple[int, bool]:
    """The time since 1970, and whether it has a zone."""
    if hasattr(type(value), "as_py"):
        if pa.types.is_timestamp(value.type):
            return value.value * _NANOSECONDS[value.type.unit], value.type.tz is not None
        value = value.as_py()
    zoned = isinstance(value, datetime) and value.utcoffset() is not None
    if hasattr(value, "to_datetime64"):
        value = value.to_datetime64()
    if isinstance(value, np.datetime64):
        value = _in_arrow_unit(name, value)
        return int(value.astype(np.int64)) * _NANOSECONDS[np.datetime_data(value.dtype)[0]], zoned
    if not isinstance(value, datetime):
        value = datetime(value.year, value.month, value.day)
    since = value - _EPOCH.replace(tzinfo=UTC) if zoned else value.replace(tzinfo=None) - _EPOCH
    return since // timedelta(microseconds=1) * 1000, zoned
