"""The checker's source, without the definitions that one saved fit does not need (docs/certificates.md)."""

import ast
import re
import textwrap
from itertools import chain, groupby
from pathlib import Path
from typing import Any, NamedTuple

from . import checker


class _Statement(NamedTuple):
    """A statement at the top of the file. Its text starts after the one before, or after the heading of its part."""

    heading: str
    text: str
    defines: set[str]
    uses: set[str]


def whole() -> str:
    return Path(checker.__file__).read_bytes().decode()


def needed_for(record: Any) -> str:
    """Whole statements of the checker, in their order and unchanged: those that this kind of file can reach."""
    statements, unneeded = _statements(whole()), _unneeded(checker.read_fit(record))
    reached: set[str] = set()
    while True:
        kept = [s for s in statements if not s.defines or s.defines & reached]
        used = set[str]().union(*(s.uses for s in kept))
        if used - unneeded == reached:
            break
        reached = used - unneeded
    text = "".join(heading + "".join(s.text for s in part) for heading, part in groupby(kept, lambda s: s.heading))
    missing = ", ".join(sorted(unneeded & used))
    note = f"This copy is cut down for one kind of file. It names these, but leaves them out: {missing}."
    return textwrap.fill(note, 120, initial_indent="# ", subsequent_indent="# ") + "\n" + text


def _unneeded(fit: Any) -> set[str]:
    """Names that checking this file will not call. A wrong entry can only make the copy refuse the file."""
    kind, model, has_limit = fit["kind"], fit["model"], "band_check" in fit
    table = checker.Table(fit)
    design = checker.Design(model, table)
    is_curved = has_limit and not design.is_linear
    is_exact = kind in ("sharp", "absorbed") and checker.LeastSquares(design, table.X, table.outcomes()).exact
    is_wavy = model["basis"] == "trigonometric"
    is_formula = model["basis"] == "formula" and not checker.is_plain_sum(model, table)
    nodes = checker.parse(model["formula"]).walk() if is_formula else []
    calls = {node.text for node in nodes if node.op in ("call", "pi")}
    has_roots = any(not node.args[1].show().isdigit() for node in nodes if node.op == "**")
    ends = [*model.get("ends", []), *(item["end"] for item in fit.get("band_check", {}).get("evidence", []))]
    methods = {end["proof"]["method"] for end in ends if end}
    needs = {
        "LeastSquares": kind != "quantile",
        "EnclosedFit": is_curved or not is_exact,
        "read_factor centred": kind == "absorbed",
        "GroupedQuantiles": kind == "quantile" and model["evidence"] is None,
        "SearchedQuantiles": kind == "quantile" and model["evidence"] is not None,
        "IntervalPredictors read_intervals": kind == "interval-predictors",
        "quadratic": "quadratic" in methods,
        "cones": "cones" in methods,
        "second_order": "second-order" in methods or not all(map(checker.finite, chain(*table.outcomes()))),
        "formula_columns": is_formula,
        "spline_columns": "bs" in calls,
        "waves": is_wavy,
        "apply power DERIVATIVES": is_wavy or has_roots or table.transform or calls & {*checker.FUNCTIONS},
        "pi sin_pi": is_wavy or calls & {"sin", "cos", "pi"},
        "judge_band": has_limit,
        "search greatest_near Sloped": is_curved,
    }
    return {name for names, needed in needs.items() if not needed for name in names.split()}


def _statements(source: str) -> list[_Statement]:
    lines, found, heading, start = source.splitlines(keepends=True), [], "", 0
    for node in ast.parse(source).body:
        text, start = "".join(lines[start : node.end_lineno]), node.end_lineno or 0
        if match := re.match(r"\s*# ---- .*\n(?:#.*\n)*", text):
            heading, text = match[0], text[match.end() :]
        names = [name for name in ast.walk(node) if isinstance(name, ast.Name)]
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            defines = {node.name}
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            defines = {name.id for name in names if isinstance(name.ctx, ast.Store)}
        else:
            defines = {alias.name for alias in node.names} if isinstance(node, ast.Import) else set()
        found.append(_Statement(heading, text, defines, {name.id for name in names if isinstance(name.ctx, ast.Load)}))
    return found
