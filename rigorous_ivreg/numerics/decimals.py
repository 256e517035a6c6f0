"""Arrays of exact decimals as pairs of doubles, so that they are added and rounded with no Python for each value."""

from __future__ import annotations

import functools
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .binary64 import UNIT, Floats, Mask
from .environment import require_ieee_arithmetic
from .error_bounds import upper
from .error_free import two_product, two_sum
from .exact import Number, nearest, round_down, round_up
from .lookups import Combined, Stored, Taken, chosen, exact_product, exact_sum
from .lookups import Lookup as Lookup
from .lookups import Rows as Rows

NEAREST_ERROR, PAIR_ERROR = UNIT, UNIT * UNIT
"""The relative error of the nearest double, and of that double plus the one nearest to the remainder."""

DECIMAL_PAIR_ERROR = 32 * UNIT * UNIT
"""The same for the pairs of `Decimals.scaled` and `Decimals.of_digits`, besides η (proofs/decimals.md, C4)."""

_SMALLEST, _LARGEST = 2.0**-400, 2.0**400
_EXPONENTS = 120
_FIVES = np.array([float(5**k) for k in range(23)] + [np.nan])


@dataclass(frozen=True)
class Decimals:
    """n finite rationals x.

    Invariant, in each row where `tail` and `error` are finite: |x − near − tail| ≤ `error`, `near` is the rounded sum
    of `near` and `tail`, and x·10**`places` is an integer if `places` is finite. `exact` gives the values of some
    rows; it is asked only about those that the doubles leave undecided.
    """

    near: Floats
    tail: Floats
    error: Floats
    places: Floats
    exact: Lookup

    @staticmethod
    def of_doubles(values: Floats) -> Decimals:
        zeros = np.zeros(len(values))
        fractions = (values - np.trunc(values)) * 1024
        places = np.where(fractions == 0, 0.0, np.where(fractions == np.trunc(fractions), 10.0, np.inf))
        return Decimals(values, zeros, zeros, places, Stored(values))

    @staticmethod
    def of_numbers(values: Sequence[Number]) -> Decimals:
        """One value at a time, for short lists."""
        near, tail, error = np.array([_pair(x) for x in values]).reshape(-1, 3).T
        places = np.array([_places(Fraction(x).denominator) for x in values], dtype=np.float64)
        with np.errstate(all="ignore"):
            return Decimals(*two_sum(near, tail), error, places, Stored(np.array(values, dtype=object)))

    @staticmethod
    def of_digits(digits: NDArray[Any], signs: Floats, exponents: NDArray[np.int64], exact: Lookup) -> Decimals:
        """signs · digits · 10**exponents, for 64-bit integers. A sign of NaN leaves its row to `exact` (C2, C3)."""
        require_ieee_arithmetic()
        with np.errstate(all="ignore"):
            near, tail = (part * signs for part in _integer_pair(digits))
            places = np.maximum(-exponents, 0).astype(np.float64)
            error = np.zeros(len(near))
            if exponents.any():
                index = np.clip(exponents, -_EXPONENTS - 1, _EXPONENTS + 1) + _EXPONENTS + 1
                near, tail, error = _product(near, tail, *(row[index] for row in _powers_of_ten()))
                error[exponents == 0] = 0.0
        return Decimals(near, tail, error, places, exact)._settled()._nearest()

    @staticmethod
    def scaled(whole: NDArray[np.int64], factor: Fraction, exact: Lookup) -> Decimals:
        """Integers times one rational."""
        require_ieee_arithmetic()
        with np.errstate(all="ignore"):
            parts = _product(*_integer_pair(whole), *_pair(factor)[:2])
        return Decimals(*parts, np.full(len(whole), _places(factor.denominator)), exact)._nearest()

    def take(self, index: Rows) -> Decimals:
        parts = self.near[index], self.tail[index], self.error[index], self.places[index]
        return Decimals(*parts, Taken(self.exact, index))

    def where(self, keep: Mask, other: Decimals) -> Decimals:
        """These values where `keep` holds, and the other's elsewhere."""
        exact = Combined(chosen, (Stored(keep), self.exact, other.exact))
        near, tail = np.where(keep, self.near, other.near), np.where(keep, self.tail, other.tail)
        error, places = np.where(keep, self.error, other.error), np.where(keep, self.places, other.places)
        return Decimals(near, tail, error, places, exact)

    def __neg__(self) -> Decimals:
        return Decimals(-self.near, -self.tail, self.error, self.places, Combined(operator.neg, (self.exact,)))

    def __abs__(self) -> Decimals:
        return self.where(~self.negative(), -self)

    def __add__(self, other: Decimals) -> Decimals:
        """proofs/decimals.md, C5."""
        exact = Combined(exact_sum, (self.exact, other.exact))
        with np.errstate(all="ignore"):
            total, lost = two_sum(self.near, other.near)
            tails = self.tail + other.tail
            lost += tails
            known = self.error + other.error
            error = upper(known + UNIT * np.abs(tails) + UNIT * np.abs(lost), 4)
            error[(known == 0) & (tails == 0)] = 0.0
            return Decimals(*two_sum(total, lost), error, np.maximum(self.places, other.places), exact)

    def times(self, factor: Number) -> Decimals:
        """proofs/decimals.md, C2."""
        ratio, (high, low, _) = Fraction(factor), _pair(factor)
        with np.errstate(all="ignore"):
            near, tail, error = _product(self.near, self.tail, high, low)
            error = upper(error + 2 * abs(high) * self.error, 2)
        places = self.places + _places(ratio.denominator)
        return Decimals(near, tail, error, places, Combined(exact_product, (self.exact, ratio)))

    @functools.cached_property
    def bracket(self) -> tuple[Floats, Floats]:
        """The doubles at or next below, and at or next above, each value (proofs/decimals.md, C6)."""
        require_ieee_arithmetic()
        x = self._settled()
        near = x.near + 0.0
        # In the order of their bits, the neighbours of a double that is not zero are one step away.
        bits, outward = near.view(np.int64), np.where(near < 0, np.int8(-1), np.int8(1))
        down, up = (bits - outward * (x.tail < 0)).view(np.float64), (bits + outward * (x.tail > 0)).view(np.float64)
        rows = np.flatnonzero(~(np.isfinite(x.tail) & ((x.error == 0) | (np.abs(x.tail) > x.error))))
        values = self.exact(rows)
        down[rows], up[rows] = list(map(round_down, values)), [round_up(value) + 0.0 for value in values]
        return down, up

    def round_down(self) -> Floats:
        """The largest double at or below each value."""
        return self.bracket[0]

    def round_up(self) -> Floats:
        """The smallest double at or above each value."""
        return self.bracket[1]

    def negative(self) -> Mask:
        return self.round_down() < 0

    def _settled(self) -> Decimals:
        """With no tail and no error where a value is proved to be a double (proofs/decimals.md, C3)."""
        with np.errstate(all="ignore"):
            rows = np.flatnonzero((np.abs(self.tail) <= self.error) & (self.error > 0))
            if not len(rows):
                return self
            k = np.minimum(self.places[rows], len(_FIVES) - 1).astype(np.intp)
            size, doubt, fives, twos = np.abs(self.near[rows]), 2 * self.error[rows], _FIVES[k], 1.0 / (1 << k)
            zero = upper(upper(size + doubt) * fives) < twos
            double = rows[zero | (upper(doubt * fives) < np.minimum(twos, UNIT * size))]
        near, tail, error = self.near.copy(), self.tail.copy(), self.error.copy()
        near[rows[zero]] = tail[double] = error[double] = 0.0
        return Decimals(near, tail, error, self.places, self.exact)

    def _nearest(self) -> Decimals:
        """Make each `near` the double nearest to its value, in place (proofs/decimals.md, C4)."""
        near, tail, doubt = self.near, self.tail, 2 * self.error
        with np.errstate(all="ignore"):
            rows = np.flatnonzero((near + (tail + doubt) != near) | (near + (tail - doubt) != near))
            if len(rows):
                near[rows], tail[rows], self.error[rows] = np.array([_pair(x) for x in self.exact(rows)]).T
                self.error[rows[near[rows] + tail[rows] != near[rows]]] = np.inf
        return self


