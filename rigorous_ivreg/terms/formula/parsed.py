"""What a formula asks for, whatever the cells come from: its terms, its raw columns and the reading of its outcome."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from ...data.coding.wanted import Wanted
from ...errors import InputError
from ...limits import MAX_INTERACTION, MAX_PARAMETERS
from .calls import (
    READINGS,
    Reading,
    SplineCall,
    categorical_column,
    checked_expression,
    constant,
    powers_of,
    refuse_unknown_functions,
)
from .point_values import LOG_BASES
from .syntax import parse_sides
from .tree import Node

TRANSFORMS = (*LOG_BASES, "sqrt")

Term = tuple[Node, ...]
"""The factors of an interaction; none for the intercept."""
_Terms = dict[frozenset[Node], Term]


@dataclass(frozen=True)
class Left:
    """The left side. `name` is what stands within the transform."""

    name: str
    reading: Reading
    transform: str | None


@dataclass(frozen=True)
class ParsedFormula:
    left: Left | None
    intercept: bool
    terms: tuple[Term, ...]
    """Main effects first, then interactions of two factors, and so on."""
    absorbed: str | None
    """The column after the bar."""
    right_text: str
    """What stands between the tilde and the bar, in one spelling."""
    readings: dict[str, Reading] = field(compare=False)
    """The predictors that are intervals. In `terms`, each is a column of that name."""

    @staticmethod
    def of(text: str) -> ParsedFormula:
        left, right, after_bar = sides = parse_sides(text)
        for side in filter(None, sides):
            refuse_unknown_functions(side)
        readings: dict[str, Reading] = {}
        plain = _without_readings(right, readings)
        terms = _sum(plain.args if plain.op == "sum" else (plain,), top=True)
        ordered = tuple(sorted(filter(None, terms.values()), key=len))
        absorbed = None if after_bar is None else _absorbed(after_bar)
        written = str(right)
        parse_sides(written)  # a saved fit holds this spelling, so it too must be within the limits
        used = {name for factor in itertools.chain(*ordered) for name in _raw_columns(factor)}
        readings = {name: reading for name, reading in readings.items() if name in used}
        outcome = None if left is None else _left(left)
        parsed = ParsedFormula(outcome, frozenset() in terms, ordered, absorbed, written, readings)
        for name in sorted(parsed.wanted.categorical & readings.keys()):
            raise InputError(f"column {name!r} holds intervals, so it has no levels; take it out of C()")
        return parsed

    @cached_property
    def factors(self) -> list[Node]:
        return list(dict.fromkeys(itertools.chain(*self.terms)))

    @cached_property
    def wanted(self) -> Wanted:
        """The predictors of the terms, without the absorbed one."""
        names = (name for factor in self.factors for name in _raw_columns(factor))
        levels = (categorical_column(factor) for factor in self.factors if factor.calls("C"))
        return Wanted(tuple(dict.fromkeys(names)), frozenset(levels), tuple(self.readings))


def _without_readings(node: Node, readings: dict[str, Reading]) -> Node:
    """The tree with a column in the place of each interval, whose reading is added to `readings`."""
    if not node.calls(*READINGS):
        return Node(node.op, tuple(_without_readings(a, readings) for a in node.args), node.text) if node.args else node
    reading = Reading.of(node)
    name = reading.name(node)
    if readings.setdefault(name, reading) != reading:
        raise InputError(f"column {name!r} is made an interval in two ways; write it alike in every term")
    return Node("column", text=name, written="" if reading.upper is None else name)


def _raw_columns(factor: Node) -> list[str]:
    return (powers_of(factor)[0] if factor.calls("poly") else factor).columns()


def _left(node: Node) -> Left:
    transform = node.text if node.calls(*TRANSFORMS) and len(node.args) == 1 else None
    inner = node if transform is None else node.args[0]
    if inner.op != "column" and not inner.calls(*READINGS):
        raise InputError(
            f"the left side cannot be {node.brief}; give a column, interval(...), within(...) or rounded(...), "
            f"alone or within one of {', '.join(TRANSFORMS)}"
        )
    reading = Reading.of(inner)
    return Left(reading.name(inner), reading, transform)


def _absorbed(node: Node) -> str:
    if node.op != "column" and not node.calls("C"):
        raise InputError(f"after | comes one column of levels to absorb, not {node.brief}")
    return node.text if node.op == "column" else categorical_column(node)


def _sum(parts: Iterable[Node], top: bool) -> _Terms:
    """From left to right. Only the outermost sum starts with the intercept, or can take it away."""
    terms: _Terms = {frozenset(): ()} if top else {}
    for part in parts:
        minus = part.op == "neg"
        node = part.args[0] if minus else part
        if top and node.op == "number" and node.text in ("0", "1"):
            terms.pop(frozenset(), None)
            terms |= {frozenset(): ()} if (node.text == "1") != minus else {}
        elif not minus:
            _joined(_terms(node).values(), terms)
        elif gone := _terms(node).keys() & terms.keys():
            terms = {key: term for key, term in terms.items() if key not in gone}
        else:
            raise InputError(f"- {node.brief} takes away a term that is not there; write a difference as I(a - b)")
    return terms


def _terms(node: Node) -> _Terms:
    if node.op in ("sum", "neg"):
        return _sum(node.args if node.op == "sum" else (node,), top=False)
    if node.op in ("*", ":"):
        a, b = map(_terms, node.args)
        return _joined([*a.values(), *b.values(), *_crossed(a, b).values()]) if node.op == "*" else _crossed(a, b)
    if node.op == "**":
        terms = base = _terms(node.args[0])
        order = constant(node.args[1])
        if len(base) < 2 or order is None or order.denominator != 1 or not 1 <= order <= MAX_INTERACTION:
            raise InputError(
                f"outside I(), ** crosses several terms, as in (a + b)**2; for a power, write I({node.brief})"
            )
        for _ in range(1, int(order)):
            terms = _crossed(terms, base)
        return terms
    return _joined([(_factor(node),)])


def _crossed(a: _Terms, b: _Terms) -> _Terms:
    if len(a) * len(b) > 10 * MAX_PARAMETERS:
        raise InputError(
            f"the formula crosses {len(a)} terms with {len(b)}, above the limit of {10 * MAX_PARAMETERS:,} pairs"
        )
    return _joined(tuple(dict.fromkeys(s + t)) for s in a.values() for t in b.values())


def _joined(terms: Iterable[Term], earlier: _Terms | None = None) -> _Terms:
    """Without repeats. They are added to `earlier`, if it is given."""
    joined = {} if earlier is None else earlier
    for term in terms:
        joined.setdefault(frozenset(term), term)
        if len(joined) > MAX_PARAMETERS + 1:
            raise InputError(f"the formula has more terms than the limit of {MAX_PARAMETERS}")
        if len(term) > MAX_INTERACTION:
            raise InputError(f"an interaction has more factors than the limit of {MAX_INTERACTION}")
    return joined


def _factor(node: Node) -> Node:
    if node.op == "/":
        raise InputError(f"write a quotient as I({node.brief}), and b within a as a + a:b")
    if node.op not in ("column", "call") or not node.columns():
        raise InputError(f"{node.brief} is not a term: it names no column. Put an unusual name in `backticks`")
    if node.calls("C"):
        categorical_column(node)
    elif node.calls("poly"):
        powers_of(node)
    elif node.calls("bs"):
        SplineCall.of(node)
    else:
        checked_expression(node)
    return node
