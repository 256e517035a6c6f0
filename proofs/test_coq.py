"""Check the theorems in coq/, and that the formulas they speak of are the library's.

Everything is compiled in a temporary folder. Each check has a twin with one false detail, which must be refused.
"""

import itertools
import math
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from rigorous_ivreg.numerics import ball, binary64, downward, error_bounds, error_free
from rigorous_ivreg.numerics.ball import Ball
from rigorous_ivreg.training.recursion import Step, enclose_steps

pytestmark = pytest.mark.xdist_group("coq")  # one worker, so that each file is compiled once
TWINS = pytest.mark.parametrize("true", [True, False], ids=["lemma", "false twin"])

SOURCES = {path.stem: path for path in (Path(__file__).parent / "coq").glob("*.v")}
TEXTS = {name: path.read_text(encoding="utf-8") for name, path in SOURCES.items()}
CLAIMS = re.findall(r"^Definition (\w+) : Prop", TEXTS["Statements"], re.M)

STANDARD_AXIOMS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
    "Classical_Prop.classic",
}
"""The three on which Coq builds its real numbers, and the excluded middle."""


class Coq:
    """Runs scripts, and compiles the files that they need on first use."""

    def __init__(self, program, folder):
        self.program, self.folder = program, folder

    def run(self, modules, script):
        for module in modules:
            self._build(module)
        (self.folder / "Script.v").write_text(f"From Ivreg Require Import {' '.join(modules)}.\n{script}", "utf-8")
        return self._compile("Script")

    def output(self, modules, script):
        result = self.run(modules, script)
        assert result.returncode == 0, result.stderr
        return result.stdout

    def _build(self, module):
        if (self.folder / f"{module}.vo").exists():
            return
        for line in re.findall(r"^From Ivreg Require \w+ (.*)\.$", TEXTS[module], re.M):
            for needed in line.split():
                self._build(needed)
        shutil.copy(SOURCES[module], self.folder)
        result = self._compile(module)
        assert result.returncode == 0, result.stderr

    def _compile(self, module):
        command = [self.program, "-q", "-noglob", "-Q", ".", "Ivreg", f"{module}.v"]
        return subprocess.run(command, cwd=self.folder, capture_output=True, encoding="utf-8", timeout=900)


@pytest.fixture(scope="module")
def coq(tool, tmp_path_factory):
    folder = tmp_path_factory.mktemp("coq")

    def has_flocq(program):
        (folder / "Probe.v").write_text("From Flocq Require Zaux.\n")
        return subprocess.run([program, "-q", "Probe.v"], cwd=folder, capture_output=True).returncode == 0

    return Coq(tool("coqc", "Coq's library Flocq", has_flocq), folder)


def assumptions(coq, modules, script):
    """All that `everything` rests on. Any line that Coq prints at the margin counts, such as an unchecked fixpoint."""
    printed = coq.output(modules, f"{script}\nPrint Assumptions everything.")
    return set(re.findall(r"^\S+", printed, re.M)) - {"Axioms:"}


def test_every_claim_is_proved_from_the_standard_axioms(coq):
    """The instances are included, so none of them meets a hypothesis by assuming it."""
    proved = [f"({claim}_holds : Statements.{claim}), @{claim}_instance" for claim in CLAIMS]
    assert assumptions(coq, sorted(SOURCES), f"Definition everything := ({', '.join(proved)}).") == STANDARD_AXIOMS


def test_an_admitted_step_would_be_found(coq):
    script = "Lemma gap : 0 < u. Admitted. Definition everything := Rlt_le _ _ gap."
    assert assumptions(coq, ["Vocabulary"], script) - STANDARD_AXIOMS == {"gap"}


def test_every_claim_has_an_instance_that_applies_it():
    everything = "\n".join(TEXTS.values())
    assert sorted(re.findall(r"^Theorem (\w+)_holds", everything, re.M)) == sorted(CLAIMS)
    instances = re.findall(r"^Example (\w+)_instance(.*?)(?=^Example|^$|\Z)", everything, re.M | re.S)
    assert sorted(claim for claim, text in instances if f"{claim}_holds" in text) == sorted(CLAIMS)


def parts(x):
    """Integers m and e with x = m·2**e, where m has 53 bits unless it is zero."""
    mantissa, exponent = math.frexp(x)
    return int(mantissa * 2**53), exponent - 53


