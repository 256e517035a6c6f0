"""Prove a saved fit's claims again from its inputs.

    python checker.py FIT.json

This file needs only Python's standard library, and can be copied and run alone. The exit status is 0 if every claim
is proved, 1 if one is false, and 2 if none is shown false but some claim, which it names, is not proved.

For each coefficient the claims are: every fit to data within their intervals lies in [lower, upper], and neither end
is further than `slack` outside the exact range. A `band_check` claims that the fitted value keeps to a limit throughout
some ranges, or that it does not.

Each of these is a statement about U(a), the supremum of a·θ over all fits θ. So each model has one method, `greatest`,
which encloses U(a). A lower end is −U(−a). Labels such as R3 and X1 name statements in the project's folder proofs/.

A copy for one kind of file leaves out the definitions that it does not need. Using one raises NameError, and any
exception gives status 2. The checker cannot know whether the inputs in a file are the data that were measured.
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
import time
import unicodedata
from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import Any, NamedTuple, TextIO

End = Fraction | float  # a rational, a double or ±inf
Real = Any  # a rational, or a Span that encloses a number. Once a file is read, the only floats are ±inf
Vector = Sequence[Real]
Reach = tuple[End, End]  # (inner, outer), with inner ≤ a supremum ≤ outer

MAX_BYTES, MAX_DIGITS, MAX_FORMULA = 256_000_000, 10_000, 20_000
MAX_WORK = 3e11  # for each stage, roughly in nanoseconds. An estimate of work can only refuse a file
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


# ---- The claims ----


def main(path: str) -> int:
    try:
        record = read_json(path)
        faults, subject = check(record), described(record)
    except Exception as error:  # whatever goes wrong, it is neither a proof nor a refutation
        tell(f"error: cannot check {path!r}: {cause_of(error)}", sys.stderr)
        return 2
    refuted = sum(fault.startswith("REFUTED") for _, fault in faults if fault)
    unproved = sum(fault is not None for _, fault in faults) - refuted
    counts = f"Claims refuted: {refuted}. " * (refuted > 0) + f"Claims not proved: {unproved}." * (unproved > 0)
    verdict = record.get("band_check", {}).get("verdict")
    limit = {"proved": " The limit is proved to hold.", "refuted": " The limit is BROKEN."}.get(verdict, "")
    ending = counts.strip() or f"Every bound and slack is proved in exact arithmetic.{limit}"
    tell("\n".join([subject, *(f"{name!r}: {fault or 'proved'}" for name, fault in faults), ending]), sys.stdout)
    return 1 if refuted else 2 if unproved else 0


def cause_of(error: Exception) -> str:
    if isinstance(error, NameError):
        return "this copy of the checker was cut down for another kind of file"
    if isinstance(error, json.JSONDecodeError | UnicodeError):
        return f"it is truncated, or is not JSON ({error})"
    if isinstance(error, KeyError):
        return f"it lacks {error}"
    return str(error) if isinstance(error, CannotCheckError | OSError) else f"it is malformed ({error!r:.100})"


def described(record: Any) -> str:
    model = record["model"]
    facts = {name: model.get(name) for name in ("formula", "quantile", "ridge")} | {
        "the outcome's transform": record.get("outcome", {}).get("transform"),
        "the absorbed factor": model.get("factor", {}).get("name"),
        "the saved intervals of": [item["name"] for item in model.get("intervals", [])],
    }
    found = ["exact predictors"] * ("intervals" not in model) + ["weights"] * bool(record["inputs"]["weights"])
    found += [f"{name} {value!r}" for name, value in facts.items() if value]
    return f"Checked as kind {record['kind']}, on {record['rows_used']} rows, with {', '.join(found)}."


def tell(text: str, stream: TextIO) -> None:
    """Escape what the stream cannot encode. A reader who has gone, as `head` does, changes no verdict."""
    encoding = stream.encoding or "utf-8"
    with contextlib.suppress(BrokenPipeError):
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def check(record: Any) -> list[tuple[str, str | None]]:
    """Each claim's name, with None if it is proved, or else a text that starts with REFUTED or NOT PROVED."""
    fit = read_fit(record)
    design, claims = Design(fit["model"], Table(fit)), fit["coefficients"]
    require([claim["name"] for claim in claims] == design.names, "its coefficients are not those of its model")
    model: Any
    if fit["kind"] == "quantile":
        model = GroupedQuantiles(design) if fit["model"]["evidence"] is None else SearchedQuantiles(design)
    elif fit["kind"] == "interval-predictors":
        model = IntervalPredictors(design)
    else:
        model = LeastSquares(design, design.table.X, design.table.outcomes())
    below, above = ([model.greatest(scaled(sign, a)) for a in identity(design.size)] for sign in (-1, 1))
    faults = list(zip(design.names, map(judge, claims, below, above), strict=True))
    if "band_check" in fit:
        require(fit["kind"] in ("sharp", "interval-predictors"), "a fit of its kind has no limit on the band")
        theta_box: list[Vector] = [[-outer for _, outer in below], [outer for _, outer in above]]
        faults.append(judge_band(fit["band_check"], model, design, theta_box))
    return faults


def judge(claim: Any, below: Reach, above: Reach) -> str | None:
    """What is false or not proved in the claim on a coefficient, given U(−a) and U(a). None if it is all proved."""

    def distance(end: End, value: End) -> End:
        return 0 if end <= value else end - value if finite(end) and finite(value) else math.inf

    doubt = None  # the lower end of θⱼ is judged as the upper end of −θⱼ
    for side, end, (inner, outer) in (("lower", -claim["lower"], below), ("upper", claim["upper"], above)):
        if end < inner:
            return f"REFUTED: the {side} bound lies inside the exact range"
        if distance(end, outer) > claim["slack"]:
            return "REFUTED: a bound is further from the exact one than its slack"
        if end < outer:
            doubt = f"NOT PROVED: the {side} bound is tighter than its evidence shows"
        elif distance(end, inner) > claim["slack"]:
            doubt = f"NOT PROVED: no value within the slack of the {side} bound was shown to be reached"
    return doubt


# ---- Reading the file ----
# Every field must be as the format describes it (docs/saved-fits.md), even one that no proof uses, since another reader
# might take it to mean another model.

DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]{1,9}))?")


def read_json(path: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs), "a field appears twice")
        return dict(pairs)

    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    require(len(data) <= MAX_BYTES, f"it is above the limit of {MAX_BYTES // 10**6} MB")
    return json.loads(data, object_pairs_hook=without_repeats, parse_constant=lambda x: require(0, f"{x} is not JSON"))


def read(value: Any, shape: Any, name: str) -> Any:
    """The value, if it has the shape. A shape is a dictionary of shapes; [shape] or [shape, length] for a list; a tuple
    of alternatives; a function that converts; a type; a range of whole numbers; or the one value that is allowed."""
    if type(shape) is dict:
        require(type(value) is dict and value.keys() == shape.keys(), f"{name} needs just {', '.join(shape)}")
        return {field: read(value[field], shape[field], field) for field in shape}
    if type(shape) is list:
        require(type(value) is list and shape[1:] in ([], [len(value)]), f"{name} is not a list of the right length")
        return [read(item, shape[0], name) for item in value]
    if type(shape) is tuple:
        for choice in shape[:-1]:
            with contextlib.suppress(CannotCheckError):
                return read(value, choice, name)
        return read(value, shape[-1], name)
    if callable(shape) and type(shape) is not type:
        return shape(value)
    if type(shape) is range:
        require(type(value) is int and value in shape, f"{name} is not a whole number in its range")
    else:
        require(type(value) is shape or (type(value) is type(shape) and value == shape), f"{name} has a wrong value")
    return value


def digits(value: Any) -> int:
    """A bound on the length of an exact number that is written out. It refuses any other text."""
    if type(value) is not str or value in ("inf", "-inf"):
        return 0
    parts: list[Any] = [DECIMAL.fullmatch(part) for part in value.split("/", 1)]
    require(all(parts), f"{value[:30]!r} is not a number")
    return len(value) + sum(abs(int(part[1] or 0)) for part in parts)


def afford_numbers(lists: list[Any]) -> None:
    afford(sum(digits(value) ** 2 for values in lists for value in values or []), "its numbers are too long")


def number(value: Any) -> Real:
    """A JSON number means its double. A string is "inf", "-inf", an exact decimal, or "p/q"."""
    require(type(value) in (int, float, str), "it has something else in the place of a number")
    if not digits(value):  # a JSON number, "inf" or "-inf"
        return Fraction(float(value)) if math.isfinite(float(value)) else float(value)
    parts = [Decimal(part) for part in value.split("/")]
    require(all(max(abs(x.adjusted()), len(x.as_tuple().digits)) <= MAX_DIGITS for x in parts), "a number is too long")
    exact = Fraction(parts[0]) / Fraction(parts[1]) if parts[1:] else Fraction(parts[0])
    require(abs(exact) <= sys.float_info.max, "a number is beyond the range of doubles")
    return exact


def rational(value: Any) -> Real:
    require(finite(x := number(value)), "a number is infinite where it must be finite")
    return x


def double(value: Any, reader: Callable[[Any], Real] = rational) -> Real:
    require(float(x := reader(value)) == x, "a bound, a slack or a number of its evidence is not a double")
    return x


BOUND = functools.partial(double, reader=number)
COLUMN = (
    {"name": str, "kind": "levels", "levels": [str], "ignore_case": bool},
    {"name": str, "kind": "date", "unit": "day", "origin": "1970-01-01", "zoned": bool, "format": (None, str)},
    {"name": str, "kind": ("number", "boolean")},
)
CODING = {"names": [str], "by_name": bool, "columns": [COLUMN], "missing": [str], "not_missing": [str]}
BASIS = {"coding": CODING, "intercept": bool, "basis": ("polynomial", "trigonometric"), "degree": range(1, 51)}
FORMULA = {"coding": CODING, "intercept": bool, "basis": "formula", "formula": str, "knots": list}
SETTINGS: dict[str, dict[str, Any]] = {
    "sharp": {"ridge": rational, "precision": ("auto", "double", range(53, 4097))},
    "absorbed": {"intercept": False, "factor": dict},
    "quantile": {"quantile": str, "work_limit": range(1, 10**15 + 1), "evidence": (None, dict)},
    "interval-predictors": {"ridge": rational, "intervals": [dict], "scales": dict, "ends": list},
}
UNCHECKED = dict.fromkeys(("slinn", "network"), "the bounds of trained models rest on a run that only `load` repeats")
UNCHECKED["smoother"] = "a smoother's file holds no bounds, since each band is proved when it is asked for"


