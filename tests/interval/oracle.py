"""Awkward doubles and intervals, and exact interval arithmetic in rationals to judge results by."""

import math
import sys
from fractions import Fraction

import numpy as np

from rigorous_ivreg import Interval

INF, MAX, TINY, ETA = math.inf, sys.float_info.max, sys.float_info.min, 5e-324
EMPTY = (INF, -INF)
EDGES = [
    0.0,
    ETA,
    3 * ETA,
    TINY - ETA,
    TINY,
    2.0**-968,
    2.0**-484,
    0.1,
    1 - 2.0**-53,
    1.0,
    3.0,
    2.0**512,
    2.0**997,
    MAX,
]


def doubles(rng, count):
    """Edge cases, small integers, ordinary numbers, and long and short mantissas at every exponent."""
    exponents = rng.integers(-1074, 1024, count)
    kinds = [
        rng.choice(EDGES, count),
        rng.integers(0, 9, count),
        rng.random(count),
        np.ldexp(1 + rng.random(count) * (1 - 2.0**-52), exponents),
        np.ldexp(rng.integers(1, 64, count) / 64, exponents),
        np.ldexp(rng.random(count), rng.choice([-540, -512, -484, 512], count) + rng.integers(-3, 4, count)),
    ]
    return np.choose(rng.integers(0, len(kinds), count), kinds) * rng.choice([-1, 1], count)


def intervals(rng, count):
    """Intervals between such doubles, with some points, half-lines and empty sets."""
    lo, hi = np.sort([doubles(rng, count), doubles(rng, count)], axis=0)
    hi = np.where(rng.random(count) < 0.15, lo, hi)
    x = Interval(np.where(rng.random(count) < 0.1, -INF, lo), np.where(rng.random(count) < 0.1, INF, hi))
    return np.where(rng.random(count) < 0.03, Interval.empty(), x)


def ends(x):
    """One pair of floats for a scalar, and otherwise a flat list of pairs."""
    pairs = list(zip(x.lo.ravel().tolist(), x.hi.ravel().tolist(), strict=True))
    return pairs if x.shape else pairs[0]


def down(value):
    if value in (INF, -INF) or value < -MAX:
        return INF if value == INF else -INF
    near = float(min(value, MAX))
    return near if near <= value else math.nextafter(near, -INF)


def outward(lo, hi):
    return down(lo), -down(-hi)


def exact(value):
    return value if value in (INF, -INF) else Fraction(value)


def exact_sum(terms):
    if any(lo > hi for lo, hi in terms):
        return EMPTY
    lows, highs = zip(*terms, strict=True)
    return -INF if -INF in lows else sum(map(Fraction, lows)), INF if INF in highs else sum(map(Fraction, highs))


def exact_product(x, y):
    if x[0] > x[1] or y[0] > y[1]:
        return EMPTY
    corners = [_times(exact(a), exact(b)) for a in x for b in y]
    return min(corners), max(corners)


def _times(a, b):
    if a == 0 or b == 0:
        return 0
    if isinstance(a, float) or isinstance(b, float):
        return INF if (a > 0) == (b > 0) else -INF
    return a * b


def exact_quotient(x, y):
    """The hull of x times the reciprocals of the positive part and of the negative part of y."""

    def inverse(value):
        return INF if value <= 0 else 0 if value == INF else 1 / Fraction(value)

    parts = [EMPTY]
    if y[1] > 0:
        parts.append(exact_product(x, (inverse(y[1]), inverse(y[0]))))
    if y[0] < 0:
        parts.append(exact_product(x, (-inverse(-y[1]), -inverse(-y[0]))))
    return min(lo for lo, _ in parts), max(hi for _, hi in parts)
