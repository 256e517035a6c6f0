"""Prove a saved fit's claims again from its inputs.

    python checker.py FIT.json

This file needs only Python's standard library, and can be copied and run alone. The exit status is 0 if every claim
is proved, 1 if one is false, and 2 if none is shown false but some claim, which it names, is not proved.

For each coefficient the claims are: every fit to data within their intervals lies in [lower, upper], and neither end
is further than `slack` outside the exact range. A `band_check` claims that the fitted value keeps to a limit throughout
some ranges, or that it does not.

Each of these is a statement about U(a), the supremum of a·θ over all fits θ. So each model has one method, `greatest`,
which encloses U(a). A lower end is −U(−a). Parts 1, 2, 3 and 8 serve every file. Parts 4, 5 and 6 are a model each, and
part 7 is the limit. Labels such as R3 and X1 name statements that are proved in the project's folder proofs/.

A JSON number means its double, and a string its exact value. Every field must be as the format describes it
(docs/saved-fits.md), even one that the proof does not use, since another reader might take it to mean another model.
It cannot know whether the inputs in the file are the data that were measured, and it does not read the file's prose.
"""

from __future__ import annotations

import contextlib
import decimal
import functools
import heapq
import itertools
import json
import math
import re
import sys
import unicodedata
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple, TextIO

End = Fraction | float  # a rational, a double or ±inf
Real = Any  # a rational or a Span, and in part 7 a Sloped. Once a file is read, the only floats are ±inf
Vector = Sequence[Real]
Reach = tuple[End, End]  # at or below, and at or above, a supremum

MAX_BYTES = 256_000_000
MAX_DIGITS = 10_000
MAX_WORK = 3e11  # for each stage, roughly in nanoseconds
MAX_PREPARATION = MAX_WORK / 100  # for each step that comes before the whole work can be estimated
MAX_QUERIES = 20_000  # values of U for one limit
STEP = 4000  # the work of one operation on short rationals or on Spans


class CannotCheckError(Exception):
    """The file is neither proved nor refuted."""


class TooMuchWorkError(CannotCheckError):
    """Work was refused before it began."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise CannotCheckError(otherwise)


def afford(work: float, otherwise: str, budget: float = MAX_WORK) -> None:
    if work > budget:
        raise TooMuchWorkError(otherwise)


# ---- 1. Numbers: exact while they are rational, and then enclosed ----

DOWN, UP = (
    decimal.Context(100, rounding, -9999, 9999, traps=[decimal.InvalidOperation, decimal.Overflow])
    for rounding in (decimal.ROUND_FLOOR, decimal.ROUND_CEILING)
)
ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)


class Arithmetic:
    """The operations that follow from a subclass's own + and *, and from `power`."""

    __slots__ = ()

    def __radd__(self: Real, other: Real) -> Real:
        return self + other

    def __rmul__(self: Real, other: Real) -> Real:
        return self * other

    def __sub__(self: Real, other: Real) -> Real:
        return ZERO if other is self else self + -other

    def __rsub__(self: Real, other: Real) -> Real:
        return -self + other

    def __truediv__(self: Real, other: Real) -> Real:
        return self * power(other, -ONE)

    def __rtruediv__(self: Real, other: Real) -> Real:
        return power(self, -ONE) * other


class Span(Arithmetic):
    """One real number, known to lie between two decimals. Each operation rounds outward, to 100 digits."""

    __slots__ = ("hi", "lo")

    def __init__(self, lo: Decimal, hi: Decimal) -> None:
        self.lo, self.hi = lo, hi

    def __neg__(self) -> Span:
        return Span(self.hi.copy_negate(), self.lo.copy_negate())

    def __add__(self, other: Real) -> Real:
        if type(other) is not Span:
            return NotImplemented if type(other) is Sloped else self + span(other) if other else self
        return Span(DOWN.add(self.lo, other.lo), UP.add(self.hi, other.hi))

    def __mul__(self, other: Real) -> Real:
        if type(other) is Sloped:
            return NotImplemented
        if type(other) is not Span:
            return ZERO if other == 0 else self if other == 1 else self * span(other)
        x, y = (self.lo, self.lo, self.hi, self.hi), (other.lo, other.hi) * 2
        return Span(min(map(DOWN.multiply, x, y)), max(map(UP.multiply, x, y)))


def span(x: Real) -> Span:
    return x if type(x) is Span else Span(DOWN.divide(*x.as_integer_ratio()), UP.divide(*x.as_integer_ratio()))


def shortened(x: Real) -> Real:
    """The same number, in a form that cannot grow. Zero stays exact."""
    return x and span(x)


def low(x: Real) -> Real:
    return Fraction(x.lo) if type(x) is Span else x


def high(x: Real) -> Real:
    return Fraction(x.hi) if type(x) is Span else x


def finite(x: Real) -> bool:
    return x != math.inf and x != -math.inf if type(x) is float else True


def hull(*values: Real) -> Real:
    """Some number from the least to the greatest of these."""
    if all(x == values[0] for x in values):
        return values[0]
    return Span(min(span(x).lo for x in values), max(span(x).hi for x in values))


def doubles_around(x: Real) -> tuple[Fraction, Fraction]:
    lo, hi = float(low(x)), float(high(x))
    lo = lo if lo <= low(x) else math.nextafter(lo, -math.inf)
    return Fraction(lo), Fraction(hi if hi >= high(x) else math.nextafter(hi, math.inf))


def power(x: Real, k: Fraction) -> Real:
    if k in (0, 1):
        return x if k else ONE
    if type(x) is Sloped:
        return Sloped(power(x.value, k), k * power(x.value, k - 1) * x.slope)
    if k.denominator != 1:
        if k > 0 and low(x) == 0:
            return high(x) and hull(ZERO, power(high(x), k))
        return apply("sqrt", x) if k == HALF else apply("exp", apply("log", x) * k)
    if k < 0:
        require(low(x) > 0 or high(x) < 0, "a divisor is not proved to differ from zero")
        return power(Span(DOWN.divide(1, x.hi), UP.divide(1, x.lo)) if type(x) is Span else ONE / x, -k)
    if type(x) is not Span:
        return x ** int(k)
    ends: list[Real] = [math.prod([Span(end, end)] * int(k)) for end in (x.lo, x.hi)]
    return hull(*ends, *[ZERO] * (x.lo < 0 < x.hi))  # it is monotone on each side of zero


def series_for_pi() -> Real:
    """π = Σ 2·k!/(1·3·…·(2k + 1)). Each term is under half the one before, so the rest is under the last one."""
    terms = list(itertools.accumulate((Fraction(k, 2 * k + 1) for k in range(1, 340)), mul, initial=2 * ONE))
    return hull(total := sum(terms), total + terms[-1])


def sin_pi(x: Real) -> Real:
    """sin(πx). Over a Span, it is extreme at an end or at an odd multiple of 1/2, and its slope is under 4."""
    if (width := high(x) - low(x)) < 1e-80:
        return sin_pi_at(low(x)) + hull(-4 * width, 4 * width)
    peaks = range(math.ceil(low(x) - HALF), math.floor(high(x) - HALF) + 1)[:2]
    return hull(*map(sin_pi_at, [low(x), high(x), *(k + HALF for k in peaks)]))


@functools.lru_cache(1 << 16)
def sin_pi_at(x: Fraction) -> Real:
    x = (x - round(x)) * (-1 if round(x) % 2 else 1)
    if x in (-HALF, 0, HALF):
        return 2 * x
    total, term, factor = ZERO, x * PI, -(x * PI) * (x * PI)
    for k in range(2, 82, 2):
        total, term = total + term, term * factor
        term = Span(DOWN.divide(term.lo, k * (k + 1)), UP.divide(term.hi, k * (k + 1)))
    return total + hull(term, -term)  # Taylor's remainder is at most the next term


def apply(name: str, x: Real) -> Real:
    """A function of `DERIVATIVES`."""
    if type(x) is Sloped:
        return Sloped(apply(name, x.value), DERIVATIVES[name](x.value) * x.slope)
    if name in ("sin", "cos", "sin π"):
        return sin_pi(x if name == "sin π" else x / PI + HALF * (name == "cos"))
    require(name == "exp" or low(x) > 0 or (name == "sqrt" and low(x) == 0), f"{name} is not proved to be defined")
    return increasing(name, x) if type(x) is Span else increasing_at(name, x)


def increasing(name: str, x: Span) -> Real:
    """The module decimal rounds these functions correctly, so the true value is between the result's neighbours."""
    if name == "log2":
        return increasing("log", x) / increasing_at("log", 2 * ONE)
    function = {"log": UP.ln, "log10": UP.log10, "exp": UP.exp, "sqrt": UP.sqrt}[name]
    lo, hi = UP.next_minus(function(x.lo)), UP.next_plus(function(x.hi))
    return Span(lo if name.startswith("log") else max(lo, Decimal(0)), hi)


@functools.lru_cache(1 << 16)
def increasing_at(name: str, x: Fraction) -> Real:
    """Guess a rational value, and keep it if the inverse function gives x exactly."""
    if name == "sqrt" and (root := Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))) ** 2 == x:
        return root
    if x == (0 if name == "exp" else 1):
        return 1 - x
    value, base = increasing(name, span(x)), {"log2": 2, "log10": 10}.get(name)
    return Fraction(round(low(value))) if base and Fraction(base) ** round(low(value)) == x else value


class Sloped(Arithmetic):
    """A function of one variable over a cell: enclosures of its value and of its derivative."""

    def __init__(self, value: Real, slope: Real) -> None:
        self.value, self.slope = value, slope

    def __neg__(self) -> Sloped:
        return Sloped(-self.value, -self.slope)

    def __add__(self, other: Real) -> Sloped:
        return Sloped(self.value + sloped(other).value, self.slope + sloped(other).slope)

    def __mul__(self, other: Real) -> Sloped:
        other = sloped(other)
        return Sloped(self.value * other.value, self.value * other.slope + self.slope * other.value)


def sloped(x: Real) -> Sloped:
    return x if type(x) is Sloped else Sloped(x, ZERO)


PI = series_for_pi()
DERIVATIVES: dict[str, Callable[[Real], Real]] = {
    "log": lambda x: power(x, -ONE),
    "log2": lambda x: power(x * apply("log", 2 * ONE), -ONE),
    "log10": lambda x: power(x * apply("log", 10 * ONE), -ONE),
    "sqrt": lambda x: power(2 * apply("sqrt", x), -ONE),
    "exp": lambda x: apply("exp", x),
    "sin": lambda x: apply("cos", x),
    "cos": lambda x: -apply("sin", x),
    "sin π": lambda x: PI * sin_pi(x + HALF),
}


def words(bits: int) -> float:
    """The length of one of Python's integers. A product or a quotient takes about the product of the two lengths."""
    return 1 + bits / 30