def read_fit(record: Any) -> Any:
    require(type(record) is dict and record.get("format") == "rigorous-ivreg fit", "it is not a saved fit")
    require(record["version"] in (1, 2), "it is not format version 1 or 2; a newer file needs a newer checker")
    require(record["kind"] in SETTINGS, UNCHECKED.get(record["kind"], "its kind is unknown"))
    shape = {"format": str, "version": int, "written_by": str, "guarantee": str, "kind": str, "rows_used": int}
    model = FORMULA if record["version"] == 2 and "formula" in record["model"] else BASIS
    outcome = {"name": str, "transform": (None, "log", "log2", "log10", "sqrt")}
    optional = {"outcome": outcome, "band_check": dict} if record["version"] == 2 else {}
    claim = {"name": str, "lower": BOUND, "upper": BOUND, "slack": BOUND}
    parts: dict[str, Any] = {"coefficients": [claim], "model": model | SETTINGS[record["kind"]], "inputs": dict}
    return read(record, shape | parts | {name: optional[name] for name in optional if name in record}, "the file")


class Table:
    """The inputs. `X` has the coded predictors by name: numbers, and an indicator for each level but the first."""

    def __init__(self, fit: Any) -> None:
        inputs, model, n = fit["inputs"], fit["model"], fit["rows_used"]
        lists = [inputs["lower"], inputs["upper"], inputs["weights"], *(x["values"] for x in inputs["predictors"])]
        afford_numbers(lists + [x[end] for x in model.get("intervals", []) for end in ("lower", "upper")])
        column = [rational, n]
        shape = {"predictors": [{"name": str, "indicator": bool, "values": column}], "weights": (None, column)}
        inputs = read(inputs, shape | {"lower": [number, n], "upper": [number, n]}, "inputs")
        self.rows, self.X = n, {x["name"]: x["values"] for x in inputs["predictors"]}
        self.lower, self.upper, self.weights = inputs["lower"], inputs["upper"], inputs["weights"] or [ONE] * n
        self.ridge, self.transform = model.get("ridge", ZERO), fit.get("outcome", {}).get("transform")
        self.intervals = read_intervals(model["intervals"], self) if "intervals" in model else {}
        self.levels = {x["name"]: x["levels"] for x in model["coding"]["columns"] if x["kind"] == "levels"}
        self.kinds = {x["name"]: x["kind"] for x in model["coding"]["columns"]}
        self.indicators = {x["name"] for x in inputs["predictors"] if x["indicator"]}
        self.refuse_nonsense(model["coding"], len(inputs["predictors"]))

    def refuse_nonsense(self, coding: Any, count: int) -> None:
        names = []
        for column in coding["columns"]:
            name, kind = column["name"], column["kind"]
            names += (group := [f"{name}={x}" for x in column["levels"][1:]] if kind == "levels" else [name])
            require(group and all_different(column), "a predictor needs two or more different levels")
            require(all((x in self.indicators) == (kind in ("levels", "boolean")) for x in group), "its coding differs")
            rows = transposed(self.X[x] for x in group if x in self.indicators)
            require(all({*x} <= {0, 1} and sum(x) <= 1 for x in rows), "its indicators do not give each row one level")
        valid = names == coding["names"] == list(self.X) and len(names) == count
        require(valid and len(self.kinds) == len(coding["columns"]), "its inputs and coding differ")
        require(not self.indicators & self.intervals.keys(), "an indicator is an interval")
        valid = all(a <= b and a < math.inf and b > -math.inf for a, b in zip(self.lower, self.upper, strict=True))
        require(valid, "an outcome is an empty interval")
        valid = all(w == float(w) >= 0 or float(w) > sys.float_info.min for w in set(self.weights))
        require(valid and any(self.weights), "a weight is out of range")
        require(self.ridge == 0 or self.ridge > sys.float_info.min, "its ridge is out of range")
        if self.transform:
            least = min(self.upper)
            require(least > 0 or (least == 0 and self.transform == "sqrt"), "an outcome is too low for its transform")
            afford(100 * STEP * len({*self.lower, *self.upper}), "its outcomes are too many to transform")

    def on_model_scale(self, y: Real) -> Real:
        """Under a transform, the part of an interval below zero is dropped."""
        if self.transform is None or y == math.inf:
            return y
        return apply(self.transform, y) if y > 0 else ZERO if self.transform == "sqrt" else -math.inf

    def outcomes(self) -> tuple[list[Real], list[Real]]:
        return list(map(self.on_model_scale, self.lower)), list(map(self.on_model_scale, self.upper))


def all_different(column: Any) -> bool:
    """Whether no two of its levels, if it has any, are spellings of one."""
    keys = [unicodedata.normalize("NFKC", " ".join(level.split())) for level in column.get("levels", [])]
    keys = [re.sub(r"^(-?\d+)\.0+$", r"\1", key) for key in keys]
    return len(keys) == len({key.casefold() if column["ignore_case"] else key for key in keys})


# ---- The design ----

Columns = list[tuple[str, Counter[Any]]]


def is_plain_sum(settings: Any, table: Table) -> bool:
    """Whether a formula only lists the predictors, beside a constant. Its terms are then the coded predictors."""
    simple = all(re.fullmatch("[A-Za-z_][A-Za-z_0-9]*", name) and name != "pi" for name in table.kinds)
    listed = simple and "" != settings["formula"] == " + ".join(table.kinds) and not settings["knots"]
    return listed and len(settings["formula"]) <= MAX_FORMULA and (settings["intercept"] or "factor" in settings)


class Design:
    """The columns of A. Each is a product of powers of atoms. An atom is a predictor's name, or a function of a row."""

    def __init__(self, settings: Any, table: Table) -> None:
        self.settings, self.table, self.intercept = settings, table, settings["intercept"]
        columns: Columns = [("intercept", Counter())] if self.intercept else []
        if settings["basis"] == "formula" and not is_plain_sum(settings, table):
            columns += formula_columns(settings, table)
        else:
            for name in table.X:
                for k in range(1, 2 if name in table.indicators else settings.get("degree", 1) + 1):
                    wavy = settings["basis"] == "trigonometric" and name not in table.indicators
                    columns += waves(name, k, table) if wavy else [(name + f"^{k}" * (k > 1), Counter({name: k}))]
        self.names, self.products = [name for name, _ in columns], [product for _, product in columns]
        self.atoms, self.size = list(dict.fromkeys(itertools.chain(*self.products))), len(columns)
        require(0 < len(set(self.names)) == self.size <= 2000, "it needs from 1 to 2000 terms, with different names")
        require(all(product.total() <= 1600 for product in self.products), "a power is too high")
        self.is_linear = columns[self.intercept :] == [(name, Counter([name])) for name in table.X]

    def columns(self, X: dict[str, list[Real]], n: int, change: Any = lambda atom, values: values) -> list[list[Real]]:
        """For the n rows of X. With interval predictors, `change` centres and scales the values of an atom."""
        rows = [{name: X[name][i] for name in X} for i in range(n)] if any(map(callable, self.atoms)) else []
        values = {atom: change(atom, list(map(atom, rows)) if callable(atom) else X[atom]) for atom in self.atoms}
        sizes = [sum(k * length(values[atom]) for atom, k in p.items()) for p in self.products if p.total() > 1]
        afford(5 * n * sum(words(bits) * (words(bits) + STEP / 10) for bits in sizes), "its terms are too long")
        columns = []
        for product in self.products:
            factors = [values[atom] if k == 1 else [x**k for x in values[atom]] for atom, k in product.items()]
            columns.append(functools.reduce(lambda u, v: list(map(mul, u, v)), factors or [[ONE] * n]))
        return columns

    def row(self, x: Vector) -> list[Real]:
        return [column[0] for column in self.columns({name: [v] for name, v in zip(self.table.X, x, strict=True)}, 1)]


# ---- Numbers and vectors ----

ZERO, HALF, ONE = Fraction(0), Fraction(1, 2), Fraction(1)


def low(x: Real) -> Real:
    """A rational at or below x. A Span has the ends `lo` and `hi`, and any other number is exact."""
    return Fraction(x.lo) if hasattr(x, "lo") else x


def high(x: Real) -> Real:
    return Fraction(x.hi) if hasattr(x, "hi") else x


def is_exact(values: Iterable[Real]) -> bool:
    return set(map(type, values)) <= {Fraction, int, float}


def finite(x: Real) -> bool:
    return type(x) is not float or math.isfinite(x)


def length(values: Iterable[Real]) -> int:
    """The bits of the longest rational among them."""
    return max((sum(map(int.bit_length, x.as_integer_ratio())) for x in values if type(x) is Fraction), default=1)


def words(bits: int) -> float:
    """The length of one of Python's integers. A product or a quotient takes about the product of the two lengths."""
    return 1 + bits / 30


