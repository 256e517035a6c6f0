"""What each function of a formula takes, checked before any data are seen."""

from __future__ import annotations

import difflib
import functools
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...errors import InputError
from ...limits import MAX_DEGREE, MAX_EXPRESSION_SIZE, MAX_SPLINE_DEGREE, MAX_SPLINE_TERMS
from ...numerics.exact import Number, exact_number, nearest
from ...numerics.precise_arithmetic import to_fraction
from .point_values import FUNCTIONS, is_plain, value_at
from .tree import Node

READINGS = ("interval", "within", "rounded")
_KNOWN = (*FUNCTIONS, "I", "C", "poly", "bs", *READINGS)


def refuse_unknown_functions(tree: Node) -> None:
    for node in tree.walk():
        if node.op == "call" and node.text not in _KNOWN:
            folded = {"ln": "log", "factor": "C"} | {name.casefold(): name for name in _KNOWN}
            close = difflib.get_close_matches(node.text.casefold().rpartition(".")[2], folded, n=1)
            hint = f"did you mean {folded[close[0]]!r}?" if close else f"the functions are {', '.join(_KNOWN)}"
            raise InputError(f"a formula has no function {node.text[:40]!r}; {hint}")


def checked_expression(node: Node) -> Node:
    """Arithmetic on columns and numbers, small enough for exact work."""
    if _size(node) > MAX_EXPRESSION_SIZE:
        raise InputError(f"{node.brief} is too large: multiplied out, the limit is {MAX_EXPRESSION_SIZE} factors")
    return node


def _size(node: Node) -> int:
    """How many times longer than one input the exact value can be."""
    if node.op == "number":
        value = exact_number(node.text)
        if value and not 0 < nearest(value) < math.inf:
            raise InputError(f"the number {node.brief} in the formula is beyond the range of doubles")
        return 1 + len(node.text) // 100
    if node.op in ("column", "pi"):
        return 1
    if node.op == "**":
        exponent = constant(node.args[1])
        return _size(node.args[0]) * (MAX_DEGREE if exponent is None else max(math.ceil(abs(exponent)), 1))
    if node.op in ("sum", "neg", "*", "/") or (node.calls("I", *FUNCTIONS) and len(node.args) == 1):
        sizes = list(map(_size, node.args))
        return max(sizes) if node.op == "sum" else sum(sizes)
    if node.calls("I", *FUNCTIONS):
        raise InputError(f"{node.brief}: {node.text} takes one argument")
    raise InputError(f"{node.brief} cannot stand inside a function; use columns, numbers and + - * / ** there")


def is_rational(node: Node) -> bool:
    """Whether rational columns always give a rational value."""
    if node.op == "**":
        exponent = constant(node.args[1])
        return exponent is not None and exponent.denominator == 1 and is_rational(node.args[0])
    return node.op != "pi" and not node.calls(*FUNCTIONS) and all(map(is_rational, node.args))


@functools.lru_cache(maxsize=1024)
def constant(node: Node) -> Fraction | None:
    """The value of numbers that are joined by + - * / alone; otherwise None."""
    checked_expression(node)
    return to_fraction(value_at(node, {})) if is_plain(node) else None


def _arguments(call: Node, *names: str) -> dict[str, Node]:
    """By name. The first is required."""
    given: dict[str, Node] = {}
    for k, arg in enumerate(call.args):
        name, value = (arg.text, arg.args[0]) if arg.op == "keyword" else (names[k] if names[k:] else "", arg)
        if name not in names or name in given:
            raise InputError(f"{call.brief}: {call.text} takes {', '.join(names)}, each at most once")
        given[name] = value
    if names[0] not in given:
        raise InputError(f"{call.brief} needs a column")
    return given


def _number(call: Node, node: Node) -> Fraction:
    if (value := constant(node)) is None or math.isinf(nearest(value)):
        raise InputError(f"{call.brief}: {node.brief} must be a plain number")
    return value


def _count(call: Node, node: Node, name: str, least: int, most: int) -> int:
    value = _number(call, node)
    if value.denominator != 1 or not least <= value <= most:
        raise InputError(f"{call.brief}: {name} must be a whole number from {least} to {most}")
    return int(value)


