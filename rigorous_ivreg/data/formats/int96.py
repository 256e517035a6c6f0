"""Parquet's INT96 timestamps, which Spark and Impala write. Arrow wraps those beyond the range of its unit."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ...errors import InputError
from ..columns.arrow import Array, to_numpy


def exact_unit(path: str, readings: Iterable[tuple[Array, Array]]) -> str:
    """The unit that holds every timestamp, from pieces that are each read in milliseconds and in nanoseconds.

    Milliseconds cannot overflow, as the day has 32 bits. Nanoseconds are right modulo 2⁶⁴, which gives the rest.
    """
    largest, whole_microseconds = 0, True
    for pair in readings:
        coarse, fine = (to_numpy(array.drop_null(), np.int64) for array in pair)
        largest = max(largest, int(np.abs(coarse).max(initial=0)) + 1)
        whole_microseconds &= not ((fine - coarse * 10**6) % 1000).any()
    if largest * 10**6 < 1 << 63:
        return "ns"
    if largest * 10**3 < 1 << 63 and whole_microseconds:
        return "us"
    raise InputError(
        f"{path} has INT96 timestamps that span too many years for their precision; save them in microseconds"
    )
