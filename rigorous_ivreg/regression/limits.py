"""The stated limits on precision and work (docs/guarantees.md), and the checks of arguments against them."""

import math
import operator
from collections.abc import Callable

import numpy as np

from ..errors import CertificationError, InputError
from ..interval.exact import exact_number, nearest

MIN_BITS = 53
MAX_BITS = 4096
MAX_DEGREE = 50
MAX_PARAMETERS = 2000

MAX_PRECISE_CELLS = 20_000_000
"""Rows times columns, or rows times queries, in arb or exact rationals at up to 256 bits."""
MAX_PRECISE_PARAMETERS = 300
MAX_EXACT_BITS = 200_000
"""Parameters times the bit length of the exact Gram matrix, which is about the bit length of its inverse."""


class WorkLimitError(CertificationError):
    """A slower arithmetic was needed, and would take more work than the limits allow."""


def whole_number(value: object, name: str, least: int, most: int | None = None) -> int:
    """`value` as an int, if it is an integer in range."""
    try:
        number = None if isinstance(value, bool) else operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        number = None
    if number is None or number < least or (most is not None and number > most):
        allowed = f"of at least {least}" if most is None else f"from {least} to the limit of {most}"
        raise InputError(f"{name} must be a whole number {allowed}, not {value!r}")
    return number


def true_or_false(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def real_number(value: object, name: str, valid: Callable[[float], bool], wanted: str) -> float:
    """`value` as the nearest double, if it is finite and `valid`."""
    try:
        number = math.nan if isinstance(value, bool) else nearest(exact_number(value))
    except InputError:
        number = math.nan
    if not (math.isfinite(number) and valid(number)):
        raise InputError(f"{name} must be {wanted}, not {value!r}")
    return number


def require_affordable(rows: int, parameters: int, queries: int, bits: int | None) -> None:
    """Refuse, before it starts, work in arb (`bits`) or exact rationals (None) that is past the limits."""
    arithmetic = "exact rationals" if bits is None else f"{bits}-bit arithmetic"
    if parameters > MAX_PRECISE_PARAMETERS:
        raise WorkLimitError(f"{parameters} parameters is above the limit of {MAX_PRECISE_PARAMETERS} for {arithmetic}")
    cells, allowed = rows * max(parameters, queries), MAX_PRECISE_CELLS * 256 // max(bits or 0, 256)
    if cells > allowed:
        raise WorkLimitError(f"{cells:,} cells is above the limit of {allowed:,} for {arithmetic}")
