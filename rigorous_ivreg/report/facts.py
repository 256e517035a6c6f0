"""What a reviewer needs to know of the rows, the model and the software."""

import platform
from importlib import import_module

import numpy as np

from ..regression import Fit, Polynomial, Trigonometric
from ..regression.display import plain_value
from ..regression.sharp import SharpFit
from ..regression.tables.codes import BooleanCode, DateCode, LevelCode, NumberCode
from ..version import VERSION

Facts = list[tuple[str, str]]


def row_facts(fit: Fit) -> Facts:
    facts, rows = [("Rows used", f"{fit.rows_used:,}")], fit._source.in_memory
    if rows is not None:
        exact, unbounded = np.count_nonzero(rows.lo == rows.hi), np.count_nonzero(np.isinf(rows.lo) | np.isinf(rows.hi))
        bounded = len(rows) - exact - unbounded
        facts.append(("Outcomes", f"{bounded:,} bounded intervals, {unbounded:,} open-ended, {exact:,} exact"))
    return facts


def model_facts(fit: Fit, outcome: str) -> Facts:
    basis = fit._design.basis
    facts = [("Outcome", outcome), *(("Predictor", _predictor(code)) for code in fit._coding.codes)]
    if isinstance(basis, Polynomial):
        facts.append(("Terms", "linear" if basis.degree == 1 else f"powers of each predictor up to {basis.degree}"))
    elif isinstance(basis, Trigonometric):
        facts.append(("Terms", f"sines and cosines of each predictor up to order {basis.order}"))
    facts.append(("Intercept", "yes" if fit._design.intercept else "no"))
    if isinstance(fit, SharpFit):
        facts += [("Ridge", plain_value(fit._problem.ridge or "none")), ("Precision", str(fit._precision))]
    return facts


def software_facts() -> Facts:
    modules = {"numpy": "numpy", "python-flint": "flint", "pyarrow": "pyarrow", "matplotlib": "matplotlib"}
    return [
        ("rigorous_ivreg", VERSION),
        *((name, import_module(module).__version__) for name, module in modules.items()),
        ("Python", f"{platform.python_version()} on {platform.system()} {platform.machine()}"),
    ]


def _predictor(code: NumberCode) -> str:
    if isinstance(code, LevelCode):
        return f"{code.name}: {len(code.levels)} levels, with {code.levels[0]} as the reference"
    if isinstance(code, DateCode):
        return f"{code.name}: days since 1970-01-01"
    return f"{code.name}: false is 0 and true is 1" if isinstance(code, BooleanCode) else code.name
