"""`fit_absorbed`: bounds on all least-squares fits that have an effect for each level of a factor."""

from dataclasses import replace

from ...data.coding.predictors import Coding, learn_coding
from ...data.objects.outcome_argument import read_outcomes
from ...data.rows.block import Block
from ...data.rows.source import MemorySource
from ...errors import InputError
from ...linear.levels.grouping import Grouping
from ...linear.problem import Problem, Scaling
from ...numerics.environment import require_ieee_arithmetic
from ...numerics.labels import shared_labels
from ...results.fit import Fit
from ...terms.basis import Basis
from ...terms.design import Design
from ...terms.formula.formula import Formula, wanted_by
from .factor import Factor
from .model import AbsorbedModel


def fit_absorbed(
    X: object, y: object, factor: object, basis: Basis | Formula | None = None, weights: object = None
) -> Fit:
    """Bound the coefficients that `fit` would give X, with an indicator for each level of `factor` beside it.

    The levels replace the intercept, and may be any number. `factor` is one column of labels: a named series, a table
    or dictionary of one column, or `Cells`. The other arguments, the tolerance and the errors are those of `fit`.
    """
    require_ieee_arithmetic()
    shared_labels(X=X, y=y, factor=factor, weights=weights)
    outcomes, labels = read_outcomes(y), Factor.read(factor)
    coding, columns = learn_coding(X, len(outcomes), wanted=wanted_by(basis))
    source = MemorySource(Block.checked(columns, outcomes, weights))
    return Fit(absorbed_model(coding, Design.checked(coding, True, basis, source), source, labels))


def absorbed_model(coding: Coding, design: Design, source: MemorySource, factor: Factor) -> AbsorbedModel:
    """`design` is that of the fit without the factor. Its intercept, if any, gives way to the levels."""
    name, terms, rows = factor.name, replace(design, intercept=False), len(source.in_memory)
    if not terms.size:
        raise InputError(f"the model has no term beside {name!r}; give one, or make {name!r} a predictor")
    if len(factor.level) != rows:
        raise InputError(f"{name!r} has {len(factor.level)} rows but y has {rows}; they must match")
    statistics = source.statistics(source.sample_size(terms.size))
    rest = Problem(replace(design, intercept=True), source, 0.0, statistics, Scaling.of(statistics, intercept=False))
    grouping = Grouping(rest, factor.level, len(factor.code.levels), repr(name))
    if statistics.counted < (levels := int(grouping.has_effect.sum())) + terms.size:
        kind = "rows" if statistics.counted == rows else "rows of positive weight"
        raise InputError(
            f"too few {kind}: {statistics.counted} for {levels} levels of {name!r} and the other terms; add rows, "
            "merge levels or use fewer terms"
        )
    return AbsorbedModel(coding, terms, factor, grouping)
