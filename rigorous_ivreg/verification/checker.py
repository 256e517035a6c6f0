"""Prove a saved sharp fit's claims again from its inputs, in exact integer arithmetic.

    python checker.py FIT.json

This file needs only Python's standard library, and can be copied and run alone. The exit status is 0 if every claim
is proved, 1 if one is false, and 2 if the file cannot be checked.

For each coefficient the claims are: the exact weighted ridge fit lies in [lower, upper] for all outcomes within their
intervals, and neither end is further than `slack` outside the exact range. With the design A, weights W and penalty D,
the coefficient is g·y for a row g of (AᵀWA + D)⁻¹AᵀW. So its extremes take each y at one end, by the sign of g
(proofs/solver.md, S0).

A JSON number means its double, and a string its exact value. Every field must be as the format describes it
(docs/saved-fits.md), even one that the proof does not use, since another reader might take it to mean another model.

It cannot check formulas, trigonometric bases or trained models. It cannot know whether the inputs in the file
are the data that were measured, and it does not read the file's prose.
"""

import contextlib
import json
import math
import re
import sys
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import Any, TextIO

End = Fraction | float  # a rational, a double or ±inf

MAX_BYTES = 256_000_000
MAX_DIGITS = 10_000
MAX_WORK = 3e11  # roughly in nanoseconds
MAX_PREPARATION = MAX_WORK / 100  # for each step that comes before the whole work can be estimated

DECIMAL = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]([+-]?[0-9]{1,9}))?")


class CannotCheckError(Exception):
    """The file is neither proved nor refuted."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise CannotCheckError(otherwise)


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
            raise CannotCheckError("the common denominator of the inputs is too long")
    factors = {d: common // d for d in denominators}
    return [n * factors[d] for n, d in ratios], common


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
        require(100 * n * p * p <= budget, too_much)
        whole, self.scales = zip(*(integers(column, MAX_PREPARATION / p) for column in columns), strict=True)
        factors = integers([*weights, *penalties])[0]
        self.rows, self.weights = list(zip(*whole, strict=True)), factors[:n]
        penalised = [scale for scale, penalty in zip(self.scales, penalties, strict=True) if penalty]
        bits = 2 * max(x.bit_length() for column in (*whole, penalised) for x in column) + max(factors).bit_length()
        inverse, rest = words(p * bits), words(outcome_bits + max(self.scales).bit_length())
        solving = n * p * p * (100 + inverse * (1 + bits / 60)) + p**3 * inverse**2
        require(solving + 2 * p * rest * (n * inverse + rest) <= budget, too_much)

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


def extremes(g: Sequence[int], denominator: int, lower: Sequence[End], upper: Sequence[End]) -> tuple[End, End]:
    """The least and the greatest value of g·y / denominator over the intervals."""

    def total(if_positive: Sequence[End], if_negative: Sequence[End], infinity: float) -> End:
        y = [a if x > 0 else b if x < 0 else 0.0 for x, a, b in zip(g, if_positive, if_negative, strict=True)]
        if math.inf in y or -math.inf in y:
            return infinity
        whole, common = integers(y)
        return Fraction(sum(map(mul, g, whole)), denominator * common)

    return total(lower, upper, -math.inf), total(upper, lower, math.inf)


def judge(claim: Sequence[End], least: End, greatest: End) -> str | None:
    """What is false in one claim, or None. Python compares floats with fractions exactly."""
    lower, upper, slack = claim
    if lower > least or upper < greatest:
        return f"the {'lower' if lower > least else 'upper'} bound lies inside the exact range"
    for end, exact in ((lower, least), (upper, greatest)):
        distance = 0 if end == exact else math.inf if abs(end) == math.inf else abs(Fraction(end) - Fraction(exact))
        if distance > slack:
            return "a bound is further from the exact one than its slack"
    return None


def fields(value: Any, **types: type | tuple[type, ...]) -> list[Any]:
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


def numbers(*lists: list[Any]) -> list[list[End]]:
    """A JSON number means its double. A string is "inf", "-inf", an exact decimal, or "p/q"."""

    def number(value: Any) -> End:
        if type(value) in (int, float) or value in ("inf", "-inf"):
            return float(value)
        require(type(value) is str, "a list of numbers holds something else")
        parts = [Decimal(part) for part in value.split("/", 1)]
        require(all(max(abs(x.adjusted()), len(x.as_tuple().digits)) <= MAX_DIGITS for x in parts), too_long)
        require(all(parts[1:]), "a denominator is zero")
        return Fraction(parts[0]) / Fraction(parts[1]) if parts[1:] else Fraction(parts[0])

    too_long = "its numbers are too long"
    texts = (value for values in lists for value in values if type(value) is str and value not in ("inf", "-inf"))
    require(sum(digits(text) ** 2 for text in texts) / 100 <= MAX_PREPARATION, too_long)
    return [list(map(number, values)) for values in lists]


def coded_predictors(coding: Any) -> list[tuple[str, bool]]:
    """The name of each predictor that a table's columns give, and whether it is an indicator."""
    names, _, columns, *codes = fields(coding, names=list, by_name=bool, columns=list, missing=list, not_missing=list)
    predictors, malformed = [], "the coding of its predictors is malformed"
    for column in columns:
        if column["kind"] == "levels":
            name, _, levels, ignore_case = fields(column, name=str, kind=str, levels=list, ignore_case=bool)
            keys = [unicodedata.normalize("NFKC", " ".join(level.split())) for level in levels]
            keys = [re.sub(r"^(-?\d+)\.0+$", r"\1", key) for key in keys]
            require(2 <= len(levels) == len({key.casefold() if ignore_case else key for key in keys}), malformed)
            predictors += [(f"{name}={level}", True) for level in levels[1:]]
        elif column["kind"] == "date":
            fields(column, name=str, kind=str, unit=str, origin=str, zoned=bool, format=(str, type(None)))
            require((column["unit"], column["origin"]) == ("day", "1970-01-01"), malformed)
            predictors.append((column["name"], False))
        else:
            name, kind = fields(column, name=str, kind=str)
            require(kind in ("number", "boolean"), malformed)
            predictors.append((name, kind == "boolean"))
    require(all(type(code) is str for listed in codes for code in listed), malformed)
    require(len({column["name"] for column in columns}) == len(columns), malformed)
    require(names == [name for name, _ in predictors], malformed)
    return predictors


