"""Error-free transformations, in +, − and × only, so that they run on arrays and on floats."""

from typing import TypeVar

from .binary64 import Floats

Value = TypeVar("Value", float, Floats)

SPLITTER = float((1 << 27) + 1)
"""2^⌈p/2⌉ + 1, for the precision p = 53."""

SMALLEST_SAFE_PRODUCT = 1 / (1 << 968)
"""2^(2p) η. A computed product at least this large has an error that is a double (proofs/floating-point.md, F6)."""


def sum_remainders(a: Value, b: Value) -> tuple[Value, Value, Value]:
    """s = fl(a + b), s − a and s − b. Taking away the operand of larger magnitude is exact (F3)."""
    total = a + b
    return total, total - a, total - b


def two_sum(a: Value, b: Value) -> tuple[Value, Value]:
    """Knuth's s = fl(a + b) and e = a + b − s. Exact if e is finite (proofs/floating-point.md, F9)."""
    total = a + b
    part = total - a
    return total, (a - (total - part)) + (b - part)


def split(a: Value) -> tuple[Value, Value]:
    """Veltkamp's two halves of `a`, each of at most half the precision."""
    scaled = a * SPLITTER
    head = a - scaled
    head += scaled
    return head, a - head


def two_product(a: Value, b: Value) -> tuple[Value, Value]:
    """Dekker's p = fl(ab) and e = ab − p. Exact if e is finite and |p| ≥ `SMALLEST_SAFE_PRODUCT` (F6)."""
    product = a * b
    a_head, a_tail = split(a)
    b_head, b_tail = split(b)
    error = a_head * b_head
    error -= product
    a_head *= b_tail  # on arrays, reusing the halves keeps the work in the cache
    error += a_head
    b_head *= a_tail
    error += b_head
    a_tail *= b_tail
    error += a_tail
    return product, error


def product_excess(a: Value, b: Value, target: Value) -> tuple[Value, Value]:
    """p = fl(ab), and a number with the sign of ab − target, under the conditions of `two_product` (F8)."""
    product, error = two_product(a, b)
    error += product - target
    return product, error
