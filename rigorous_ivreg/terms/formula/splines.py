"""B-splines on exact knots, as polynomial pieces with rational coefficients (proofs/design.md, D7)."""

from __future__ import annotations

import bisect
import functools
import itertools
import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb, fmpq, fmpq_poly

from ...errors import InputError
from ...interval import Interval
from ...numerics.arb_bridge import arb_down, arb_up, to_fmpq
from ...numerics.ball import Ball
from ...numerics.exact import round_down, round_up
from ...numerics.precise_arithmetic import Scalar, to_fraction
from .point_values import Row, place, value_at
from .tree import Node


class Spline:
    """The B-splines of an expression, without the first, which the intercept stands for.

    `knots` increase and include both ends. The domain is those ends rounded outward to doubles, so that the double
    nearest to an end can be asked about. The outer pieces hold up to there.
    """

    def __init__(self, argument: Node, degree: int, knots: Sequence[Fraction]) -> None:
        self.argument, self.degree, self.knots = argument, degree, tuple(knots)
        self.size = len(knots) + degree - 2
        self.domain = round_down(knots[0]), round_up(knots[-1])
        self._pieces = [_piece(self.knots, degree, span) for span in range(len(knots) - 1)]
        self._steps = np.array([round_up(knot) for knot in knots[1:-1]])  # a double is past a knot if it is past this
        self._starts = Interval(list(knots[:-1]))
        self._slopes = Interval([1 / (b - a) for a, b in itertools.pairwise(knots)])
        self._coefficients = Interval(np.array(self._pieces, dtype=object).T)  # by power, spline and span

    def covers(self, x: Interval) -> np.typing.NDArray[np.bool_]:
        return (self.domain[0] <= x.lo) & (x.hi <= self.domain[1])

    def is_smooth(self, x: Interval) -> bool:
        """Whether the first derivative is continuous over one interval."""
        return self.degree > 1 or not any(float(x.lo) < knot < float(x.hi) for knot in self.knots[1:-1])

    def balls(self, x: Interval) -> Ball:
        """Shape (size, n). The same values as `enclose`, and quicker where each interval is narrow."""
        spans = np.searchsorted(self._steps, x.lo, side="right")
        starts, slopes, table = (Ball.from_ends(a.lo, a.hi) for a in (self._starts, self._slopes, self._coefficients))
        s = (Ball.from_ends(x.lo, x.hi) - starts[spans]) * slopes[spans]
        mid, rad = np.zeros((2, self.size + 1, len(x)))
        rows = np.arange(len(x))
        for k in range(self.degree + 1):
            terms = (table[power, k][spans] for power in range(self.degree, -1, -1))
            value = functools.reduce(lambda total, c: total * s + c, terms)
            mid[spans + k, rows], rad[spans + k, rows] = value.mid, value.rad
        if len(astride := np.flatnonzero(x.hi >= np.r_[self._steps, np.inf][spans])):
            wide = self.enclose(x[astride])
            value = Ball.from_ends(wide.lo, wide.hi)
            mid[1:, astride], rad[1:, astride] = value.mid, value.rad
        return Ball(mid[1:], rad[1:])

    def enclose(self, x: Interval, order: int = 0) -> Interval:
        """Shape (size, n): each spline, or its derivative of that order, over each interval."""
        first = np.searchsorted(self._steps, x.lo, side="right")
        last = np.searchsorted(self._steps, x.hi, side="right")
        lo, hi = self._on_spans(x, first, order)
        for step in range(1, (last - first).max(initial=0) + 1):
            rows = np.flatnonzero(first + step <= last)
            low, high = self._on_spans(x[rows], first[rows] + step, order)
            lo[:, rows], hi[:, rows] = np.minimum(lo[:, rows], low), np.maximum(hi[:, rows], high)
        return Interval._from_ends(lo[1:], hi[1:])

    def _on_spans(self, x: Interval, spans: np.typing.NDArray[np.intp], order: int) -> np.typing.NDArray[np.float64]:
        """Lower and upper ends of all the splines, on the part of each interval that lies in its span."""
        slopes, table = (Interval._from_ends(a.lo, a.hi) for a in (self._slopes, self._coefficients))
        reach = np.where(spans == 0, -np.inf, 0.0), np.where(spans == len(self._steps), np.inf, 1.0)
        s = ((x - self._starts[spans]) * slopes[spans]).intersection(Interval._from_ends(*reach))
        ends = np.zeros((2, self.size + 1, len(x)))
        if order <= self.degree:
            factors = [(table[k] * math.perm(k, order) if order else table[k]) for k in range(order, self.degree + 1)]
            value = functools.reduce(lambda total, c: total * s + c, (c[:, spans] for c in reversed(factors)))
            value = value * slopes[spans] ** order if order else value
            ends[:, spans + np.arange(self.degree + 1)[:, None], np.arange(len(x))] = value.lo, value.hi
        return ends

    def values_at(self, row: Row) -> list[Scalar]:
        """The true values at one row, as `value_at` gives them."""
        x = value_at(self.argument, row)
        if x < to_fmpq(self.domain[0]) or x > to_fmpq(self.domain[1]):
            ends = " to ".join(repr(float(knot)).removesuffix(".0") for knot in (self.knots[0], self.knots[-1]))
            raise InputError(
                f"bs({self.argument.brief}) is asked outside its knots, which run from {ends},"
                f"{place(self.argument, row)}; keep within them, or fit with lower_bound= and upper_bound= in bs"
            )
        reach = (arb_down(x), arb_up(x)) if isinstance(x, arb) else (to_fraction(x),) * 2
        if isinstance(x, arb) and self._span(reach[0]) != self._span(reach[1]):
            reach = dyadic(x.lower()), dyadic(x.upper())
        found = [self._on_span(x, span) for span in range(self._span(reach[0]), self._span(reach[1]) + 1)]
        return [functools.reduce(lambda a, b: arb(a).union(arb(b)), values) for values in zip(*found, strict=True)]

    def _span(self, x: Fraction | float) -> int:
        return bisect.bisect_right(self.knots, x, 1, len(self.knots) - 1) - 1

    def _on_span(self, x: Scalar, span: int) -> list[Scalar]:
        s = (x - to_fmpq(self.knots[span])) / to_fmpq(self.knots[span + 1] - self.knots[span])
        values: list[Scalar] = [fmpq(0)] * (self.size + 1)
        for k, piece in enumerate(self._pieces[span], span):
            values[k] = functools.reduce(lambda total, c: total * s + c, map(to_fmpq, reversed(piece)))
        return values[1:]


def dyadic(point: arb) -> Fraction:
    """A finite ball of radius zero, exactly."""
    mantissa, exponent = point.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def _piece(knots: tuple[Fraction, ...], degree: int, span: int) -> list[list[Fraction]]:
    """The splines that are not zero on a span, in powers of s, which runs from 0 to 1 over it (Cox and de Boor)."""

    def knot(k: int) -> fmpq:
        return to_fmpq(knots[min(max(k, 0), len(knots) - 1)])

    x, splines = fmpq_poly([knot(span), knot(span + 1) - knot(span)]), [fmpq_poly([1])]
    for order in range(1, degree + 1):
        raised = [fmpq_poly([0]) for _ in range(order + 1)]
        for k, spline in enumerate(splines):
            left, right = knot(span + k + 1 - order), knot(span + k + 1)
            rising = spline * (x - left) / (right - left)
            raised[k], raised[k + 1] = raised[k] + spline - rising, rising
        splines = raised
    return [[to_fraction(spline[k]) for k in range(degree + 1)] for spline in splines]
