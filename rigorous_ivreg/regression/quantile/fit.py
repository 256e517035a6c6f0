"""`fit_quantile`: bounds on all quantile regressions."""

from fractions import Fraction

import numpy as np

from ...data.arguments import real_number, true_or_false
from ...data.coding.predictors import learn_coding
from ...data.objects.outcome_argument import read_outcomes
from ...data.rows.block import Block
from ...data.rows.source import MemorySource
from ...errors import InputError
from ...numerics.environment import require_ieee_blas
from ...numerics.exact import exact_number, shown
from ...numerics.labels import shared_labels
from ...results.fit import Fit
from ...terms.basis import Basis
from ...terms.design import Design
from ...terms.formula.formula import Formula, wanted_by
from .model import QuantileModel, Saved
from .work import DEFAULT_LIMIT


def fit_quantile(
    X: object,
    y: object,
    quantile: object = 0.5,
    intercept: bool = True,
    basis: Basis | Formula | None = None,
    weights: object = None,
    *,
    work_limit: float = DEFAULT_LIMIT,
    progress: bool = False,
) -> Fit:
    """Bound every quantile regression that the outcome intervals allow. Open ends need no cap.

    A design with one parameter for each group is solved exactly. Any other is searched, which is tight up to about
    five parameters. The bounds hold wherever the search stops, and their slack says how tight they are.

    Parameters
    ----------
    X, y, intercept, basis
        As for `fit`.
    quantile
        Between 0 and 1. A float means the decimal that it prints as, so 0.1 is exactly a tenth.
    weights
        Shape (n,), zero or more: the fit minimises the weighted check loss.
    work_limit
        Where a search stops, in tests of one row against one cell of coefficients.
    progress
        Show a bar on standard error during a long search.

    Raises
    ------
    InputError
        The arguments are not valid, two of them have different pandas indexes, or the columns are collinear.
    CertificationError
        The columns could not be proved independent, or the floating-point state is unsafe.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> result = ri.fit_quantile(None, ri.Interval([0, 2, 5], [1, 3, float("inf")]))
    >>> result.coef.lo.tolist(), result.coef.hi.tolist()
    ([2.0], [3.0])
    """
    return fit_from_evidence(X, y, quantile, intercept, basis, weights, work_limit, progress, None)


def fit_from_evidence(
    X: object,
    y: object,
    quantile: object,
    intercept: object,
    basis: object,
    weights: object,
    work_limit: object,
    progress: object,
    saved: Saved | None,
) -> Fit:
    """`fit_quantile`, which checks the evidence of a saved fit instead of searching."""
    require_ieee_blas()
    tau, show = read_quantile(quantile), true_or_false(progress, "progress")
    limit = int(real_number(work_limit, "work_limit", lambda x: 1 <= x <= 1e15, "a number from 1 to 1e15"))
    shared_labels(X=X, y=y, weights=weights)
    outcomes = read_outcomes(y)
    coding, columns = learn_coding(X, len(outcomes), wanted=wanted_by(basis))
    source = MemorySource(Block.checked(columns, outcomes, weights))
    design = Design.checked(coding, intercept, basis, source)
    if design.formula is not None:
        design.formula.refuse_empty_cells(source)
    return Fit(QuantileModel(coding, design, source.in_memory, tau, limit, show, saved))


def read_quantile(quantile: object) -> Fraction:
    """Which order statistic a quantile picks can turn on its last bit, so a float is read as the decimal it shows."""
    try:
        value = exact_number(str(quantile) if isinstance(quantile, float | np.floating) else quantile)
    except InputError:
        value = 0.0
    if not 0 < value < 1:
        raise InputError(
            f"quantile must be a number between 0 and 1, such as 0.5 for the median, not {shown(quantile)}"
        )
    return Fraction(value)
