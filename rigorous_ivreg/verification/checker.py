"""Prove a saved sharp fit's claims again from its inputs, in exact integer arithmetic.

    python checker.py FIT.json

This file needs only Python's standard library, and can be copied and run alone. The exit status is 0 if every claim
is proved, 1 if one is false, and 2 if the file cannot be checked.

For each coefficient the claims are: the exact weighted ridge fit lies in [lower, upper] for all outcomes within their
intervals, and neither end is further than `slack` outside the exact range. With the design A, weights W and penalty D,
the coefficient is g·y for a row g of (AᵀWA + D)⁻¹AᵀW. So its extremes take each y at one end, by the sign of g
(proofs/solver.md, S0).

It cannot check trigonometric bases, whose values are irrational, or trained models. It cannot know whether the inputs
in the file are the data that were measured, and it does not read the file's prose.
"""

import json
import math
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import Any

End = Fraction | float  # a rational, a double or ±inf

MAX_BYTES = 256_000_000
MAX_DIGITS = 10_000
MAX_WORK = 3e11  # roughly in nanoseconds


class CannotCheckError(Exception):
    """The file is neither proved nor refuted."""


def integers(values: Sequence[End]) -> tuple[list[int], int]:
    """Finite values as numerators over one denominator."""
    ratios, common = [value.as_integer_ratio() for value in values], 1
    for denominator in {d for _, d in ratios}:
        common = math.lcm(common, denominator)
        if common.bit_length() * len(values) > 8 * MAX_BYTES:
            raise CannotCheckError("the common denominator of the inputs is too long")
    return [n * (common // d) for n, d in ratios], common


class ExactFit:
    """The map from outcomes to coefficients. Raises ZeroDivisionError if the columns are collinear."""

    def __init__(
        self,
        columns: Sequence[Sequence[End]],
        weights: Sequence[End],
        penalties: Sequence[End],
        budget: float = MAX_WORK,
    ) -> None:
        # Clear denominators: column j times scales[j] is a column of integers, and so are the weights and penalties.
        n, p = len(weights), len(columns)
        whole, self.scales = zip(*map(integers, columns), strict=True)
        factors = integers([*weights, *penalties])[0]
        self.rows, self.weights = list(zip(*whole, strict=True)), factors[:n]
        bits = 2 * max(x.bit_length() for column in whole for x in column) + max(factors).bit_length()
        words = 1 + p * bits / 30
        if n * p * p * (100 + words * (1 + bits / 60)) + p**3 * words**2 > budget:
            raise CannotCheckError(f"{n} rows and {p} parameters of this length are too much work in exact arithmetic")

        table = []  # [N | I] for the normal matrix N
        for j in range(p):
            weighted = list(map(mul, whole[j], self.weights))
            table.append([sum(map(mul, weighted, column)) for column in whole] + [int(j == k) for k in range(p)])
            table[j][j] += factors[n + j] * self.scales[j] ** 2
        normal = [row[:p] for row in table]

        # Fraction-free elimination. N is positive semidefinite, so a zero pivot means that it is singular.
        self.determinant = 1
        for j in range(p):
            pivot = table[j]
            if pivot[j] == 0:
                raise ZeroDivisionError("the columns are collinear")
            for i in set(range(p)) - {j}:
                row = table[i]
                table[i] = [(pivot[j] * x - row[j] * y) // self.determinant for x, y in zip(row, pivot, strict=True)]
            self.determinant = pivot[j]
        self.adjugate = [row[p:] for row in table]
        # The elimination need not be trusted: this shows that adjugate / determinant is the inverse of N.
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


def number(value: Any) -> End:
    """A JSON number means its double. A string is "inf", "-inf", an exact decimal, or "p/q"."""
    if type(value) in (int, float) or value in ("inf", "-inf"):
        return float(value)
    parts = [Decimal(part) for part in value.split("/", 1)]
    if any(max(abs(part.adjusted()), len(part.as_tuple().digits)) > MAX_DIGITS for part in parts):
        raise CannotCheckError("a number is too long")
    return Fraction(parts[0]) / Fraction(parts[1] if len(parts) == 2 else 1)


def judge(claim: dict[str, Any], least: End, greatest: End) -> str | None:
    """What is false in one claim, or None. Python compares floats with fractions exactly."""
    lower, upper, slack = (number(claim[key]) for key in ("lower", "upper", "slack"))
    if lower > least or upper < greatest:
        return f"the {'lower' if lower > least else 'upper'} bound lies inside the exact range"
    for end, exact in ((lower, least), (upper, greatest)):
        distance = 0 if end == exact else math.inf if abs(end) == math.inf else abs(Fraction(end) - Fraction(exact))
        if distance > slack:
            return "a bound is further from the exact one than its slack"
    return None


def check(record: Any) -> list[tuple[str, str | None]]:
    """Each coefficient's name, and what is false in its claim or None."""
    if record.get("format") != "rigorous-ivreg fit":
        raise CannotCheckError("it is not a saved fit")
    if record["version"] != 1:
        raise CannotCheckError("it is not format version 1; a newer file needs a newer checker")
    model, inputs = record["model"], record["inputs"]
    if record["kind"] != "sharp" or model["basis"] != "polynomial":
        raise CannotCheckError(
            "only sharp fits on linear or polynomial terms can be, not trigonometric bases or trained models"
        )
    lower, upper = list(map(number, inputs["lower"])), list(map(number, inputs["upper"]))
    n, degree, ridge = record["rows_used"], model["degree"], number(model["ridge"])
    require(len(lower) == len(upper) == n > 0 and type(model["intercept"]) is bool and degree in range(1, 51))
    require(all(a <= b and a < math.inf and b > -math.inf for a, b in zip(lower, upper, strict=True)))
    weights = [1.0] * n if inputs["weights"] is None else list(map(number, inputs["weights"]))
    require(len(weights) == n and min(weights) >= 0 and ridge >= 0)

    terms: list[tuple[str, Sequence[End], End]] = [("intercept", [1.0] * n, 0.0)] if model["intercept"] else []
    for predictor in inputs["predictors"]:
        x = [Fraction(number(value)) for value in predictor["values"]]
        if degree**2 * sum(v.numerator.bit_length() + v.denominator.bit_length() for v in x) > 8 * MAX_BYTES:
            raise CannotCheckError("the powers of the predictors are too long")
        powers = [1] if predictor["indicator"] else range(1, degree + 1)
        terms += [(predictor["name"] + f"^{k}" * (k > 1), [v**k for v in x], ridge) for k in powers]
    names, columns, penalties = zip(*terms, strict=True)
    require(all(len(column) == n for column in columns))
    require(list(names) == [claim["name"] for claim in record["coefficients"]])

    fit, verdicts = ExactFit(columns, weights, penalties), []
    for j, claim in enumerate(record["coefficients"]):
        unit = [float(j == k) for k in range(len(names))]
        verdicts.append((names[j], judge(claim, *extremes(*fit.influence(unit), lower, upper))))
    return verdicts


def require(condition: bool) -> None:
    if not condition:
        raise CannotCheckError("its inputs, model and coefficients are not valid or do not match")


def read(path: str) -> Any:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        require(len(dict(pairs)) == len(pairs))  # a reader and a program could see different values
        return dict(pairs)

    with open(path, "rb") as file:
        data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise CannotCheckError(f"it is above the limit of {MAX_BYTES // 10**6} MB")
    return json.loads(data, object_pairs_hook=without_repeats, parse_constant=lambda _: require(False))


def main(path: str) -> int:
    try:
        verdicts = check(read(path))
    except (CannotCheckError, OSError) as error:
        print(f"error: cannot check {path!a}: {error}", file=sys.stderr)
        return 2
    except Exception as error:  # whatever else goes wrong, it is neither a proof nor a refutation
        print(f"error: cannot check {path!a}: it is truncated or malformed ({error!a:.100})", file=sys.stderr)
        return 2
    for name, fault in verdicts:
        print(f"{name!a}: {'proved' if fault is None else 'REFUTED: ' + fault}")
    refuted = sum(fault is not None for _, fault in verdicts)
    print(f"Claims refuted: {refuted}." if refuted else "Every bound and slack is proved in exact arithmetic.")
    return 1 if refuted else 0


if __name__ == "__main__":
    if len(sys.argv) != 2:
        print("usage: python checker.py FIT.json", file=sys.stderr)
        sys.exit(2)
    sys.exit(main(sys.argv[1]))