def integers(values: Sequence[End], budget: float = MAX_PREPARATION) -> tuple[list[int], int]:
    """Finite values as numerators over one denominator."""
    ratios, common = [value.as_integer_ratio() for value in values], 1
    denominators = {d for _, d in ratios}
    divisors, numerators = sum(words(d.bit_length()) for d in denominators), sum(n.bit_length() for n, _ in ratios)
    for denominator in denominators:
        common = math.lcm(common, denominator)
        bits = common.bit_length()
        if bits * len(values) > 8 * MAX_BYTES or words(bits) * (divisors + words(numerators) / 10) > budget:
            raise TooMuchWorkError("the common denominator of the inputs is too long")
    factors = {d: common // d for d in denominators}
    return [n * factors[d] for n, d in ratios], common


def length(values: Iterable[Real]) -> int:
    """The bits of the longest rational among them."""
    return max((sum(map(int.bit_length, x.as_integer_ratio())) for x in values if type(x) is Fraction), default=1)


def dot(a: Iterable[Real], b: Iterable[Real]) -> Real:
    """Where one is longer, the rest of it is left out."""
    return sum(map(mul, a, b))


def magnitude(x: Real) -> Real:
    return max(-low(x), high(x))


def times(matrix: Iterable[Vector], v: Vector) -> list[Real]:
    return [dot(row, v) for row in matrix]


def transposed(matrix: Iterable[Vector]) -> list[Vector]:
    return list(zip(*matrix, strict=True))


def scaled(factor: Real, v: Vector) -> list[Real]:
    return [factor * x for x in v]


def plus(u: Vector, factor: Real, v: Vector) -> list[Real]:
    return [x + factor * y for x, y in zip(u, v, strict=True)]


def identity(size: int) -> list[list[Real]]:
    return [[ONE if j == k else ZERO for k in range(size)] for j in range(size)]


def solve(matrix: Sequence[Vector], right: Sequence[Vector]) -> list[list[Real]]:
    """matrix⁻¹·right, by Gauss and Jordan. Exact rows are the first choice of pivot, so that they stay exact."""
    rows, size = [[*a, *b] for a, b in zip(matrix, right, strict=True)], len(matrix)
    for j in range(size):
        sizes = [max(low(row[j]), -high(row[j])) for row in rows]
        k = max(range(j, size), key=lambda k: (sizes[k] > 0, Span not in map(type, rows[k]), sizes[k]))
        require(sizes[k] > 0, "the columns are not proved to be independent")
        rows[j], rows[k] = rows[k], rows[j]
        pivot = scaled(ONE / rows[j][j], rows[j])
        rows = [pivot if i == j else plus(row, -row[j], pivot) if row[j] else row for i, row in enumerate(rows)]
        for i, row in enumerate(rows):
            row[j] = ONE if i == j else ZERO
    return [row[size:] for row in rows]


def over_box(g: Vector, lower: Vector, upper: Vector) -> Reach:
    """The supremum of g·y, where each y is in its interval. Each term is greatest at one end."""
    inner, outer = [], []
    for x, lo, hi in zip(g, lower, upper, strict=True):
        values = [x * end for end in (lo, hi) if finite(end)] or [ZERO]
        rates = [x] * (not finite(hi)) + [-x] * (not finite(lo))  # how fast it rises toward an open end
        inner.append(math.inf if any(low(rate) > 0 for rate in rates) else max(map(low, values)))
        outer.append(math.inf if any(high(rate) > 0 for rate in rates) else max(map(high, values)))
    return sum(inner), sum(outer)


# ---- 2. Reading the file ----

DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]{1,9}))?")
NUMBER, NULL = (int, float, str), type(None)
TINY, HUGE = Fraction(sys.float_info.min), Fraction(sys.float_info.max)


def fields(value: Any, /, **types: type | tuple[type, ...]) -> list[Any]:
    """The values of an object that has just these fields, each of just its type: true is not a number."""
    require(type(value) is dict and value.keys() == types.keys(), f"it needs an object of just {', '.join(types)}")
    for name, allowed in types.items():
        require(type(value[name]) in (allowed if type(allowed) is tuple else [allowed]), f"{name} has the wrong type")
    return [value[name] for name in types]


def digits(text: str) -> int:
    """A bound on the length of a decimal or "p/q" when it is written out."""
    exponents = 0
    for part in text.split("/", 1):
        if not (match := DECIMAL.fullmatch(part)):
            raise CannotCheckError(f"{text[:30]!r} is not a number")
        exponents += abs(int(match[1] or 0))
    return len(text) + exponents


def numbers(*lists: list[Any]) -> list[list[Real]]:
    """A JSON number means its double. A string is "inf", "-inf", an exact decimal, or "p/q"."""

    def number(value: Any) -> End:
        if type(value) in (int, float) or value in ("inf", "-inf"):
            return Fraction(double) if math.isfinite(double := float(value)) else double
        require(type(value) is str, "a list of numbers holds something else")
        parts = [Decimal(part) for part in value.split("/", 1)]
        require(all(max(abs(x.adjusted()), len(x.as_tuple().digits)) <= MAX_DIGITS for x in parts), too_long)
        require(all(parts[1:]), "a denominator is zero")
        exact = Fraction(parts[0]) / Fraction(parts[1]) if parts[1:] else Fraction(parts[0])
        require(abs(exact) <= HUGE, "a number is beyond the range of doubles")
        return exact

    too_long = "its numbers are too long"
    require(all(type(values) is list for values in lists), "it needs a list of numbers")
    texts = (value for values in lists for value in values if type(value) is str and value not in ("inf", "-inf"))
    afford(sum(digits(text) ** 2 for text in texts) / 100, too_long, MAX_PREPARATION)
    return [list(map(number, values)) for values in lists]


def vector(values: Any, size: int, doubles: bool = True) -> list[Real]:
    (found,) = numbers(values)
    require(len(found) == size and all(map(finite, found)), f"it needs a list of {size} finite numbers")
    require(not doubles or all(float(x) == x for x in found), "a number of its evidence is not a double")
    return found


def whole_numbers(values: Any, size: int, least: int, most: int) -> list[int]:
    valid = type(values) is list and len(values) == size and all(type(x) is int and least <= x <= most for x in values)
    require(valid, f"it needs a list of {size} whole numbers from {least} to {most}")
    return list(values)


def all_different(levels: list[str], ignore_case: bool) -> bool:
    keys = [unicodedata.normalize("NFKC", " ".join(level.split())) for level in levels]
    keys = [re.sub(r"^(-?\d+)\.0+$", r"\1", key) for key in keys]
    return len(levels) == len({key.casefold() if ignore_case else key for key in keys})


class Table:
    """The inputs. `X` has the coded predictors by name: numbers, and an indicator for each level but the first."""

    def __init__(self, inputs: Any, coding: Any, rows: int, outcome: Any) -> None:
        self.kinds: dict[str, str] = {}
        self.levels: dict[str, list[str]] = {}
        coded = self.read_coding(coding)
        predictors, lower, upper, weights = fields(
            inputs, predictors=list, lower=list, upper=list, weights=(list, NULL)
        )
        predictors = [fields(predictor, name=str, indicator=bool, values=list) for predictor in predictors]
        require([(name, flag) for name, flag, _ in predictors] == coded, "its inputs and coding differ")
        given = [lower, upper, [1] * len(lower) if weights is None else weights, *(x for *_, x in predictors)]
        require(rows > 0 and all(len(values) == rows for values in given), "its inputs do not all have rows_used rows")
        self.lower, self.upper, self.weights, *X = numbers(*given)
        self.X, self.rows = dict(zip(dict(coded), X, strict=True)), rows
        self.indicators = {name for name, indicator in coded if indicator}
        groups = [[f"{name}={level}" for level in levels[1:]] for name, levels in self.levels.items()]
        for group in groups + [[name] for name, kind in self.kinds.items() if kind == "boolean"]:
            nonzero = (list(filter(None, row)) for row in transposed(self.X[name] for name in group))
            require(all(row in ([], [1]) for row in nonzero), "its indicators do not give each row one level")
        valid = (a <= b and a != math.inf and b != -math.inf for a, b in zip(self.lower, self.upper, strict=True))
        require(all(valid), "an outcome is an empty interval")
        require(all(map(finite, itertools.chain(self.weights, *X))), "a predictor or a weight is infinite")
        valid = (w == float(w) >= 0 or float(w) > TINY for w in set(self.weights))
        require(any(self.weights) and all(valid), "a weight is out of range")

        self.transform = outcome["transform"]
        require(self.transform in (None, "log", "log2", "log10", "sqrt"), "the outcome has an unknown transform")
        if self.transform:  # the part of an interval below zero is dropped
            least = min(self.upper)
            require(least > 0 or (least == 0 and self.transform == "sqrt"), "an outcome is too low for its transform")
            self.lower = [max(end, ZERO) for end in self.lower]
            afford(100 * STEP * len({*self.lower, *self.upper}), "its outcomes are too many to transform")

    def read_coding(self, coding: Any) -> list[tuple[str, bool]]:
        """The name of each coded predictor, and whether it is an indicator."""
        names, _, columns, *codes = fields(
            coding, names=list, by_name=bool, columns=list, missing=list, not_missing=list
        )
        coded, malformed = [], "the coding of its predictors is malformed"
        for column in columns:
            if column["kind"] == "levels":
                name, _, levels, ignore_case = fields(column, name=str, kind=str, levels=list, ignore_case=bool)
                require(len(levels) >= 2 and all_different(levels, ignore_case), malformed)
                coded += [(f"{name}={level}", True) for level in levels[1:]]
                self.levels[name] = levels
            elif column["kind"] == "date":
                fields(column, name=str, kind=str, unit=str, origin=str, zoned=bool, format=(str, NULL))
                require((column["unit"], column["origin"]) == ("day", "1970-01-01"), malformed)
                coded.append((column["name"], False))
            else:
                name, kind = fields(column, name=str, kind=str)
                require(kind in ("number", "boolean"), malformed)
                coded.append((name, kind == "boolean"))
            self.kinds[column["name"]] = column["kind"]
        require(all(type(code) is str for listed in codes for code in listed), malformed)
        require(len(self.kinds) == len(columns) and names == list(dict(coded)) and len(names) == len(coded), malformed)
        return coded

    def on_model_scale(self, y: Real) -> Real:
        if self.transform is None or y == math.inf:
            return y
        return -math.inf if y == 0 and self.transform != "sqrt" else apply(self.transform, y)

    def outcomes(self) -> tuple[list[Real], list[Real]]:
        return list(map(self.on_model_scale, self.lower)), list(map(self.on_model_scale, self.upper))


# ---- 3. The design: from a formula's text, or from a basis, to the row A(x) (docs/formulas.md) ----

NAME = r"[^\W\d][\w.]*"
TOKEN = rf"""(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME}|`[^`]+`|"[^"]*"|\*\*|\S"""
BINDING = {"+": 1, "*": 2, "/": 2, ":": 3, "-": 4, "**": 5}
Row = dict[str, Real]


class Node(NamedTuple):
    """An operator of `BINDING`, where "-" negates and "+" has many operands; a call, "[" or "="; or a leaf.

    The leaf "ends" is a column that is written interval(lo, hi). A "spline" has its function as its `text`.
    """

    op: str
    args: tuple[Node, ...] = ()
    text: Any = ""

    def show(self, least_binding: int = 0) -> str:
        op, args, binding = self.op, self.args, BINDING.get(self.op, 6)
        if op == "+":
            rest = (f" - {a.args[0].show(2)}" if a.op == "-" else f" + {a.show(2)}" for a in args[1:])
            text = args[0].show(2) + "".join(rest)
        elif op in ("-", "="):
            text = self.text + op + args[0].show(4 * (op == "-"))
        elif op in BINDING:
            text = args[0].show(binding + (op == "**")) + op + args[1].show(4 if op == "**" else binding + 1)
        elif op in ("call", "["):
            text = (self.text + "({})" if op == "call" else "[{}]").format(", ".join(a.show() for a in args))
        else:
            quoted = op == "column" and (self.text == "pi" or not re.fullmatch(NAME, self.text))
            text = f"`{self.text}`" if quoted else self.text
        return f"({text})" if binding < least_binding else text

    def walk(self) -> list[Node]:
        return [self, *(node for arg in self.args for node in arg.walk())]

    def columns(self) -> list[str]:
        return [node.text for node in self.walk() if node.op in ("column", "ends")]

    def is_constant(self) -> bool:
        return all(node.op in ("number", "+", "-", "*", "/") for node in self.walk())

    def arguments(self, *names: str) -> dict[str, Node]:
        pairs = [(a.text, a.args[0]) if a.op == "=" else (names[k], a) for k, a in enumerate(self.args)]
        require(len(dict(pairs).keys() & names) == len(pairs), f"{self.text} takes {', '.join(names)}, each once")
        return dict(pairs)


