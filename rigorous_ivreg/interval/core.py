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
from ..numerics.labels import labels_of, shared_labels
from ..numerics.printing import format_array
from . import conversions
from .array_protocol import ArrayProtocol
from .construction import ends_from_bounds, ends_from_midrad, exact_exponents, exact_points
from .direct import with_direct_calls
from .operations import measures, relations
from .operations.arithmetic import ARITHMETIC
from .operations.monotone import MONOTONE
from .operations.powers import exact_power, real_power
from .operations.products import matmul_ends
from .operations.sin_cos_tan import PERIODIC
from .operations.special import SPECIAL
from .stacking import nests, stack_entries
from .true_ends import Numbers, TrueEnds

OPERATIONS: dict[str, Callable[..., Ends]] = {
    **ARITHMETIC,
    **MONOTONE,
    **PERIODIC,
    "power": real_power,
    "matmul": matmul_ends,
    **SPECIAL,
}


def read_only(values: Floats) -> Floats:
    """A view that cannot be made writeable again, of an array that nobody else holds."""
    array = np.asarray(values, dtype=np.float64)
    if (base := array.base) is None:
        array.setflags(write=False)
    elif array.flags.writeable or not isinstance(base, np.ndarray) or base.flags.writeable or not base.flags.owndata:
        return read_only(array.copy())  # numpy lets anyone unlock a view of writeable memory
    return array.view()


@with_direct_calls
class Interval(ArrayProtocol["Interval"]):
    """An immutable array of closed real intervals with double ends, which may be unbounded or empty.

    Operators and numpy's functions return an enclosure of their values at all points of the operands where they are
    defined. Whatever would drop the width raises instead.

    Parameters
    ----------
    lo, hi
        Scalars or arrays of floats, integers, decimal strings, `Decimal` or `Fraction`. Each means its exact value
        and is rounded outward. Without `hi`, the interval encloses the one value `lo`. A fit to the
        interval, or to a rearrangement of it, is about the exact values; operators work on the rounded ends.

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

    __slots__ = ("_hi", "_labels", "_lo", "_true")
    _RANK = 0
    _lo: Floats
    _hi: Floats
    _true: TrueEnds | None
    """The ends before rounding. None means that they are `_lo` and `_hi`."""
    _labels: Any
    """The index of the labelled rows that it was made from, or None."""

    def __init__(self, lo: object, hi: object = None) -> None:
        require_ieee_arithmetic()
        self._labels = None if labels_of(lo) is None and labels_of(hi) is None else _row_labels(lower=lo, upper=hi)
        if hi is None and nests(lo, Interval):
            lo = Interval._rearrange(stack_entries, *map(Interval, lo))
        if hi is None and isinstance(lo, Interval):
            low, high, self._true = lo._lo, lo._hi, lo._true
        else:
            low, high, self._true = ends_from_bounds(lo, lo if hi is None else hi)
        self._lo, self._hi = read_only(low), read_only(high)

    @staticmethod
    def _from_ends(lo: Floats, hi: Floats, true: TrueEnds | None = None, labels: Any = None) -> Interval:
        """Adopt valid ends of one shape, with no check. Only a view of writeable memory is copied."""
        result = object.__new__(Interval)
        result._lo, result._hi, result._true, result._labels = read_only(lo), read_only(hi), true, labels
        return result

    @staticmethod
    def from_midrad(mid: object, rad: object) -> Interval:
        """The tightest interval around [mid − rad, mid + rad]."""
        require_ieee_arithmetic()
        labels = _row_labels(mid=mid, rad=rad)
        lo, hi, true = ends_from_midrad(mid, rad)
        return _adopt((lo, hi), labels, true)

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
        return _adopt(relations.hull(*_paired(_ends(self), _ends(other))), _operand_labels(self, other))

    def intersection(self, other: object) -> Interval:
        """The common part, which may be empty."""
        return _adopt(relations.intersection(*_paired(_ends(self), _ends(other))), _operand_labels(self, other))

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

    def interior(self, other: object) -> Mask:
        """Where this interval lies in `other` and touches neither of its finite ends."""
        return relations.interior(*self._beside(other))

    def ends_below(self, other: object, *, strict: bool = False) -> Mask:
        """Where each end is at most that of `other`: IEEE 1788's less, or strictLess. The two may overlap."""
        return relations.ends_below(*self._beside(other), strict)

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
        _operand_labels(self, other)
        if isinstance(other, Interval):
            return _paired(mine, _ends(other))
        points = exact_points(other, "other")
        return _paired(mine, (points, points))

    @staticmethod
    def _apply(name: str, *operands: Any) -> Interval:
        if name not in OPERATIONS:
            raise TypeError(f"the ufunc {name} has no interval version; write it with those that have one")
        labels = None if name == "matmul" else _operand_labels(*operands)
        if name == "power" and not isinstance(operands[1], Interval):
            base, exponent = _ends(operands[0]), exact_exponents(operands[1])
            _paired(base, (exponent, exponent))
            return _adopt(exact_power(base, exponent), labels)
        ends = [_ends(operand) for operand in operands]
        if len(ends) == 2 and name != "matmul":
            _paired(*ends)
        return _adopt(OPERATIONS[name](*ends), labels)

    @staticmethod
    def _rearrange(function: Callable[..., Any], *operands: Any) -> Interval:
        lows, highs = zip(*map(_ends, operands), strict=True)
        lo, hi = function(*lows), function(*highs)
        if len(operands) == 1 and isinstance(operands[0], Interval) and operands[0]._true is None:
            return Interval._from_ends(lo, hi)
        known = [(x if isinstance(x, Interval) else Interval(x))._true for x in operands]
        if not any(known):
            return Interval._from_ends(lo, hi)
        parts = [true or TrueEnds.of_doubles(*ends) for true, *ends in zip(known, lows, highs, strict=True)]
        return Interval._from_ends(lo, hi, TrueEnds.rearranged(function, parts))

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
        extras = () if self._true is None and self._labels is None else (self._true, self._labels)
        return Interval._from_ends, (self._lo, self._hi, *extras)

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
    return (value._lo, value._hi) if isinstance(value, Interval) else ends_from_bounds(value, value)[:2]


