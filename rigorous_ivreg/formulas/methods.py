"""The estimators that take a formula, and how one is run on rows that have been read."""

import functools
import importlib
import inspect
from collections.abc import Callable
from typing import Any

from ..data.coding.predictors import CodedTable, learn_coding
from ..errors import InputError
from ..interval import Interval
from ..results.fit import Fit, model_of
from ..terms.formula.formula import Formula
from ..terms.formula.parsed import ParsedFormula
from ..terms.formula.transform import NamedOutcome

METHODS = {
    "sharp": "fit",
    "quantile": "fit_quantile",
    "slinn": "fit_slinn",
    "network": "fit_network",
    "smoother": "fit_smoother",
}
"""The public name of each estimator. Its signature tells which keywords it takes."""


def estimator(method: object) -> Callable[..., Fit]:
    if not isinstance(method, str) or method not in METHODS:
        raise InputError(f"method must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    function: Callable[..., Fit] = getattr(importlib.import_module("..", __package__), METHODS[method])
    return function


@functools.cache
def _parameters(function: Callable[..., Fit]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


def keywords_of(method: str) -> list[str]:
    """What a user may pass on. The formula gives the rest."""
    return [name for name in _parameters(estimator(method)) if name not in ("X", "y", "basis")]


def fit_parsed(parsed: ParsedFormula, X: object, y: Interval, method: str, options: dict[str, Any]) -> Fit:
    """Fit the raw columns X, a frame or a `CodedTable`, to outcomes in their own units and within their limits."""
    assert parsed.left is not None
    function, formula = estimator(method), Formula._right_of(parsed)
    outcome = NamedOutcome.of(parsed.left.name, parsed.left.transform, y)
    if "basis" in _parameters(function):
        options = options | {"basis": formula}
    else:
        X = CodedTable(*learn_coding(X, len(y), wanted=parsed.wanted))
        if any(len(term) > 1 or (term[0].op != "column" and not term[0].calls("C")) for term in parsed.terms):
            raise InputError(f"method {method!r} makes its own terms, so its formula can only list columns")
        if not parsed.intercept:
            raise InputError(f"method {method!r} always has an intercept; leave out the 0 or the - 1")
    result = function(X, outcome.on_model_scale(), **options)
    model_of(result).outcome = outcome
    return result
