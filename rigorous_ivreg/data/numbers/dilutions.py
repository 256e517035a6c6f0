"""Minimum inhibitory concentrations, which are read from a series of wells that each hold twice the one before."""

import math
from fractions import Fraction

from ...errors import InputError
from ...numerics.exact import Number
from .spellings import Spelling

_POWERS = [Fraction(1, 2**k) for k in range(3, 14)]
_LOWER_END_IS_A_READING = ("value", "at least", "or above", "range", "grouped range")


def diluted(spelling: Spelling) -> Spelling:
    """A reading of 8 says that 8 stopped growth and 4 did not. So ≥8 is above 4, while >8 is above 8."""
    if spelling.hi <= 0 or -math.inf < spelling.lo < 0:
        raise InputError("is not a concentration above zero, as a dilution is; correct it")
    lo, hi = _concentration(spelling.lo), _concentration(spelling.hi)
    return spelling._replace(lo=lo / 2 if spelling.form in _LOWER_END_IS_A_READING else lo, hi=hi)


def _concentration(label: Number) -> Number:
    """The wells below 0.25 have rounded labels, such as 0.12 for 1/8 and 0.016 for 1/64."""
    return next((power for power in _POWERS if power * 19 / 20 <= label <= power * 21 / 20), label)