def check(record: Any) -> list[tuple[str, str | None]]:
    """Each coefficient's name, and what is false in its claim or None."""
    require(type(record) is dict and record.get("format") == "rigorous-ivreg fit", "it is not a saved fit")
    require(record["version"] in (1, 2), "it is not format version 1 or 2; a newer file needs a newer checker")
    require("outcome" not in record and "formula" not in record["model"], "a fit to a formula is beyond this checker")
    require(
        record["kind"] == "sharp" and record["model"]["basis"] == "polynomial",
        "only sharp fits on linear or polynomial terms can be, not trigonometric bases or trained models",
    )
    real, heading = (int, float, str), {"format": str, "version": int, "written_by": str, "kind": str, "guarantee": str}
    *_, n, coefficients, model, inputs = fields(
        record, **heading, rows_used=int, coefficients=list, model=dict, inputs=dict
    )
    coding, intercept, _, degree, ridge, precision = fields(
        model, coding=dict, intercept=bool, basis=str, degree=int, ridge=real, precision=(str, int)
    )
    require(1 <= degree <= 50 and precision in ("auto", "double", *range(53, 4097)), "a setting is out of range")
    predictors, lower, upper, weights = fields(
        inputs, predictors=list, lower=list, upper=list, weights=(list, type(None))
    )
    predictors = [fields(predictor, name=str, indicator=bool, values=list) for predictor in predictors]
    require([(name, flag) for name, flag, _ in predictors] == coded_predictors(coding), "its inputs and coding differ")
    given = [lower, upper, [1.0] * len(lower) if weights is None else weights, *(x for *_, x in predictors)]
    require(n > 0 and all(len(values) == n for values in given), "its inputs do not all have rows_used rows")

    terms = [(j, k) for j, (_, indicator, _) in enumerate(predictors) for k in range(1, 2 if indicator else degree + 1)]
    names = ["intercept"] * intercept + [predictors[j][0] + f"^{k}" * (k > 1) for j, k in terms]
    require(0 < len(set(names)) == len(names) <= 2000, "it needs from 1 to 2000 terms, with different names")
    claims = [fields(claim, name=str, lower=real, upper=real, slack=real) for claim in coefficients]
    require([claim[0] for claim in claims] == names, "its coefficients are not those of its model")
    claims = numbers(*(claim[1:] for claim in claims))
    require(all(float(x) == x for claim in claims for x in claim), "a bound or a slack is not a double")

    (ridge,), lower, upper, weights, *X = numbers([ridge], *given)
    tiny, huge = sys.float_info.min, sys.float_info.max
    valid = (a <= b and a < math.inf and b > -math.inf for a, b in zip(lower, upper, strict=True))
    require(all(valid), "an outcome is an empty interval")
    require(all(-huge <= end <= huge or type(end) is float for end in lower + upper), "an outcome is out of range")
    require(ridge == 0 or tiny < ridge <= huge, "its ridge is out of range")
    require(all(math.isfinite(x) for values in (weights, *X) for x in values), "a predictor or a weight is infinite")
    require(any(weights) and all(w == float(w) >= 0 or float(w) > tiny for w in weights), "a weight is out of range")

    lengths = [[sum(map(int.bit_length, x.as_integer_ratio())) for x in values] for values in X]
    short = sum(k * sum(lengths[j]) for j, k in terms if k > 1) <= 8 * MAX_BYTES
    short = short and sum(words(k * bits) ** 2 for j, k in terms if k > 1 for bits in lengths[j]) <= MAX_PREPARATION
    require(short, "the powers of the predictors are too long")
    columns = [[1.0] * n] * intercept + [X[j] if k == 1 else [Fraction(x) ** k for x in X[j]] for j, k in terms]
    penalties = [0.0] * intercept + [ridge] * len(terms)
    return list(zip(names, verdicts(columns, weights, penalties, lower + upper, claims), strict=True))


