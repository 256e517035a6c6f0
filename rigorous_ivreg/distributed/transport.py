"""Pickling that keeps arb's balls, which do not pickle by themselves."""

import io
import pickle
from typing import Any

from flint import arb, arb_mat, fmpq_mat

Dyadic = tuple[int, int]


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, arb_mat | fmpq_mat):
            return type(value), (value.nrows(), value.ncols(), value.entries())
        if not isinstance(value, arb):
            return NotImplemented
        if not value.is_finite():
            return arb, ("nan",)
        return _ball, tuple(tuple(map(int, part.man_exp())) for part in (value.mid(), value.rad()))


def _ball(mid: Dyadic, rad: Dyadic) -> arb:
    """arb takes a mantissa and an exponent exactly, and rounds a radius up."""
    return arb(mid, rad)


def packed(value: Any) -> bytes:
    """For `pickle.loads`."""
    buffer = io.BytesIO()
    _Pickler(buffer).dump(value)
    return buffer.getvalue()
