"""Values with their first and second derivatives along each side of a box (proofs/questions.md, Q7)."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...interval import Interval
from .calls import constant
from .enclosures import Doubt, combined, enclose
from .point_values import LOG_BASES
from .splines import Spline
from .tree import Node

_LINE = -np.inf, np.inf


class Jet(NamedTuple):
    """The last axis of `slope` and `bend` runs over the sides. A derivative that may not exist is unbounded."""

    value: Interval
    slope: Interval
    bend: Interval

    def times(self, other: Jet) -> Jet:
        bend = self.bend * other.value + 2 * self.slope * other.slope + self.value * other.bend
        return Jet(self.value * other.value, self.slope * other.value + self.value * other.slope, bend)

    def through(self, value: Interval, first: Interval, second: Interval) -> Jet:
        """The chain rule, for a function with these values and derivatives over `self.value`."""
        first, second = (
            Interval(*(np.where(d.is_empty, far, end) for far, end in zip(_LINE, (d.lo, d.hi), strict=True)))
            for d in (first, second)
        )
        return Jet(value, first * self.slope, second * self.slope**2 + first * self.bend)

    def power(self, k: int) -> Jet:
        x = self.value
        if k in (0, 1):
            return self if k else self.through(Interval(1), Interval(0), Interval(0))
        return self.through(x**k, k * x ** (k - 1), k * (k - 1) * x ** (k - 2) if k != 2 else Interval(2))


def flat(value: Interval, sides: int) -> Jet:
    return Jet(value, Interval(np.zeros(sides)), Interval(np.zeros(sides)))


def jet_of(node: Node, columns: Mapping[str, Jet], doubt: Doubt) -> Jet:
    if node.op == "column":
        return columns[node.text]
    if not node.columns():
        return flat(enclose(node, {}, doubt), len(next(iter(columns.values())).slope))
    args = [jet_of(arg, columns, doubt) for arg in node.args]
    u, x, value = args[0], args[0].value, combined(node, [arg.value for arg in args], doubt)
    match node.op if node.op != "call" else node.text:
        case "I":
            return u
        case "sum":
            return Jet(value, sum((a.slope for a in args[1:]), u.slope), sum((a.bend for a in args[1:]), u.bend))
        case "neg":
            return Jet(value, -u.slope, -u.bend)
        case "*":
            return u.times(args[1])
        case "/":
            return u.times(args[1].power(-1))
        case "**" if node.args[1].columns():
            return _logarithm(u, x._apply("log", x), Interval(1)).times(args[1]).through(value, value, value)
        case "**":
            if (k := constant(node.args[1])) is not None and k.denominator == 1:
                return u.power(int(k))
            e = args[1].value
            return u.through(value, e * value / x, e * (e - 1) * value / x**2) if x.lo > 0 else _rough(u, value)
        case "sqrt":
            return u.through(value, 0.5 / value, -0.25 / value**3) if x.lo > 0 else _rough(u, value)
        case "exp":
            return u.through(value, value, value)
        case "sin":
            return u.through(value, x._apply("cos", x), -value)
        case "cos":
            return u.through(value, -x._apply("sin", x), -value)
    base = LOG_BASES[node.text]
    return _logarithm(u, value, x._apply("log", base) if base else Interval(1))


def spline_jet(spline: Spline, u: Jet) -> Jet:
    """All the splines at once, along a first axis."""
    x = Interval._rearrange(np.atleast_1d, u.value)
    value, first, second = (spline.enclose(x, order) for order in range(3))
    if not spline.is_smooth(u.value):
        second = Interval(*(np.where(value.mag > 0, far, 0.0) for far in _LINE))
    return u.through(value, first, second)


def _logarithm(u: Jet, value: Interval, log_of_base: Interval) -> Jet:
    return u.through(value, 1 / (u.value * log_of_base), -1 / (u.value**2 * log_of_base))


def _rough(u: Jet, value: Interval) -> Jet:
    return u.through(value, Interval(*_LINE), Interval(*_LINE))