@TWINS
def test_the_constants_are_the_librarys(coq, true):
    """u, η, and γ and the factor of `upper` up to the greatest depth. The twin has the double below one γ."""
    script = ""
    for name, constant in (("u", binary64.UNIT), ("η", binary64.ETA)):
        assert parts(constant)[0] == 2**52
        script += f"Goal {name} = two_to ({parts(constant)[1] + 52}). reflexivity. Qed.\n"
    for depth in (1, 2, 3, 5, 1000, 2**40 + 1, 2**51):
        gamma = error_bounds.gamma(depth) if true else math.nextafter(error_bounds.gamma(depth), 0)
        for name, (m, e) in (("gamma", parts(gamma)), ("growth", parts(error_bounds._growth(depth)))):
            script += f"Goal {name} (Z.to_nat {depth}) = {m} * two_to ({e}). rounded_up. Qed.\n"
    result = coq.run(["Constants"], script)
    assert (result.returncode == 0) is true, result.stderr
    with pytest.raises(OverflowError):  # the first depth that is not `allowed`
        error_bounds.gamma(2**51 + 1)


class Traced:
    """Stands for an array of doubles, and writes down in Coq what the library does to it."""

    shape = (7,)

    def __init__(self, text, nonzero=True):
        self.text, self.nonzero = text, nonzero

    def __str__(self):
        return f"({self.text})"

    def __add__(self, other):
        return Traced(f"{self} ⊕ {other}")

    def __mul__(self, other):
        return Traced(f"{self} ⊗ {other}")

    def __rmul__(self, count):
        return Traced(f"real {count:d} ⊗ {self}")

    def __neg__(self):
        return Traced(f"- {self}")

    def __matmul__(self, other):
        return Traced(f"blas (fun k : nat => {self}) (fun k : nat => {other})")

    def __array_ufunc__(self, ufunc, method, *operands):
        forms = {np.add: "{} ⊕ {}", np.multiply: "{} ⊗ {}", np.absolute: "abs {}", np.ldexp: "{} ⊗ two_to {}"}
        return Traced(forms[ufunc].format(*operands))

    def any(self):
        return self.nonzero


@TWINS
def test_the_formulas_are_the_librarys(coq, true, monkeypatch):
    """Run on symbols, the library must spell out Formulas.v, rounding for rounding. The twin misjudges a depth."""
    symbols = {
        "UNIT": Traced("u"),
        "ETA": Traced("η"),
        "gamma": lambda depth: Traced(f"gamma {depth}"),
        "_growth": lambda depth: Traced(f"growth {depth if true else min(depth, 4)}"),
    }
    for module, name in itertools.product((error_bounds, ball), symbols):
        if hasattr(module, name):
            monkeypatch.setattr(module, name, symbols[name])
    a, b, row, column = (Ball(Traced(f"mid {name}"), Traced(f"rad {name}")) for name in ("a", "b", "(r k)", "(c k)"))
    x, points = Traced("x"), Ball(row.mid, Traced("rad (r k)", nonzero=False))
    traces = {
        "upper x 4 9": error_bounds.upper(x, 4, 9),
        "summation_error x 4 9": error_bounds.summation_error(x, 4, 9),
        "magnitude a": a.magnitude(),
        "widened a x": a.widened(x),
        "ball_neg a": -a,
        "ball_ldexp a e": a.ldexp(Traced("e")),
        "ball_add a b": a + b,
        "ball_add a (ball_neg b)": a - b,
        "ball_mul a b": a * b,
        "ball_matmul (fun _ => blas) true 7 r c": row @ column,
        "ball_matmul (fun _ => blas) false 7 r c": points @ column,
    }
    names = " ".join({formula.split()[0] for formula in traces})
    script = "Parameters (x : R) (e : Z) (a b : ball) (r c : nat -> ball) (blas : vector -> vector -> R).\n"
    for formula, trace in traces.items():
        text = f"Ball {trace.mid} {trace.rad}" if isinstance(trace, Ball) else trace
        script += f"""Goal {formula} = {text}. cbv beta iota zeta delta [{names} mid rad Nat.max].
            match goal with |- ?ours = ?theirs => constr_eq ours theirs end. reflexivity. Qed.\n"""
    result = coq.run(["Formulas"], script)
    assert (result.returncode == 0) is true, result.stderr