def parse(text: str) -> Node:
    """The tree must print as the very text that was read, so no part of the text can be passed over."""
    tokens = deque([*re.findall(TOKEN, text), ""])

    def take(*signs: str) -> str:
        return str(tokens.popleft()) if tokens[0] in signs else ""

    def expression() -> Node:
        parts = [chain(2)]
        while sign := take("+", "-"):
            parts.append(chain(2) if sign == "+" else Node("-", (chain(2),)))
        return Node("+", tuple(parts)) if parts[1:] else parts[0]

    def chain(binding: int) -> Node:
        if binding == 4:
            node = Node("-", (chain(4),)) if take("-") else primary(tokens.popleft())
            return Node("**", (node, chain(4))) if take("**") else node
        node = chain(binding + 1)
        while BINDING.get(tokens[0]) == binding:
            node = Node(tokens.popleft(), (node, chain(binding + 1)))
        return node

    def listed(closing: str) -> tuple[Node, ...]:
        found = []
        while not take(closing):
            node = expression()
            found.append(Node("=", (expression(),), node.text) if node.op == "column" and take("=") else node)
            take(",")
        return tuple(found)

    def primary(token: str) -> Node:
        if token in ("(", "["):
            return listed(")")[0] if token == "(" else Node("[", listed("]"))
        if re.fullmatch(NAME, token):
            return (
                Node("call", listed(")"), token) if take("(") else Node("pi" if token == "pi" else "column", (), token)
            )
        if token.startswith("`"):
            return Node("column", (), token[1:-1])
        return Node("number" if DECIMAL.fullmatch(token) else "string", (), token)

    require(len(text) <= 20_000 and (tree := expression()).show() == text, "its formula is not as `save` spells it")
    return without_readings(tree)


def without_readings(node: Node) -> Node:
    """within(x, r) and its like say how the inputs were read. The inputs hold the result, under one name."""
    if node.op != "call" or node.text not in ("interval", "within", "rounded"):
        return node._replace(args=tuple(map(without_readings, node.args)))
    given = node.arguments(*(("lower", "upper") if node.text == "interval" else ("x", "radius")))
    return Node("ends", (), node.show()) if "upper" in given else given.get("x") or given["lower"]


def evaluate(node: Node, row: Row, rounded: Callable[[Real], Real] = lambda x: x) -> Real:
    if node.op in ("column", "ends"):
        return row[node.text]
    if node.op in ("number", "pi"):
        return rounded(PI if node.op == "pi" else literal(node.text))
    x, *rest = (evaluate(arg, row, rounded) for arg in node.args)
    if node.op == "+":
        return functools.reduce(lambda a, b: rounded(a + b), rest, x)
    if node.op in ("-", "*", "/"):
        return rounded(-x if node.op == "-" else x * (rest[0] if node.op == "*" else power(rest[0], -ONE)))
    if node.op == "**":
        exact = node.args[1].is_constant() or (type(x) is type(rest[0]) is Fraction and x > 0 and abs(rest[0]) <= 50)
        return rounded(power(x, rest[0]) if exact else apply("exp", apply("log", x) * rest[0]))
    if node.op == "spline":
        return node.text(x)
    require(node.op == "call" and node.text in ("I", *DERIVATIVES) and not rest, "its formula has an unknown function")
    return x if node.text == "I" else rounded(apply(node.text, x))


@functools.lru_cache(1024)
def literal(text: str) -> Real:
    return numbers([text])[0][0]


def constant(node: Node) -> Real:
    require(node.is_constant() and growth(node, 1) <= 100_000, "its formula needs a short constant where it has none")
    return evaluate(node, {})


def count(node: Node, least: int, most: int) -> int:
    require((value := constant(node)).denominator == 1 and least <= value <= most, "a count is out of range")
    return int(value)


def growth(node: Node, bits: int) -> int:
    """A bound on the bits of an exact value, if no input has more than `bits`."""
    if node.op == "**":
        exponent = math.ceil(abs(constant(node.args[1]))) if node.args[1].is_constant() else 50
        return growth(node.args[0], bits) * max(exponent, 1) + growth(node.args[1], bits)
    own = 7 * digits(node.text) if node.op == "number" else 0 if node.args else bits
    return (own + sum(growth(arg, bits) for arg in node.args)) * (10 if node.op == "spline" else 1)


def expand(node: Node, terms: dict[frozenset[Node], tuple[Node, ...]] | None = None) -> list[tuple[Node, ...]]:
    """The terms, each a tuple of factors. The outermost sum is given `terms` that hold the intercept, which is ()."""

    def crossed(a: list[tuple[Node, ...]], b: list[tuple[Node, ...]]) -> list[tuple[Node, ...]]:
        afford(len(a) * len(b), "its formula has too many terms", 20_000)
        return [tuple(dict.fromkeys(s + t)) for s in a for t in b]

    def distinct(listed: list[tuple[Node, ...]]) -> list[tuple[Node, ...]]:
        require(all(len(term) <= 8 for term in listed), "an interaction has more than 8 factors")
        first: dict[frozenset[Node], tuple[Node, ...]] = {}
        return list(dict.fromkeys(first.setdefault(frozenset(term), term) for term in listed))

    if terms is not None or node.op in ("+", "-"):
        outermost, terms = terms is not None, terms or {}
        for part in node.args if node.op == "+" else (node,):
            adding, part = part.op != "-", part.args[0] if part.op == "-" else part
            if outermost and part.op == "number" and part.text in ("0", "1"):
                terms.pop(frozenset(), None)
                terms |= {frozenset(): ()} if adding == (part.text == "1") else {}
            elif adding:
                terms |= {frozenset(term): term for term in expand(part) if frozenset(term) not in terms}
            else:
                require([terms.pop(key) for key in terms.keys() & map(frozenset, expand(part))], "a term is not there")
        return list(terms.values())
    if node.op in ("*", ":"):
        a, b = map(expand, node.args)
        return distinct((a + b) * (node.op == "*") + crossed(a, b))
    if node.op == "**":
        require(len(base := expand(node.args[0])) > 1, "outside I(), ** needs several terms")
        return functools.reduce(lambda a, b: distinct(crossed(a, b)), [base] * count(node.args[1], 1, 8))
    require(node.op in ("column", "ends", "call") and node.columns(), "a term of its formula names no column")
    return [(node,)]


def contrasts(subsets: list[dict[str, bool]]) -> list[dict[str, bool]]:
    """Merge sets of factors: a set, and the same with one factor more, are the latter with all that factor's levels."""
    for short, long in itertools.combinations(subsets, 2):
        added = [name for name in long if name not in short]
        if len(added) == 1 and long == short | {added[0]: False}:
            return contrasts([long | {added[0]: True} if s is long else s for s in subsets if s is not short])
    return subsets


def b_spline(knots: list[Fraction], degree: int, index: int) -> Callable[[Real], Real]:
    """One B-spline, with the end knots repeated. The outer pieces hold up to the next double."""
    padded = [knots[0]] * degree + knots + [knots[-1]] * degree
    domain = doubles_around(knots[0])[0], doubles_around(knots[-1])[1]

    @functools.cache
    def piece(k: int, i: int, order: int) -> list[Real]:
        """Cox and de Boor's recursion, in powers of s, which runs from 0 to 1 between knots k and k + 1."""
        total = [Fraction(order == 0 and i == k + degree)] + [ZERO] * order
        for j, start, stop in [(i, padded[i], padded[i + order]), (i + 1, padded[i + order + 1], padded[i + 1])]:
            if order and start != stop:  # add (x − start) / (stop − start) times the spline j of the order below
                below = scaled(1 / (stop - start), piece(k, j, order - 1))
                total = plus(plus(total, knots[k] - start, [*below, ZERO]), knots[k + 1] - knots[k], [ZERO, *below])
        return total

    def value(x: Real) -> Real:
        lo, hi, found = low(sloped(x).value), high(sloped(x).value), []
        require(domain[0] <= lo and hi <= domain[1], "a spline is not proved to be asked within its knots")
        edges = [domain[0], *knots[1:-1], domain[1]]
        for k, (a, b) in enumerate(itertools.pairwise(edges)):
            if a <= hi and lo <= b and (lo == hi or (a < hi and lo < b)):
                part = hull(max(a, lo), min(b, hi))
                s = ((Sloped(part, x.slope) if type(x) is Sloped else part) - knots[k]) / (knots[k + 1] - knots[k])
                found.append(sloped(functools.reduce(lambda t, c: t * s + c, reversed(piece(k, index, degree)))))
        whole = Sloped(hull(*(f.value for f in found)), hull(*(f.slope for f in found)))
        return whole if type(x) is Sloped else whole.value

    return value


def knots_of(given: dict[str, Node], degree: int, X: dict[str, list[Real]]) -> list[Fraction]:
    """What the call does not state comes from the rows: the extremes, and quantiles that interpolate linearly."""
    x, rows = given["x"], [dict(zip(X, row, strict=True)) for row in transposed(X.values())]
    if x.op in ("column", "ends"):
        values = sorted(X[x.text])
    else:  # both ends of an evaluation in intervals of doubles, from the neighbours of each input's nearest double
        bits = growth(x, max(2200, *map(length, X.values())))
        afford(len(rows) * (words(bits) ** 2 + 200 * STEP * len(x.walk())), "a spline's knots are too much work")
        values = []
        for row in rows:
            row = {k: hull(*(Fraction(math.nextafter(v, s)) for s in (-math.inf, math.inf))) for k, v in row.items()}
            values += doubles_around(evaluate(x, row, lambda v: hull(*doubles_around(v))))
        values.sort()
    require(not given.keys() >= {"df", "knots"} and given.get("knots", Node("[")).op == "[", "bs has wrong knots")
    inner = sorted(map(constant, given["knots"].args)) if "knots" in given else []
    if "df" in given:
        parts = count(given["df"], degree, 200) - degree + 1
        places = [Fraction(k * (len(values) - 1), parts) for k in range(1, parts)]
        inner = [values[math.floor(t)] * (1 - t % 1) + values[math.ceil(t)] * (t % 1) for t in places]
    lower = constant(given["lower_bound"]) if "lower_bound" in given else values[0]
    knots = [lower, *inner, constant(given["upper_bound"]) if "upper_bound" in given else values[-1]]
    require(len(inner) + degree <= 200 and knots == sorted(set(knots)), "the knots of a spline do not increase")
    return knots


def atoms_of(node: Node, exponent: int = 1) -> Counter[Node]:
    """A product of whole powers, taken apart."""
    if node.op == "*" or (node.op, node.text, len(node.args)) == ("call", "I", 1):
        return sum((atoms_of(arg, exponent) for arg in node.args), Counter())
    if node.op == "**" and node.args[1].is_constant() and (k := constant(node.args[1])).denominator == 1 and k > 0:
        return atoms_of(node.args[0], exponent * int(k))
    return Counter({Node("column", (), node.text) if node.op == "ends" else node: exponent})


Columns = list[tuple[str, Counter[Node]]]


