"""The record of a sharp fit."""

from typing import Any

from ..regression.least_squares.fit import fit
from ..regression.least_squares.model import SharpModel
from ..results.fit import Fit
from .inputs import Inputs
from .numbers import exact_text, number
from .terms import model_fields


def sharp_record(model: SharpModel) -> dict[str, Any]:
    return model.design.record() | {"ridge": exact_text(model.problem.ridge), "precision": model.precision}


def refit_sharp(record: Any, inputs: Inputs, progress: bool) -> Fit:
    X, y, weights = inputs
    intercept, basis, (ridge, precision) = model_fields(record, "ridge", "precision")
    return fit(X, y, intercept, basis, weights, number(ridge, "ridge"), precision)
