"""Verified matrix products of intervals given by their ends."""

import numpy as np

from .ball import Ball
from .binary64 import Floats

Ends = tuple[Floats, Floats]


def matmul_ends(left: Ends, right: Ends) -> Ends:
    """Enclose the product in midpoint-radius form (proofs/products.md, P4). Unbounded entries give the whole line."""
    with np.errstate(all="ignore"):
        return (Ball.from_ends(*left) @ Ball.from_ends(*right)).ends()
