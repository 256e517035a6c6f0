"""Constants of IEEE 754 binary64, and the array types used throughout (proofs/floating-point.md, F1)."""

import struct
import sys

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

UNIT = 1 / (1 << 53)
"""u: the largest relative error of rounding to nearest."""

ETA: float = struct.unpack("<d", struct.pack("<Q", 1))[0]
"""η = 2⁻¹⁰⁷⁴, the smallest positive double. Built from its bits, so an import under flush-to-zero cannot lose it."""

TINY = sys.float_info.min
"""The smallest positive normal double."""

HUGE = sys.float_info.max
"""The largest finite double."""
