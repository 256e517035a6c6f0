"""Checks of the arguments that are one number or one flag."""

import math
import operator
from collections.abc import Callable

import numpy as np

from ..errors import InputError
from ..numerics.containers import is_masked
from ..numerics.exact import exact_number, nearest, shown


def whole_number(value: object, name: str, least: int, most: int | None = None) -> int:
    """`value` as an int, if it is an integer in range."""
    try:
        number = None if isinstance(value, bool) or is_masked(value) else operator.index(value)  # type: ignore[arg-type]
    except TypeError:
        number = None
    if number is None or number < least or (most is not None and number > most):
        allowed = f"of at least {least}" if most is None else f"from {least} to the limit of {most}"
        raise InputError(f"{name} must be a whole number {allowed}, not {shown(value)}")
    return number


def true_or_false(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {shown(value)}")
    return bool(value)


def real_number(value: object, name: str, valid: Callable[[float], bool], wanted: str) -> float:
    """`value` as the nearest double, if it is finite and `valid`."""
    try:
        number = math.nan if isinstance(value, bool) else nearest(exact_number(value))
    except InputError:
        number = math.nan
    if not (math.isfinite(number) and valid(number)):
        raise InputError(f"{name} must be {wanted}, not {shown(value)}")
    return number
