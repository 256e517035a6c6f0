"""The estimators that take a formula, and how one is run on rows that have been read."""

import functools
import importlib
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from ..data.coding.predictors import CodedTable, learn_coding
from ..data.objects.interval_columns import IntervalTable, has_intervals
from ..errors import InputError
from ..interval import Interval
from ..messages import setting
from ..regression.absorbed.fit import fit_absorbed
from ..results.fit import Fit, model_of
from ..terms.formula.formula import Formula
from ..terms.formula.parsed import ParsedFormula
from ..terms.formula.transform import NamedOutcome

METHODS = {
    "sharp": "fit",
    "quantile": "fit_quantile",
    "smoother": "fit_smoother",
    "slinn": "fit_slinn",
    "network": "fit_network",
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


def refuse_unsupported(parsed: ParsedFormula | None, intervals: bool, method: str, options: Mapping[str, Any]) -> None:
    """What the estimator cannot take, known before any row is read. `intervals` tells of interval predictors."""
    absorbed = None if parsed is None else parsed.absorbed
    if method != "sharp" and (intervals or absorbed is not None):
        what = "take predictors that are intervals" if intervals else f"absorb {absorbed!r}, so make it a term"
        raise InputError(setting("method", method) + f" cannot {what}; only the sharp least-squares fit can")
    if absorbed is not None:
        if intervals:
            raise InputError(f"{absorbed!r} cannot be absorbed beside predictors that are intervals; make it a term")
        for name in sorted(options.keys() - {"weights", "intercept", "progress"}):
            raise InputError(setting(name) + f" does not apply with {absorbed!r} absorbed; make that a term")
    if parsed is None or "basis" in _parameters(estimator(method)):
        return
    if any(len(term) > 1 or (term[0].op != "column" and not term[0].calls("C")) for term in parsed.terms):
        raise InputError(f"method {method!r} makes its own terms, so its formula can only list columns")
    if not parsed.intercept:
        raise InputError(f"method {method!r} always has an intercept; leave out the 0 or the - 1")


def fit_parsed(
    parsed: ParsedFormula, X: object, y: Interval, method: str, options: dict[str, Any], factor: object = None
) -> Fit:
    """Fit the raw columns X to outcomes in their own units and within their limits.

    X is a frame, or a table that has been read already. `factor` holds the labels of the absorbed column.
    """
    assert parsed.left is not None
    intervals = bool(parsed.readings) or isinstance(X, IntervalTable) or has_intervals(X)
    refuse_unsupported(parsed, intervals, method, options)
    function, formula = estimator(method), Formula._right_of(parsed)
    outcome = NamedOutcome.of(parsed.left.name, parsed.left.transform, y)
    if parsed.absorbed is not None:
        result = fit_absorbed(X, outcome.on_model_scale(), factor, formula, options.get("weights"))
    elif "basis" in _parameters(function):
        result = function(X, outcome.on_model_scale(), basis=formula, **options)
    else:
        result = function(
            CodedTable(*learn_coding(X, len(y), wanted=parsed.wanted)), outcome.on_model_scale(), **options
        )
    model_of(result).outcome = outcome
    return result