def verdicts(
    columns: Sequence[Sequence[End]], weights: list[End], penalties: list[End], ends: list[End], claims: list[list[End]]
) -> list[str | None]:
    """What is false in the claim on each coefficient. `ends` has the outcomes' lower ends, then the upper ones."""
    whole, common = integers([end if -math.inf < end < math.inf else 0 for end in ends])
    scaled = [x if -math.inf < end < math.inf else end for x, end in zip(whole, ends, strict=True)]
    try:
        fit = ExactFit(columns, weights, penalties, outcome_bits=max(x.bit_length() for x in (*whole, common)))
    except ZeroDivisionError as error:
        raise CannotCheckError(error) from None
    n, found = len(weights), []
    for j, claim in enumerate(claims):
        g, denominator = fit.influence([float(j == k) for k in range(len(claims))])
        found.append(judge(claim, *extremes(g, denominator * common, scaled[:n], scaled[n:])))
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
        faults = check(read(path))
    except (CannotCheckError, OSError) as error:
        tell(f"error: cannot check {path!r}: {error}", sys.stderr)
        return 2
    except Exception as error:  # whatever else goes wrong, it is neither a proof nor a refutation
        tell(f"error: cannot check {path!r}: it is truncated or malformed ({error!r:.100})", sys.stderr)
        return 2
    for name, fault in faults:
        tell(f"{name!r}: {'proved' if fault is None else 'REFUTED: ' + fault}", sys.stdout)
    refuted = sum(fault is not None for _, fault in faults)
    tell(
        f"Claims refuted: {refuted}." if refuted else "Every bound and slack is proved in exact arithmetic.", sys.stdout
    )
    return 1 if refuted else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        print("usage: python checker.py FIT.json", file=sys.stderr)
        sys.exit(2)
    sys.exit(main(sys.argv[1]))
