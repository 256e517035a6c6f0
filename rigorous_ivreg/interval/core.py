"""The array interval type."""

from __future__ import annotations

from typing import Any

import numpy as np

from .binary64 import Floats
from .construction import ends_from_bounds, ends_from_midrad
from .environment import require_ieee_arithmetic, require_ieee_blas
from .printing import format_interval
from .products import matmul_ends
from .rounding import add_down, add_up


def read_only(values: Floats) -> Floats:
    """A view that cannot be made writeable again, of an array that nobody else holds."""
    array = np.asarray(values, dtype=np.float64)
    array.flags.writeable = False
    return array.view()


class Interval:
    """An immutable array of closed real intervals with double ends.

    Parameters
    ----------
    lo, hi
        Scalars or arrays of floats, integers, decimal strings, `Decimal` or `Fraction`. Each means its exact value
        and is rounded outward. Without `hi`, the interval encloses the one value `lo`.

    Examples
    --------
    >>> Interval(1, 2) + Interval(3, 4)
    Interval([4, 6])
    """

    __slots__ = ("_hi", "_lo")
    __array_ufunc__ = None
    _lo: Floats
    _hi: Floats

    def __init__(self, lo: object, hi: object = None) -> None:
        require_ieee_arithmetic()
        low, high = ends_from_bounds(lo, lo if hi is None else hi)
        self._lo, self._hi = read_only(low), read_only(high)

    @staticmethod
    def _from_ends(lo: Floats, hi: Floats) -> Interval:
        """Adopt valid ends of one shape, with no check and no copy."""
        result = object.__new__(Interval)
        result._lo, result._hi = read_only(lo), read_only(hi)
        return result

    @staticmethod
    def from_midrad(mid: object, rad: object) -> Interval:
        """The tightest interval around [mid − rad, mid + rad]."""
        require_ieee_arithmetic()
        return Interval._from_ends(*ends_from_midrad(mid, rad))

    @property
    def lo(self) -> Floats:
        """The lower ends, read-only."""
        return self._lo

    @property
    def hi(self) -> Floats:
        """The upper ends, read-only."""
        return self._hi

    @property
    def shape(self) -> tuple[int, ...]:
        return self._lo.shape

    def __len__(self) -> int:
        return len(self._lo)

    def __getitem__(self, index: Any) -> Interval:
        return Interval._from_ends(self._lo[index], self._hi[index])

    def __add__(self, other: object) -> Interval:
        require_ieee_arithmetic()
        right = _as_interval(other)
        return Interval._from_ends(add_down(self._lo, right._lo), add_up(self._hi, right._hi))

    def __matmul__(self, other: object) -> Interval:
        require_ieee_blas()
        right = _as_interval(other)
        return Interval._from_ends(*matmul_ends((self._lo, self._hi), (right._lo, right._hi)))

    def __rmatmul__(self, other: object) -> Interval:
        return _as_interval(other) @ self

    def sum(self, axis: int | None = None) -> Interval:
        """Enclose the sum, adding in pairs with directed rounding."""
        lo, hi = (end.ravel() if axis is None else np.moveaxis(end, axis, 0) for end in (self._lo, self._hi))
        if len(lo) == 0:
            return Interval(np.zeros(lo.shape[1:]))
        terms = Interval._from_ends(lo, hi)
        while len(terms) > 1:
            half = len(terms) // 2
            pairs, rest = terms[:half] + terms[half : 2 * half], terms[2 * half :]
            terms = Interval._from_ends(np.concatenate([pairs.lo, rest.lo]), np.concatenate([pairs.hi, rest.hi]))
        return terms[0]

    def __repr__(self) -> str:
        flat = np.arange(self._lo.size).reshape(self.shape)
        text = np.array2string(
            flat, separator=", ", formatter={"int": lambda i: format_interval(self._lo.flat[i], self._hi.flat[i])}
        )
        return f"{type(self).__name__}({text})"


def _as_interval(value: object) -> Interval:
    return value if isinstance(value, Interval) else Interval(value)
