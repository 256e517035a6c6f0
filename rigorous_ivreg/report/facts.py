"""What a reviewer needs to know of the rows, the model and the software."""

import platform
from importlib import import_module

import numpy as np

from ..data.coding.codes import BooleanCode, DateCode, LevelCode, NumberCode
from ..errors import CertificationError, InputError
from ..plot.rows import outcome_name
from ..results.conclusion.wording import scatter_facts
from ..results.fit import Fit, model_of
from ..results.model import Facts
from ..version import VERSION


def row_facts(fit: Fit) -> Facts:
    facts, rows = [("Rows used", f"{fit.rows_used:,}")], model_of(fit).source.in_memory
    if rows is not None:
        own = rows if (outcome := model_of(fit).outcome) is None else outcome.raw
        exact, unbounded = np.count_nonzero(own.lo == own.hi), np.count_nonzero(np.isinf(rows.lo) | np.isinf(rows.hi))
        bounded = len(rows) - exact - unbounded
        facts.append(("Outcomes", f"{bounded:,} bounded intervals, {unbounded:,} open-ended, {exact:,} exact"))
    return facts


def model_facts(fit: Fit, outcome: str) -> Facts:
    model = model_of(fit)
    scale = (
        []
        if model.transform is None
        else [("Fitted scale", f"{model.outcome}; the band is drawn in the outcome's own units")]
    )
    return [
        ("Outcome", outcome_name(fit, outcome)),
        *scale,
        *(("Predictor", _predictor(code)) for code in model.coding.codes),
        *model.facts(),
    ]


def has_prediction_limits(fit: Fit) -> bool:
    try:
        return model_of(fit).has_scatter and bool(np.isfinite(fit.residual_sd.hi))
    except (InputError, CertificationError):
        return False


def scatter_rows(fit: Fit) -> Facts:
    """Empty for a model that has no scatter."""
    try:
        return scatter_facts(model_of(fit)) if model_of(fit).has_scatter else []
    except (InputError, CertificationError) as error:
        return [("Scatter", f"not available: {error}")]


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
