"""Read numbers at their exact value, and round exact values to doubles in a chosen direction."""

import math
import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, located
from .binary64 import Floats
from .containers import holds_doubles, is_masked, is_missing, plain_array

Number = float | Fraction
"""An exact value: a float wherever a double (or ±inf, or NaN) holds it, otherwise a Fraction."""

MAX_DECIMAL_DIGITS = 10_000
"""The longest mantissa and the largest exponent of a decimal, which keeps exact arithmetic on it quick."""

_DECIMAL = re.compile(r"[+-]?(([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|inf(inity)?|nan)", re.IGNORECASE)


class NotDecimalError(InputError):
    """A text was given where one number is needed."""


def nearest(value: Number) -> float:
    """The nearest double, or ±inf past the largest. Python rounds a quotient of integers correctly."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def round_down(value: Number) -> float:
    """The largest double at or below `value` (proofs/floating-point.md, F2)."""
    near = nearest(value)
    return math.nextafter(near, -math.inf) if near > value else near


def round_up(value: Number) -> float:
    """The smallest double at or above `value` (proofs/floating-point.md, F2)."""
    near = nearest(value)
    return math.nextafter(near, math.inf) if near < value else near


def exact_number(value: object) -> Number:
    """The exact value of a float, integer, decimal string, Decimal or rational."""
    if isinstance(value, float):
        return float(value)
    if isinstance(value, str):
        value = _parse_decimal(value)
    if isinstance(value, Decimal):
        if not value.is_finite():
            return math.nan if value.is_nan() else float(value)
        if value and max(abs(value.adjusted()), len(value.as_tuple().digits)) > MAX_DECIMAL_DIGITS:
            raise InputError(f"{value:.6g} has an exponent or a length above the limit of {MAX_DECIMAL_DIGITS} digits")
        numerator, denominator = value.as_integer_ratio()
    elif isinstance(value, np.bool_):
        return float(value)
    elif isinstance(value, Rational) and not isinstance(value, np.timedelta64):
        numerator, denominator = int(value.numerator), int(value.denominator)
    elif isinstance(value, np.floating):
        if not np.isfinite(value):
            return float(value)
        numerator, denominator = value.as_integer_ratio()
    elif is_masked(value):
        raise InputError("the entry is masked; remove it or fill it in")
    elif isinstance(value, np.ndarray) and value.ndim == 0:
        return exact_number(value[()])
    elif is_missing(value):
        raise InputError(f"{shown(value)} is not a real number, but a missing value; remove it or fill it in")
    elif hasattr(type(value), "as_py"):  # an Arrow scalar
        return exact_number(value.as_py())  # type: ignore[attr-defined]
    else:
        raise InputError(f"{shown(value)} is not a real number; give a float, int, decimal string, Decimal or Fraction")
    fraction = Fraction(numerator, denominator)
    if denominator & (denominator - 1):
        return fraction
    near = nearest(fraction)
    return near if near == fraction else fraction


def _parse_decimal(text: str) -> Decimal:
    if not _DECIMAL.fullmatch(text.strip()):
        raise NotDecimalError(f"{shown(text)} is not a decimal number")
    try:
        value = Decimal(text)
    except InvalidOperation:
        value = Decimal("nan")
    if value.is_nan() and "nan" not in text.lower():  # the caller's decimal context decides which of the two happens
        raise InputError(f"{shown(text)} has an exponent above the limit of {MAX_DECIMAL_DIGITS}")
    return value


def shown(value: object) -> str:
    """A value for an error message, cut to a readable length."""
    try:
        text = " ".join(repr(str(value) if isinstance(value, str) else value).split())
    except ValueError:  # Python does not print very long integers
        return "a value with thousands of digits"
    return text if len(text) <= 40 else text[:37] + "..."


def position(index: tuple[Any, ...] | NDArray[np.intp]) -> str:
    """The subscript for an error message: "[3, 0]", or nothing for a scalar."""
    return f"[{', '.join(str(int(i)) for i in index)}]" if len(index) else ""


def exact_array(values: object, name: str) -> NDArray[Any]:
    """`values` with nothing rounded: float64 if doubles hold them all, else an object array of `Number`.

    It takes whatever `plain_array` takes. The result may share memory with `values`, so whoever keeps it must copy
    it, as `round_array` does. Errors call the argument `name`.
    """
    array = plain_array(values, name)
    if holds_doubles(array):
        return array.astype(np.float64, copy=False)
    if array.dtype.kind not in "iufOUT":
        raise InputError(f"{name} has type {array.dtype}, which does not hold real numbers")
    numbers: NDArray[Any] = np.empty(array.size, dtype=object)
    for i, value in enumerate(array.flat):
        try:
            numbers[i] = exact_number(value)
        except InputError as error:
            if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
                raise InputError(f"{name} has rows of different lengths") from None
            raise located(f"{name}{position(np.unravel_index(i, array.shape))}", error) from None
    numbers = numbers.reshape(array.shape)
    return numbers.astype(np.float64) if holds_doubles(numbers) else numbers


def round_array(numbers: NDArray[Any], direction: int) -> Floats:
    """A result of `exact_array` as new doubles, rounded down (−1), to nearest (0) or up (+1)."""
    if numbers.dtype != object:
        return np.array(numbers, dtype=np.float64)
    rounded = (nearest, round_up, round_down)[direction]
    return np.array([rounded(v) for v in numbers.flat], dtype=np.float64).reshape(numbers.shape)
