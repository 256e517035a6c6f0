"""The rows of a saved fit."""

from typing import Any

import numpy as np

from ..data.coding.predictors import CodedTable, Coding
from ..data.columns.exact_columns import ExactColumns
from ..data.rows.block import Block
from ..errors import InputError
from ..interval import Interval
from ..numerics.exact import exact_array
from .format import MAX_BYTES, too_large
from .numbers import exact_texts, numbers
from .strict_json import fields, items

Inputs = tuple[CodedTable, Interval, Any]
"""X, y, and the weights or None."""


def inputs_record(coding: Coding, data: Block) -> dict[str, Any]:
    names = coding.names
    if 4 * len(data) * (len(names) + 2) > MAX_BYTES:
        raise too_large()
    lower, upper = data.known_ends()
    return {
        "predictors": [
            {"name": name, "indicator": j in coding.indicators, "values": exact_texts(data.X.column(j))}
            for j, name in enumerate(names)
        ],
        "lower": exact_texts(lower.tolist()),
        "upper": exact_texts(upper.tolist()),
        "weights": None if data.weights is None else exact_texts(data.weights.column(0)),
    }


def read_inputs(inputs: Any, coding_record: Any) -> Inputs:
    coding = Coding.from_record(coding_record)
    predictors, lower, upper, weights = fields(inputs, "inputs", "predictors", "lower", "upper", "weights")
    lower = numbers(lower, "lower")
    parts: list[ExactColumns] = []
    for name, item in zip(coding.names, items(predictors, "predictors", len(coding.names)), strict=True):
        label, indicator, values = fields(item, "a predictor", "name", "indicator", "values")
        if label != name or indicator is not (len(parts) in coding.indicators):
            raise InputError(f"the inputs do not have predictor {name!r} as the model has it")
        parts.append(ExactColumns.of_rows(exact_array(numbers(values, name, len(lower)), name)[:, None], [name]))
    columns = ExactColumns.side_by_side(parts or [ExactColumns.without_columns(len(lower))])
    _require_levels(coding, columns)
    y = Interval(lower, numbers(upper, "upper", len(lower)))
    return CodedTable(coding, columns), y, None if weights is None else numbers(weights, "weights", len(lower))


def _require_levels(coding: Coding, columns: ExactColumns) -> None:
    """Among the indicators of one predictor, a row has at most one 1, and otherwise zeros."""
    indicators, start = set(coding.indicators), 0
    for code in coding.codes:
        group, start = range(start, start + len(code.names)), start + len(code.names)
        if group.start in indicators:
            binary = all(set(columns.column(j)) <= {0, 1} for j in group)
            if not binary or np.any(columns.near[group.start : group.stop].sum(axis=0) > 1):
                raise InputError(f"the indicators of {code.name!r} do not give each row one level")
