"""Refuse to compute unless arithmetic rounds to nearest and underflows gradually."""

import functools
import os

import numpy as np

from ..errors import CertificationError
from .binary64 import ETA, TINY, UNIT

_FLUSHING = (
    "subnormal numbers are flushed to zero{where}, so no bound can be proved; a library built with -ffast-math "
    "does this when it is loaded: run the computation in a process without that library"
)
_ROUNDING = (
    "the floating-point rounding mode is not round-to-nearest{where}, so no bound can be proved; "
    "restore it with fesetround(FE_TONEAREST)"
)


def require_ieee_arithmetic() -> None:
    """Raise `CertificationError` if this thread's floating-point state breaks proofs/floating-point.md, F1."""
    # Half of TINY is subnormal: flush-to-zero loses it on the way out, denormals-are-zero on the way back in.
    if (TINY * 0.5) * 2.0 != TINY:
        raise CertificationError(_FLUSHING.format(where=""))
    # Rounding upward fails the first test; downward and toward zero fail the second.
    if 1.0 + 0.5 * UNIT != 1.0 or 1.0 + 1.5 * UNIT == 1.0:
        raise CertificationError(_ROUNDING.format(where=""))


def require_ieee_blas() -> None:
    """Test this thread and, once in each process, the BLAS worker threads, which have a state of their own."""
    require_ieee_arithmetic()
    _probe_blas(os.getpid())


@functools.cache
def _probe_blas(process: int) -> None:
    """Run one product large enough to be shared among threads, with the scalar tests spread over all of it."""
    left = np.zeros((192, 64))
    left[0::3, -1] = ETA
    left[1::3, -2:] = 1.0, 0.5 * UNIT
    left[2::3, -2:] = 1.0, 1.5 * UNIT
    with np.errstate(all="ignore"):
        product = left @ np.ones((64, 192))
    where = " in the BLAS threads"
    if (product[0::3] != ETA).any():
        raise CertificationError(_FLUSHING.format(where=where))
    if (product[1::3] != 1.0).any() or (product[2::3] == 1.0).any():
        raise CertificationError(_ROUNDING.format(where=where))
