"""The record of a sharp fit."""

from typing import Any

from ..regression.least_squares.fit import fit
from ..regression.least_squares.model import SharpModel
from ..results.fit import Fit
from ..terms.records import basis_from_record
from .inputs import Inputs
from .numbers import exact_text, number
from .strict_json import fields


def sharp_record(model: SharpModel) -> dict[str, Any]:
    return model.design.record() | {"ridge": exact_text(model.problem.ridge), "precision": model.precision}


def refit_sharp(record: Any, inputs: Inputs, progress: bool) -> Fit:
    X, y, weights = inputs
    names = ("coding", "intercept", "basis", "degree", "ridge", "precision")
    _, intercept, *basis, ridge, precision = fields(record, "model", *names)
    return fit(X, y, intercept, basis_from_record(*basis), weights, number(ridge, "ridge"), precision)
