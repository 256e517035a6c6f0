"""A matrix product with about twenty more correct bits than one in doubles (proofs/products.md, P6)."""

import numpy as np

from .ball import Ball
from .binary64 import Floats


def split_matmul(left: Floats, right: Floats, rest: Ball | None = None) -> Ball:
    """Enclose left @ (right + rest). The leading bits of the factors multiply exactly, and the others are small."""
    bits = (53 - len(right).bit_length()) // 2
    left_head, right_head = _head(left, bits, axis=1), _head(right, bits, axis=0)
    right_tail = Ball.exact(right - right_head)
    small = Ball.exact(left) @ (right_tail if rest is None else right_tail + rest)
    return Ball.exact(left_head @ right_head) + (small + Ball.exact(left - left_head) @ Ball.exact(right_head))


def _head(matrix: Floats, bits: int, axis: int) -> Floats:
    """Rounded to multiples of 2**(e − bits), where 2**e is above every entry along `axis` and at least 2⁻⁴⁰⁰."""
    exponents = np.maximum(np.frexp(np.abs(matrix).max(axis=axis, keepdims=True))[1], -400)
    shifter = np.ldexp(1.5, exponents + 52 - bits)
    return np.asarray((matrix + shifter) - shifter)