def _pair(x: Number) -> tuple[float, float, float]:
    """fl(x), the rounded remainder, and a bound on what is left."""
    near = nearest(x)
    if near == x:
        return near, 0.0, 0.0
    tail = nearest(x - Fraction(near)) if np.isfinite(near) else np.nan
    return near, tail, float(upper(UNIT * abs(tail)))


def _places(denominator: int) -> float:
    return next((float(k) for k in range(len(_FIVES)) if 10**k % denominator == 0), np.inf)


@functools.cache
def _powers_of_ten() -> Floats:
    """Two rows, with NaN for the exponents past either end."""
    pairs = [_pair(Fraction(10) ** e)[:2] for e in range(-_EXPONENTS, _EXPONENTS + 1)]
    return np.array([(np.nan, np.nan), *pairs, (np.nan, np.nan)]).T.copy()


def _integer_pair(whole: NDArray[Any]) -> tuple[Floats, Floats]:
    return two_sum((whole >> 32).astype(np.float64) * 2.0**32, (whole & 0xFFFFFFFF).astype(np.float64))


def _product(a: Floats, a_tail: Floats, b: Floats | float, b_tail: Floats | float) -> tuple[Floats, Floats, Floats]:
    """A pair for (a + a_tail)·β and its error, where b and b_tail are the `_pair` of β (proofs/decimals.md, C2)."""
    product, lost = two_product(a, np.asarray(b))
    near, tail = two_sum(product, lost + (a * b_tail + a_tail * b))
    size, scale = np.abs(a), np.abs(b)
    safe = ((size >= _SMALLEST) | (size == 0)) & (size <= _LARGEST) & (scale >= _SMALLEST) & (scale <= _LARGEST)
    return near, tail, np.where(safe, 16 * UNIT * UNIT * np.abs(product), np.nan)
