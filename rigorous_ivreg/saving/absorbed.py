"""The record of a fit with an absorbed factor."""

from typing import Any

import numpy as np

from ..data.coding.codes import LevelCode
from ..errors import InputError
from ..regression.absorbed.factor import Factor
from ..regression.absorbed.fit import fit_absorbed
from ..regression.absorbed.model import AbsorbedModel
from ..results.fit import Fit
from .inputs import Inputs
from .strict_json import fields, items
from .terms import model_fields


def absorbed_record(model: AbsorbedModel) -> dict[str, Any]:
    code = model.factor.code
    factor = {"name": code.name, "levels": list(code.levels), "ignore_case": code.ignore_case}
    return model.design.record() | {"factor": factor | {"rows": model.factor.level.tolist()}}


def refit_absorbed(record: Any, inputs: Inputs, progress: bool) -> Fit:
    X, y, weights = inputs
    intercept, basis, (factor,) = model_fields(record, "factor")
    if intercept is not False:
        raise InputError("intercept must be false, since the absorbed levels replace it")
    return fit_absorbed(X, y, _read_factor(factor, len(y)), basis, weights)


def _read_factor(record: Any, count: int) -> Factor:
    name, levels, ignore_case, rows = fields(record, "factor", "name", "levels", "ignore_case", "rows")
    if not (all(isinstance(text, str) for text in [name, *items(levels, "levels")]) and type(ignore_case) is bool):
        raise InputError("the factor's name and levels must be text, and ignore_case true or false")
    code = LevelCode(name, tuple(levels), ignore_case)
    if len(set(map(code.key, levels))) < len(levels):
        raise InputError("the factor lists a level twice")
    if any(type(row) is not int for row in items(rows, "rows", count)) or set(rows) != set(range(len(levels))):
        raise InputError("the factor's rows must number its levels from 0, and use each of them")
    return Factor(code, np.array(rows, dtype=np.intp))
