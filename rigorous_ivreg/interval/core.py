"""The array interval type."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from ..errors import InputError
from ..numerics.binary64 import Floats, Mask
from ..numerics.chunks import Ends
from ..numerics.environment import require_ieee_arithmetic
from ..numerics.printing import format_array
from . import conversions
from .array_protocol import ArrayProtocol
from .construction import ends_from_bounds, ends_from_midrad, exact_exponents, exact_points
from .operations import measures, relations
from .operations.arithmetic import ARITHMETIC
from .operations.monotone import MONOTONE
from .operations.powers import exact_power, real_power
from .operations.products import matmul_ends
from .operations.sin_cos_tan import PERIODIC

OPERATIONS: dict[str, Callable[..., Ends]] = {
    **ARITHMETIC,
    **MONOTONE,
    **PERIODIC,
    "power": real_power,
    "matmul": matmul_ends,
}


def read_only(values: Floats) -> Floats:
    """A view that cannot be made writeable again, of an array that nobody else holds."""
    array = np.asarray(values, dtype=np.float64)
    if (base := array.base) is None:
        array.setflags(write=False)
    elif array.flags.writeable or not isinstance(base, np.ndarray) or base.flags.writeable or not base.flags.owndata:
        return read_only(array.copy())  # numpy lets anyone unlock a view of writeable memory
    return array.view()


class Interval(ArrayProtocol["Interval"]):
    """An immutable array of closed real intervals with double ends, which may be unbounded or empty.

    Operators and numpy's functions return an enclosure of their values at all points of the operands where they are
    defined. Whatever would drop the width raises instead.

    Parameters
    ----------
    lo, hi
        Scalars or arrays of floats, integers, decimal strings, `Decimal` or `Fraction`. Each means its exact value
        and is rounded outward. Without `hi`, the interval encloses the one value `lo`.

    Raises
    ------
    InputError
        If an end is NaN or not a number, the ends are reversed, or their shapes differ.

    Examples
    --------
    >>> Interval(1, 2) + Interval(3, 4)
    Interval([4, 6])
    >>> np.sqrt(Interval([-1, 4], [1, np.inf]))
    Interval([[0, 1], [2, inf]])
    """

    __slots__ = ("_hi", "_lo")
    _RANK = 0
    _lo: Floats
    _hi: Floats

    def __init__(self, lo: object, hi: object = None) -> None:
        require_ieee_arithmetic()
        low, high = _ends(lo) if hi is None else ends_from_bounds(lo, hi)
        self._lo, self._hi = read_only(low), read_only(high)

    @staticmethod
    def _from_ends(lo: Floats, hi: Floats) -> Interval:
        """Adopt valid ends of one shape, with no check. Only a view of writeable memory is copied."""
        result = object.__new__(Interval)
        result._lo, result._hi = read_only(lo), read_only(hi)
        return result

    @staticmethod
    def from_midrad(mid: object, rad: object) -> Interval:
        """The tightest interval around [mid − rad, mid + rad]."""
        require_ieee_arithmetic()
        return _adopt(ends_from_midrad(mid, rad))

    @staticmethod
    def empty(shape: int | tuple[int, ...] = ()) -> Interval:
        """An array of empty sets. Their ends are (+inf, −inf)."""
        require_ieee_arithmetic()
        try:
            return Interval._from_ends(np.full(shape, np.inf), np.full(shape, -np.inf))
        except (TypeError, ValueError):
            raise InputError(f"{shape!r} is not a shape; give a length, or a tuple of lengths") from None

    @staticmethod
    def from_arb(balls: object) -> Interval:
        """Enclose an `arb`, an `arb_mat` or an array of balls. A NaN ball gives the whole line."""
        require_ieee_arithmetic()
        return Interval._from_ends(*conversions.from_arb(balls))

    @staticmethod
    def from_mpmath(intervals: object) -> Interval:
        """Enclose an `mpmath.iv.mpf`, an `iv.matrix` or an array of mpmath's intervals."""
        require_ieee_arithmetic()
        return Interval._from_ends(*conversions.from_mpmath(intervals))

    def to_arb(self) -> Any:
        """An enclosing `arb`, or an object array of them. An unbounded interval gives the whole line."""
        return conversions.to_arb(_ends(self))

    def to_mpmath(self) -> Any:
        """An `mpmath.iv.mpf` with the same ends, or an object array of them."""
        return conversions.to_mpmath(_ends(self))

    @property
    def lo(self) -> Floats:
        """The lower ends, read-only."""
        return self._lo.view()

    @property
    def hi(self) -> Floats:
        """The upper ends, read-only."""
        return self._hi.view()

    @property
    def shape(self) -> tuple[int, ...]:
        return self._lo.shape

    @property
    def mid(self) -> Floats:
        """The double nearest to the centre. Like the other measures, it is NaN for the empty set."""
        return measures.midpoint(_ends(self))

    @property
    def rad(self) -> Floats:
        """The smallest double for which mid ± rad encloses the interval."""
        return measures.radius(_ends(self))

    @property
    def width(self) -> Floats:
        """hi − lo, rounded up."""
        return measures.width(_ends(self))

    @property
    def mag(self) -> Floats:
        """The largest absolute value."""
        return measures.magnitude(_ends(self))

    @property
    def mig(self) -> Floats:
        """The smallest absolute value."""
        return measures.mignitude(_ends(self))

    @property
    def is_empty(self) -> Mask:
        """Where the interval is the empty set."""
        lo, hi = _ends(self)
        return lo > hi

    def hull(self, other: object) -> Interval:
        """The smallest interval around both."""
        return Interval._from_ends(*relations.hull(*_paired(_ends(self), _ends(other))))

    def intersection(self, other: object) -> Interval:
        """The common part, which may be empty."""
        return Interval._from_ends(*relations.intersection(*_paired(_ends(self), _ends(other))))

    def contains(self, other: object) -> Mask:
        """Where `other`, an exact number or an interval, lies wholly in this interval.

        Examples
        --------
        >>> Interval(0.1, 1).contains([0.1, "0.1"])  # the double 0.1 is above one tenth
        array([ True, False])
        """
        x, y = self._beside(other)
        return relations.subset(y, x)

    def subset(self, other: object) -> Mask:
        """Where this interval lies wholly in `other`."""
        return relations.subset(*self._beside(other))

    def equals(self, other: object) -> Mask:
        """Where the two are the same set."""
        return self.subset(other) & self.contains(other)

    def certainly(self, relation: str, other: object) -> Mask:
        """Where `relation` (<, <=, >, >=, == or !=) holds for every pair of points; so true for the empty set.

        Examples
        --------
        >>> Interval([0, 0], [1, 3]).certainly("<", 2)
        array([ True, False])
        """
        return relations.certainly(relation, *self._beside(other))

    def possibly(self, relation: str, other: object) -> Mask:
        """Where `relation` holds for some pair of points; so false for the empty set."""
        return relations.possibly(relation, *self._beside(other))

    def _decide(self, relation: str, other: object) -> Mask:
        return relations.decide(relation, *self._beside(other))

    def _beside(self, other: object) -> tuple[Ends, Ends]:
        """The ends of both, with a number left unrounded."""
        mine = _ends(self)
        if isinstance(other, Interval):
            return _paired(mine, _ends(other))
        points = exact_points(other, "other")
        return _paired(mine, (points, points))

    @staticmethod
    def _apply(name: str, *operands: Any) -> Interval:
        if name not in OPERATIONS:
            raise TypeError(f"the ufunc {name} has no interval version; write it with those that have one")
        if name == "power" and not isinstance(operands[1], Interval):
            base, exponent = _ends(operands[0]), exact_exponents(operands[1])
            _paired(base, (exponent, exponent))
            return _adopt(exact_power(base, exponent))
        ends = [_ends(operand) for operand in operands]
        if len(ends) == 2 and name != "matmul":
            _paired(*ends)
        return _adopt(OPERATIONS[name](*ends))

    @staticmethod
    def _rearrange(function: Callable[..., Any], *operands: Any) -> Interval:
        lows, highs = zip(*map(_ends, operands), strict=True)
        return Interval._from_ends(function(*lows), function(*highs))

    def __contains__(self, point: Any) -> bool:
        if np.shape(point) != self.shape:
            raise InputError(f"`in` needs a point of the shape {self.shape}; use x.contains(v) for each entry")
        return bool(self.contains(point).all())

    def __float__(self) -> float:
        lo, hi = _ends(self)
        if self.shape or lo != hi:
            raise TypeError("only a scalar interval of width zero is a float; use x.lo, x.hi or x.mid")
        return float(lo)

    def __array__(self, dtype: object = None, copy: object = None) -> NoReturn:
        raise TypeError("an array of numbers would drop the width; use x.lo, x.hi or x.mid, or np.stack to join")

    def __reduce__(self) -> tuple[Any, ...]:
        return Interval._from_ends, (self._lo, self._hi)

    def __repr__(self) -> str:
        prefix = f"{type(self).__name__}("
        return f"{prefix}{format_array(*_ends(self), prefix=prefix)})"

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        if not (digits := re.fullmatch(r"\.([1-9][0-9]{0,2})g?", spec)):
            raise InputError(f"an interval has no format {spec!r}; give a number of significant digits, as in '.6g'")
        return format_array(*_ends(self), digits=int(digits[1]))


def _ends(value: object) -> Ends:
    """The ends of an operand. Every operation reads them here, and so tests the floating-point state."""
    require_ieee_arithmetic()
    return (value._lo, value._hi) if isinstance(value, Interval) else ends_from_bounds(value, value)


def _adopt(ends: Ends) -> Interval:
    """Wrap a new result. Locking the memory behind it spares the copy that `read_only` would make."""
    for end in ends:
        if isinstance(end.base, np.ndarray):
            end.base.setflags(write=False)
            end.setflags(write=False)
    return Interval._from_ends(*ends)


def _paired(x: Ends, y: Ends) -> tuple[Ends, Ends]:
    left, right = x[0].shape, y[0].shape
    if left != right and any(m != n and 1 not in (m, n) for m, n in zip(left[::-1], right[::-1], strict=False)):
        raise InputError(f"shapes {left} and {right} do not broadcast together; reshape one of the operands")
    return x, y
