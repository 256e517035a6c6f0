"""The checker, cut down for one fit, gives the whole checker's answer or none."""

import ast
import json

import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.verification import checker, excerpt

from .support import CHECKED, SAMPLES, copy_for, record_of, sample

DATA = {"x": [1, 2, 3, 5, 8, 9], "g": list("ababab"), "y": ["1-2", "2-3", "2-4", "4-5", "7-9", "8-9"]}


@pytest.mark.parametrize("kind", CHECKED)
def test_a_copy_proves_its_own_file_and_refutes_an_edit(kind, path):
    copy, record = copy_for(sample(f"v2-{kind}")), sample(f"v2-{kind}")
    assert copy["main"](str(SAMPLES / f"v2-{kind}.json")) == 0
    record["coefficients"][-1]["upper"] = -1e6
    path.write_text(json.dumps(record))
    assert copy["main"](str(path)) == 1


@pytest.mark.parametrize(
    "formula",
    [
        "y ~ x",
        "y ~ g + x",
        "log(y) ~ x*g",
        "y ~ I(x**-2)",
        "y ~ I(x**1.5)",
        "y ~ I(2**x)",
        "y ~ I(pi*x)",
        "y ~ cos(x)",
        "y ~ bs(x, df=3)",
        "y ~ bs(x**0.5, df=3)",
        "y ~ within(x, 0.01)",
    ],
)
def test_a_copy_has_all_that_a_formula_and_its_limit_need(formula, path):
    fit = ri.fit_formula(formula, DATA)
    record = record_of(fit, path, fit.check_band(at_most=99))
    assert [fault for _, fault in copy_for(record)["check"](record)] == [None] * (len(fit.names) + 1)


@pytest.mark.parametrize("kind", CHECKED)
def test_a_copy_for_another_kind_of_file_passes_nothing(kind, capsys):
    assert copy_for(sample("v1-sharp"))["main"](str(SAMPLES / f"v2-{kind}.json")) == 2
    assert "cut down for another kind of file" in capsys.readouterr().err


@pytest.mark.parametrize("kind", CHECKED)
def test_a_copy_only_leaves_statements_out(kind):
    texts = excerpt.needed_for(sample(f"v2-{kind}")), excerpt.whole()
    kept, whole = (map(ast.dump, ast.parse(text).body) for text in texts)
    assert all(statement in whole for statement in kept)  # the search uses `whole` up, so this holds the order too
    assert len(texts[0]) < 0.7 * len(texts[1])


def test_only_main_can_catch_a_missing_name():
    """Otherwise a copy could go on without a definition that it needs."""
    caught = set()
    for statement in ast.parse(excerpt.whole()).body:
        for node in ast.walk(statement) if getattr(statement, "name", "") != "main" else []:
            if isinstance(node, ast.ExceptHandler):
                caught |= set(getattr(node.type, "elts", [node.type]))
            elif isinstance(node, ast.Call) and ast.unparse(node.func) == "contextlib.suppress":
                caught |= set(node.args)
    kinds = tuple(eval(ast.unparse(node), vars(checker).copy()) for node in caught)
    assert checker.CannotCheckError in kinds
    assert not issubclass(NameError, kinds)
