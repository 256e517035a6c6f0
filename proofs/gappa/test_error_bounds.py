"""Gappa proves the error bounds of proofs/native.md, from the code and the constants that C compiles.

A script names constants in capitals. `prove` puts in their values, after the definitions that it takes from C.
"""

import math
import re
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest

from proofs.gappa.source import ARRAYS, CONSTANTS, Translation

HERE = Path(__file__).parent
PREAMBLE = "#@ -Eprecision=128\n#@ -Eno-auto-dichotomy\n@rnd = float<53, ne>;\n"
MARGIN = "0.999"  # N5
PAIR_OPERATIONS = {
    "pair_sum": "PAIR_ERROR",
    "pair_product": "PAIR_ERROR",
    "pair_mul_add": "PAIR_ERROR",
    "pair_quotient": "QUOTIENT_ERROR",
}
# The Taylor coefficients, and a bound on the rest of the series over |r|⁹ for |r| ≤ 1/9.
TAYLOR = {
    "EXPM1": (lambda k: Fraction(1, math.factorial(k)), Fraction(2, math.factorial(9))),
    "LOG1P": (lambda k: Fraction(-((-1) ** k), k), Fraction(1, 8)),
    "SINE": (lambda k: Fraction((0, 1, 0, -1)[k % 4], math.factorial(k)), Fraction(1, math.factorial(9))),
    "COSINE": (lambda k: Fraction((1, 0, -1, 0)[k % 4], math.factorial(k)), Fraction(1, math.factorial(9))),
    "ARCTAN": (lambda k: Fraction((0, 1, 0, -1)[k % 4], k), Fraction(1, 9)),
}
REDUCTIONS = [("EXP", "EXP_LIMIT", "EXPM1"), ("ANGLE", "LARGEST_ANGLE", "SINE"), ("ANGLE", "LARGEST_ANGLE", "COSINE")]
FUNCTIONS = {
    "exponentials": ["EXP_ERROR", "EXPM1_ERROR", "TANH_ERROR", "SIGMOID_ERROR"],
    "logarithms": ["LOG1P_RADIUS", "LOG_ERROR", "LOG_ABSOLUTE_ERROR"],
    "powers": ["POWER_ERROR", "INTEGER_POWER_ERROR"],
    "trigonometry": ["SINE_ERROR", "TANGENT_FACTOR", "ARCTAN_RADIUS", "ARCTAN_ERROR"],
}
FUSED = pytest.mark.parametrize("fused", [True, False], ids=["fused", "unfused"])


@pytest.fixture(autouse=True)
def gappa(tool):
    tool("gappa")


def literal(value):
    if isinstance(value, float):
        return value.hex() if value >= 0 else f"({value.hex()})"
    return f"({value.numerator} / {value.denominator})" if isinstance(value, Fraction) else value


def complaints(text):
    """All that Gappa has against a script. It exits with 0 after a false hint, and only warns."""
    run = subprocess.run(["gappa"], input=PREAMBLE + text, capture_output=True, text=True, timeout=300)
    return run.stdout + run.stderr + (f"exit status {run.returncode}" if run.returncode else "")


def prove(script, code=None, given="", **values):
    text = re.sub(r"#.*", "", (HERE / f"{script}.g").read_text("utf-8"))
    if code:
        text = given + "\n".join(code.lines) + text
        values["UNDERFLOWS"] = " /\\ ".join(f"|{name}| <= 1b-200" for name in code.underflows) or "|none| <= 0"
    values = CONSTANTS | {"MARGIN": MARGIN} | values
    return complaints(re.sub(r"\b[A-Z][A-Z0-9_]+\b", lambda name: literal(values[name[0]]), text))


def refuted(said):
    return "some properties were not satisfied" in said


@FUSED
@pytest.mark.parametrize(("name", "bound"), PAIR_OPERATIONS.items())
def test_pairs(name, bound, fused):
    code = Translation(name, fused)
    assert prove(name, code) == ""
    assert refuted(prove(name, code, **{bound: 2.0**-106}))


@pytest.mark.parametrize(("name", "limit", "series"), REDUCTIONS)
def test_reductions(name, limit, series):
    values = dict(zip(["STEP_HI", "STEP_LO"], ARRAYS[f"{name}_STEP"], strict=True))
    values |= {"PER_UNIT": CONSTANTS[f"{name}_STEPS_PER_UNIT"], "LIMIT": CONSTANTS[limit]}
    radius = CONSTANTS[f"{series}_RADIUS"]
    assert prove("reduction", RADIUS=radius, **values) == ""
    assert refuted(prove("reduction", RADIUS=radius * 0.99, **values))


@FUSED
@pytest.mark.parametrize("name", TAYLOR)
def test_series(name, fused):
    compiled, (true, remainder) = ARRAYS[f"{name}_SERIES"], TAYLOR[name]
    assert compiled[1] in (0, 1)  # what `exact_multiple` needs
    assert compiled[2] in (0, 0.5, -0.5)
    values = {f"C{k}": compiled[k] for k in range(1, 9)} | {f"T{k}": true(k) for k in range(1, 9)}
    values |= {"REMAINDER": remainder, "RADIUS": CONSTANTS[f"{name}_RADIUS"]}
    values["SERIES_ERROR"] = CONSTANTS[f"{name}_SERIES_ERROR"]
    arguments = "series", Translation("series", fused), "r_hi = m * share;\nr_lo = r_hi * offset;\n"
    assert prove(*arguments, **values) == ""
    if fused and name == "EXPM1":
        assert refuted(prove(*arguments, **values | {"C3": compiled[3] * (1 + 2.0**-46)}))


@pytest.mark.parametrize(("script", "bounds"), FUNCTIONS.items(), ids=FUNCTIONS)
def test_functions(script, bounds):
    assert prove(script) == ""
    assert [name for name in bounds if not refuted(prove(script, **{name: CONSTANTS[name] / 2}))] == []


def test_a_false_hint_fails():
    assert "Warning" in complaints("{ x in [0, 1] -> x * (1 - x) <= 0 }\nx * (1 - x) -> 0 * x;")