def integers(values: Sequence[End], budget: float = MAX_WORK / 100) -> tuple[list[int], int]:
    """Finite values as numerators over one denominator."""
    ratios, common = [value.as_integer_ratio() for value in values], 1
    denominators = {d for _, d in ratios}
    size = sum(words(d.bit_length()) for d in denominators) + words(sum(n.bit_length() for n, _ in ratios)) / 10
    for denominator in denominators:
        common = math.lcm(common, denominator)
        afford(common.bit_length() * len(values), "the common denominator of the inputs is too long", 8 * MAX_BYTES)
        afford(words(common.bit_length()) * size, "the common denominator of the inputs is too long", budget)
    factors = {d: common // d for d in denominators}
    return [n * factors[d] for n, d in ratios], common


def dot(a: Iterable[Real], b: Iterable[Real]) -> Real:
    """Where one is longer, the rest of it is left out."""
    return sum(map(mul, a, b))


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


def over_box(g: Vector, lower: Vector, upper: Vector) -> Reach:
    """The supremum of g·y, where each y is in its interval. Each term is greatest at one end."""
    inner, outer = [], []
    for x, lo, hi in zip(g, lower, upper, strict=True):
        values = [x * end for end in (lo, hi) if finite(end)] or [ZERO]
        rates = [rate for rate, end in ((-x, lo), (x, hi)) if not finite(end)]  # how fast it rises toward an open end
        inner.append(math.inf if any(low(rate) > 0 for rate in rates) else max(map(low, values)))
        outer.append(math.inf if any(high(rate) > 0 for rate in rates) else max(map(high, values)))
    return sum(inner), sum(outer)


# ---- Least squares ----
# With the design A, weights W and penalty D, a·θ = g·y for g = WA(AᵀWA + D)⁻¹a. So U(a) takes each outcome at one end,
# by the sign of its g (S0).


class LeastSquares:
    """In integers if the design is rational. Otherwise, and for a formula's quotients that are too long, in Spans."""

    def __init__(self, design: Design, X: Any, y: Sequence[Vector], budget: float = MAX_WORK) -> None:
        table, settings = design.table, design.settings
        self.y, self.weights, self.budget, self.exact = y, table.weights, budget, None
        # Rational intervals inside and around each outcome. They differ only under a transform.
        self.inner = [(high(lo), low(hi)) for lo, hi in zip(*y, strict=True)]
        self.outer = [(low(lo), high(hi)) for lo, hi in zip(*y, strict=True)]
        self.columns = design.columns(X, table.rows)
        self.penalties = [ZERO] * design.intercept + [table.ridge] * (design.size - design.intercept)
        self.row_levels = read_factor(settings["factor"], table.rows) if "factor" in settings else None
        if not is_exact(itertools.chain(*self.columns)):
            return
        try:
            whole, common = integers([*filter(finite, itertools.chain(*self.outer))])
            columns = [centred(x, self.weights, self.row_levels) if self.row_levels else x for x in self.columns]
            bits = max(x.bit_length() for x in (*whole, common))
            self.exact = ExactFit(columns, self.weights, self.penalties, budget, bits)
        except TooMuchWorkError:
            if "formula" not in settings and not self.row_levels:
                raise

    @functools.cached_property
    def enclosed(self) -> EnclosedFit:
        return EnclosedFit(self)

    def greatest(self, a: Vector) -> Reach:
        if self.exact is None or not is_exact(a):
            return over_box(self.enclosed.influence(a), *self.y)
        g, denominator = self.exact.influence(a)
        inner = greatest_sum(g, denominator, self.inner)
        return inner, inner if self.outer == self.inner else greatest_sum(g, denominator, self.outer)


def greatest_sum(g: Sequence[int], denominator: int, intervals: Iterable[Sequence[End]]) -> End:
    """`over_box` for g / denominator, in integers."""
    y = [hi if x > 0 else lo if x < 0 else 0 for x, (lo, hi) in zip(g, intervals, strict=True)]
    if not all(map(finite, y)):
        return math.inf
    whole, common = integers(y)
    return Fraction(dot(g, whole), denominator * common)


class CollinearError(CannotCheckError, ZeroDivisionError):
    """The normal equations are singular."""


class ExactFit:
    """The map from outcomes to coefficients. The budget also covers their extremes, for outcomes of `y_bits`."""

    def __init__(self, columns: Any, weights: Vector, ridges: Vector, budget: float = MAX_WORK, y_bits: int = 0):
        # Clear denominators: column j times scales[j] is a column of integers, and so are the weights and ridges.
        n, p = len(weights), len(columns)
        too_much = f"{n} rows and {p} parameters of this length are too much work in exact arithmetic"
        afford(100 * n * p * p, too_much, budget)
        whole, self.scales = zip(*(integers(column, MAX_WORK / 100 / p) for column in columns), strict=True)
        factors = integers([*weights, *ridges])[0]
        self.rows, self.weights = transposed(whole), factors[:n]
        penalised = [scale for scale, ridge in zip(self.scales, ridges, strict=True) if ridge]
        bits = 2 * max(x.bit_length() for column in (*whole, penalised) for x in column) + max(factors).bit_length()
        inverse, rest = words(p * bits), words(y_bits + max(self.scales).bit_length())
        solving = n * p * p * (100 + inverse * (1 + bits / 60)) + p**3 * inverse**2
        afford(solving + 2 * p * rest * (n * inverse + rest), too_much, budget)

        normal = [times(whole, list(map(mul, column, self.weights))) for column in whole]
        for j in range(p):
            normal[j][j] += factors[n + j] * self.scales[j] ** 2
        self.adjugate, self.determinant = adjugate_of(normal)
        expected = [[self.determinant * (j == k) for k in range(p)] for j in range(p)]
        is_inverse = self.determinant > 0 and [times(normal, row) for row in self.adjugate] == expected
        require(is_inverse, "the inverse failed its own test")

    def influence(self, a: Sequence[End]) -> tuple[list[int], int]:
        """The weights g with a·θ = g·y, as numerators over one positive denominator."""
        whole, denominator = integers([Fraction(x) * scale for x, scale in zip(a, self.scales, strict=True)])
        fitted = times(self.rows, times(self.adjugate, whole))
        return list(map(mul, self.weights, fitted)), denominator * self.determinant


def adjugate_of(normal: list[list[int]]) -> tuple[list[list[int]], int]:
    """The adjugate and the determinant, by a row and a column at a time. Its caller does not trust the result."""
    adjugate: list[list[int]] = []
    old = 1
    for j, border in enumerate(normal):
        u = times(adjugate, border)
        if (new := old * border[j] - dot(u, border)) == 0:  # a semidefinite matrix with a singular block is singular
            raise CollinearError("the columns are collinear")
        half = [[(new * adjugate[i][k] + u[i] * u[k]) // old for k in range(i + 1)] for i in range(j)]
        half.append([*scaled(-1, u), old])
        adjugate, old = [[half[max(i, k)][min(i, k)] for k in range(j + 1)] for i in range(j + 1)], new
    return adjugate, old


# ---- An absorbed factor ----


def read_factor(factor: Any, rows: int) -> list[int]:
    levels = range(len(factor["levels"]))
    read(factor, {"name": str, "levels": [str], "ignore_case": bool, "rows": [levels, rows]}, "factor")
    require(all_different(factor) and {*factor["rows"]} == {*levels}, "its factor has a level twice, or an unused one")
    return list(factor["rows"])


def centred(column: Vector, weights: Vector, levels: list[int], exact: bool = True) -> list[Real]:
    """Less its weighted mean in each level. That fits an effect for each level, by Frisch, Waugh and Lovell."""
    if exact:
        integers([*column, *weights])  # refuses sums that would grow too long
    origins, sums, totals = dict(zip(levels, column, strict=True)), Counter[int](), Counter[int]()
    column = [x - origins[level] for x, level in zip(column, levels, strict=True)]
    if not exact:
        column, weights = list(map(as_span, column)), list(map(as_span, weights))
    for x, w, level in zip(column, weights, levels, strict=True):
        sums[level], totals[level] = sums[level] + w * x, totals[level] + w
    means = {level: total and sums[level] / total for level, total in totals.items()}
    return [x - means[level] for x, level in zip(column, levels, strict=True)]


# ---- Enclosures ----

DOWN, UP = (
    decimal.Context(100, rounding, -9999, 9999, traps=[decimal.InvalidOperation, decimal.Overflow])
    for rounding in (decimal.ROUND_FLOOR, decimal.ROUND_CEILING)
)


class Span:
    """One real number, known to lie between two decimals. Each operation rounds outward, to 100 digits."""

    __slots__ = ("hi", "lo")

    def __init__(self, lo: Decimal, hi: Decimal) -> None:
        self.lo, self.hi = lo, hi

    def __neg__(self) -> Span:
        return Span(self.hi.copy_negate(), self.lo.copy_negate())

    def __add__(self, other: Real) -> Real:
        if type(other) is not Span:
            return NotImplemented if hasattr(other, "slope") else self + span(other) if other else self
        return Span(DOWN.add(self.lo, other.lo), UP.add(self.hi, other.hi))

    def __mul__(self, other: Real) -> Real:
        if hasattr(other, "slope"):  # a Sloped, from the search on a curved band
            return NotImplemented
        if type(other) is not Span:
            return ZERO if other == 0 else self if other == 1 else self * span(other)
        x, y = (self.lo, self.lo, self.hi, self.hi), (other.lo, other.hi) * 2
        return Span(min(map(DOWN.multiply, x, y)), max(map(UP.multiply, x, y)))

    def __pow__(self, k: int) -> Real:
        if k < 0:
            require(self.lo > 0 or self.hi < 0, "a divisor is not proved to differ from zero")
            return Span(DOWN.divide(1, self.hi), UP.divide(1, self.lo)) ** -k
        if k < 2:
            return self if k else ONE
        ends: list[Real] = [math.prod([Span(end, end)] * k) for end in (self.lo, self.hi)]
        return hull(*ends, ZERO) if self.lo < 0 < self.hi else hull(*ends)  # it is monotone on each side of zero

    def __sub__(self: Real, other: Real) -> Real:
        return ZERO if other is self else self + -other  # one object is one number

    def __rsub__(self: Real, other: Real) -> Real:
        return -self + other

    def __truediv__(self: Real, other: Real) -> Real:
        return self * (ONE / other)

    def __rtruediv__(self: Real, other: Real) -> Real:
        return self**-1 * other

    __radd__, __rmul__ = __add__, __mul__


def span(x: Real) -> Span:
    return x if type(x) is Span else Span(DOWN.divide(*x.as_integer_ratio()), UP.divide(*x.as_integer_ratio()))


def as_span(x: Real) -> Real:
    """The same number, in a form that cannot grow. Zero stays exact."""
    return x and span(x)


def hull(*values: Real) -> Real:
    """Some number from the least to the greatest of these."""
    if all(x == values[0] for x in values):
        return values[0]
    return Span(min(span(x).lo for x in values), max(span(x).hi for x in values))


def doubles_around(x: Real) -> tuple[Fraction, Fraction]:
    lo, hi = float(low(x)), float(high(x))
    lo = lo if lo <= low(x) else math.nextafter(lo, -math.inf)
    return Fraction(lo), Fraction(hi if hi >= high(x) else math.nextafter(hi, math.inf))


def increasing(name: str, x: Span) -> Span:
    """ln, log10, exp or sqrt. The module decimal rounds them correctly, so the result's neighbours enclose them."""
    lo, hi = UP.next_minus(getattr(UP, name)(x.lo)), UP.next_plus(getattr(UP, name)(x.hi))
    return Span(max(lo, Decimal(0)) if name in ("exp", "sqrt") else lo, hi)


def solve(matrix: Sequence[Vector], right: Sequence[Vector]) -> list[list[Real]]:
    """matrix⁻¹·right, by Gauss and Jordan. Exact rows are the first choice of pivot, so that they stay exact."""
    rows, size = [[*a, *b] for a, b in zip(matrix, right, strict=True)], len(matrix)
    for j in range(size):
        sizes = [max(low(row[j]), -high(row[j])) for row in rows]
        k = max(range(j, size), key=lambda k: (sizes[k] > 0, is_exact(rows[k]), sizes[k]))
        require(sizes[k] > 0, "the columns are not proved to be independent")
        rows[j], rows[k] = rows[k], rows[j]
        pivot = scaled(ONE / rows[j][j], rows[j])
        rows = [pivot if i == j else plus(row, -row[j], pivot) if row[j] else row for i, row in enumerate(rows)]
        for i, row in enumerate(rows):
            row[j] = ONE if i == j else ZERO
    return [row[size:] for row in rows]


def is_triangular(matrix: Sequence[Vector]) -> bool:
    """With no zero on its diagonal, so that it has an inverse."""
    return all(row[j] and not any(row[:j]) for j, row in enumerate(matrix))


# ---- Least squares in enclosures ----


class EnclosedFit:
    """g = WA(AᵀWA + D)⁻¹a, in Spans.

    Taking one column from another, in both A and a, leaves g as it is. Where that clears the rows of one level, the
    normal matrix falls into blocks, and a g that is zero comes out exactly so.
    """

    def __init__(self, fit: LeastSquares) -> None:
        columns, p = list(fit.columns), len(fit.columns)
        afford(STEP * p**2 * (5 * len(fit.weights) + 4 * p), "it has too many rows and terms", fit.budget)
        self.subtractions = []
        for j, k in [] if any(fit.penalties) else itertools.permutations(range(p), 2):
            if any(columns[k]) and all(x == y for x, y in zip(columns[j], columns[k], strict=True) if y):
                columns[j] = [ZERO if y else x for x, y in zip(columns[j], columns[k], strict=True)]
                self.subtractions.append((j, k))
        columns = [centred(x, fit.weights, fit.row_levels, exact=False) if fit.row_levels else x for x in columns]
        columns = [list(map(as_span, column)) for column in columns]
        weighted = [list(map(mul, column, fit.weights)) for column in columns]
        normal = [plus(times(columns, u), d, e) for u, d, e in zip(weighted, fit.penalties, identity(p), strict=True)]
        self.weighted, self.inverse = transposed(weighted), solve(normal, identity(p))

    def influence(self, a: Vector) -> list[Real]:
        a = list(a)
        for j, k in self.subtractions:
            a[j] -= a[k]
        return times(self.weighted, times(self.inverse, a))


# ---- Logs, roots and powers ----


def apply(name: str, x: Real) -> Real:
    """log, log2, log10, exp, sqrt, sin, cos, or "sin π", which is sin(πx)."""
    if hasattr(x, "slope"):  # a Sloped, from the search on a curved band
        return x.apply(name)
    if name in ("sin", "cos", "sin π"):
        return sin_pi(x if name == "sin π" else x / pi() + (HALF if name == "cos" else 0))
    require(name == "exp" or low(x) > 0 or (name == "sqrt" and low(x) == 0), f"{name} is not proved to be defined")
    return at_rational(name, x) if type(x) is Fraction else over_span(name, span(x))


def over_span(name: str, x: Span) -> Real:
    if name == "log2":
        return increasing("ln", x) / apply("log", 2 * ONE)
    return increasing("ln" if name == "log" else name, x)


@functools.lru_cache(1 << 16)
def at_rational(name: str, x: Fraction) -> Real:
    """Guess a rational value, and keep it if the inverse function gives x exactly."""
    if name == "sqrt" and (root := Fraction(math.isqrt(x.numerator), math.isqrt(x.denominator))) ** 2 == x:
        return root
    if x == (0 if name == "exp" else 1):
        return ONE if name == "exp" else ZERO
    value, base = over_span(name, span(x)), {"log2": 2, "log10": 10}.get(name)
    return Fraction(round(low(value))) if base and Fraction(base) ** round(low(value)) == x else value


def power(x: Real, k: Fraction) -> Real:
    if k.denominator == 1:
        return x ** int(k)
    if hasattr(x, "slope"):
        return x**k
    if k > 0 and low(x) == 0:
        return hull(ZERO, power(high(x), k)) if high(x) else ZERO
    return apply("sqrt", x) if k == HALF else apply("exp", apply("log", x) * k)


# ---- Sines ----


def waves(name: str, k: int, table: Table) -> Columns:
    """Two columns of the trigonometric basis."""
    afford(3000 * STEP * table.rows * (len(table.X) - len(table.indicators)) * k, "its sines are too many")
    angle = f"{k}*pi*{name}" if k > 1 else f"pi*{name}"
    sine, cosine = (lambda row: apply("sin π", k * row[name])), (lambda row: apply("sin π", k * row[name] + HALF))
    return [(f"sin({angle})", Counter([sine])), (f"cos({angle})", Counter([cosine]))]


@functools.cache
def pi() -> Real:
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
    total, term, factor = ZERO, x * pi(), -(x * pi()) * (x * pi())
    for k in range(2, 82, 2):
        total, term = total + term, term * factor
        term = Span(DOWN.divide(term.lo, k * (k + 1)), UP.divide(term.hi, k * (k + 1)))
    return total + hull(term, -term)  # Taylor's remainder is at most the next term


# ---- Formulas ----
# From the text to the columns, by the rules of docs/formulas.md.

NAME = r"[^\W\d][\w.]*"
TOKEN = rf"""(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|{NAME}|`[^`]+`|"[^"]*"|\*\*|\S"""
BINDING = {"+": 1, "*": 2, "/": 2, ":": 3, "-": 4, "**": 5}
FUNCTIONS = ("log", "log2", "log10", "sqrt", "exp", "sin", "cos")
MAX_BITS = 100_000  # a longer value is enclosed
literal = functools.lru_cache(1024)(rational)


def span_if_long(x: Real, exponent: Real = 1) -> Real:
    return span(x) if length([x]) * abs(exponent) > MAX_BITS else x


class Node(NamedTuple):
    """An operator of `BINDING`, where "-" negates and "+" has many operands; a call, "[" or "="; or a leaf.

    The leaf "ends" is a column that is written interval(lo, hi).
    """

    op: str
    args: tuple[Node, ...] = ()
    text: str = ""

    def __call__(self, row: dict[str, Real], rounded: Callable[[Real], Real] = span_if_long) -> Real:
        """Its value. The result of each operation is `rounded`, which must enclose it."""
        match self.op, [arg(row, rounded) for arg in self.args]:
            case "column" | "ends", []:
                return row[self.text]
            case "number" | "pi", []:
                return rounded(pi() if self.op == "pi" else literal(self.text))
            case "+", values:
                return functools.reduce(lambda a, b: rounded(a + b), values)
            case "-", [x]:
                return -x
            case "*" | "/", [x, y]:
                return rounded(x * y if self.op == "*" else x / y)
            case "**", [x, k] if self.args[1].is_constant() or (is_exact([x, k]) and x > 0 and abs(k) <= 50):
                require(abs(k := self.args[1](row)) <= 200, "a power is too high")
                return rounded(span_if_long(x, k) ** int(k) if k.denominator == 1 else power(x, k))
            case "**", [x, k]:
                return rounded(apply("exp", apply("log", x) * k))
            case "call", [x] if self.text in ("I", *FUNCTIONS):
                return x if self.text == "I" else rounded(apply(self.text, x))
        raise CannotCheckError(f"its formula cannot have {self.show()[:30]!r} where it does")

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

    def cost(self, input_bits: int) -> tuple[float, int]:
        """Estimates of the work of finding its value, and of that value's bits."""
        if not self.args:
            return STEP, 7 * digits(self.text) if self.op == "number" else input_bits
        work, bits = map(sum, transposed(arg.cost(input_bits) for arg in self.args))
        steps = 300 if self.op == "call" and self.text in FUNCTIONS else len(self.args)
        if self.op == "**":
            k = abs(self.args[1].constant()) if self.args[1].is_constant() else None
            steps, bits = 300 if k is None or k % 1 else min(k, 200), bits * math.ceil(50 if k is None else k)
        return work + STEP * steps + 4 * words(bits := min(bits, MAX_BITS)) ** 2, bits

    def is_constant(self) -> bool:
        return all(node.op in ("number", "+", "-", "*", "/") for node in self.walk())

    def constant(self) -> Real:
        require(self.is_constant() and is_exact([self({})]), "its formula needs a short constant where it has none")
        return self({})

    def whole(self, least: int, most: int) -> int:
        require((value := self.constant()).denominator == 1 and least <= value <= most, "a count is out of range")
        return int(value)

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
        if not re.fullmatch(NAME, token):
            kind = "number" if DECIMAL.fullmatch(token) else "string"
            return Node("column", (), token[1:-1]) if token.startswith("`") else Node(kind, (), token)
        return Node("call", listed(")"), token) if take("(") else Node("pi" if token == "pi" else "column", (), token)

    require(len(text) <= MAX_FORMULA, "its formula is too long")
    require((tree := expression()).show() == text, f"its formula is not as `save` spells it: {tree.show()[:99]!r}")
    return without_readings(tree)


def without_readings(node: Node) -> Node:
    """within(x, r) and its like say how the inputs were read. The inputs hold the result, under one name."""
    if node.op != "call" or node.text not in ("interval", "within", "rounded"):
        return node._replace(args=tuple(map(without_readings, node.args)))
    given = node.arguments(*(("lower", "upper") if node.text == "interval" else ("x", "radius")))
    return Node("ends", (), node.show()) if "upper" in given else given.get("x") or given["lower"]


Terms = dict[frozenset[Node], tuple[Node, ...]]  # each term's factors, as a set and in their first order


def terms_of(node: Node, outermost: bool = False) -> Terms:
    """The outermost sum starts with the intercept, which is the term without factors."""
    if outermost or node.op in ("+", "-"):
        terms: Terms = {frozenset(): ()} if outermost else {}
        for part in node.args if node.op == "+" else (node,):
            adding, part = part.op != "-", part.args[0] if part.op == "-" else part
            if outermost and part.op == "number" and part.text in ("0", "1"):
                terms.pop(frozenset(), None)
                terms |= {frozenset(): ()} if adding == (part.text == "1") else {}
            elif adding:
                terms |= {key: term for key, term in terms_of(part).items() if key not in terms}
            else:
                require(gone := terms.keys() & terms_of(part).keys(), "its formula takes away a term that is not there")
                terms = {key: term for key, term in terms.items() if key not in gone}
        return terms
    if node.op in ("*", ":"):
        return crossed(terms_of(node.args[0]), terms_of(node.args[1]), with_both=node.op == "*")
    if node.op == "**":
        require(len(base := terms_of(node.args[0])) > 1, "outside I(), ** needs several terms")
        return functools.reduce(crossed, [base] * node.args[1].whole(1, 8))
    require(node.op in ("column", "ends", "call") and node.columns(), "a term of its formula names no column")
    return {frozenset([node]): (node,)}


def crossed(a: Terms, b: Terms, with_both: bool = False) -> Terms:
    afford(len(a) * len(b), "its formula has too many terms", 20_000)
    terms: Terms = {}
    for term in [*a.values(), *b.values()] * with_both + [s + t for s in a.values() for t in b.values()]:
        require(len(set(term)) <= 8, "an interaction has more than 8 factors")
        terms.setdefault(frozenset(term), tuple(dict.fromkeys(term)))
    return terms


@functools.lru_cache(1)
def longest_input(table: Table) -> int:
    return length(itertools.chain(*table.X.values()))


def formula_columns(settings: Any, table: Table) -> Columns:
    """A term spans its numeric part times the indicators, less the first, of each subset of its factors with levels.
    It gets columns for the subsets that no earlier term spans."""
    terms = sorted(terms_of(parse(settings["formula"]), outermost=True).values(), key=len)
    require(() in terms or not settings["intercept"], "it has an intercept that its formula leaves out")
    factors = dict.fromkeys(itertools.chain(*terms))
    afford(5 * table.rows * sum(f.cost(longest_input(table))[0] for f in factors), "its formula is too much work")
    knots: list[list[str]] = []
    parts = {factor: factor_columns(factor, table, knots) for factor in factors}
    require(knots == settings["knots"], "its knots are not those that its inputs give")
    has_constant = () in terms and (settings["intercept"] or "factor" in settings)
    spanned: set[Any] = {(frozenset(), frozenset())} if has_constant else set()
    columns: Columns = []
    for term in filter(None, terms):
        levels = {f: f.columns()[0] for f in term if f.columns()[0] in table.levels}
        require(len(set(levels.values())) == len(levels), "a term crosses a column with itself")
        numeric = frozenset(term).difference(levels)
        subsets = [s for k in range(len(levels) + 1) for s in itertools.combinations(levels.values(), k)]
        new = [dict.fromkeys(s, False) for s in subsets if (numeric, frozenset(s)) not in spanned]
        spanned |= {(numeric, frozenset(s)) for s in subsets}
        for keeps_first in merged(new):
            kept = [f for f in term if f in numeric or levels[f] in keeps_first]
            lists = [parts[f] if f in numeric or keeps_first[levels[f]] else parts[f][1:] for f in kept]
            afford(len(columns) + math.prod(map(len, lists)), "it has more than 2000 terms", 2000)
            for chosen in itertools.product(*lists):
                columns.append((":".join(name for name, _ in chosen), sum((p for _, p in chosen), Counter())))
    return columns


def merged(subsets: list[dict[str, bool]]) -> list[dict[str, bool]]:
    """A set of factors, and the same with one factor more, are together the latter with all that factor's levels."""
    for short, long in itertools.combinations(subsets, 2):
        added = [name for name in long if name not in short]
        if len(added) == 1 and long == short | {added[0]: False}:
            return merged([long | {added[0]: True} if s is long else s for s in subsets if s is not short])
    return subsets


def factor_columns(factor: Node, table: Table, knots: list[list[str]]) -> Columns:
    """A spline adds its knots to the list."""
    function = factor.text if factor.op == "call" else None
    x = factor.arguments("x")["x"] if function == "C" else factor
    if x.op == "column" and x.text in table.levels:
        first, *others = (f"{x.text}={level}" for level in table.levels[x.text])
        rest = Node("+", (Node("number", (), "1"), *(Node("-", (Node("column", (), name),)) for name in others)))
        return [(first, Counter([rest])), *((name, Counter([name])) for name in others)]
    given = factor.arguments("x", "degree", "raw") if function == "poly" else {"x": factor}
    numeric = all(table.kinds.get(name) not in (None, "levels") for name in given["x"].columns())
    require(function != "C" and numeric, "its formula and its coding differ")
    if function == "bs":
        return spline_columns(factor, table, knots)
    require(given.get("raw") in (None, Node("column", (), "True")), "poly gives raw powers only")
    x, degree = given["x"], given["degree"].whole(1, 50) if "degree" in given else 1
    name = x.text if x.op in ("column", "ends") else x.show(6)
    return [(name + f"^{k}" * (k > 1), atoms_of(x, k)) for k in range(1, degree + 1)]


def atoms_of(node: Node, exponent: int) -> Counter[Any]:
    """A product of whole powers, taken apart."""
    if node.op == "*" or (node.op, node.text, len(node.args)) == ("call", "I", 1):
        return sum((atoms_of(arg, exponent) for arg in node.args), Counter())
    if node.op == "**" and node.args[1].is_constant() and (k := node.args[1].constant()).denominator == 1 and k > 0:
        return atoms_of(node.args[0], exponent * int(k))
    return Counter({node.text if node.op in ("column", "ends") else node: exponent})


# ---- Splines ----


def spline_columns(call: Node, table: Table, all_knots: list[list[str]]) -> Columns:
    """What the call does not state comes from the rows: the extremes, and quantiles that interpolate linearly."""
    given = call.arguments("x", "df", "knots", "degree", "lower_bound", "upper_bound")
    require(not given.keys() >= {"df", "knots"} and given.get("knots", Node("[")).op == "[", "bs has wrong knots")
    x, degree = given["x"], given["degree"].whole(1, 10) if "degree" in given else 3
    values, inner = values_for_knots(x, table), sorted(knot.constant() for knot in given.get("knots", Node("[")).args)
    if "df" in given:
        parts = given["df"].whole(degree, 200) - degree + 1
        places = [Fraction(k * (len(values) - 1), parts) for k in range(1, parts)]
        inner = [values[math.floor(t)] * (1 - t % 1) + values[math.ceil(t)] * (t % 1) for t in places]
    lower = given["lower_bound"].constant() if "lower_bound" in given else values[0]
    knots = [lower, *inner, given["upper_bound"].constant() if "upper_bound" in given else values[-1]]
    require((size := len(inner) + degree) <= 200 and knots == sorted(set(knots)), "a spline's knots do not increase")
    work, bits = x.cost(longest_input(table))
    work += (25 + size / 10) * STEP + words(degree * max(bits, length(knots))) ** 2
    afford(5 * table.rows * size * work, "a spline is too much work")
    all_knots.append(list(map(str, knots)))
    return [(f"bs({x.show()})[{k}]", Counter([b_spline(x, knots, degree, k)])) for k in range(1, size + 1)]


def values_for_knots(x: Node, table: Table) -> list[Real]:
    """In order. With interval predictors, each row counts twice, with the doubles at or outside its ends."""
    X = {name: table.X[name] * (2 if table.intervals else 1) for name in x.columns()}
    for name in X.keys() & table.intervals.keys():
        X[name] = [doubles_around(end)[k] for k in (0, 1) for end in table.intervals[name][k]]
    if x.op in ("column", "ends"):
        return sorted(X[x.text])
    values: list[Real] = []  # both ends of an evaluation in doubles, from the neighbours of each input's nearest double
    for row in transposed(X.values()):
        around = (hull(*(Fraction(math.nextafter(v, way)) for way in (-math.inf, math.inf))) for v in row)
        values += doubles_around(x(dict(zip(X, around, strict=True)), lambda v: hull(*doubles_around(v))))
    return sorted(values)


def b_spline(argument: Node, knots: list[Fraction], degree: int, index: int) -> Callable[[dict[str, Real]], Real]:
    """One B-spline, with the end knots repeated. The outer pieces hold up to the next double."""
    padded = [knots[0]] * degree + knots + [knots[-1]] * degree
    edges = [doubles_around(knots[0])[0], *knots[1:-1], doubles_around(knots[-1])[1]]

    @functools.cache
    def piece(k: int, i: int, order: int) -> list[Real]:
        """Cox and de Boor's recursion, in powers of s, which runs from 0 to 1 between knots k and k + 1."""
        total = [Fraction(order == 0 and i == k + degree)] + [ZERO] * order
        for j, start, stop in [(i, padded[i], padded[i + order]), (i + 1, padded[i + order + 1], padded[i + 1])]:
            if order and start != stop:  # add (x − start) / (stop − start) times the spline j of the order below
                below = scaled(1 / (stop - start), piece(k, j, order - 1))
                total = plus(plus(total, knots[k] - start, [*below, ZERO]), knots[k + 1] - knots[k], [ZERO, *below])
        return total

    def value(row: dict[str, Real]) -> Real:
        sloped = hasattr(x := argument(row), "slope")
        lo, hi, found = low(x.value if sloped else x), high(x.value if sloped else x), []
        require(edges[0] <= lo and hi <= edges[-1], "a spline is not proved to be asked within its knots")
        for k, (a, b) in enumerate(itertools.pairwise(edges)):
            if a <= hi and lo <= b and (lo == hi or (a < hi and lo < b)):
                part = hull(max(a, lo), min(b, hi))
                s = ((Sloped(part, x.slope) if sloped else part) - knots[k]) / (knots[k + 1] - knots[k])
                found.append(functools.reduce(lambda t, c: t * s + c, reversed(piece(k, index, degree))))
        return Sloped(hull(*(f.value for f in found)), hull(*(f.slope for f in found))) if sloped else hull(*found)

    return value


# ---- Quantiles ----
# θ is a fit just when Σ wᵢsᵢAᵢ = 0 for scores sᵢ in [τ − 1, τ] that are τ where Aᵢθ is below the interval of row i,
# and τ − 1 where it is above (R1).


def read_quantile(design: Design) -> tuple[Fraction, list[tuple[Vector, Real, Real, Real]]]:
    """τ, and each row's terms, ends and weight. Rows that are alike are merged, in the order of first appearance."""
    table, tau = design.table, rational(design.settings["quantile"])
    require(0 < tau < 1, "its quantile is not between 0 and 1")
    integers(table.weights)  # refuses sums that would grow too long
    terms, weights = {}, Counter[tuple[Real, ...]]()
    for i, row in enumerate(transposed(design.columns(table.X, table.rows))):
        if table.weights[i]:
            x = tuple(column[i] for column in table.X.values())
            terms[x], lower = row, max(table.lower[i], ZERO) if table.transform else table.lower[i]
            weights[x, lower, table.upper[i]] += table.weights[i]
    return tau, [(terms[x], lo, hi, w) for (x, lo, hi), w in weights.items()]


class GroupedQuantiles:
    """With p distinct rows of terms, each has its own fitted value, between two quantiles of its ends (R2)."""

    def __init__(self, design: Design) -> None:
        groups: dict[Vector, list[list[Real]]] = {}
        (tau, merged_rows), p = read_quantile(design), design.size
        for terms, *rest in merged_rows:
            groups.setdefault(terms, []).append(rest)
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


# ---- Searched quantiles ----


def whole_within(values: Vector) -> tuple[list[int], int]:
    """Integers near one positive multiple of the values, and the sum of their errors."""
    whole = integers([*map(low, values), *map(high, values)])[0]
    return whole[: len(values)], sum(whole[len(values) :]) - sum(whole[: len(values)])


class SearchedQuantiles:
    """A tree of cells limits where the fits can be, and witnesses are fits."""

    def __init__(self, design: Design) -> None:
        (self.tau, rows), evidence, p = read_quantile(design), design.settings["evidence"], design.size
        self.A, lower, upper, self.weights = transposed(rows)
        self.lower, self.upper = (list(map(design.table.on_model_scale, ends)) for ends in (lower, upper))
        saved = [w[name] or [] for w in evidence["witnesses"] for name in ("values", "rates")]
        afford_numbers(saved)
        witness = {"basis": [range(len(rows)), p], "values": [rational, p], "rates": (None, [rational, p])}
        shape = {"origin": [double, p], "axes": [[double, p], p], "witnesses": [witness | {"sides": str}], "tree": str}
        multipliers = [range(1 - 2**31, 2**31), p * evidence["tree"].count("x")]
        evidence = read(evidence, shape | {"multipliers": multipliers}, "evidence")
        self.size, self.origin, self.axes, n = p, evidence["origin"], evidence["axes"], len(rows)
        require(p <= 50 and is_triangular(self.axes), "its axes are not triangular, or they are more than 50")
        inputs = [*self.A, self.weights, lower, upper, [self.tau], self.origin, *self.axes]
        bits = length(itertools.chain(*inputs, map(rational, itertools.chain(*saved))))
        cells = len(evidence["tree"]) * (n * p * (100 + words(bits)) + 10 * STEP * p)
        solving = (3 * len(evidence["witnesses"]) + p) * (n * p + p**3) * (STEP + 4 * words(p * bits) ** 2)
        afford(cells + solving, f"{len(evidence['tree'])} cells and {n} distinct rows are too much work")
        columns = transposed([list(map(as_span, row)) for row in self.A])
        solve([times(columns, column) for column in columns], [[]] * p)  # the design has full rank
        self.kept = self.cover(evidence["tree"], evidence["multipliers"])
        self.witnesses = [self.attained(**witness) for witness in evidence["witnesses"]]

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

    def attained(self, basis: list[int], values: Vector, sides: str, rates: Vector | None) -> list[Vector]:
        """A fit, and a direction in which it can move for ever (R6)."""
        tau, rates, false = self.tau, rates or [ZERO] * self.size, "a witness does not follow from its inputs"
        require(re.fullmatch(f"[+-]{{{len(self.A)}}}", sides), "a witness is not for the distinct rows of its inputs")
        if not is_exact(self.lower + self.upper):  # no saved number can stand for an irrational point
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


# ---- Interval predictors ----
# A row is z = (x, y), its terms and its outcome, centred and scaled so that a fit θ′ to these gives the coefficients
# scale·Tθ′ + shift·e₀ (X6). A fit is a zero of F(θ) = Σ w·x·(y − x·θ). With s = (−θ, 1), λ·F(θ) = Σ w(λ·z)(s·z).

UNPROVED = "a proof does not follow from its inputs"
GRID = 2**128  # the box of all rows is rounded outward to multiples of 1 / GRID


def read_intervals(intervals: Any, table: Table) -> dict[str, list[list[Real]]]:
    found, column = {}, [rational, table.rows]
    for item in read(intervals, [{"name": str, "lower": column, "upper": column}], "intervals"):
        lower, upper = found[item["name"]] = [item["lower"], item["upper"]]
        pairs = transposed([lower, upper])
        require(lower != upper and all(a <= b for a, b in pairs), "an interval predictor is empty, or has no width")
        middles = [float((doubles_around(a)[0] + doubles_around(b)[1]) / 2) for a, b in pairs]
        require(middles == table.X[item["name"]], "the values of an interval predictor are not its midpoints")
    ordered = [item["name"] for item in intervals] == [name for name in table.X if name in found]
    require(found and ordered, "it needs one or more interval predictors, in their order")
    return found


class IntervalPredictors:
    """Each saved end has a witness, which is one data set, and a proof of a bound on U(a) for one a."""

    def __init__(self, design: Design) -> None:
        table, p, ends = design.table, design.size, design.settings["ends"]
        self.design, self.y = design, table.outcomes()
        require(p <= 100 and len(ends) == 2 * p, "it needs two ends for each of up to 100 terms")
        self.afford_proofs(ends)
        exponent, count = range(-1020, 1021), len(table.X)
        shape = {"centres": [double, count], "exponents": [exponent, count], "shift": double}
        scales = read(design.settings["scales"], shape | {"outcome_exponent": exponent}, "scales")
        self.shift, self.scale = scales["shift"], (2 * ONE) ** scales["outcome_exponent"]
        require(design.intercept or not any([*scales["centres"], self.shift]), "it is centred but has no intercept")
        moves = self.moves(scales["centres"], scales["exponents"])

        def moved(atom: Any, values: Vector) -> Vector:
            return [(x - moves[atom][0]) / moves[atom][1] for x in values] if atom in moves else values

        # An open-ended outcome is put at its finite end. A ridge is one more row for each penalised coefficient.
        self.closed = [[x for x in pair if finite(x)] or [ZERO] for pair in zip(*self.y, strict=True)]
        X = table.X | {name: list(map(hull, *pair)) for name, pair in table.intervals.items()}
        y = [(hull(*pair) - self.shift) / self.scale for pair in self.closed]
        rows = transposed([*design.columns(X, table.rows, moved), y])
        rows += [[*row, ZERO] for row in self.T[design.intercept :] if table.ridge]
        self.box = Box(rows, table.weights + [table.ridge] * (len(rows) - table.rows))
        units = [scaled(sign, e) for e in identity(p) for sign in (-1, 1)]
        self.ends = [self.verified(a, end) for a, end in zip(units, ends, strict=True)]

    def afford_proofs(self, ends: list[Any]) -> None:
        p, table = self.design.size, self.design.table
        sums = sum(30 + 4 * p + p * len(end["proof"].get("nodes", ())) / 4 for end in ends)
        step = STEP + words(length([*table.weights, table.ridge]))
        afford((table.rows + p) * (p + 1) * sums * step, "its proofs are too much work")

    def moves(self, centres: Vector, exponents: list[int]) -> dict[str, tuple[Real, Real]]:
        """The centre and scale of each atom that is a predictor. T follows by the binomial theorem."""
        design, moves = self.design, {}
        place = {frozenset(product.items()): j for j, product in enumerate(design.products)}
        plain = design.is_linear or "formula" not in design.settings  # other formulas leave their indicators alone
        for name, centre, exponent in zip(design.table.X, centres, exponents, strict=True):
            if plain or name not in design.table.indicators:
                lowered = {frozenset((p - Counter([name])).items()) for p in design.products if name in p}
                moves[name] = centre if lowered <= place.keys() else ZERO, (2 * ONE) ** exponent
        self.T = [[ZERO] * design.size for _ in design.products]
        for j, product in enumerate(design.products):
            choices = []
            for atom, k in product.items():
                c, s = moves.get(atom, (ZERO, ONE))
                powers = range(0 if c else k, k + 1)
                choices.append([(atom, i, math.comb(k, i) * (-c) ** (k - i) / s**k) for i in powers])
            for choice in itertools.product(*choices):
                lowered_term = frozenset((atom, i) for atom, i, _ in choice if i)
                row = j if lowered_term == frozenset(product.items()) else place[lowered_term]
                self.T[row][j] = math.prod((share for *_, share in choice), start=ONE)
        return moves

    def witness(self, sides: list[str], inside: Vector) -> list[list[Real]]:
        """A value for each cell of each interval predictor, and then for each outcome."""
        values, data, intervals = iter(inside), [], self.design.table.intervals.values()
        allowed: list[Any] = [*map(transposed, intervals), self.closed]
        for text, ends, within in zip(sides, [*intervals, self.y], allowed, strict=True):
            require(len(text) == len(within), "a witness is not for its rows")
            data.append([next(values) if c == "." else ends["-+".index(c)][i] for i, c in enumerate(text)])
            inner = (high(within[i][0]) <= data[-1][i] <= low(within[i][-1]) for i, c in enumerate(text) if c == ".")
            require(all(inner), "a witness lies outside the intervals")
        return data

    def verified(self, a: Vector, end: Any) -> tuple[Vector, Reach, LeastSquares | None]:
        """a, what this end proves of U(a), and the fit to its witness."""
        end = read(end, {"sides": [str], "inside": [double, str(end["sides"]).count(".")], "proof": dict}, "an end")
        (*predictors, outcomes), table = self.witness(end["sides"], end["inside"]), self.design.table
        X, unproved = table.X | dict(zip(table.intervals, predictors, strict=True)), end["proof"] == {"method": "none"}
        y = [x if finite(x) else pair[0] for x, pair in zip(outcomes, self.closed, strict=True)]
        try:
            fit = LeastSquares(self.design, X, (y, y), MAX_WORK / (2 * self.design.size))
            inner, most = fit.greatest(a)
        except CannotCheckError as error:  # a singular witness attains nothing
            require(unproved and not isinstance(error, TooMuchWorkError), str(error))
            return a, (-math.inf, math.inf), None
        if not all(map(finite, outcomes)):  # it claims that a·θ rises without end as these outcomes move out
            pairs = zip(fit.enclosed.influence(a), outcomes, strict=True)
            rises = all(low(g if x > 0 else -g) > 0 for g, x in pairs if not finite(x))
            inner, most = math.inf if rises else -math.inf, math.inf
        if unproved:
            return a, (inner, math.inf), fit
        offset = self.shift * a[0]  # the shift is zero without an intercept
        working = scaled(self.scale, times(transposed(self.T), a))
        return a, (inner, self.bound(working, end["proof"], most - offset) + offset), fit

    def bound(self, a: Vector, proof: Any, witnessed: End) -> Real:
        """A bound on a·θ′. If a plane holds no fit and one fit lies below it, then by continuity all do (X3)."""
        box, p, sides = self.box, self.box.size, zip((-1, 1), self.y, strict=True)
        open_ends = [(i, sign) for sign, ends in sides for i, y in enumerate(ends) if box.weights[i] and not finite(y)]
        if open_ends or proof == {"method": "second-order"}:
            bound, influence = second_order(box, a)
            require(all(high(sign * influence(i)) <= 0 for i, sign in open_ends), UNPROVED)  # none raises a·θ (X5)
        if proof == {"method": "second-order"}:
            return bound
        rest, units = dict(proof), identity(p)
        method = read(rest.pop("method"), ("quadratic", "cones"), "method")
        theta, j = read(rest.pop("theta"), [double, p], "theta"), read(rest.pop("pivot"), range(p), "pivot")
        require(a[j] and witnessed < dot(a, theta), UNPROVED)
        plane: list[Vector] = [plus(units[k], -a[k] / a[j], units[j]) for k in range(p) if k != j]
        (quadratic if method == "quadratic" else cones)(box, theta, plane, rest)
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


def guess(x: Real) -> Fraction:
    """A short rational near x, for a quantity whose value no proof depends on."""
    return Fraction(decimal.Context(40).plus(span(x).lo))


def whiten(H: Sequence[Vector]) -> tuple[list[Vector], Real]:
    """C and σ > 0 with CHCᵀ ⪰ σI by Gershgorin's theorem, so that H is positive definite. C is only a guess."""
    C: list[Vector] = []
    for v, row in zip(identity(len(H)), H, strict=True):
        for c in C:
            v = plus(v, -dot(c, row), c)
        require(low(square := dot(v, times(H, v))) > 0, UNPROVED)
        C.append(list(map(guess, scaled(ONE / increasing("sqrt", span(square)), v))))
    S = [times(C, times(H, c)) for c in C]
    floor = min(low(row[j]) - sum(map(magnitude, row[:j] + row[j + 1 :])) for j, row in enumerate(S))
    require(floor > 0, UNPROVED)
    return C, floor


def magnitude(x: Real) -> Real:
    return max(-low(x), high(x))


class Box:
    """All data whose row i is within radii[i] of centres[i]. Each method bounds something over all of them."""

    def __init__(self, rows: list[Vector], weights: Vector) -> None:
        ends = [[(math.floor(low(x) * GRID), math.ceil(high(x) * GRID)) for x in row] for row in rows]
        self.centres = [[(a + b) // 2 for a, b in row] for row in ends]
        self.radii = [[b - (a + b) // 2 for a, b in row] for row in ends]
        self.weights, self.size = integers(weights)[0], len(rows[0]) - 1
        self.z = [[as_span(Fraction(x, GRID)) for x in row] for row in self.centres]  # these two are in true units
        self.R = [[as_span(Fraction(x, GRID)) for x in row] for row in self.radii]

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
            loads.append(dot(R[:-1], omega) * span(w * max(abs(1 - a) / g - 1 + a, ZERO)))
        x, radii = transposed(self.z)[:-1], transposed(self.R)
        M = [times(x, list(map(mul, column, kept))) for column in x]
        return [plus(M[j], -dot(radii[j], loads) / omega[j], e) for j, e in enumerate(identity(self.size))]


def quadratic(box: Box, theta: Vector, plane: list[Vector], proof: Any) -> None:
    """X1 gives (λ + v)·F(θ + v) ≤ K + b·v − vᵀMv. If that is negative on the plane, F has no zero there (X3).

    With Gⱼ = e₀λⱼ − u₀θⱼ, the outcome's radius r, and c from `peaks`, each row adds w times
        c − u₀e₀ + e₀(λ·z) + u₀(s·z) + |u₀|r + Σ Rⱼ(Gⱼ²/τⱼ + τⱼ)/2 to K,
        ρzⱼ + ρRⱼGⱼ/τⱼ to bⱼ, and
        −ρ²Rⱼ/(2τⱼ) to entry (j, j) of the `curvature`, which makes M.
    """
    p, by_row = box.size, {name: [double, len(box.z)] for name in ("u0", "e0", "rho", "alpha", "gamma")}
    proof = read(proof, {"lambda": [double, p], "omega": [double, p], **by_row}, "proof")
    lam, omega, *offsets, alpha, gamma = proof.values()
    require(min(*omega, *alpha, *gamma) > 0, "a multiplier is not positive")
    # Any u₀, e₀ and ρ will do, so they are moved to the grid. β = 1/(4α) is rounded up to it.
    whole, common = integers([*lam, 0, *scaled(-1, theta), 1])
    unit, lam, s = common * GRID, [*map(span, lam), ZERO], [*map(span, scaled(-1, theta)), ONE]
    moved = transposed([round(x * unit) for x in values] for values in offsets)
    rows = [[*row, GRID, math.ceil(GRID / (4 * a))] for row, a in zip(moved, alpha, strict=True)]
    M, K, b = box.curvature(alpha, gamma, omega), ZERO, [ZERO] * p
    peaks = box.peaks(whole[: p + 1], whole[p + 1 :], rows)
    for w, z, R, row, peak in zip(map(span, box.weights), box.z, box.R, rows, peaks, strict=True):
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
    half = scaled(-HALF, times(plane, b))  # `whiten` raises unless vᵀMv − b·v − K is positive definite on the plane
    whiten([[-K, *half], *([h, *times(plane, times(M, v))] for h, v in zip(half, plane, strict=True))])


# ---- Interval predictors: cones ----


def cones(box: Box, theta: Vector, plane: list[Vector], proof: Any) -> None:
    """Cones cover the plane and its directions. In each, some λ makes λ·F negative at every edge (X8)."""
    p = box.size
    nodes = [({"split": [range(p), 2]}, {"lambda": [double, p]})]
    proof = read(proof, {"stretch": [double, (p - 1) ** 2], "nodes": nodes}, "proof")
    W = [proof["stretch"][j * (p - 1) : (j + 1) * (p - 1)] for j in range(p - 1)]
    require(p <= 4 and is_triangular(W), "its stretch is not triangular")
    along = [[*times(transposed(plane), scaled(-1, w)), ZERO] for w in transposed(W)]
    frame = transposed([[*scaled(-1, theta), ONE], *along])  # takes an edge to its s
    signs = itertools.product((-1, 1), repeat=p - 1)
    queue = deque(([scaled(x, e) for x, e in zip((1, *sign), identity(p), strict=True)], 0) for sign in signs)
    for node in proof["nodes"]:
        require(queue, "its cones are too many")
        edges, depth = queue.popleft()
        if "split" in node:
            require(depth < 48, "its cones are too deep")
            mean = scaled(HALF, plus(edges[node["split"][0]], 1, edges[node["split"][1]]))
            queue += [([*edges[:k], mean, *edges[k + 1 :]], depth + 1) for k in node["split"]]
        else:
            require(all(box.product(node["lambda"], times(frame, edge)) < 0 for edge in edges), UNPROVED)
    require(not queue, "its cones are cut short")


# ---- Interval predictors: second order ----


def norm(v: Vector) -> Real:
    return high(increasing("sqrt", span(total))) if (total := sum(magnitude(x) ** 2 for x in v)) else ZERO


@functools.lru_cache(1)
def expansion(box: Box) -> tuple[list[Vector], list[Real], list[Vector], Real]:
    """Guesses at the inverse of N = Σ wxxᵀ and at the fit; then C and σ with CNCᵀ ⪰ σI throughout."""
    *x, y = transposed(box.z)
    weighted = [list(map(mul, column, box.weights)) for column in x]
    rough = whiten([times(x, column) for column in weighted])[0]
    inverse: list[Vector] = [times(transposed(rough), column) for column in transposed(rough)]
    omega = [guess(norm(column)) for column in transposed(rough)]
    ratios = [(guess(dot(omega, R)), guess(norm(times(rough, z)))) for z, R in zip(box.z, box.R, strict=True)]
    gamma = [min(guess(a / b) + Fraction(1, 2**60), ONE) if b else ONE for a, b in ratios]
    theta = list(map(guess, times(inverse, times(weighted, y))))
    return inverse, theta, *whiten(box.curvature([ZERO] * len(y), gamma, omega))


def second_order(box: Box, a: Vector) -> tuple[End, Callable[[int], Real]]:
    """A bound on a·θ̂, and an enclosure of x·N⁻¹a for any row.

    For any θ and λ, put h = a − Nλ. Then a·θ̂ = a·θ + λ·F(θ) + hᵀN⁻¹F(θ), and x·N⁻¹a = x·λ + xᵀN⁻¹h. For any u and v,
    |uᵀN⁻¹v| ≤ ‖Cu‖‖Cv‖/σ (X4, X5).
    """
    inverse, theta, C, floor = expansion(box)

    def whitened(s: Vector, offset: Vector) -> Real:
        """An upper bound on ‖C(offset + Σ w·x·(s·z))‖."""
        return norm([max(dot(d, offset) + box.product(d, s) for d in (c, scaled(-1, c))) for c in C])

    def influence(i: int) -> Real:
        x = [z + hull(-R, R) for z, R in zip(box.z[i], box.R[i], strict=True)]
        return dot(lam, x) + hull(-(error := norm(times(C, x)) * drift), error)

    lam, s = list(map(guess, times(inverse, a))), [*scaled(-1, theta), ONE]
    drift = whitened([*scaled(-1, lam), ZERO], a) / floor
    return dot(a, theta) + box.product(lam, s) + drift * whitened(s, [ZERO] * box.size), influence


# ---- A limit on the band ----

Cell = tuple[tuple[Fraction, Fraction], ...]
SIGNS = {"at_most": 1, "at_least": -1}
MAX_QUERIES, MAX_SECONDS = 20_000, 120  # values of U for each side of a limit, and processor time for both


def judge_band(record: Any, model: Any, design: Design, theta_box: list[Vector]) -> tuple[str, str | None]:
    verbs = {"proved": "keeps to", "refuted": "BREAKS", "undecided": "is undecided for"}
    item = {"limit": tuple(SIGNS), "input": [rational, len(design.table.X)], "end": (None, dict)}
    shape = {"verdict": tuple(verbs), "limit_on": ("mean", "prediction"), "ranges": dict, "evidence": [item]}
    afford_numbers([item["input"] for item in record["evidence"]])
    claim = read(record, shape | dict.fromkeys((*SIGNS, "level", "content"), (None, rational)), "band_check")
    verdict, on_mean, sides = claim["verdict"], claim["limit_on"] == "mean", [s for s in SIGNS if claim[s] is not None]
    require(sides and (not on_mean or claim["level"] is claim["content"] is None), "it states no such limit")
    stated = f"{' and '.join(f'{side} {record[side]}' for side in sides)} over {json.dumps(record['ranges'])}"
    name = f"the {'fitted value' if on_mean else 'prediction limit'} {verbs[verdict]} {stated}"
    name += ", with dates in days since 1970" if "date" in design.table.kinds.values() else ""
    try:
        add_proofs(model, design, [item for item in claim["evidence"] if item["end"] is not None])
        limits = {side: Limit(model, design, theta_box, SIGNS[side], claim[side]) for side in sides}
        found = band_verdict(design, limits, cells_of(claim["ranges"], design.table), claim["evidence"])
    except TooMuchWorkError as error:
        return name, f"NOT PROVED: {error}"
    if not on_mean:  # from a level and a content of 1/2 up, it lies at or beyond the fitted value
        if (verdict, found) == ("proved", "refuted") and min(claim["level"], claim["content"] or ONE) >= HALF:
            return name, "REFUTED: even a fitted value breaks the limit"
        return name, "NOT PROVED: it rests on the scatter and on quantiles of t, which only `load` encloses again"
    told = {"proved": "the limit holds throughout", "refuted": "a fit breaks the limit", "undecided": "it is open"}
    if "undecided" in (verdict, found):
        return name, f"NOT PROVED: by this check, {told[found]}"
    return name, None if found == verdict else f"REFUTED: {told[found]}"


def cells_of(ranges: Any, table: Table) -> list[Cell]:
    """The ranges in coded predictors: a cell for each combination of levels."""
    choices = []
    for name, values in read(ranges, dict.fromkeys(table.kinds, list), "ranges").items():
        if table.kinds[name] in ("levels", "boolean"):
            levels = table.levels.get(name, ["false", "true"])
            valid = values == [x for x in levels if x in values] and (len(values) == 1 or levels[0] in values)
            require(valid, "its ranges need one level alone, or the first level and any others in order")
            choices.append([[(Fraction(level == value),) * 2 for level in levels[1:]] for value in values])
        else:
            require((ends := read(values, [rational, 2], "a range")) == sorted(ends), "a range is empty")
            choices.append([[tuple(ends)]])
    afford(math.prod(map(len, choices)), "its ranges have too many combinations of levels", MAX_QUERIES)
    return [tuple(itertools.chain(*choice)) for choice in itertools.product(*choices)]


def add_proofs(model: Any, design: Design, proofs: list[Any]) -> None:
    """With interval predictors, the evidence proves bounds on the fitted value at some inputs."""
    require(design.table.intervals or not proofs, "only a fit with interval predictors has proofs in its evidence")
    if design.table.intervals:
        require(design.is_linear and not design.table.transform, "its limit needs linear terms and no transform")
        model.afford_proofs([item["end"] for item in proofs])
        model.ends += [model.verified(scaled(SIGNS[x["limit"]], design.row(x["input"])), x["end"]) for x in proofs]


def band_verdict(design: Design, limits: dict[str, Limit], cells: list[Cell], evidence: list[Any]) -> str:
    """The evidence has inputs to try first."""
    for end in (0, 1):
        design.row([side[end] for side in cells[0]])  # refuses ranges that end where a term is not defined
    afford(len(evidence) * len(cells), "its evidence is too long", 100 * MAX_QUERIES)
    for side, x in ((item["limit"], item["input"]) for item in evidence):
        inside = any(all(a <= v <= b for v, (a, b) in zip(x, cell, strict=True)) for cell in cells)
        if inside and side in limits and limits[side].breaks_at(x):
            return "refuted"
    found = [limit.holds(cells) if design.is_linear else search(limit, cells) for limit in limits.values()]
    return "refuted" if False in found else "proved" if all(found) else "undecided"


class Limit:
    """Is U(sign·A(x)) ≤ limit for every x in some cells? The limit is in the outcome's own units. None is undecided."""

    def __init__(self, model: Any, design: Design, theta_box: list[Vector], sign: int, limit: Fraction) -> None:
        self.model, self.design, self.theta_box, self.sign = model, design, theta_box, sign
        self.queries, self.deadline = MAX_QUERIES, time.process_time() + MAX_SECONDS
        if design.table.transform and sign < 0 and limit <= 0:
            self.limit = math.inf  # no fitted value is negative in those units
        else:
            self.limit = sign * design.table.on_model_scale(limit)
            require(finite(self.limit) and (limit >= 0 or not design.table.transform), "at_most is too low")

    def holds_at(self, rows: Iterable[Vector]) -> tuple[bool | None, End]:
        """The answer for these rows of terms, and a bound on U over them."""
        bound: End = -math.inf
        for row in rows:
            self.queries -= 1
            if self.queries < 0 or time.process_time() > self.deadline:
                raise TooMuchWorkError("the limit was not settled within the limit on work")
            a = scaled(self.sign, row)
            inner, outer = self.model.greatest(a) if is_exact(a) else greatest_near(self, a)
            if inner > high(self.limit):
                return False, math.inf
            bound = max(bound, outer)
        return bound <= low(self.limit) or None, bound

    def breaks_at(self, x: Vector) -> bool:
        return self.holds_at([self.design.row(x)])[0] is False

    def face(self, cell: Cell, slopes: dict[int, Vector]) -> Cell:
        """Where ∂A/∂xₖ·θ has one sign for all θ within the coefficients' bounds, only one end of xₖ matters."""
        sides = list(cell)
        for k, (end, inward) in itertools.product(slopes, ((0, 1), (1, -1))):
            if over_box(scaled(self.sign * inward, slopes[k]), *self.theta_box)[1] <= 0:
                sides[k] = (cell[k][end], cell[k][end])
        afford(2 ** sum(a < b for a, b in sides), "its ranges have too many corners", MAX_QUERIES)
        return tuple(sides)

    def holds(self, cells: list[Cell]) -> bool | None:
        """For linear terms. U is convex, so it is greatest at a corner."""
        slopes: dict[int, Vector] = dict(enumerate(identity(self.design.size)[self.design.intercept :]))
        corners = (x for cell in cells for x in itertools.product(*map(set, self.face(cell, slopes))))
        return self.holds_at(map(self.design.row, corners))[0]


# ---- A limit on a curved band ----


def search(limit: Limit, roots: list[Cell]) -> bool | None:
    """Halve the cell with the highest bound, until all are within the limit or a value is beyond it."""
    queue: list[tuple[End, int, Any]] = [(-math.inf, k, cell) for k, cell in enumerate(roots)]
    settled = True
    while queue:
        _, root, cell = heapq.heappop(queue)
        cell, rows, sides = rows_around(limit, cell)
        holds, bound = limit.holds_at(rows) if rows else (None, math.inf)
        if holds:
            continue
        if holds is False or limit.breaks_at([(a + b) / 2 for a, b in cell]):
            return False
        shares = {k: (cell[k][1] - cell[k][0]) / (roots[root][k][1] - roots[root][k][0]) for k in sides}
        if max(shares.values(), default=0) < 2.0**-200:
            settled = False
            continue
        a, b = cell[k := max(shares, key=shares.__getitem__)]
        for half in ((a, (a + b) / 2), ((a + b) / 2, b)):
            heapq.heappush(queue, (-bound, root, (*cell[:k], half, *cell[k + 1 :])))
    return settled or None


def rows_around(limit: Limit, cell: Cell) -> tuple[Cell, list[Vector], list[int]]:
    """A part of the cell that has its greatest value; rows that bound U there; and the sides worth splitting.

    By the mean value theorem, A(x) = A(c) + Σ Jₖ(xₖ − cₖ) for some Jₖ in the enclosure of ∂A/∂xₖ over the cell. That is
    in the convex hull of its values at the corners, and U is convex. Each row also encloses A at a point of the cell.
    """
    row_at, x, moving = limit.design.row, [hull(a, b) for a, b in cell], [k for k, (a, b) in enumerate(cell) if a < b]
    try:
        rows: list[Vector] = [row_at([*x[:k], Sloped(x[k], ONE), *x[k + 1 :]]) for k in moving]
    except (CannotCheckError, ZeroDivisionError):  # as for a root at zero, which has no derivative
        with contextlib.suppress(CannotCheckError, ZeroDivisionError):
            return cell, [row_at(x)], moving
        return cell, [], moving
    J: dict[int, Vector] = {k: [sloped(v).slope for v in row] for k, row in zip(moving, rows, strict=True)}
    face = limit.face(cell, J)
    moving, rows = [k for k in moving if face[k][0] < face[k][1]], [row_at([(a + b) / 2 for a, b in face])]
    for k in moving:
        rows = [plus(row, side * (cell[k][1] - cell[k][0]), J[k]) for row in rows for side in (-HALF, HALF)]
    return face, rows, [k for k in moving if not is_exact(J[k])]  # a constant slope gains nothing from a split


def greatest_near(limit: Limit, a: Vector) -> Any:
    """U(a) is within U(±(a − m)) of U(m), for a rational m near a. Infinite coefficients spoil that bound."""
    middle = [(low(x) + high(x)) * HALF for x in a]
    rise, fall = (over_box(scaled(side, plus(a, -1, middle)), *limit.theta_box)[1] for side in (1, -1))
    if math.inf in (rise, fall):
        return limit.model.greatest(a)
    inner, outer = limit.model.greatest(middle)
    return inner - fall, outer + rise


class Sloped:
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

    def __pow__(self, k: Real) -> Real:
        raised = pow if type(k) is int else power
        return Sloped(raised(self.value, k), k * raised(self.value, k - 1) * self.slope) if k else ONE

    def apply(self, name: str) -> Sloped:
        return Sloped(apply(name, self.value), DERIVATIVES[name](self.value) * self.slope)

    __radd__, __rmul__, __sub__, __rsub__ = __add__, __mul__, Span.__sub__, Span.__rsub__
    __truediv__, __rtruediv__ = Span.__truediv__, Span.__rtruediv__


def sloped(x: Real) -> Sloped:
    return x if type(x) is Sloped else Sloped(x, ZERO)


DERIVATIVES: dict[str, Callable[[Real], Real]] = {
    "log": lambda x: ONE / x,
    "log2": lambda x: ONE / (x * apply("log", 2 * ONE)),
    "log10": lambda x: ONE / (x * apply("log", 10 * ONE)),
    "sqrt": lambda x: HALF / apply("sqrt", x),
    "exp": lambda x: apply("exp", x),
    "sin": lambda x: apply("cos", x),
    "cos": lambda x: -apply("sin", x),
    "sin π": lambda x: pi() * sin_pi(x + HALF),
}


# ---- Running alone ----

if __name__ == "__main__":
    if len(sys.argv) != 2:
        print("usage: python checker.py FIT.json", file=sys.stderr)
        sys.exit(2)
    sys.exit(main(sys.argv[1]))
