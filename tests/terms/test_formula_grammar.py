"""What a formula may say, what it means, and how a bad one is refused."""

import numpy as np
import pandas as pd
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.baselines.linear import approx_terms
from rigorous_ivreg.data.coding.predictors import learn_coding
from rigorous_ivreg.data.rows.block import Block
from rigorous_ivreg.data.rows.source import MemorySource
from rigorous_ivreg.terms.design import Design
from rigorous_ivreg.terms.formula.formula import wanted_by
from rigorous_ivreg.terms.formula.parsed import ParsedFormula
from rigorous_ivreg.terms.formula.syntax import parse_sides
from tests.support import runs

RANDOM = np.random.default_rng(0)
FRAME = pd.DataFrame({name: RANDOM.uniform(1, 3, 200) for name in ("x", "z", "my x")})
FRAME = FRAME.assign(
    a=RANDOM.choice(list("pqr"), 200), b=RANDOM.choice(list("uv"), 200), k=RANDOM.integers(3, size=200)
)


def design_of(text):
    formula = ri.Formula(text)
    coding, columns = learn_coding(FRAME, len(FRAME), wanted=wanted_by(formula))
    source = MemorySource(Block.checked(columns, ri.Interval(np.zeros(len(FRAME))), None))
    return Design.checked(coding, True, formula, source), columns


def assert_same_space(text):
    formulaic = pytest.importorskip("formulaic")
    ours = approx_terms(*design_of(text))
    context = {"sqrt": np.sqrt, "sin": np.sin, "cos": np.cos, "pi": np.pi}
    theirs = formulaic.model_matrix(text, FRAME, context=context).to_numpy(float)
    ranks = [np.linalg.matrix_rank(matrix, 1e-8) for matrix in (ours, theirs, np.c_[ours, theirs])]
    assert ranks == [ours.shape[1]] * 3, text


@pytest.mark.parametrize(
    "text",
    [
        "x + `my x` - 1",
        "0 + a + b",
        "a:b",
        "0 + a:b:C(k)",
        "a*b*x - a:b:x",
        "(x + z + a)**2",
        "x:a + z:a:b",
        "log(x) + log2(z):a + log10(`my x`) + sqrt(x) + exp(-z)",
        "sin(2*pi*x) + cos(x/2) + I(x**2/z - 3) + I(2**-x) + I(z**0.3)",
        "poly(x, 3) * b",
        "bs(x, df=6) + bs(z, knots=[1.5, 2], degree=2):b",
        "0 + bs(x, df=4, degree=1, lower_bound=0, upper_bound=4)",
    ],
)
def test_the_columns_span_the_space_of_formulaic(text):
    assert_same_space(text)


def test_random_interactions_span_the_space_of_formulaic():
    random = np.random.default_rng(1)
    for _ in range(runs(25)):
        factors = ["a", "b", "C(k)", "x", "log(z)"]
        terms = [":".join(random.choice(factors, random.integers(1, 4), replace=False)) for _ in range(3)]
        assert_same_space(" + ".join([random.choice(["0", "1"]), *terms]))


def test_names():
    names = design_of("a:b + I( x ** 2 ) + poly(z, 2) + a + b + bs(x, degree=1) + C(k) - 1")[0].names
    assert names == (
        *("I(x**2)", "z", "z^2", "a=p", "a=q", "a=r", "b=v", "bs(x)[1]", "k=1", "k=2", "a=q:b=v", "a=r:b=v"),
    )


@pytest.mark.parametrize(
    "text", ["-a**-b*c", "(-a)**2", "a - (b - c)/(d*e)", "a + -(b*c)", "(a**b)**c", "`pi`*pi - -a"]
)
def test_a_tree_prints_as_text_that_parses_to_it(text):
    tree = parse_sides(text).right
    assert parse_sides(str(tree)).right == tree


def test_the_parts_of_a_formula():
    parsed = ParsedFormula.of('log10(within(y, "2%")) ~ interval(lo, hi) + rounded(w) + C(k):x | firm')
    assert (parsed.left.transform, parsed.left.reading.relative * 50, parsed.absorbed) == ("log10", 1, "firm")
    assert (parsed.wanted.columns, parsed.wanted.categorical) == (("interval(lo, hi)", "w", "k", "x"), {"k"})
    assert [(r.column, r.upper) for r in parsed.readings.values()] == [("lo", "hi"), ("w", None)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lgo(x)", "did you mean 'log'"),
        ("np.log(x)", "did you mean 'log'"),
        ("open('file')", "no function 'open'"),
        ("I(x[0])", "unexpected '\\['"),
        ("x^2", r"I\(x\*\*2\)"),
        ("x**2", r"I\(x\*\*2\)"),
        ("x/z", r"I\(x/z\)"),
        ("x - z", "not there"),
        ("x +", "ends too early"),
        ("", "ends too early"),
        ("my x", "backticks"),
        ("x + 2", "not a term"),
        ("y ~ x", "fit_formula"),
        ("log(x, 2)", "one argument"),
        ("log(C(x))", "cannot stand inside"),
        ("poly(x, 2.5)", "whole number"),
        ("bs(x, df=2)", "from 3 to"),
        ("bs(x, df=5, knots=[1])", "not both"),
        ("bs(x, knots=[z])", "plain number"),
        ("bs(x, knots=[1, 1])", "twice"),
        ("within(x, -1)", "radius"),
        ("x | a + b", "one column"),
        ("I((x**99)**99)", "too large"),
        ("I(x*1e999)", "beyond the range"),
        ("I(x**(1/0))", "division by zero"),
        pytest.param("x + " * 6000 + "x", "above the limit of 20,000", id="long"),
        pytest.param("(" * 999 + "x" + ")" * 999, "nested", id="deep"),
        pytest.param("I(" + "x*" * 999 + "x)", "nested", id="long product"),
        pytest.param("(" + "+".join(f"x{j}" for j in range(40)) + ")**8", "limit", id="many terms"),
        (":".join("abcdefghi"), "limit of 8"),
        (None, "is text"),
    ],
)
def test_a_bad_formula_gets_one_short_line(text, message):
    with pytest.raises(ri.InputError, match=message) as error:
        ri.Formula(text)
    assert len(str(error.value)) < 200
