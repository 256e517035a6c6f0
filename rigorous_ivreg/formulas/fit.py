"""`fit_formula`."""

import difflib
from typing import Any

from ..errors import InputError, located
from ..numerics.environment import require_ieee_arithmetic
from ..results.fit import Fit
from ..terms.formula.formula import refuse_unsupported
from ..terms.formula.parsed import ParsedFormula
from .methods import fit_parsed, keywords_of
from .outcomes import KEYWORDS, read_left
from .table import FrameRows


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
        A data frame or a dictionary of columns. The outcome may hold numbers, spellings such as "<5", or intervals.
    method
        "sharp" for `fit`, "quantile" for `fit_quantile`, "slinn" for `fit_slinn`, "network" for `fit_network`,
        or "smoother" for `fit_smoother`.
    limits
        (lo, hi): what is known of every outcome beforehand, in its own units.
    weights
        The name of a column, or one weight for each row of `data`.
    where
        The rows to keep: a condition such as "analyte=lead" or "age>=18", a list of conditions that must all hold,
        a dictionary of values by column, or true or false for each row.
    **keywords
        Those of the method, and those of `parse_intervals` for the outcome. The name of a column may stand for
        one value in each row, as in `right_censored="runout"`.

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
    parsed = ParsedFormula.of(formula)
    if parsed.left is None:
        raise InputError('the formula needs the outcome on the left of ~, as in "y ~ x"')
    refuse_unsupported(parsed)
    keywords |= {name: value for name, value in (("limits", limits), ("weights", weights)) if value is not None}
    _refuse_unknown(keywords, method)
    rows = FrameRows(data, where)
    options = {name: value for name, value in keywords.items() if name not in KEYWORDS}
    if weights is not None:
        options["weights"] = rows.column(weights) if isinstance(weights, str) else rows.argument("weights", weights)
    X = {name: rows.column(name) for name in parsed.wanted.columns}
    try:
        y = read_left(parsed.left, rows, {name: value for name, value in keywords.items() if name in KEYWORDS})
        return fit_parsed(parsed, X, y, method, options)
    except InputError as error:
        if rows.kept is None:
            raise
        raise located(f"among the {len(rows.kept)} rows kept, counted from 0", error) from None


def _refuse_unknown(keywords: dict[str, Any], method: str) -> None:
    known = [*keywords_of(method), *sorted(KEYWORDS)]
    for name in keywords:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            raise InputError(
                f"method {method!r} has no keyword {name!r}" + "".join(f"; did you mean {c!r}?" for c in close)
            )