def _column(call: Node, node: Node) -> str:
    if node.op != "column":
        raise InputError(f"{call.brief}: {call.text} takes the name of a column, not {node.brief}")
    return node.text


def categorical_column(call: Node) -> str:
    """The column of C(x)."""
    return _column(call, _arguments(call, "x")["x"])


def powers_of(call: Node) -> tuple[Node, int]:
    """The argument and the degree of poly(x, 3)."""
    given = _arguments(call, "x", "degree", "raw")
    if "raw" in given and given["raw"] != Node("column", text="True"):
        raise InputError(f"{call.brief}: poly always gives raw powers; leave out raw")
    degree = _count(call, given["degree"], "the degree", 1, MAX_DEGREE) if "degree" in given else 1
    checked_expression(Node("**", (given["x"], Node("number", text=str(degree)))))
    return given["x"], degree


@dataclass(frozen=True)
class SplineCall:
    """bs(x, ...). What is None comes from the data."""

    argument: Node
    degree: int
    inner_count: int
    inner: tuple[Fraction, ...] | None
    lower: Fraction | None
    upper: Fraction | None

    @staticmethod
    def of(call: Node) -> SplineCall:
        given = _arguments(call, "x", "df", "knots", "degree", "lower_bound", "upper_bound")
        degree = _count(call, given["degree"], "the degree", 1, MAX_SPLINE_DEGREE) if "degree" in given else 3
        lower, upper = (_number(call, given[end]) if end in given else None for end in ("lower_bound", "upper_bound"))
        x = checked_expression(given["x"])
        if "df" in given:
            if "knots" in given:
                raise InputError(f"{call.brief}: give df or knots, but not both")
            count = _count(call, given["df"], "df", degree, MAX_SPLINE_TERMS) - degree
            return SplineCall(x, degree, count, None if count else (), lower, upper)
        listed = given.get("knots", Node("list"))
        if listed.op != "list" or len(listed.args) + degree > MAX_SPLINE_TERMS:
            raise InputError(
                f"{call.brief}: knots must be a list such as [20, 40], for {MAX_SPLINE_TERMS} terms at most"
            )
        inner = sorted(_number(call, knot) for knot in listed.args)
        if any(a == b for a, b in itertools.pairwise(inner)):
            raise InputError(f"{call.brief}: a knot appears twice")
        return SplineCall(x, degree, len(inner), tuple(inner), lower, upper)


@dataclass(frozen=True)
class Reading:
    """How columns become intervals: a bare column, or interval(...), within(...) or rounded(...)."""

    column: str
    upper: str | None = None
    radius: Number | None = None
    radius_column: str | None = None
    relative: Number | None = None
    rounded: bool = False

    @staticmethod
    def of(node: Node) -> Reading:
        if node.op == "column":
            return Reading(node.text)
        if node.calls("rounded"):
            return Reading(_column(node, _arguments(node, "x")["x"]), rounded=True)
        if node.calls("interval"):
            given = _arguments(node, "lower", "upper")
            return Reading(_column(node, given["lower"]), _column(node, given["upper"]) if "upper" in given else None)
        given = _arguments(node, "x", "radius")
        column, radius = _column(node, given["x"]), given.get("radius")
        if radius is not None and radius.op == "column":
            return Reading(column, radius_column=radius.text)
        if radius is not None and radius.op == "string":
            if radius.text.endswith("%") and 0 <= (share := exact_number(radius.text[:-1].strip() + "e-2")) <= 1:
                return Reading(column, relative=share)
        elif radius is not None and (size := _number(node, radius)) >= 0:
            return Reading(column, radius=exact_number(size))
        raise InputError(
            f'{node.brief}: the radius must be a number of zero or more, a share such as "2%", or a column'
        )

    def keywords(self) -> dict[str, Any]:
        """What it says of the tolerance, under the names of the fields of an `Outcome`."""
        given = {name: getattr(self, name) for name in ("radius", "radius_column", "relative")}
        return {name: v for name, v in (given | {"rounded": self.rounded or None}).items() if v is not None}

    def name(self, node: Node) -> str:
        """What the interval is called: after its column, or as `node` writes it if it has two."""
        return self.column if self.upper is None else str(node)
