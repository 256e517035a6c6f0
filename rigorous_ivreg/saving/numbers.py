"""Exact numbers as JSON values, and back."""

import math
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..errors import InputError
from ..numerics.exact import MAX_DECIMAL_DIGITS, Number, exact_number, nearest
from ..results.summary import json_number
from .strict_json import items


def exact_text(value: Number) -> float | str:
    """A double as a JSON number; any other rational as a decimal string, or as "p/q" if its digits do not end."""
    if isinstance(value, float):
        return json_number(value)
    numerator, denominator = value.as_integer_ratio()
    twos = (denominator & -denominator).bit_length() - 1
    fives, rest = 0, denominator >> twos
    while rest % 5 == 0:
        fives, rest = fives + 1, rest // 5
    places = max(twos, fives)
    sign, digits, _ = Decimal(numerator * 10**places // denominator if rest == 1 else numerator).as_tuple()
    if max(len(digits), denominator.bit_length() * 0.302 if rest != 1 else 0) > MAX_DECIMAL_DIGITS:
        raise InputError(f"a number has more than {MAX_DECIMAL_DIGITS} digits, which is too long to save")
    return str(Decimal((sign, digits, -places))) if rest == 1 else f"{Decimal(numerator)}/{Decimal(denominator)}"


def exact_texts(values: Iterable[Number]) -> list[float | str]:
    return list(map(exact_text, values))


def number(value: Any, where: str) -> Number:
    """A JSON number as its double, or a string as its exact decimal or "p/q" value."""
    if type(value) in (float, int):
        return nearest(value)
    if isinstance(value, str):
        parts = [exact_number(part) for part in value.split("/", 1)]
        if len(parts) == 1 and parts[0] == parts[0]:
            return parts[0]
        if all(-math.inf < part < math.inf for part in parts) and parts[1]:
            return exact_number(Fraction(parts[0]) / Fraction(parts[1]))
    raise InputError(f"{where} holds {str(value)[:30]!r}, which is not a number")


def numbers(value: Any, where: str, length: int | None = None) -> list[Number]:
    return [number(item, where) for item in items(value, where, length)]


def finite_numbers(value: Any, where: str, length: int) -> tuple[Number, ...]:
    found = tuple(numbers(value, where, length))
    if not all(-math.inf < x < math.inf for x in found):
        raise InputError(f"{where} must hold finite numbers")
    return found


def double(value: Any, where: str) -> float:
    result = number(value, where)
    if not isinstance(result, float):
        raise InputError(f"{where} holds {value!r}, which is not a double")
    return result
