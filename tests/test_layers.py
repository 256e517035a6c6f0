"""The layout of docs/development.md: what may import what, and what stays in one place."""

import ast
import graphlib
import importlib.util
import pickle
import re
import subprocess
import sys
from collections import Counter

import pytest

import rigorous_ivreg as ri
from tests.support import ROOT

PACKAGE = "rigorous_ivreg"
LAYERS = [
    {"atomic", "errors", "extras", "limits", "messages", "progress", "version"},
    {"numerics"},
    {"interval"},
    {"data"},
    {"terms"},
    {"linear"},
    {"results"},
    {"regression", "training"},
    {"formulas", "saving"},
    {"verification", "baselines"},
    {"estimators", "plot", "report", "distributed"},
    {"cli"},
    {"__init__", "__main__"},
]
SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text(encoding="utf-8")
    for path in (ROOT / PACKAGE).rglob("*.py")
}


def layer(module):
    return next(k for k, names in enumerate(LAYERS) if module.split(".")[1] in names)


def imports(module, source):
    """The package's own modules that a source imports, anywhere in it and in any spelling."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            names += [f"{base}.{alias.name}" for alias in node.names]
    found = set()
    for name in names:
        candidates = (f"{stem}{end}" for stem in (name, name.rpartition(".")[0]) for end in ("", ".__init__"))
        found.add(next((candidate for candidate in candidates if candidate in SOURCES), None))
    return found - {None, module}


def outside(package):
    return {module: source for module, source in SOURCES.items() if module.split(".")[1] != package}


def nodes(sources, kind):
    walks = ((module, ast.walk(ast.parse(source))) for module, source in sources.items())
    return [(module, node) for module, walk in walks for node in walk if isinstance(node, kind)]


@pytest.mark.parametrize(
    "line",
    [
        "import rigorous_ivreg.cli.fit",
        "import rigorous_ivreg as ri",
        "from rigorous_ivreg.cli import main",
        "from rigorous_ivreg import cli",
        "from .. import errors, cli",
        "def late():\n    from ..cli.fit import run",
    ],
)
def test_an_upward_import_is_seen_in_any_spelling(line):
    module = f"{PACKAGE}.numerics.ball"
    assert max(map(layer, imports(module, line))) > layer(module)


def test_imports_point_down():
    pairs = [(module, target) for module, source in SOURCES.items() for target in imports(module, source)]
    assert [pair for pair in pairs if layer(pair[1]) > layer(pair[0])] == []


@pytest.mark.parametrize("depth", [2, 9], ids=["packages", "modules"])
def test_there_is_no_import_circle(depth):
    graph = {}
    for module, source in SOURCES.items():
        start, *targets = (tuple(name.split(".")[:depth]) for name in (module, *imports(module, source)))
        graph.setdefault(start, set()).update(set(targets) - {start})
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_no_package_is_above_a_fifth_of_the_code():
    sizes = Counter()
    for module, source in SOURCES.items():
        sizes[module.split(".")[1]] += source.count("\n")
    assert [name for name, lines in sizes.items() if 5 * lines > sizes.total()] == []


def test_the_tests_are_laid_out_like_the_source():
    tested, packages = (
        {path.parent.name for path in ROOT.glob(files)} for files in ("tests/*/test_*", f"{PACKAGE}/*/*.py")
    )
    assert tested == packages


def test_only_numerics_knows_the_constants_of_rounding():
    assert [module for module, source in outside("numerics").items() if re.search(r"\b(UNIT|ETA)\b", source)] == []


def test_only_the_command_knows_flags():
    texts = [(module, str(node.value)) for module, node in nodes(outside("cli"), ast.Constant)]
    assert [pair for pair in texts if re.search(r"(?<![\w-])--[a-z]", pair[1])] == []


def test_no_code_asks_for_the_class_of_a_basis():
    pattern = r"isinstance\([^)]*\b(Polynomial|Trigonometric|HiddenLayers|Products)\b"
    assert [module for module, source in SOURCES.items() if re.search(pattern, source)] == []


def test_the_root_loads_its_names_at_their_first_use():
    script = """
import sys, rigorous_ivreg as ri, rigorous_ivreg.cli
assert "numpy" not in sys.modules and set(ri.__all__) <= set(dir(ri))
assert ri.interval.Interval is ri.Interval and not hasattr(ri, "other")
assert all(getattr(ri, name).__name__ == name for name in ri.__all__ if name not in ("__version__", "pi"))
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)


def test_a_fit_saves_without_any_name_of_the_root(tmp_path):
    script = "import pickle, sys; from rigorous_ivreg.regression.least_squares.fit import fit; "
    script += "fit(None, pickle.load(sys.stdin.buffer)).save(sys.argv[1])"
    outcomes = pickle.dumps(ri.Interval([0, 1], [1, 2]))
    subprocess.run([sys.executable, "-c", script, tmp_path / "fit.json"], input=outcomes, cwd=ROOT, check=True)
    assert ri.load(tmp_path / "fit.json").coef.equals(ri.Interval(0.5, 1.5)).all()
