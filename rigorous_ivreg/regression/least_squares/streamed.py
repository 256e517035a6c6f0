"""`fit_blocks`: the same fit, on rows that are never held together."""

from ...data.coding.predictors import Coding
from ...data.rows.source import Source
from ...data.rows.stream import Blocks, StreamSource
from ...linear.solver.ladder import read_precision
from ...numerics.environment import require_ieee_arithmetic, require_ieee_blas
from ...results.fit import Fit
from ...terms.basis import Basis
from ...terms.formula.formula import Formula, wanted_by
from .fit import problem_of
from .model import SharpModel


def fit_blocks(
    blocks: Blocks,
    intercept: bool = True,
    basis: Basis | Formula | None = None,
    ridge: object = 0.0,
    precision: str | int = "auto",
) -> Fit:
    """`fit` for data that do not fit in memory, with the same guarantee.

    The blocks are read three times or more, and once more for each call of `band` or `contrast`. Every pass is
    checked against the first by SHA-256. What is as long as the data, such as `witness`, is not available.

    Parameters
    ----------
    blocks
        Tuples (X, y) or (X, y, weights), each as for `fit`: a list, any object that can be iterated many times, or a
        function that returns a new iterator.
    intercept, basis, ridge, precision
        As for `fit`.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> def blocks():
    ...     yield [0, 0], ri.Interval([0, 1], [1, 2])
    ...     yield [1, 1], ri.Interval([2, 3], [3, 4])
    >>> ri.fit_blocks(blocks).coef.hi.tolist()
    [1.5, 3.0]
    """
    require_ieee_arithmetic()
    precision = read_precision(precision)
    source = StreamSource(blocks, wanted_by(basis))
    return fit_source(source, source.coding, intercept, basis, ridge, precision)


def fit_source(
    source: Source, coding: Coding, intercept: object, basis: object, ridge: object, precision: object
) -> Fit:
    """The fit to rows in any source, from a user's arguments."""
    require_ieee_blas()
    checked = read_precision(precision)
    return Fit(SharpModel(coding, problem_of(source, coding, intercept, basis, ridge), checked))