def exact_ends(x: Interval) -> tuple[Numbers, Numbers] | None:
    """The ends that `x` was made from, or None if they are known only between two doubles."""
    return (x._lo, x._hi) if x._true is None else x._true.exact()


def _row_labels(**named: Any) -> Any:
    """The labels of the rows of the result. An input with fewer axes is broadcast along the rows, so has none."""
    if all(labels_of(value) is None for value in named.values()):
        return None
    axes = {name: np.ndim(value) for name, value in named.items()}
    return shared_labels(**{name: value for name, value in named.items() if axes[name] == max(axes.values())})


def _operand_labels(left: Any, right: Any = None, addend: Any = None) -> Any:
    if labels_of(addend) is not None:
        return _row_labels(**{"the left operand": left, "the right operand": right, "the addend": addend})
    if labels_of(left) is None and labels_of(right) is None:
        return None
    return _row_labels(**{"the left operand": left, "the right operand": right})


def _adopt(ends: Ends, labels: Any = None, true: TrueEnds | None = None) -> Interval:
    """Wrap a new result. Locking the memory behind it spares the copy that `read_only` would make."""
    for end in ends:
        if isinstance(end.base, np.ndarray):
            end.base.setflags(write=False)
            end.setflags(write=False)
    if labels is not None and ends[0].shape[:1] != (len(labels),):  # one labelled row was broadcast
        labels = None
    return Interval._from_ends(*ends, true, labels)


def _paired(x: Ends, y: Ends) -> tuple[Ends, Ends]:
    left, right = x[0].shape, y[0].shape
    if left != right and any(m != n and 1 not in (m, n) for m, n in zip(left[::-1], right[::-1], strict=False)):
        raise InputError(f"shapes {left} and {right} do not broadcast together; reshape one of the operands")
    return x, y
