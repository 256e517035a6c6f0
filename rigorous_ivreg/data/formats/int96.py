"""Parquet's INT96 timestamps, which hold a day and the nanoseconds into it. Arrow wraps those that overflow its unit.

A column is read twice to find a unit that is safe. Milliseconds cannot overflow, as the day has 32 bits. Nanoseconds
are right modulo 2⁶⁴, which gives the part below a millisecond.

Arrow's own writer, in version 17 for one, gives times before 1970 a negative number of nanoseconds. Every unit but
nanoseconds then reads them 2⁶⁴ ns too late. That writer starts from 64-bit timestamps, so its columns are either
whole microseconds, where a late reading ends in 2⁶⁴ mod 1000 = 616 ns, or wholly within the range of nanoseconds.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..columns.arrow import Array, to_numpy

_RANGE = (1 << 63) // 10**6
"""The whole milliseconds that 64 bits of nanoseconds reach on either side of 1970."""
_LATE_ENDING = (1 << 64) % 1000


def exact_units(readings: Iterable[tuple[Array, Array]], written_by_arrow: bool) -> set[str]:
    """Which of "ns" and "us" read a column exactly, from its pieces in milliseconds and in nanoseconds."""
    endings, least, greatest, in_range = set[int](), 0, 0, True
    for pair in readings:
        coarse, fine = (to_numpy(array.drop_null(), np.int64) for array in pair)
        ending = (fine - coarse * 10**6) % 1000
        endings.update(np.unique(ending).tolist())
        least, greatest = int(coarse.min(initial=least)), int(coarse.max(initial=greatest))
        true = coarse - 2 * _RANGE * ((ending == _LATE_ENDING) & written_by_arrow)  # to within 3 ms
        in_range &= bool((np.abs(true) < _RANGE - 3).all())
    units = {"ns"} if in_range or (written_by_arrow and endings - {0, _LATE_ENDING}) else set()
    may_be_late = written_by_arrow and least >= -_RANGE - 1 and _RANGE <= greatest <= 2 * _RANGE + 2
    if endings <= {0} and max(-least, greatest) < 1000 * _RANGE and not may_be_late:
        units.add("us")
    return units
