"""`Fit.save`: write a model's exact inputs, its settings, its bounds and any verdict on a limit."""

import json
import os
from typing import Any

from ..atomic import write_atomically
from ..data.rows.block import Block
from ..results.model import Model
from ..results.summary import coefficient_records
from ..version import VERSION
from .band_check import band_check_record
from .format import FORMAT, FORMAT_VERSION, MAX_BYTES, too_large
from .inputs import inputs_record
from .kinds import KINDS
from .terms import outcome_record


def save(model: Model, path: str | os.PathLike[str], check: object = None) -> None:
    data, outcome = model.source.held(), model.outcome
    if outcome is not None:  # a log has no exact ends to write, but the outcome itself has
        data = Block.checked(data.X, outcome.raw, data.weights)
    inputs = inputs_record(model.coding, data)
    record = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "written_by": f"rigorous_ivreg {VERSION}",
        "kind": model.kind,
        "guarantee": model.guarantee + model.scale_note(),
        "rows_used": model.rows,
        "coefficients": coefficient_records(model.design.names, model.coef) if model.has_coefficients else [],
        **({} if check is None else {"band_check": band_check_record(model, check)}),
        "model": {"coding": model.coding.record(), **KINDS[model.kind].record(model)},
        **({} if outcome is None else {"outcome": outcome_record(outcome)}),
        "inputs": inputs,
    }
    write_atomically(path, _serialised(record))


def _serialised(record: dict[str, Any]) -> bytes:
    """Strict JSON, with a line for each field and each coefficient."""

    def text(key: str, value: Any) -> str:
        if key == "coefficients" and value:
            return "[\n  " + ",\n  ".join(json.dumps(item, allow_nan=False) for item in value) + "\n ]"
        return json.dumps(value, allow_nan=False)

    data = ("{\n" + ",\n".join(f' "{key}": {text(key, value)}' for key, value in record.items()) + "\n}\n").encode()
    if len(data) > MAX_BYTES:
        raise too_large()
    return data