class Design:
    """The names of the columns of A, and each as a product of powers of atoms. Splines take knots from `X`."""

    def __init__(self, model: dict[str, Any], table: Table, X: dict[str, list[Real]], absorbed: bool) -> None:
        self.intercept, self.is_formula, self.table = model["intercept"], model["basis"] == "formula", table
        columns: Columns = [("intercept", Counter())] * self.intercept
        if self.is_formula:
            columns += self.of_formula(model, X, absorbed)
        else:
            basis, degree = model["basis"], model["degree"]
            require(basis in ("polynomial", "trigonometric") and 1 <= degree <= 50, "its basis is out of range")
            for name in table.X:
                columns += self.of_basis(name, *(("polynomial", 1) if name in table.indicators else (basis, degree)))
        self.names, self.products = [name for name, _ in columns], [product for _, product in columns]
        self.atoms, self.size = list(dict.fromkeys(itertools.chain(*self.products))), len(columns)
        require(0 < len(set(self.names)) == self.size <= 2000, "it needs from 1 to 2000 terms, with different names")
        require(all(product.total() <= 1600 for product in self.products), "a power is too high")
        self.is_linear = self.names[self.intercept :] == list(table.X)

    @staticmethod
    def of_basis(name: str, basis: str, degree: int) -> Columns:
        x, columns = Node("column", (), name), []
        if basis == "polynomial":
            return [(name + f"^{k}" * (k > 1), Counter({x: k})) for k in range(1, degree + 1)]
        for k, (wave, phase) in itertools.product(range(1, degree + 1), (("sin", "0"), ("cos", "0.5"))):
            angle = Node("+", (Node("*", (Node("number", (), str(k)), x)), Node("number", (), phase)))
            columns.append((f"{wave}({f'{k}*' * (k > 1)}pi*{name})", Counter([Node("call", (angle,), "sin π")])))
        return columns

    def of_formula(self, model: dict[str, Any], X: dict[str, list[Real]], absorbed: bool) -> Columns:
        terms = sorted(expand(parse(model["formula"]), {frozenset(): ()}), key=len)
        require(() in terms or not self.intercept, "it has an intercept that its formula leaves out")
        knots: list[list[Fraction]] = []
        parts = {factor: self.of_factor(factor, X, knots) for factor in dict.fromkeys(itertools.chain(*terms))}
        require([list(map(str, k)) for k in knots] == model["knots"], "its knots are not those that its inputs give")
        # A term spans its numeric part times the indicators, less the first, of each subset of its factors with levels.
        # It gets columns for the subsets that no earlier term spans.
        spanned: set[Any] = {(frozenset(), frozenset())} if () in terms and (self.intercept or absorbed) else set()
        columns: Columns = []
        for term in filter(None, terms):
            levels = {f: f.columns()[0] for f in term if f.columns()[0] in self.table.levels}
            require(len(set(levels.values())) == len(levels), "a term crosses a column with itself")
            numeric = frozenset(term).difference(levels)
            subsets = [s for k in range(len(levels) + 1) for s in itertools.combinations(levels.values(), k)]
            new = [dict.fromkeys(s, False) for s in subsets if (numeric, frozenset(s)) not in spanned]
            spanned |= {(numeric, frozenset(s)) for s in subsets}
            for whole in contrasts(new):
                kept = [f for f in term if f in numeric or levels[f] in whole]
                lists = [parts[f] if f in numeric or whole[levels[f]] else parts[f][1:] for f in kept]
                afford(len(columns) + math.prod(map(len, lists)), "it has more than 2000 terms", 2000)
                for chosen in itertools.product(*lists):
                    columns.append((":".join(name for name, _ in chosen), sum((p for _, p in chosen), Counter())))
        return columns

    def of_factor(self, factor: Node, X: dict[str, list[Real]], knots: list[list[Fraction]]) -> Columns:
        function = factor.text if factor.op == "call" else None
        x = factor.arguments("x")["x"] if function == "C" else factor
        if x.op == "column" and x.text in self.table.levels:
            names = [f"{x.text}={level}" for level in self.table.levels[x.text]]
            others = [Node("column", (), name) for name in names[1:]]
            first = Node("+", (Node("number", (), "1"), *(Node("-", (other,)) for other in others)))
            return [(name, Counter([atom])) for name, atom in zip(names, [first, *others], strict=True)]
        if function in ("poly", "bs"):
            options = (
                ("degree", "raw") if function == "poly" else ("df", "knots", "degree", "lower_bound", "upper_bound")
            )
            x = (given := factor.arguments("x", *options))["x"]
            degree = count(given["degree"], 1, 50 if function == "poly" else 10) if "degree" in given else None
        numeric = all(self.table.kinds.get(name) not in (None, "levels") for name in x.columns())
        require(function != "C" and numeric, "its formula and its coding differ")
        if function == "bs":
            knots.append(knots_of(given, degree or 3, {name: X[name] for name in x.columns()}))
            splines = [b_spline(knots[-1], degree or 3, k) for k in range(1, len(knots[-1]) + (degree or 3) - 1)]
            return [(f"bs({x.show()})[{k}]", Counter([Node("spline", (x,), s)])) for k, s in enumerate(splines, 1)]
        name = x.text if x.op in ("column", "ends") else x.show(6)
        if function == "poly":
            require(given.get("raw") in (None, Node("column", (), "True")), "poly gives raw powers only")
            return [(name + f"^{k}" * (k > 1), atoms_of(x, k)) for k in range(1, (degree or 1) + 1)]
        return [(name, atoms_of(x))]

    def work(self, bits: int) -> float:
        """For one row, whose inputs have up to this many bits."""
        nodes = [node for atom in self.atoms for node in atom.walk()]
        slow = sum(300 if node.op in ("call", "**") else 30 if node.op == "spline" else 1 for node in nodes)
        plain = [Counter([atom]) for atom in self.atoms if atom.op == "column"]
        sizes = [sum(k * growth(atom, bits) for atom, k in p.items()) for p in self.products if p not in plain]
        return STEP * slow + sum(words(size) ** 2 + STEP * words(size) / 10 for size in sizes)

    def columns(self, X: dict[str, list[Real]], rows: int, change: Any = None) -> list[list[Real]]:
        """The columns of A for those of X. `change` may replace the values of an atom."""
        work = rows * self.work(max(map(length, X.values()), default=1))
        afford(work, "its terms are too long or too many", MAX_WORK / 5)
        values = {}
        for atom in self.atoms:
            names = atom.columns()
            each_row = ({name: X[name][i] for name in names} for i in range(rows))
            found = X[atom.text] if atom.op == "column" else [evaluate(atom, row) for row in each_row]
            values[atom] = change(atom, found) if change else found
        columns = []
        for product in self.products:
            factors = [values[a] if k == 1 else [power(x, k * ONE) for x in values[a]] for a, k in product.items()]
            columns.append(functools.reduce(lambda u, v: list(map(mul, u, v)), factors or [[ONE] * rows]))
        return columns

    def row(self, x: Vector) -> list[Real]:
        return [column[0] for column in self.columns({name: [v] for name, v in zip(self.table.X, x, strict=True)}, 1)]


# ---- 4. Least squares ----
# With the design A, weights W and penalty D, a·θ = g·y for g = WA(AᵀWA + D)⁻¹a. So U(a) takes each outcome at one end,
# by the sign of its g (S0).


