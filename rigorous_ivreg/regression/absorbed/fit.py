"""`fit_absorbed`: bounds on all least-squares fits that have an effect for each level of a factor."""

from dataclasses import replace

from ...data.coding.predictors import learn_coding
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
from .factor import Factor
from .model import AbsorbedModel


def fit_absorbed(X: object, y: object, factor: object, basis: Basis | None = None, weights: object = None) -> Fit:
    """Bound the coefficients that `fit` would give X, with an indicator for each level of `factor` beside it.

    The levels replace the intercept, and may be any number. `factor` is one column of labels: a named series, a table
    or dictionary of one column, or `Cells`. The other arguments, the tolerance and the errors are those of `fit`.
    """
    require_ieee_arithmetic()
    shared_labels(X=X, y=y, factor=factor, weights=weights)
    outcomes, labels = read_outcomes(y), Factor.read(factor)
    coding, columns = learn_coding(X, len(outcomes))
    if not coding.names:
        raise InputError(f"the model has no term beside {labels.name!r}; give one, or make {labels.name!r} a predictor")
    if any(code.name == labels.name for code in coding.codes):
        raise InputError(f"column {labels.name!r} is both a predictor and absorbed; use it once")
    if len(labels.level) != len(outcomes):
        raise InputError(f"{labels.name!r} has {len(labels.level)} rows but y has {len(outcomes)}; they must match")
    design, source = Design.checked(coding, False, basis), MemorySource(Block.checked(columns, outcomes, weights))
    statistics = source.statistics(source.sample_size(design.size))
    rest = Problem(replace(design, intercept=True), source, 0.0, statistics, Scaling.of(statistics, intercept=False))
    grouping = Grouping(rest, labels.level, len(labels.code.levels), repr(labels.name))
    if statistics.counted < (levels := int(grouping.has_effect.sum())) + design.size:
        kind = "rows" if statistics.counted == statistics.rows else "rows of positive weight"
        raise InputError(
            f"too few {kind}: {statistics.counted} for {levels} levels of {labels.name!r} and {design.size} other "
            "parameters; add rows, merge levels or use fewer terms"
        )
    return Fit(AbsorbedModel(coding, design, labels, grouping))
