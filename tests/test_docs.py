"""The manual's code runs, its links lead somewhere, and its reference is complete."""

import doctest
import importlib
import re
import shlex
import shutil

import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli import main
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = (
    "training",
    "verification",
    "verification.strategies",
    "baselines",
    "plot",
    "report",
    "estimators",
    "distributed",
)


def text(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_code_of_a_page_runs(page, tmp_path, monkeypatch):
    """Python blocks share one namespace. Commands run if their data are in the repository."""
    shutil.copytree(ROOT / "docs/examples", tmp_path / "docs/examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    namespace = {}
    for language, code in re.findall(r"^```(\w+)\n(.*?)^```", text(page), re.M | re.S):
        if code.startswith(">>>"):
            session = doctest.DocTestParser().get_doctest(code, namespace, page.name, None, 0)
            assert doctest.DocTestRunner().run(session, clear_globs=False).failed == 0
            namespace = session.globs
        elif language == "python":
            exec(compile(code, str(page), "exec"), namespace)
        elif language == "sh":
            for line in code.replace("\\\n", " ").splitlines():
                if re.match(r"rigorous-ivreg .*(docs/examples|fit\.json)", line):
                    assert main(shlex.split(line, comments=True)[1:]) == 0, line


@pytest.mark.parametrize("page", [*PAGES, *sorted((ROOT / "proofs").glob("*.md"))], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", text(page), flags=re.S)
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(path), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in headings}


def test_the_readme_lists_every_page():
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in text(PAGES[0])] == []


def test_every_public_name_is_in_the_reference():
    names = [*ri.__all__, *(name for name in vars(ri.Fit) if not name.startswith("_"))]
    names += [name for module in MODULES for name in importlib.import_module(f"rigorous_ivreg.{module}").__all__]
    assert [name for name in names if not re.search(rf"`(\w+\.)?{name}\b", text(ROOT / "docs/python.md"))] == []


@pytest.mark.parametrize("command", ["fit", "predict", "check", "crosscheck", "verify", "vectors", "hunt", "compare"])
def test_every_flag_is_in_the_reference(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"^ +(--[a-z-]+)", capsys.readouterr().out, re.M))
    assert flags
    assert flags - set(re.findall(r"--[a-z-]+", text(ROOT / "docs/command.md"))) == set()
