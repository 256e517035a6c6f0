"""The four operations on one pair of bounded intervals, in Python floats, where numpy's overhead would dominate."""

import math
from fractions import Fraction

from ...numerics.error_free import SMALLEST_SAFE_PRODUCT, product_excess, sum_remainders, two_product
from ...numerics.exact import round_down


def _add_down(a: float, b: float) -> float:
    """proofs/floating-point.md, F3."""
    total, without_a, without_b = sum_remainders(a, b)
    return math.nextafter(total, -math.inf) if without_a > b or without_b > a else total


def _mul_down(a: float, b: float) -> float:
    """proofs/floating-point.md, F7."""
    product, error = two_product(a, b)
    if abs(product) >= SMALLEST_SAFE_PRODUCT and math.isfinite(error):
        return math.nextafter(product, -math.inf) if error < 0 else product
    return round_down(Fraction(a) * Fraction(b)) if a and b else 0.0


def _div_down(a: float, b: float) -> float:
    """proofs/floating-point.md, F8, for b > 0."""
    quotient = a / b
    product, excess = product_excess(quotient, b, a)
    if abs(product) >= SMALLEST_SAFE_PRODUCT and math.isfinite(excess):
        return math.nextafter(quotient, -math.inf) if excess > 0 else quotient
    return round_down(Fraction(a) / Fraction(b)) if a else 0.0


def _least_product(a: float, b: float, c: float, d: float) -> float:
    if c >= 0 or d <= 0:
        x = a if c >= 0 else b
        return _mul_down(x, c if x >= 0 else d)
    return min(_mul_down(a, d), _mul_down(b, c))


def add(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """[a, b] + [c, d]."""
    return _add_down(a, c), -_add_down(-b, -d)


def subtract(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """[a, b] − [c, d]."""
    return add(a, b, -d, -c)


def multiply(a: float, b: float, c: float, d: float) -> tuple[float, float]:
    """[a, b] · [c, d] (proofs/interval-arithmetic.md, A2)."""
    return _least_product(a, b, c, d), -_least_product(-b, -a, c, d)


def divide(a: float, b: float, c: float, d: float) -> tuple[float, float] | None:
    """[a, b] / [c, d] (proofs/interval-arithmetic.md, A3), or None if the divisor holds zero."""
    if d < 0:
        a, b, c, d = -b, -a, -d, -c
    if c <= 0:
        return None
    return _div_down(a, d if a >= 0 else c), -_div_down(-b, d if b <= 0 else c)
