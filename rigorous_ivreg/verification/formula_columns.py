"""The columns of a formula and the ends of its outcomes, from its tree and none of the library's arithmetic."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..data.columns.exact_columns import ExactColumns
from ..errors import InputError
from ..limits import MAX_EXPRESSION_SIZE
from ..terms.formula.layout import Atom, Layout
from ..terms.formula.tree import Node
from .checker import End


class Reals:
    """Rationals, with each irrational value rounded to so many significant digits and a few more."""

    def __init__(self, digits: int) -> None:
        self._digits = digits
        self._context: Any = None

    def call(self, function: str, *arguments: Fraction) -> Fraction:
        if self._context is None:
            import mpmath

            self._context = mpmath.mp.clone()
            self._context.dps = self._digits + 10
        mp = self._context
        x = [mp.mpf(value.numerator) / value.denominator for value in arguments]
        value = +mp.pi if function == "pi" else mp.log(*x, 2) if function == "log2" else getattr(mp, function)(*x)
        if abs(value) < mp.mpf(2) ** -20_000:
            return Fraction(0)
        return int(mp.sign(value)) * int(abs(value.man)) * Fraction(2) ** int(value.exp)

    def value(self, node: Node, row: dict[str, Fraction]) -> Fraction:
        x = [self.value(arg, row) for arg in node.args]
        match node.op:
            case "column":
                return row[node.text]
            case "number":
                return Fraction(node.text)
            case "sum":
                return sum(x, Fraction(0))
            case "neg":
                return -x[0]
            case "*":
                return x[0] * x[1]
            case "/":
                return x[0] / x[1]
            case "**":
                whole = x[1].denominator == 1 and abs(x[1]) <= MAX_EXPRESSION_SIZE
                return x[0] ** int(x[1]) if whole else self.call("power", *x)
        return x[0] if node.calls("I") else self.call(node.text, *x)


def formula_columns(layout: Layout, X: ExactColumns, digits: int) -> list[list[End]]:
    """One list for each term. They are exact if the terms are rational."""
    reals, rows = Reals(digits), []
    for values in X.rows():
        coded = [Fraction(value) for value in values]
        raw = {name: coded[j] for name, j in layout.places.items()}
        try:
            splines = {s: b_splines(s.knots, s.degree, reals.value(s.argument, raw)) for s in layout.splines.values()}
            atoms: dict[Atom, Fraction] = {}
            for atom in {atom for column in layout.columns for atom, _ in column.product}:
                if isinstance(atom, int | range):
                    atoms[atom] = coded[atom] if isinstance(atom, int) else Fraction(1 - sum(coded[j] for j in atom))
                else:
                    atoms[atom] = reals.value(atom, raw) if isinstance(atom, Node) else splines[atom.spline][atom.index]
        except ZeroDivisionError:
            raise InputError("a term of the formula divides by zero in some row") from None
        rows.append([math.prod(atoms[atom] ** k for atom, k in column.product) for column in layout.columns])
    return [[row[j] for row in rows] for j in range(len(layout.columns))]


def b_splines(knots: Sequence[Fraction], degree: int, x: Fraction) -> list[Fraction]:
    """All but the first, by their definition."""
    if not math.nextafter(float(knots[0]), -math.inf) <= x <= math.nextafter(float(knots[-1]), math.inf):
        raise InputError("a spline is asked outside its knots")
    t = [knots[0]] * degree + list(knots) + [knots[-1]] * degree
    span = degree + sum(knot <= x for knot in knots[1:-1])
    values = [Fraction(i == span) for i in range(len(t) - 1)]
    for d in range(1, degree + 1):
        values = [
            (values[i] and values[i] * (x - t[i]) / (t[i + d] - t[i]))
            + (values[i + 1] and values[i + 1] * (t[i + d + 1] - x) / (t[i + d + 1] - t[i + 1]))
            for i in range(len(values) - 1)
        ]
    return values[1:]


def transformed(function: str, ends: Sequence[End], digits: int) -> list[End]:
    """The log or root of ends that are zero or more."""
    reals, at_zero = Reals(digits), 0.0 if function == "sqrt" else -math.inf
    return [end if end == math.inf else reals.call(function, Fraction(end)) if end else at_zero for end in ends]