class ExactFit:
    """The map from outcomes to coefficients. Raises ZeroDivisionError if the columns are collinear.

    The budget also covers the extremes of every coefficient, for outcomes that are integers of `outcome_bits`.
    """

    def __init__(
        self,
        columns: Sequence[Sequence[End]],
        weights: Sequence[End],
        penalties: Sequence[End],
        budget: float = MAX_WORK,
        outcome_bits: int = 0,
    ) -> None:
        # Clear denominators: column j times scales[j] is a column of integers, and so are the weights and penalties.
        n, p = len(weights), len(columns)
        too_much = f"{n} rows and {p} parameters of this length are too much work in exact arithmetic"
        afford(100 * n * p * p, too_much, budget)
        whole, self.scales = zip(*(integers(column, MAX_PREPARATION / p) for column in columns), strict=True)
        factors = integers([*weights, *penalties])[0]
        self.rows, self.weights = list(zip(*whole, strict=True)), factors[:n]
        penalised = [scale for scale, penalty in zip(self.scales, penalties, strict=True) if penalty]
        bits = 2 * max(x.bit_length() for column in (*whole, penalised) for x in column) + max(factors).bit_length()
        inverse, rest = words(p * bits), words(outcome_bits + max(self.scales).bit_length())
        solving = n * p * p * (100 + inverse * (1 + bits / 60)) + p**3 * inverse**2
        afford(solving + 2 * p * rest * (n * inverse + rest), too_much, budget)

        normal = []
        for j in range(p):
            weighted = list(map(mul, whole[j], self.weights))
            normal.append([sum(map(mul, weighted, column)) for column in whole])
            normal[j][j] += factors[n + j] * self.scales[j] ** 2

        # Grow the adjugate of the normal matrix N by a row and a column at a time. N is positive semidefinite, so if a
        # leading block of it is singular, then so is N.
        self.adjugate: list[list[int]] = []
        self.determinant = 1
        for j, border in enumerate(normal):
            u = [sum(map(mul, row, border[:j])) for row in self.adjugate]
            old, new = self.determinant, self.determinant * border[j] - sum(map(mul, u, border[:j]))
            if new == 0:
                raise ZeroDivisionError("the columns are collinear")
            half = [[(new * self.adjugate[i][k] + u[i] * u[k]) // old for k in range(i + 1)] for i in range(j)]
            half.append([*(-x for x in u), old])
            self.adjugate = [[half[max(i, k)][min(i, k)] for k in range(j + 1)] for i in range(j + 1)]
            self.determinant = new
        # That need not be trusted: this shows that adjugate / determinant is the inverse of N.
        product = [[sum(map(mul, a, b)) for b in normal] for a in self.adjugate]
        if self.determinant <= 0 or product != [[self.determinant * (j == k) for k in range(p)] for j in range(p)]:
            raise CannotCheckError("the inverse failed its own test")

    def influence(self, a: Sequence[End]) -> tuple[list[int], int]:
        """The weights g with a·θ = g·y, as numerators over one positive denominator."""
        whole, denominator = integers([Fraction(x) * scale for x, scale in zip(a, self.scales, strict=True)])
        z = [sum(map(mul, row, whole)) for row in self.adjugate]
        g = [w * sum(map(mul, row, z)) for row, w in zip(self.rows, self.weights, strict=True)]
        return g, denominator * self.determinant


def greatest_sum(g: Sequence[int], denominator: int, lower: Sequence[End], upper: Sequence[End]) -> End:
    """`over_box` for g / denominator, in integers."""
    y = [b if x > 0 else a if x < 0 else 0 for x, a, b in zip(g, lower, upper, strict=True)]
    if not all(map(finite, y)):
        return math.inf
    whole, common = integers(y)
    return Fraction(dot(g, whole), denominator * common)


def extremes(g: Sequence[int], denominator: int, lower: Sequence[End], upper: Sequence[End]) -> tuple[End, End]:
    """The least and the greatest value of g·y / denominator over the intervals."""
    return -greatest_sum([-x for x in g], denominator, lower, upper), greatest_sum(g, denominator, lower, upper)


def within_levels(column: Vector, weights: Vector, levels: list[int], exact: bool) -> list[Real]:
    """Less its weighted mean in each level. That fits an effect for each level, by Frisch, Waugh and Lovell."""
    if exact:
        integers([*column, *weights])  # refuses sums that would grow too long
    origins, sums, totals = dict(zip(levels, column, strict=True)), Counter[int](), Counter[int]()
    column = [x - origins[level] for x, level in zip(column, levels, strict=True)]
    if not exact:
        column, weights = list(map(shortened, column)), list(map(shortened, weights))
    for x, w, level in zip(column, weights, levels, strict=True):
        sums[level], totals[level] = sums[level] + w * x, totals[level] + w
    means = {level: total and sums[level] / total for level, total in totals.items()}
    return [x - means[level] for x, level in zip(column, levels, strict=True)]


class LeastSquares:
    """In integers if the design is rational. Otherwise, and for quotients that are too long, in Spans."""

    def __init__(
        self, design: Design, X: Any, y: Sequence[Vector], ridge: Real, levels: Any = None, budget: float = MAX_WORK
    ) -> None:
        self.weights, self.y, self.levels, self.budget = design.table.weights, y, levels, budget
        self.columns, self.exact = design.columns(X, design.table.rows), None
        self.penalties = [ZERO] * design.intercept + [ridge] * (design.size - design.intercept)
        if Span in map(type, itertools.chain(*self.columns)):
            return
        try:
            # The outcomes' inner ends and then, if they differ, the outer ones, as integers over one denominator.
            sides = [(high, low), (low, high)][: 1 + (Span in map(type, itertools.chain(*y)))]
            ends = [list(map(side, values)) for pair in sides for side, values in zip(pair, y, strict=True)]
            whole, self.common = integers([x if finite(x) else 0 for x in itertools.chain(*ends)])
            numerators = iter(whole)
            self.ends = [[k if finite(x) else x for x, k in zip(end, numerators, strict=False)] for end in ends]
            bits = max(x.bit_length() for x in (*whole, self.common))
            self.exact = ExactFit(self.centred(self.columns, True), self.weights, self.penalties, budget, bits)
        except ZeroDivisionError as error:
            raise CannotCheckError(error) from None
        except TooMuchWorkError:
            if not design.is_formula and levels is None:
                raise

    def centred(self, columns: list[list[Real]], exact: bool) -> list[list[Real]]:
        return [within_levels(c, self.weights, self.levels, exact) for c in columns] if self.levels else columns

    @functools.cached_property
    def enclosed(self) -> tuple[list[tuple[int, int]], list[Vector], list[list[Real]]]:
        """Subtractions of columns, and then WA and (AᵀWA + D)⁻¹.

        Taking one column from another, in both A and a, leaves g as it is. Where that clears the rows of one level,
        the matrix falls into blocks, and a g that is zero comes out exactly so.
        """
        columns, size, subtractions = list(self.columns), len(self.columns), []
        afford(STEP * size**2 * (5 * len(self.weights) + 4 * size), "it has too many rows and terms", self.budget)
        for j, k in itertools.permutations(range(size * (not any(self.penalties))), 2):
            if any(columns[k]) and all(x == y for x, y in zip(columns[j], columns[k], strict=True) if y):
                columns[j] = [ZERO if y else x for x, y in zip(columns[j], columns[k], strict=True)]
                subtractions.append((j, k))
        columns = [list(map(shortened, column)) for column in self.centred(columns, False)]
        weighted = [list(map(mul, column, self.weights)) for column in columns]
        normal = [
            plus(times(columns, u), d, e) for u, d, e in zip(weighted, self.penalties, identity(size), strict=True)
        ]
        return subtractions, transposed(weighted), solve(normal, identity(size))

    def influence(self, a: Vector) -> list[Real]:
        (subtractions, weighted, inverse), a = self.enclosed, list(a)
        for j, k in subtractions:
            a[j] -= a[k]
        return times(weighted, times(inverse, a))

    def greatest(self, a: Vector) -> Reach:
        if self.exact is None or Span in map(type, a):
            return over_box(self.influence(a), *self.y)
        g, denominator = self.exact.influence(a)
        inner = greatest_sum(g, denominator * self.common, *self.ends[:2])
        return inner, greatest_sum(g, denominator * self.common, *self.ends[2:]) if self.ends[2:] else inner


def read_factor(factor: Any, rows: int) -> list[int]:
    _, labels, ignore_case, levels = fields(factor, name=str, levels=list, ignore_case=bool, rows=list)
    used = len(set(whole_numbers(levels, rows, 0, len(labels) - 1)))
    require(
        all_different(labels, ignore_case) and used == len(labels), "its factor has a level twice, or an unused one"
    )
    return list(levels)


# ---- 5. Quantiles ----
# θ is a fit just when Σ wᵢsᵢAᵢ = 0 for scores sᵢ in [τ − 1, τ] that are τ where Aᵢθ is below the interval of row i,
# and τ − 1 where it is above (R1). Rows that are alike are merged, and numbered in the order of first appearance.


def whole_within(values: Vector) -> tuple[list[int], int]:
    """Integers near one positive multiple of the values, and the sum of their errors."""
    whole = integers([*map(low, values), *map(high, values)])[0]
    return whole[: len(values)], sum(whole[len(values) :]) - sum(whole[: len(values)])


def merged_rows(design: Design) -> list[tuple[Vector, Real, Real, Real]]:
    """Each row's terms, ends and weight. Rows with equal predictors share one tuple of terms."""
    table = design.table
    integers(table.weights)  # refuses sums that would grow too long
    terms, weights = {}, Counter[tuple[Real, ...]]()
    for i, row in enumerate(transposed(design.columns(table.X, table.rows))):
        if table.weights[i]:
            x = tuple(column[i] for column in table.X.values())
            terms[x] = row
            weights[x, table.lower[i], table.upper[i]] += table.weights[i]
    return [(terms[x], lo, hi, w) for (x, lo, hi), w in weights.items()]


class GroupedQuantiles:
    """With p distinct rows of terms, each has its own fitted value, between two quantiles of its ends (R2)."""

    def __init__(self, design: Design, tau: Fraction) -> None:
        groups: dict[Vector, list[list[Real]]] = {}
        for terms, *rest in merged_rows(design):
            groups.setdefault(terms, []).append(rest)
        p = design.size
        require(len(groups) == p, "it has no evidence, and not one distinct row for each term")
        afford(p**3 * (STEP + 4 * words(p * length(itertools.chain(*groups))) ** 2), "it has too many groups")
        self.inverse = transposed(solve(list(groups), identity(p)))
        self.ends: tuple[list[Real], list[Real]] = [], []
        for rows, side in itertools.product(groups.values(), (0, 1)):
            ordered, share = sorted((row[side], row[2]) for row in rows), tau * sum(row[2] for row in rows)
            passed = zip(ordered, itertools.accumulate(w for _, w in ordered), strict=True)
            end = next(end for (end, _), total in passed if total > share or (total == share and side == 0))
            self.ends[side].append(design.table.on_model_scale(end))

    def greatest(self, a: Vector) -> Reach:
        return over_box(times(self.inverse, a), *self.ends)


class SearchedQuantiles:
    """A tree of cells limits where the fits can be, and witnesses are fits."""

    def __init__(self, design: Design, tau: Fraction, evidence: Any) -> None:
        origin, axes, tree, multipliers, witnesses = fields(
            evidence, origin=list, axes=list, tree=str, multipliers=list, witnesses=list
        )
        self.A, lower, upper, self.weights = transposed(merged_rows(design))
        self.lower, self.upper = (list(map(design.table.on_model_scale, ends)) for ends in (lower, upper))
        self.tau, self.size, p, n = tau, design.size, design.size, len(self.A)
        require(p <= 50 and len(axes) == p, "its evidence is not for its terms, or they are more than 50")
        self.origin, self.axes = vector(origin, p), [vector(axis, p) for axis in axes]
        require(all(row[j] and not any(row[:j]) for j, row in enumerate(self.axes)), "its axes are not triangular")
        saved = itertools.chain(*numbers(*(w[name] or [] for w in witnesses for name in ("values", "rates"))))
        bits = length(itertools.chain(*self.A, self.weights, lower, upper, [tau], self.origin, *self.axes, saved))
        cells = len(tree) * (n * p * (100 + words(bits)) + 10 * STEP * p)
        solving = (3 * len(witnesses) + p) * (n * p + p**3) * (STEP + 4 * words(p * bits) ** 2)
        afford(cells + solving, f"{len(tree)} cells and {n} distinct rows are too much work")
        columns = transposed([list(map(shortened, row)) for row in self.A])
        solve([times(columns, column) for column in columns], [[]] * p)  # the design has full rank
        self.kept = self.cover(tree, whole_numbers(multipliers, p * tree.count("x"), 1 - 2**31, 2**31 - 1))
        self.witnesses = list(map(self.attained, witnesses))

    def cover(self, tree: str, multipliers: list[int]) -> list[tuple[list[int], list[int]]]:
        """The kept cells, as centres and radii in units of 2⁻⁴¹. The others are proved to hold no fit.

        A cell is a box of points (v, t), which stand for θ = origin + axes·v/t, and the roots cover every θ (R4). It
        holds no fit if, for some m, Σ wᵢsᵢAᵢ·axes·m < 0 whatever the scores that its rows can have (R3).
        """
        p, unit, (tau, whole) = self.size, 2**41, self.tau.as_integer_ratio()
        Z = [times(transposed(self.axes), row) for row in self.A]
        flat, error = whole_within([w * x for z, w in zip(Z, self.weights, strict=True) for x in z])
        rows = []
        for i, (z, offset) in enumerate(zip(Z, times(self.A, self.origin), strict=True)):
            tests = []  # where a form in (v, t) is positive, the plane misses the interval, which fixes the score
            for sign, end, score in ((1, self.upper[i], tau - whole), (-1, self.lower[i], tau)):
                if finite(end):
                    form, doubt = whole_within(scaled(sign, [*z, offset - end]))
                    tests.append((form, list(map(abs, form)), doubt * unit, score))
            rows.append((flat[i * p : (i + 1) * p], tests))
        roots = [([0] * p + [unit], [unit] * p + [0])]
        for j, side in itertools.product(range(p), (unit, -unit)):
            centre, radius = [side * (k == j) for k in range(p)], [unit * (k != j) for k in range(p)]
            roots.append(([*centre, unit // 2], [*radius, unit // 2]))
        # Each cell comes with the rows whose scores are still free, and the sum over the others.
        queue, kept, taken = deque((centre, radius, rows, [0] * p) for centre, radius in roots), [], iter(multipliers)
        for letter in tree:
            require(queue and letter in "sxk", "its tree has a wrong letter, or one too many")
            centre, radius, inherited, fixed = queue.popleft()
            if letter == "k":
                kept.append((centre, radius))
                continue
            free = []
            for row in inherited:
                for form, sizes, doubt, score in row[1]:
                    if (value := sum(map(mul, form, centre))) > 0 and value > sum(map(mul, sizes, radius)) + doubt:
                        fixed = plus(fixed, score, row[0])
                        break
                else:
                    free.append(row)
            if letter == "x":
                m = list(itertools.islice(taken, p))
                g = [sum(map(mul, z, m)) for z, _ in free]
                total = dot(fixed, m) + tau * sum(g) - whole * sum(x for x in g if x < 0)
                require(total + whole * error * max(map(abs, m)) < 0, "an exclusion does not follow from its inputs")
            else:
                require(max(radius) > 2, "its tree is too deep")
                step = [r // 2 * (k == radius.index(max(radius))) for k, r in enumerate(radius)]
                queue += [(plus(centre, side, step), plus(radius, -1, step), free, fixed) for side in (-1, 1)]
        require(kept and not queue, "its tree is cut short")
        return kept

    def attained(self, witness: Any) -> list[Vector]:
        """A fit, and a direction in which it can move for ever (R6)."""
        basis, values, sides, rates = fields(witness, basis=list, values=list, sides=str, rates=(list, NULL))
        p, n, tau, false = self.size, len(self.A), self.tau, "a witness does not follow from its inputs"
        require(re.fullmatch(f"[+-]{{{n}}}", sides), "a witness is not for the distinct rows of its inputs")
        basis, values = whole_numbers(basis, p, 0, n - 1), vector(values, p, False)
        rates = [ZERO] * p if rates is None else vector(rates, p, False)
        if Span in map(type, self.lower + self.upper):  # no saved number can stand for an irrational point
            point = [self.lower[i] == self.upper[i] and len(set(doubles_around(self.lower[i]))) == 2 for i in basis]
            values = [self.lower[i] if is_point else y for i, y, is_point in zip(basis, values, point, strict=True)]
        square = [self.A[i] for i in basis]
        theta, ray = transposed(solve(square, transposed([values, rates])))
        known = {self.A[i]: pair for i, *pair in zip(basis, values, rates, strict=True)}
        for i, (row, side) in enumerate(zip(self.A, sides, strict=True)):
            fitted, rate = known.get(row) or (dot(row, theta), dot(row, ray))
            for sign, end in ((1, self.upper[i]), (-1, self.lower[i])):
                if finite(end) and (i in basis or (side == "+") == (sign > 0)):
                    require(high(sign * (fitted - end)) <= 0 and high(sign * rate) <= 0, false)
        pulls = [ZERO if i in basis else w * (tau - (sides[i] == "-")) for i, w in enumerate(self.weights)]
        balance = solve(transposed(square), [[-x] for x in times(transposed(self.A), pulls)])
        scores = [x / self.weights[i] for i, (x,) in zip(basis, balance, strict=True)]
        require(all(tau - 1 <= low(score) and high(score) <= tau for score in scores), false)
        return [theta, ray]

    def outer(self, a: Vector) -> End:
        """The greatest a·origin + a·axes·v/t over the kept cells."""
        (direction, common), heights = integers(times(transposed(self.axes), a)), []
        for centre, radius in self.kept:
            top = dot(direction, centre) + dot(map(abs, direction), radius)
            t = centre[-1] - radius[-1] if top > 0 else centre[-1] + radius[-1]
            heights.append(Fraction(top, t * common) if t else math.inf)
        return max(heights) + dot(a, self.origin)  # type: ignore[no-any-return]

    def greatest(self, a: Vector) -> Reach:
        reached = [math.inf if low(dot(a, ray)) > 0 else low(dot(a, theta)) for theta, ray in self.witnesses]
        return max([-self.outer(scaled(-1, a)), *reached]), self.outer(a)  # some fit exists, so U(a) ≥ −U(−a)


# ---- 6. Interval predictors ----
# A row is z = (x, y), its terms and its outcome, centred and scaled so that a fit θ′ to these gives the coefficients
# scale·Tθ′ + shift·e₀ (X6). A fit is a zero of F(θ) = Σ w·x·(y − x·θ). With s = (−θ, 1), λ·F(θ) = Σ w(λ·z)(s·z).

UNPROVED = "a proof does not follow from its inputs"
GRID = 2**128  # the box of all rows is rounded outward to multiples of 1 / GRID


def guess(x: Real) -> Fraction:
    """A short rational near x, for a quantity whose value no proof depends on."""
    return Fraction(decimal.Context(40).plus(span(x).lo))


def norm(v: Vector) -> Real:
    return high(apply("sqrt", shortened(sum(magnitude(x) ** 2 for x in v))))


def whiten(H: Sequence[Vector]) -> tuple[list[Vector], Real]:
    """C and σ > 0 with CHCᵀ ⪰ σI by Gershgorin's theorem, so that H is positive definite. C is only a guess."""
    C: list[Vector] = []
    for v, row in zip(identity(len(H)), H, strict=True):
        for c in C:
            v = plus(v, -dot(c, row), c)
        require(low(square := dot(v, times(H, v))) > 0, UNPROVED)
        C.append(list(map(guess, scaled(ONE / apply("sqrt", square), v))))
    S = [times(C, times(H, c)) for c in C]
    floor = min(low(row[j]) - sum(map(magnitude, row[:j] + row[j + 1 :])) for j, row in enumerate(S))
    require(floor > 0, UNPROVED)
    return C, floor


class Box:
    """All data whose row i is within radii[i] of centres[i]. Each method bounds something over all of them."""

    def __init__(self, rows: list[Vector], weights: Vector) -> None:
        ends = [[(math.floor(low(x) * GRID), math.ceil(high(x) * GRID)) for x in row] for row in rows]
        self.centres = [[(a + b) // 2 for a, b in row] for row in ends]
        self.radii = [[b - (a + b) // 2 for a, b in row] for row in ends]
        self.weights, self.size = integers(weights)[0], len(rows[0]) - 1
        self.z, self.R = (
            [[shortened(Fraction(x, GRID)) for x in row] for row in t] for t in (self.centres, self.radii)
        )

    def peaks(self, lam: list[int], s: list[int], offsets: Iterable[Sequence[int]]) -> list[int]:
        """For each row, the greatest φ = q(u − u₀)(e − e₀) + β(e − u − ρ)² with u = λ·z and e = s·z, in integers.

        (u, e) ranges over a polygon, which is a sum of one segment for each entry of z. φ is convex along (1, 1), so it
        is greatest on an edge. Taking the segments in the order of their angles walks round the edges (X2).
        """
        turned = [(j, u, e) if (e, u) > (0, 0) else (j, -u, -e) for j, (u, e) in enumerate(zip(lam, s, strict=True))]
        turned.sort(key=lambda d: Fraction(-d[1], d[2]) if d[2] else -math.inf)
        found = []
        for centre, radius, (u0, e0, rho, q, beta) in zip(self.centres, self.radii, offsets, strict=False):
            steps = [(2 * radius[j] * u, 2 * radius[j] * e) for j, u, e in turned if radius[j]]
            u, e = dot(lam, centre) - sum(du for du, _ in steps) // 2, dot(s, centre) - sum(de for _, de in steps) // 2
            best = before = q * (u - u0) * (e - e0) + beta * (e - u - rho) ** 2
            for du, de in steps + [(-du, -de) for du, de in steps]:
                u, e = u + du, e + de
                after = q * (u - u0) * (e - e0) + beta * (e - u - rho) ** 2
                bulge = -q * du * de - beta * (de - du) ** 2  # φ is its chord plus bulge·t(1 − t), for t from 0 to 1
                excess = bulge - abs(after - before)
                top = max(before, after) + (excess**2 // (4 * bulge) + 1 if excess > 0 else 0)
                best, before = max(best, top), after
            found.append(best)
        return found

    def product(self, lam: Vector, s: Vector) -> Fraction:
        """An upper bound on Σ w(λ·z)(s·z). λ has no entry for the outcome."""
        (left, a), (right, b) = integers([*lam, 0]), integers(s)
        peaks = self.peaks(left, right, itertools.repeat((0, 0, 0, 1, 0)))
        return Fraction(dot(self.weights, peaks), a * b * GRID**2)

    def curvature(self, alpha: Vector, gamma: Vector, omega: Vector) -> list[list[Real]]:
        """A matrix that is ⪯ Σ w(1 − α)xxᵀ, for any positive γ and ω (X1, step 3)."""
        kept, loads, omega = [], [], list(map(span, omega))
        for w, R, a, g in zip(self.weights, self.R, alpha, gamma, strict=True):
            kept.append(span(w * (1 - a - abs(1 - a) * g)))
            loads.append(dot(R, omega) * span(w * max(abs(1 - a) / g - 1 + a, ZERO)))
        x, radii = transposed(self.z)[:-1], transposed(self.R)
        M = [times(x, list(map(mul, column, kept))) for column in x]
        return [plus(M[j], -dot(radii[j], loads) / omega[j], e) for j, e in enumerate(identity(self.size))]

    def quadratic(self, theta: Vector, plane: list[Vector], proof: Any) -> None:
        """X1 gives (λ + v)·F(θ + v) ≤ K + b·v − vᵀMv. If that is negative on the plane, F has no zero there (X3)."""
        p, names = self.size, ("u0", "e0", "rho", "alpha", "gamma")
        fields(proof, method=str, theta=list, pivot=int, omega=list, **dict.fromkeys(("lambda", *names), list))
        lam, omega = vector(proof["lambda"], p), vector(proof["omega"], p)
        *offsets, alpha, gamma = (vector(proof[name], len(self.z)) for name in names)
        require(min(*omega, *alpha, *gamma) > 0, "a multiplier is not positive")
        # Any u₀, e₀ and ρ will do, so they are moved to the grid. β = 1/(4α) is rounded up to it.
        whole, common = integers([*lam, 0, *scaled(-1, theta), 1])
        unit, lam, s = common * GRID, [*map(span, lam), ZERO], [*map(span, scaled(-1, theta)), ONE]
        moved = transposed([round(x * unit) for x in values] for values in offsets)
        rows = [[*row, GRID, math.ceil(GRID / (4 * a))] for row, a in zip(moved, alpha, strict=True)]
        M, K, b = self.curvature(alpha, gamma, omega), ZERO, [ZERO] * p
        peaks = self.peaks(whole[: p + 1], whole[p + 1 :], rows)
        for w, z, R, row, peak in zip(map(span, self.weights), self.z, self.R, rows, peaks, strict=True):
            u0, e0, rho = (span(Fraction(x, unit)) for x in row[:3])
            k = span(Fraction(peak, GRID * unit**2)) - u0 * e0 + e0 * dot(lam, z) + u0 * dot(s, z)
            K += w * (k + R[-1] * Fraction(abs(row[0]), unit))
            for j in range(p):
                b[j] += w * rho * z[j]
                if R[j]:
                    G = e0 * lam[j] + u0 * s[j]
                    tau = span(math.hypot(span(G).lo, float(omega[j]) * float(rho.lo)) + 2.0**-200)  # any τ > 0 will do
                    share = w * R[j] / tau
                    K += (share * G * G + w * R[j] * tau) * HALF
                    b[j] += share * rho * G
                    M[j][j] -= share * rho * rho * HALF
        half = scaled(-HALF, times(plane, b))
        whiten([[-K, *half], *([h, *times(plane, times(M, v))] for h, v in zip(half, plane, strict=True))])

    def cones(self, theta: Vector, plane: list[Vector], proof: Any) -> None:
        """Cones cover the plane and its directions. In each, some λ makes λ·F negative at every edge (X8)."""
        *_, stretch, nodes = fields(proof, method=str, theta=list, pivot=int, stretch=list, nodes=list)
        p, flat = self.size, vector(stretch, len(plane) ** 2)
        W = [flat[j * len(plane) : (j + 1) * len(plane)] for j in range(len(plane))]
        require(p <= 4 and all(row[j] and not any(row[:j]) for j, row in enumerate(W)), "its stretch is not triangular")
        along = [[*times(transposed(plane), scaled(-1, w)), ZERO] for w in transposed(W)]
        frame = transposed([[*scaled(-1, theta), ONE], *along])  # takes an edge to its s
        signs = itertools.product((-1, 1), repeat=p - 1)
        queue = deque(([scaled(x, e) for x, e in zip((1, *sign), identity(p), strict=True)], 0) for sign in signs)
        for node in nodes:
            require(queue, "its cones are too many")
            edges, depth = queue.popleft()
            if "split" in node:
                require(depth < 48, "its cones are too deep")
                i, j = whole_numbers(fields(node, split=list)[0], 2, 0, p - 1)
                mean = scaled(HALF, plus(edges[i], 1, edges[j]))
                queue += [([*edges[:k], mean, *edges[k + 1 :]], depth + 1) for k in (i, j)]
            else:
                lam = vector(fields(node, **{"lambda": list})[0], p)
                holds = all(self.product(lam, times(frame, edge)) < 0 for edge in edges)
                require(holds, UNPROVED)
        require(not queue, "its cones are cut short")

    @functools.cached_property
    def expansion(self) -> tuple[list[Vector], list[Real], list[Vector], Real]:
        """Guesses at the inverse of N = Σ wxxᵀ and at the fit; then C and σ with CNCᵀ ⪰ σI throughout."""
        *x, y = transposed(self.z)
        weighted = [list(map(mul, column, self.weights)) for column in x]
        rough = whiten([times(x, column) for column in weighted])[0]
        inverse: list[Vector] = [times(transposed(rough), column) for column in transposed(rough)]
        omega = [guess(norm(column)) for column in transposed(rough)]
        ratios = [(guess(dot(omega, R)), guess(norm(times(rough, z)))) for z, R in zip(self.z, self.R, strict=True)]
        gamma = [min(guess(a / b) + Fraction(1, 2**60), ONE) if b else ONE for a, b in ratios]
        theta = list(map(guess, times(inverse, times(weighted, y))))
        return inverse, theta, *whiten(self.curvature([ZERO] * len(y), gamma, omega))

    def whitened(self, s: Vector, offset: Vector) -> Real:
        """An upper bound on ‖C(offset + Σ w·x·(s·z))‖."""
        C = self.expansion[2]
        return norm([max(dot(d, offset) + self.product(d, s) for d in (c, scaled(-1, c))) for c in C])

    def second_order(self, a: Vector) -> tuple[End, Callable[[int], Real]]:
        """A bound on a·θ̂, and an enclosure of x·N⁻¹a for any row.

        For any θ and λ, put h = a − Nλ. Then a·θ̂ = a·θ + λ·F(θ) + hᵀN⁻¹F(θ), and x·N⁻¹a = x·λ + xᵀN⁻¹h. For any
        u and v, |uᵀN⁻¹v| ≤ ‖Cu‖‖Cv‖/σ (X4, X5).
        """
        inverse, theta, C, floor = self.expansion
        lam, s = list(map(guess, times(inverse, a))), [*scaled(-1, theta), ONE]
        drift = self.whitened([*scaled(-1, lam), ZERO], a) / floor

        def influence(i: int) -> Real:
            x = [z + hull(-R, R) for z, R in zip(self.z[i], self.R[i], strict=True)]
            return dot(lam, x) + hull(-(error := norm(times(C, x)) * drift), error)

        return dot(a, theta) + self.product(lam, s) + drift * self.whitened(s, [ZERO] * self.size), influence


def read_intervals(intervals: list[Any], table: Table) -> dict[str, list[list[Real]]]:
    found, numeric = {}, iter(name for name in table.X if name not in table.indicators)
    for item in intervals:
        name, *ends = fields(item, name=str, lower=list, upper=list)
        lower, upper = found[name] = [vector(end, table.rows, False) for end in ends]
        # Finding a name uses up the earlier ones.
        valid = name in numeric and lower != upper and all(a <= b for a, b in zip(lower, upper, strict=True))
        require(valid, "its interval predictors must be numeric, in order, and of some width")
        middles = [float((doubles_around(a)[0] + doubles_around(b)[1]) / 2) for a, b in zip(lower, upper, strict=True)]
        require(middles == table.X[name], "the values of an interval predictor are not its midpoints")
    require(found, "it has no interval predictor")
    return found


class IntervalPredictors:
    """Each saved end has a witness, which is one data set, and a proof of a bound on U(a) for one a."""

    def __init__(self, design: Design, intervals: dict[str, list[list[Real]]], ridge: Real, model: Any) -> None:
        table, p = design.table, design.size
        self.design, self.intervals, self.ridge, self.y = design, intervals, ridge, table.outcomes()
        require(p <= 100 and len(model["ends"]) == 2 * p, "it needs two ends for each of up to 100 terms")
        self.afford(model["ends"])
        centres, exponents, shift, exponent = fields(
            model["scales"], centres=list, exponents=list, shift=NUMBER, outcome_exponent=int
        )
        *centres, self.shift = vector([*centres, shift], len(table.X) + 1)
        *scales, self.scale = (
            Fraction(2) ** e for e in whole_numbers([*exponents, exponent], len(centres) + 1, -1020, 1020)
        )
        require(design.intercept or not any([*centres, self.shift]), "it is centred but has no intercept")
        moves = self.moves(dict(zip(table.X, zip(centres, scales, strict=True), strict=True)))

        def moved(atom: Node, values: Vector) -> Vector:
            return [(x - moves[atom][0]) / moves[atom][1] for x in values] if atom in moves else values

        # An open-ended outcome is put at its finite end. A ridge is one more row for each penalised coefficient.
        self.closed = [[x for x in ends if finite(x)] or [ZERO] for ends in zip(*self.y, strict=True)]
        X = table.X | {name: list(map(hull, *ends)) for name, ends in intervals.items()}
        y = [(hull(*ends) - self.shift) / self.scale for ends in self.closed]
        rows = transposed([*design.columns(X, table.rows, moved), y])
        rows += [[*row, ZERO] for row in self.T[design.intercept :] if ridge]
        self.box = Box(rows, table.weights + [ridge] * (len(rows) - table.rows))
        units = [scaled(sign, e) for e in identity(p) for sign in (-1, 1)]
        self.ends = [self.verified(a, end) for a, end in zip(units, model["ends"], strict=True)]

    def afford(self, ends: list[Any]) -> None:
        p, bits = self.design.size, length([*self.design.table.weights, self.ridge])
        sums = sum(30 + 4 * p + p * len(end["proof"].get("nodes", ())) / 4 for end in ends)
        afford((self.design.table.rows + p) * (p + 1) * sums * (STEP + words(bits)), "its proofs are too much work")

    def moves(self, scales: dict[str, tuple[Real, Real]]) -> dict[Node, tuple[Real, Real]]:
        """The centre and scale of each atom that is a predictor. T follows by the binomial theorem."""
        design, moves = self.design, {}
        place = {frozenset(product.items()): j for j, product in enumerate(design.products)}
        plain = design.is_linear or not design.is_formula  # other formulas leave their indicators alone
        for atom in design.atoms:
            if atom.op == "column" and (plain or atom.text not in design.table.indicators):
                lowered = [frozenset((p - Counter([atom])).items()) for p in design.products if atom in p]
                moves[atom] = scales[atom.text][0] * (place.keys() >= set(lowered)), scales[atom.text][1]
        self.T = [[ZERO] * design.size for _ in place]
        for j, product in enumerate(design.products):
            choices = []
            for atom, k in product.items():
                c, s = moves.get(atom, (ZERO, ONE))
                powers = range(0 if c else k, k + 1)
                choices.append([(atom, i, math.comb(k, i) * (-c) ** (k - i) / s**k) for i in powers])
            for choice in itertools.product(*choices):
                lowered_term = place[frozenset((atom, i) for atom, i, _ in choice if i)]
                self.T[lowered_term][j] = math.prod((share for *_, share in choice), start=ONE)
        return moves

    def witness(self, sides: list[str], inside: list[Any]) -> list[list[Real]]:
        """A value for each cell of each interval predictor, and then for each outcome."""
        values, data = iter(vector(inside, "".join(sides).count("."))), []
        allowed: list[Any] = [*map(transposed, self.intervals.values()), self.closed]
        for text, ends, within in zip(sides, [*self.intervals.values(), self.y], allowed, strict=True):
            require(len(text) == len(within), "a witness is not for its rows")
            data.append([next(values) if c == "." else ends["-+".index(c)][i] for i, c in enumerate(text)])
            inner = (high(within[i][0]) <= data[-1][i] <= low(within[i][-1]) for i, c in enumerate(text) if c == ".")
            require(all(inner), "a witness lies outside the intervals")
        return data

    def verified(self, a: Vector, end: Any) -> tuple[Vector, Reach, LeastSquares | None]:
        """a, what this end proves of U(a), and the fit to its witness."""
        sides, inside, proof = fields(end, sides=list, inside=list, proof=dict)
        require(all(type(text) is str for text in sides), "a witness is malformed")
        *predictors, outcomes = self.witness(sides, inside)
        X = self.design.table.X | dict(zip(self.intervals, predictors, strict=True))
        y = [x if finite(x) else ends[0] for x, ends in zip(outcomes, self.closed, strict=True)]
        try:
            fit = LeastSquares(self.design, X, (y, y), self.ridge, budget=MAX_WORK / (2 * self.design.size))
            inner, most = fit.greatest(a)
        except CannotCheckError as error:  # a singular witness attains nothing
            require(proof == {"method": "none"} and not isinstance(error, TooMuchWorkError), str(error))
            return a, (-math.inf, math.inf), None
        if not all(map(finite, outcomes)):  # it claims that a·θ rises without end as these outcomes move out
            rates = [g if x > 0 else -g for g, x in zip(fit.influence(a), outcomes, strict=True) if not finite(x)]
            inner, most = math.inf if all(low(rate) > 0 for rate in rates) else -math.inf, math.inf
        if proof == {"method": "none"}:
            return a, (inner, math.inf), fit
        working, offset = scaled(self.scale, times(transposed(self.T), a)), self.shift * a[0]
        return a, (inner, self.bound(working, proof, most - offset) + offset), fit

    def bound(self, a: Vector, proof: Any, witnessed: End) -> Real:
        """A bound on a·θ′. If a plane holds no fit and one fit lies below it, then by continuity all do (X3)."""
        box, sides = self.box, zip((-1, 1), self.y, strict=True)
        open_ends = [(i, sign) for sign, ends in sides for i, y in enumerate(ends) if box.weights[i] and not finite(y)]
        if open_ends or proof == {"method": "second-order"}:
            bound, influence = box.second_order(a)
            require(all(high(sign * influence(i)) <= 0 for i, sign in open_ends), UNPROVED)  # none raises a·θ (X5)
        if proof == {"method": "second-order"}:
            return bound
        theta, (j,) = vector(proof["theta"], box.size), whole_numbers([proof["pivot"]], 1, 0, box.size - 1)
        require(a[j] and witnessed < dot(a, theta), UNPROVED)
        units = identity(box.size)
        plane: list[Vector] = [plus(units[k], -a[k] / a[j], units[j]) for k in range(box.size) if k != j]
        {"quadratic": box.quadratic, "cones": box.cones}[proof["method"]](theta, plane, proof)
        return dot(a, theta)

    def greatest(self, a: Vector) -> Reach:
        """U(a) ≤ U(b) + U(a − b) for each b that has a proof, and the coefficients' bounds limit the last term."""
        coefficients = self.ends[: 2 * len(a)]
        if own := [reach for b, reach, _ in coefficients if b == a]:
            return own[0]
        box = [-reach[1] for _, reach, _ in coefficients[::2]], [reach[1] for _, reach, _ in coefficients[1::2]]
        outer = [reach[1] + over_box(plus(a, -1, b), *box)[1] for b, reach, _ in self.ends]
        inner = [fit.greatest(a)[0] for *_, fit in self.ends if fit] + [reach[0] for b, reach, _ in self.ends if b == a]
        return max(inner, default=-math.inf), min(*outer, over_box(a, *box)[1])


# ---- 7. A limit on the band ----

Cell = tuple[tuple[Fraction, Fraction], ...]
SIGNS = {"at_most": 1, "at_least": -1}


def cells_of(ranges: Any, table: Table) -> list[Cell]:
    """The ranges in coded predictors: a cell for each combination of levels."""
    choices = []
    given = fields(ranges, **dict.fromkeys(table.kinds, list))
    for (name, kind), values in zip(table.kinds.items(), given, strict=True):
        if kind in ("levels", "boolean"):
            levels = table.levels.get(name, ["false", "true"])
            valid = values == [x for x in levels if x in values] and (len(values) == 1 or levels[0] in values)
            require(valid, "its ranges need one level alone, or the first level and any others in order")
            choices.append([[(Fraction(level == value),) * 2 for level in levels[1:]] for value in values])
        else:
            require((ends := vector(values, 2, False)) == sorted(ends), "a range is empty")
            choices.append([[tuple(ends)]])
    afford(math.prod(map(len, choices)), "its ranges have too many combinations of levels", MAX_QUERIES)
    return [tuple(itertools.chain(*choice)) for choice in itertools.product(*choices)]


class Limit:
    """Is U(sign·A(x)) ≤ limit for every x in some cells? The limit is in the outcome's own units."""

    def __init__(self, model: Any, design: Design, coefficients: list[Vector], sign: int, limit: Fraction) -> None:
        self.model, self.design, self.coefficients, self.sign = model, design, coefficients, sign
        table = design.table
        if table.transform and sign < 0 and limit <= 0:
            self.limit = math.inf  # no fitted value is negative in those units
        else:
            self.limit = sign * table.on_model_scale(limit)
            require(finite(self.limit), "at_most must be positive under a log")
        in_integers = getattr(model, "exact", None) is not None
        work = table.rows * design.size * (STEP / 10 if in_integers else 3 * STEP) + design.work(400)
        self.queries = min(MAX_QUERIES, MAX_WORK / 5 / work)

    def greatest(self, a: Vector) -> Reach:
        """U(a) is within U(±(a − m)) of U(m), for a rational m near a. Infinite coefficients spoil that bound."""
        self.queries -= 1
        a = scaled(self.sign, a)
        middle = [(low(x) + high(x)) / 2 if type(x) is Span else Fraction(x) for x in a]
        rise, fall = (over_box(scaled(side, plus(a, -1, middle)), *self.coefficients)[1] for side in (1, -1))
        if math.inf in (rise, fall):
            return self.model.greatest(a)  # type: ignore[no-any-return]
        inner, outer = self.model.greatest(middle)
        return inner - fall, outer + rise

    def broken_at(self, x: Vector) -> bool:
        return bool(self.greatest(self.design.row(x))[0] > high(self.limit))

    def rows_around(self, cell: Cell) -> tuple[Cell, list[Vector], list[int]]:
        """A part of the cell that has its greatest value; rows that bound U there; and the sides worth splitting.

        By the mean value theorem, A(x) = A(c) + Σ Jₖ(xₖ − cₖ) for some Jₖ in the enclosure of ∂A/∂xₖ over the cell.
        That is in the convex hull of its values at the corners, and U is convex. If Jₖ·θ has one sign for all θ within
        the coefficients' bounds, only one face matters.
        """
        x, sides, moving = [hull(a, b) for a, b in cell], list(cell), [k for k, (a, b) in enumerate(cell) if a < b]
        try:
            J = {
                k: [sloped(v).slope for v in self.design.row([*x[:k], Sloped(x[k], ONE), *x[k + 1 :]])] for k in moving
            }
        except CannotCheckError:  # as for a root at zero, which has no derivative
            with contextlib.suppress(CannotCheckError):
                return cell, [self.design.row(x)], moving
            return cell, [], moving
        for k, side in itertools.product(moving, (0, 1)):
            if over_box(scaled(self.sign * (1 - 2 * side), J[k]), *self.coefficients)[1] <= 0:
                sides[k] = (cell[k][side],) * 2
        moving = [k for k in moving if sides[k][0] < sides[k][1]]
        afford(2 ** len(moving), "its ranges have too many corners", self.queries)
        rows: list[Vector] = [self.design.row([(a + b) / 2 for a, b in sides])]
        for k in moving:
            rows = [plus(row, side * (cell[k][1] - cell[k][0]), J[k]) for row in rows for side in (-HALF, HALF)]
        return tuple(sides), rows, [k for k in moving if Span in map(type, J[k])]

    def holds(self, roots: list[Cell]) -> bool | None:
        """Halve the cell with the highest bound, until all are within the limit or a value is beyond it."""
        queue = [(-math.inf, k, cell) for k, cell in enumerate(roots)]
        settled = True
        while queue:
            afford(1, "the limit was not settled within the limit on work", self.queries)
            _, root, cell = heapq.heappop(queue)
            cell, rows, sides = self.rows_around(cell)
            found = [self.greatest(row) for row in rows]  # each row encloses A at a point of the cell
            if any(inner > high(self.limit) for inner, _ in found):
                return False
            if (bound := max((outer for _, outer in found), default=math.inf)) <= low(self.limit):
                continue
            if self.broken_at([(a + b) / 2 for a, b in cell]):
                return False
            shares = {k: (cell[k][1] - cell[k][0]) / (roots[root][k][1] - roots[root][k][0]) for k in sides}
            if max(shares.values(), default=0) < 2.0**-200:
                settled = False
                continue
            a, b = cell[k := max(shares, key=shares.__getitem__)]
            for half in ((a, (a + b) / 2), ((a + b) / 2, b)):
                heapq.heappush(queue, (-bound, root, (*cell[:k], half, *cell[k + 1 :])))  # type: ignore[misc]
        return settled or None


def band_verdict(model: Any, design: Design, limits: dict[str, Limit], roots: list[Cell], evidence: list[Any]) -> str:
    """The evidence has inputs to try first and, with interval predictors, a proof at each."""
    for end in (0, 1):
        design.row([side[end] for side in roots[0]])  # refuses ranges that end where a term is not defined
    items = [fields(item, limit=str, input=list, end=(dict, NULL)) for item in evidence]
    afford(len(items), "its evidence is too long", min(limit.queries for limit in limits.values()))
    if isinstance(model, IntervalPredictors):
        require(design.is_linear and not design.table.transform, "its limit needs linear terms and no transform")
        model.afford([end for *_, end in items if end is not None])
    tried = []
    for side, values, end in items:
        sign, x = SIGNS[side], vector(values, len(design.table.X), False)
        if end is not None:
            model.ends.append(model.verified(scaled(sign, design.row(x)), end))
        if side in limits and any(all(a <= v <= b for v, (a, b) in zip(x, cell, strict=True)) for cell in roots):
            tried.append(limits[side].broken_at(x))
    found = [False] if any(tried) else [limit.holds(roots) for limit in limits.values()]
    return "refuted" if False in found else "proved" if all(found) else "undecided"


def judge_band(record: Any, model: Any, design: Design, coefficients: list[Vector]) -> tuple[str, str | None]:
    optional = dict.fromkeys((*SIGNS, "level", "content"), (*NUMBER, NULL))
    verdict, ranges, limit_on, evidence, *_, level, content = fields(
        record, verdict=str, ranges=dict, limit_on=str, evidence=list, **optional
    )
    given = {side: record[side] for side in SIGNS if record[side] is not None}
    require(given and (limit_on == "prediction" or (limit_on, level, content) == ("mean", None, None)), "no such limit")
    subject = {"mean": "the fitted value", "prediction": "the prediction limit"}[limit_on]
    verb = {"proved": "keeps to", "refuted": "BREAKS", "undecided": "is undecided for"}[verdict]
    name = f"{subject} {verb} {' and '.join(f'{side} {x}' for side, x in given.items())} over {json.dumps(ranges)}"
    limits = {s: Limit(model, design, coefficients, SIGNS[s], vector([x], 1, False)[0]) for s, x in given.items()}
    try:
        found = band_verdict(model, design, limits, cells_of(ranges, design.table), evidence)
    except TooMuchWorkError as error:
        return name, f"NOT PROVED: {error}"
    if limit_on == "prediction":  # from a level and a content of 1/2 up, it lies at or beyond the fitted value
        if (verdict, found) == ("proved", "refuted") and min(vector([level, content or level], 2, False)) >= HALF:
            return name, "REFUTED: even a fitted value breaks the limit"
        return name, "NOT PROVED: it rests on the scatter and on quantiles of t, which only `load` encloses again"
    told = {"proved": "the limit holds throughout", "refuted": "a fit breaks the limit", "undecided": "it is open"}
    if "undecided" in (verdict, found):
        return name, f"NOT PROVED: by this check, {told[found]}"
    return name, None if found == verdict else f"REFUTED: {told[found]}"


# ---- 8. The claims ----

UNCHECKED = {
    "slinn": "the bounds of trained models rest on their whole run, which only `load` repeats",
    "network": "the bounds of trained models rest on their whole run, which only `load` repeats",
    "smoother": "a smoother's file holds no bounds, since each band is proved when it is asked for",
}
OWN_FIELDS: dict[str, dict[str, Any]] = {
    "sharp": {"ridge": NUMBER, "precision": (str, int)},
    "absorbed": {"factor": dict},
    "quantile": {"quantile": str, "work_limit": int, "evidence": (dict, NULL)},
    "interval-predictors": {"ridge": NUMBER, "intervals": list, "scales": dict, "ends": list},
}


def judge(claim: Vector, below: Reach, above: Reach) -> str | None:
    """What is false or not proved in the claim on a coefficient, given U(−a) and U(a). None if it is all proved."""

    def distance(end: End, value: End) -> End:
        return 0 if end <= value else end - value if finite(end) and finite(value) else math.inf

    lower, upper, slack = claim
    faults = []
    for side, end, (inner, outer) in (("lower", -lower, below), ("upper", upper, above)):
        if end < inner:
            return f"REFUTED: the {side} bound lies inside the exact range"
        if distance(end, outer) > slack:
            return "REFUTED: a bound is further from the exact one than its slack"
        if end < outer:
            faults.append(f"NOT PROVED: the {side} bound is tighter than could be shown")
        elif distance(end, inner) > slack:
            faults.append(f"NOT PROVED: no value within the slack of the {side} bound was shown to be reached")
    return faults[0] if faults else None


def check(record: Any) -> list[tuple[str, str | None]]:
    """Each claim's name, with None if it is proved, or else a text that starts with REFUTED or NOT PROVED."""
    require(type(record) is dict and record.get("format") == "rigorous-ivreg fit", "it is not a saved fit")
    require(record["version"] in (1, 2), "it is not format version 1 or 2; a newer file needs a newer checker")
    require(record["kind"] in OWN_FIELDS, UNCHECKED.get(record["kind"], "its kind is unknown"))
    optional = {name: dict for name in ("outcome", "band_check") if name in record and record["version"] == 2}
    heading = {"format": str, "version": int, "written_by": str, "guarantee": str, **optional}
    *_, kind, rows, coefficients, settings, inputs = fields(
        record, **heading, kind=str, rows_used=int, coefficients=list, model=dict, inputs=dict
    )
    formula = settings.get("basis") == "formula" and record["version"] == 2
    terms = {"formula": str, "knots": list} if formula else {"degree": int}
    fields(settings, coding=dict, intercept=bool, basis=str, **terms, **OWN_FIELDS[kind])
    fields(outcome := record.get("outcome", {"name": "", "transform": None}), name=str, transform=(str, NULL))
    (ridge,) = vector([settings.get("ridge", 0)], 1, False)
    valid = settings.get("precision", "auto") in ("auto", "double", *range(53, 4097)) and (ridge == 0 or ridge > TINY)
    valid = valid and 1 <= settings.get("work_limit", 1) <= 1e15 and not (kind == "absorbed" and settings["intercept"])
    require(valid and ("band_check" not in record or "ridge" in settings), "a setting is out of range for its kind")

    table = Table(inputs, settings["coding"], rows, outcome)
    X, intervals = table.X, {}
    if kind == "interval-predictors":  # splines take their knots from the doubles at or outside both ends
        intervals = read_intervals(settings["intervals"], table)
        X = {name: values * 2 for name, values in X.items()}
        X |= {name: [doubles_around(x)[k] for k in (0, 1) for x in ends[k]] for name, ends in intervals.items()}
    design = Design(settings, table, X, kind == "absorbed")
    claims = [fields(claim, name=str, lower=NUMBER, upper=NUMBER, slack=NUMBER) for claim in coefficients]
    require([claim[0] for claim in claims] == design.names, "its coefficients are not those of its model")
    claims = numbers(*(claim[1:] for claim in claims))
    require(all(float(x) == x for claim in claims for x in claim), "a bound or a slack is not a double")

    model: Any
    if kind == "quantile":
        (tau,), evidence = vector([settings["quantile"]], 1, False), settings["evidence"]
        require(0 < tau < 1, "its quantile is not between 0 and 1")
        model = GroupedQuantiles(design, tau) if evidence is None else SearchedQuantiles(design, tau, evidence)
    elif kind == "interval-predictors":
        model = IntervalPredictors(design, intervals, ridge, settings)
    else:
        levels = read_factor(settings["factor"], rows) if kind == "absorbed" else None
        model = LeastSquares(design, table.X, table.outcomes(), ridge, levels)
    below, above = ([model.greatest(scaled(sign, a)) for a in identity(design.size)] for sign in (-1, 1))
    found = list(zip(design.names, map(judge, claims, below, above), strict=True))
    if "band_check" in record:
        box: list[Vector] = [[-outer for _, outer in below], [outer for _, outer in above]]
        found.append(judge_band(record["band_check"], model, design, box))
    return found


def read(path: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a field appears twice")  # two readers could see different values
        return dict(pairs)

    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    require(len(data) <= MAX_BYTES, f"it is above the limit of {MAX_BYTES // 10**6} MB")
    return json.loads(
        data, object_pairs_hook=without_repeats, parse_constant=lambda name: require(False, f"{name} is not JSON")
    )


def tell(text: str, stream: TextIO) -> None:
    """Escape what the stream cannot encode. A reader who has gone, as `head` does, changes no verdict."""
    encoding = stream.encoding or "utf-8"
    with contextlib.suppress(BrokenPipeError):
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def main(path: str) -> int:
    try:
        faults = check(record := read(path))
    except (CannotCheckError, OSError) as error:
        tell(f"error: cannot check {path!r}: {error}", sys.stderr)
        return 2
    except Exception as error:  # whatever else goes wrong, it is neither a proof nor a refutation
        tell(f"error: cannot check {path!r}: it is truncated or malformed ({error!r:.100})", sys.stderr)
        return 2
    model, transform = record["model"], record.get("outcome", {}).get("transform")
    terms = model["formula"] if "formula" in model else f"{model['basis']} of degree {model['degree']}"
    scale = f", fitted to the {transform} of the outcome" if transform else ""
    tell(
        f"Checked as kind {record['kind']}, on {record['rows_used']} rows, with the terms {terms!r}{scale}.", sys.stdout
    )
    for name, fault in faults:
        tell(f"{name!r}: {fault or 'proved'}", sys.stdout)
    refuted = sum(fault.startswith("REFUTED") for _, fault in faults if fault)
    unproved = sum(fault is not None for _, fault in faults) - refuted
    counts = f"Claims refuted: {refuted}. " * (refuted > 0) + f"Claims not proved: {unproved}." * (unproved > 0)
    verdict = record.get("band_check", {}).get("verdict")
    limit = {"proved": " The limit is proved to hold.", "refuted": " The limit is BROKEN."}.get(verdict, "")
    tell(counts.strip() or f"Every bound and slack is proved in exact arithmetic.{limit}", sys.stdout)
    return 1 if refuted else 2 if unproved else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        print("usage: python checker.py FIT.json", file=sys.stderr)
        sys.exit(2)
    sys.exit(main(sys.argv[1]))
