"""`fit_formula`."""

import difflib
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..data.objects.interval_columns import read_interval_table
from ..errors import InputError, located
from ..numerics.environment import require_ieee_arithmetic
from ..numerics.labels import shared_labels
from ..results.fit import Fit, model_of
from .from_file import FILE_KEYWORDS, read_file
from .methods import fit_parsed, keywords_of
from .outcomes import KEYWORDS, read_left, read_predictor
from .selection import parsed_with_left, ranged_readings, read_ranges
from .table import FrameRows

_READING = KEYWORDS | FILE_KEYWORDS | {"weights", "ranges"}
"""The keywords that say how to read the data, and not how to fit them."""


def fit_formula(
    formula: str,
    data: object,
    *,
    method: str = "sharp",
    limits: tuple[object, object] | None = None,
    weights: object = None,
    where: object = None,
    **keywords: Any,
) -> Fit:
    """Fit a model that is written in the names of a table's columns (docs/formulas.md).

    Parameters
    ----------
    formula
        Such as "log(income) ~ age + I(age**2) + sex*education". It is parsed, and never run as Python.
    data
        A data frame, a dictionary of columns, or the path of a file, which is read as the command reads it. The
        outcome may hold numbers, spellings such as "<5", or intervals.
    method
        "sharp" for `fit`; or "quantile", "smoother", "slinn" or "network", for `fit_quantile` and so on.
    limits
        (lo, hi): what is known of every outcome beforehand, in its own units.
    weights
        The name of a column, or one weight for each row of `data`.
    where
        The rows to keep: a condition such as "analyte=lead" or "age>=18", a list of conditions that must all hold,
        a dictionary of values by column, or true or false for each row.
    **keywords
        Those of the method, and those of `parse_intervals` for the outcome. The name of a column may stand for
        one value in each row, as in `right_censored="runout"` or `left_censored="qual=ND"`. `ranges` gives (lo, hi)
        for predictors by name, so that `keep_missing` keeps their missing cells. With a path, the command's flags for
        reading a file are keywords too.

    Raises
    ------
    InputError
        The formula, a column or a keyword is not valid, or a term is not defined in some row.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> data = {"mic": ["1-2", "2-4", "4-8", "8-16"], "year": [0, 0, 1, 1]}
    >>> result = ri.fit_formula("log2(mic) ~ year", data)
    >>> float(result.coef["year"].lo), float(result.coef["year"].hi)
    (1.0, 3.0)
    """
    require_ieee_arithmetic()
    parsed, left = parsed_with_left(formula)
    keywords |= {"limits": limits, "weights": weights}
    keywords = {name: value for name, value in keywords.items() if value is not None or name not in _READING}
    from_file = isinstance(data, str | os.PathLike)
    _refuse_unknown(keywords, method, from_file)
    if not isinstance(stated := keywords.pop("ranges", {}), Mapping):
        raise InputError("ranges is a dictionary, with a pair (lo, hi) for each of some predictors")
    ranges = read_ranges(stated, parsed.wanted.columns, parsed.readings)
    reading = {name: value for name, value in keywords.items() if name in _READING}
    options = {name: value for name, value in keywords.items() if name not in _READING}
    if isinstance(data, str | os.PathLike):
        read = read_file(data, parsed, where, ranges, reading)
        options |= {} if read.weights is None else {"weights": read.weights}
        return fit_parsed(parsed, read.X, read.y, method, options, read.labels)
    rows = FrameRows(data, where)
    if reading.pop("weights", None) is not None:
        options["weights"] = rows.column(weights) if isinstance(weights, str) else rows.argument("weights", weights)
    readings = ranged_readings(parsed.readings, ranges, bool(reading.get("keep_missing")))
    X: Any = {name: None if name in readings else rows.column(name) for name in parsed.wanted.columns}
    factor = None if parsed.absorbed is None else {parsed.absorbed: rows.column(parsed.absorbed)}
    try:
        X |= {name: read_predictor(name, how, rows, ranges.get(name), reading) for name, how in readings.items()}
        if ranges and limits is None:
            reading.pop("keep_missing", None)
        y = read_left(left, rows, reading)
        labels = shared_labels(X=X, y=y, weights=options.get("weights"))
        if readings:
            X = read_interval_table(X, len(y), replace(parsed.wanted, unread=()))
        result = fit_parsed(parsed, X, y, method, options, factor)
        model_of(result).row_labels = labels
        return result
    except InputError as error:
        if rows.kept is None:
            raise
        raise located(f"among the {len(rows.kept)} rows kept, counted from 0", error) from None


def _refuse_unknown(keywords: dict[str, Any], method: str, from_file: bool) -> None:
    known = [*keywords_of(method), *sorted(KEYWORDS | FILE_KEYWORDS), "ranges"]
    for name in keywords:
        if name in FILE_KEYWORDS and not from_file:
            raise InputError(f"{name} says how to read a file, and data is not a path")
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            raise InputError(
                f"method {method!r} has no keyword {name!r}" + "".join(f"; did you mean {c!r}?" for c in close)
            )