@TWINS
def test_the_step_matrices_are_the_librarys(coq, true):
    """With and without momentum, at dyadic values, where doubles are exact. The twin has another step size."""
    features = np.array([[1, 1, 1], [2, -1, 0.5]])
    step = Step(Ball.exact(features @ features.T), Ball.exact(features), slice(1, 4), 0.125 if true else 0.25)
    script = """Definition s := {| size := / 8; count := 3; row := S;
        batch := fun t k => nth k (nth t [[1; 2]; [1; -1]; [1; / 2]] []) 0 |}.\n"""
    for momentum in (0.75, 0.0):
        ours, start = enclose_steps([step], 4, momentum), f"2 ({Fraction(momentum)}) s"
        matrices = {f"step_matrix {start}": ours.state, f"step_inputs {start} (scattered s)": ours.inputs.T}
        for name, matrix in matrices.items():
            for (i, j), entry in np.ndenumerate(matrix):
                script += f"Goal {name} {i}%nat {j}%nat = {Fraction(entry)}.\n"
                script += "cbv - [Rplus Rminus Rmult Ropp Rinv Rdiv IZR]. lra. Qed.\n"
    result = coq.run(["Constants"], script)
    assert (result.returncode == 0) is true, result.stderr


def literal(x):
    if math.isnan(x):
        return "NaN"
    if x == 0 or math.isinf(x):
        return f"(B754_{'infinity' if x else 'zero'} {str(math.copysign(1, x) < 0).lower()})"
    return "(number ({}) ({}))".format(*parts(x))


def printed_doubles(text):
    """The values of type `spec_float` in Coq's output."""
    pattern = r"S754_(nan|zero|infinity|finite)(?:\s+(true|false))?(?:\s+(\d+)\s+\(?(-?\d+))?"
    special = {"nan": math.nan, "zero": 0.0, "infinity": math.inf}
    return [
        math.copysign(math.ldexp(int(m), int(e)) if m else special[kind], -1 if negative == "true" else 1)
        for kind, negative, m, e in re.findall(pattern, text)
    ]


def operands():
    """All pairs of special values, and pairs whose results lie near 1, near overflow and near underflow."""
    special = [0.0, -0.0, -3.0, binary64.ETA, binary64.HUGE, -binary64.HUGE, np.inf, -np.inf, np.nan]
    rng = np.random.default_rng(0)
    exponents = [(0, 0), (0, -53), (1021, 1021), (512, 512), (1000, -990), (-484, -484), (-530, -530), (-1050, 0)]
    exponents = np.repeat([*exponents, (-968, 0), (-30, 1020), (30, -1000)], 6, axis=0)
    drawn = np.ldexp(rng.uniform(-2, 2, exponents.shape), exponents + rng.integers(-2, 3, exponents.shape))
    return np.vstack([list(itertools.product(special, repeat=2)), drawn]).T.copy()


@TWINS
def test_the_kernels_give_the_librarys_bits(coq, true):
    """Coq runs Kernels.v. The twin trusts the error of products that underflow."""
    a, b = operands()
    with np.errstate(all="ignore"), pytest.MonkeyPatch.context() as patch:
        if not true:
            patch.setattr(downward, "SMALLEST_SAFE_PRODUCT", binary64.ETA)
        results = {
            "SPLITTER": np.full(len(a), error_free.SPLITTER),
            "SMALLEST_SAFE_PRODUCT": np.full(len(a), error_free.SMALLEST_SAFE_PRODUCT),
            "snd (two_sum a b)": error_free.two_sum(a, b)[1],
            "product_error a b": error_free.two_product(a, b)[1],
            "add a b": downward.add(a, b),
            "scale a (-1030)": downward.scale(a, -1030),
            "scale a 30": downward.scale(a, 30),
            "multiply a b": downward.multiply(a, b),
            "divide a (Babs b)": downward.divide(a, np.abs(b)),
            "signed_root (number 1 0) (Babs a)": downward.signed_root(np.abs(a), 1.0),
            "signed_root (number (-1) 0) a": downward.signed_root(a, -1.0),
        }
    if not true:
        results = {"multiply a b": results["multiply a b"]}
    pairs = "; ".join(f"({literal(x)}, {literal(y)})" for x, y in zip(a, b, strict=True))
    script = f"""From Coq Require Import ZArith List. From Flocq Require Import BinarySingleNaN. Import ListNotations.
        Open Scope Z_scope. Set Printing Depth 100000.
        Eval vm_compute in map (fun '(a, b) => map (@B2SF 53 1024) [{"; ".join(results)}]) [{pairs}]."""
    theirs = np.reshape(printed_doubles(coq.output(["Kernels"], script)), (len(a), len(results)))
    differences = [
        (name, x, y)
        for (name, ours), column in zip(results.items(), theirs.T, strict=True)
        for x, y, one, other in zip(a, b, ours, column, strict=True)
        if one.hex() != other.hex()
    ]
    assert (not differences) is true, differences
