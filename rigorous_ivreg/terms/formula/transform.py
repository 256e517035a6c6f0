"""The left side's log or root, and the way back to the outcome's own units (proofs/design.md, D9)."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, fmpq

from ...data.objects.outcome_argument import clipped
from ...errors import InputError
from ...interval import Interval
from ...interval.true_ends import TrueEnds
from ...numerics.arb_bridge import arb_down, arb_up, to_fmpq, working_precision
from ...numerics.binary64 import TINY, Floats
from ...numerics.exact import Number, exact_number, round_down, round_up
from ...numerics.lookups import Stored
from ...numerics.precise_arithmetic import to_fraction
from .point_values import LOG_BASES, applied, rational_value
from .splines import dyadic

_BITS = 256
_NEAR_ZERO = 2.0**-10
"""Below this size, the log of a rounded end would lose ten bits or more."""


@dataclass(frozen=True)
class Transform:
    """An increasing function on y ≥ 0, where the log of 0 is −inf."""

    name: str

    @property
    def is_log(self) -> bool:
        return self.name in LOG_BASES

    def domain_part(self, y: Interval, column: str, place: Callable[[int], str] = "row {}".format) -> Interval:
        """The part of each outcome that is zero or more. `place` says where a row is."""
        inner = y.hi if y._true is None else y._true.inner()[1]
        if (bad := y.hi <= 0 if self.is_log else inner < 0).any():
            row = int(np.argmax(bad))
            what = "a negative number" if inner[row] < 0 else "zero"
            raise InputError(
                f"{place(row)}, column {column!r}: the outcome is at most {y.hi[row]:.6g}, and {self.name} of {what} "
                "is not defined; correct it, or leave the row out"
            )
        return clipped(y, 0.0, math.inf)

    def of_doubles(self, y: Interval) -> tuple[Floats, Floats, Floats, Floats]:
        """Outer and inner lower ends, then inner and outer upper ends, from the doubles of `y` alone."""
        if y._true is None:
            return *self._around(y.lo), *self._around(y.hi)
        inner_lo, inner_hi = y._true.inner()
        return self._around(y.lo)[0], self._around(inner_lo)[1], self._around(inner_hi)[0], self._around(y.hi)[1]

    def apply(self, y: Interval) -> Interval:
        """The image of outcomes in the domain. It has exact ends if all of them are rational."""
        lo, inner_lo, inner_hi, hi = self.of_doubles(y)
        true = y._true or TrueEnds.of_doubles(y.lo, y.hi)
        exact = None
        if true.lookups is not None:
            bracket = functools.cache(self.bracket)
            rational = self._all_rational(true)
            sides = zip(true.lookups, (lo, inner_hi), (inner_lo, hi), (y.lo, y.hi), strict=True)
            for lookup, down, up, raw in sides:
                delicate = (np.ceil(down) <= up) | (np.abs(down) < _NEAR_ZERO) if self.is_log else False
                rows = np.flatnonzero((down < up) & (rational or delicate | (raw < TINY)))
                ends = [bracket(exact_number(end)) for end in lookup(true.index[rows])]
                down[rows], up[rows] = [round_down(a) for a, _ in ends], [round_up(b) for _, b in ends]
            if rational and not (np.array_equal(lo, inner_lo) and np.array_equal(hi, inner_hi)):
                images = ([bracket(exact_number(end))[0] for end in lookup(true.index)] for lookup in true.lookups)
                low, high = (Stored(np.array(image, dtype=object)) for image in images)
                exact = low, high
        if np.array_equal(lo, inner_lo) and np.array_equal(hi, inner_hi):
            return Interval._from_ends(lo, hi)
        return Interval._from_ends(lo, hi, TrueEnds.between(inner_lo, inner_hi, exact))

    def _all_rational(self, true: TrueEnds) -> bool:
        """It reads a few rows at a time, since the first of them mostly settle it."""
        assert true.lookups is not None
        start = 0
        while len(rows := true.index[start : (start := 4 * start + 16)]):
            ends = {end for lookup in true.lookups for end in lookup(rows) if 0 < end < math.inf}
            if any(rational_value(self.name, to_fmpq(end)) is None for end in ends):
                return False
        return True

    def _around(self, y: Floats) -> tuple[Floats, Floats]:
        """New arrays of doubles at or below, and at or above, the value at each double."""
        ordinary = (y > 0) & (y < np.inf)
        points = np.where(ordinary, y, 1.0)
        image = getattr(np, self.name)(Interval._from_ends(points, points))
        limits = np.where(y > 0, np.inf, -np.inf if self.is_log else 0.0)
        return np.where(ordinary, image.lo, limits), np.where(ordinary, image.hi, limits)

    def bracket(self, y: Number) -> tuple[Number, Number]:
        """Numbers at or below, and at or above, the value at y ≥ 0. They are equal if it is rational."""
        if y == math.inf or (y == 0 and self.is_log):
            return (y or -math.inf,) * 2
        x = to_fmpq(y)
        with working_precision(_BITS + int(x.height_bits())):
            return _ends(applied(self.name, x))

    def undo(self, values: Floats) -> tuple[Floats, Floats]:
        """Doubles at or below, and at or above, the outcome that each value stands for. A negative root is 0."""
        finite = np.isfinite(values)
        x = Interval(np.where(finite, values if self.is_log else np.maximum(values, 0.0), 0.0))
        base = LOG_BASES.get(self.name)
        image = (
            x**2 if not self.is_log else Interval(base) ** x if base == 10 else x._apply("exp2" if base else "exp", x)
        )
        limits = np.where(values > 0, np.inf, 0.0)
        return np.where(finite, image.lo, limits), np.where(finite, image.hi, limits)

    def undo_exactly(self, value: Number) -> tuple[Number, Number]:
        """`undo` for one number, to far more digits than a double has."""
        if abs(value) == math.inf:
            return (max(value, 0.0),) * 2
        if not self.is_log:
            return (exact_number(max(Fraction(value), Fraction(0)) ** 2),) * 2
        with working_precision(4 * _BITS):
            x, base = arb(to_fmpq(value)), LOG_BASES[self.name]
            image = arb(base) ** x if base else x.exp()
            return (max(arb_down(image), 0.0), arb_up(image)) if not -1e5 < value < 1e5 else _ends(image)


def _ends(value: fmpq | arb) -> tuple[Number, Number]:
    if isinstance(value, fmpq):
        return (exact_number(to_fraction(value)),) * 2
    return dyadic(value.lower()), dyadic(value.upper())


@dataclass(frozen=True, eq=False)
class NamedOutcome:
    """The left side of a fit: its name, its transform if any, and the outcomes in their own units."""

    name: str
    transform: Transform | None
    raw: Interval

    @staticmethod
    def of(name: str, transform: str | None, y: Interval) -> NamedOutcome:
        if transform is None:
            return NamedOutcome(name, None, y)
        return NamedOutcome(name, Transform(transform), Transform(transform).domain_part(y, name))

    def on_model_scale(self) -> Interval:
        return self.raw if self.transform is None else self.transform.apply(self.raw)

    def __str__(self) -> str:
        return self.name if self.transform is None else f"{self.transform.name}({self.name})"
