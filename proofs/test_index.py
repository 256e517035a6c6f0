"""The index, the pages, the code and the tests must agree."""

import ast
import pkgutil
import re
from pathlib import Path

import pytest

HERE = Path(__file__).parent
LABEL = r"[A-Z]\d+"


def text(path):
    return path.read_text(encoding="utf-8")


def functions(path):
    return {node.name for node in ast.parse(text(path)).body if isinstance(node, ast.FunctionDef)}


STATEMENTS = {
    label: (page.name, title)
    for page in HERE.glob("*.md")
    for label, title in re.findall(rf"^## ({LABEL})\. (.*)", text(page), re.M)
}
ROWS = re.findall(
    rf"^\| \[({LABEL})\]\((.*?)\) \| (.*?) \| `(.*?)` \| `(.*?)::(.*?)` \| (.*) \|$", text(HERE / "README.md"), re.M
)


def test_every_statement_has_one_row():
    assert STATEMENTS
    assert sorted((label, (page, title)) for label, page, title, *_ in ROWS) == sorted(STATEMENTS.items())


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row[0])
def test_a_row_names_code_that_cites_it_and_a_test_that_exists(row):
    label, _, _, function, file, test, _ = row
    pkgutil.resolve_name(f"rigorous_ivreg.{function}")
    paths = (HERE.parent.joinpath("rigorous_ivreg", *function.split(".")[:k]).with_suffix(".py") for k in range(1, 5))
    assert re.search(rf"\b{label}\b", text(next(path for path in paths if path.exists())))
    assert test in functions(HERE.parent / "tests" / file)


def test_every_machine_check_is_listed_and_exists():
    listed = {pair for row in ROWS for pair in re.findall(r"`(\w+\.py)::(\w+)`", row[-1])}
    twinned = {
        (path.name, name)
        for path in HERE.glob("test_*.py")
        if path.name != "test_coq.py"  # its checks belong to no one statement
        for name in re.findall(r"^@TWINS\ndef (\w+)", text(path), re.M)
    }
    assert listed == twinned


def test_every_claim_in_coq_is_listed_and_marked_in_the_index():
    claims = re.findall(r"^Definition (\w+) : Prop", text(HERE / "coq" / "Statements.v"), re.M)
    assert sorted(re.findall(r"`([A-Z]\d+_\w+)`", text(HERE / "README.md"))) == sorted(claims)
    marked = {row[0] for row in ROWS if "in Coq" in row[-1]}
    assert marked == {claim.split("_")[0] for claim in claims} & set(STATEMENTS)


def test_citations_in_the_code_point_at_the_right_page():
    sources = "\n".join(map(text, (HERE.parent / "rigorous_ivreg").rglob("*.py")))
    citations = re.findall(rf"proofs/([\w-]+\.md),\s+({LABEL})", sources)
    assert citations
    assert all(STATEMENTS[label][0] == page for page, label in citations)
