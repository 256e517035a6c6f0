"""`load`: rebuild a saved fit from its inputs, and prove its claims again (docs/saved-fits.md)."""

import os

from ..errors import InputError, located
from ..messages import message, setting
from ..numerics.environment import require_ieee_blas
from ..regression.interval_predictors.model import IntervalPredictorModel
from ..results.fit import Fit, model_of
from ..results.model import Model
from .band_check import hold_band_check
from .claims import hold_claims, read_claims
from .format import FORMAT, FORMAT_VERSION, MAX_BYTES, OPTIONAL_FIELDS
from .inputs import read_inputs
from .interval_predictors import hold_predictor_claims
from .kinds import KINDS
from .strict_json import fields, read_json
from .terms import has_formula, hold_formula, read_outcome

_FIELDS = ("format", "version", "written_by", "kind", "guarantee", "rows_used", "coefficients", "model", "inputs")


def load(path: str | os.PathLike[str], *, progress: bool = False) -> Fit:
    """Open a file from `Fit.save`.

    Nothing in it is trusted: the fit is computed again from the saved inputs, which for a trained model repeats the
    training, and the saved bounds, and any saved verdict on a limit, are held against the result.

    Raises
    ------
    InputError
        The file is truncated, too large, malformed or from a newer release, or a claim in it is proved false.
    CertificationError
        The fit or the verdict could not be proved again within the limits on work.
    """
    require_ieee_blas()
    try:
        record = read_json(path, MAX_BYTES)
        if not isinstance(record, dict) or record.get("format") != FORMAT or type(record.get("version")) is not int:
            raise InputError(
                "it is not a saved fit; write one with " + message("{}", setting("save"), in_python="Fit.save")
            )
        if record["version"] not in OPTIONAL_FIELDS:
            newer = "; it needs a newer release of rigorous_ivreg" if record["version"] > FORMAT_VERSION else ""
            raise InputError(f"its format version is {record['version']}, not from 1 to {FORMAT_VERSION}{newer}")
        optional = {name: record.pop(name) for name in OPTIONAL_FIELDS[record["version"]] if name in record}
        *_, writer, kind, guarantee, rows, coefficients, model, inputs = fields(record, "the file", *_FIELDS)
        if not (isinstance(writer, str) and isinstance(guarantee, str)):
            raise InputError("written_by and guarantee must be text")
        if not isinstance(kind, str) or kind not in KINDS:
            raise InputError(f"kind must be one of {', '.join(KINDS)}")
        coding = model.get("coding") if isinstance(model, dict) else None
        if record["version"] == 1 and has_formula(model):
            raise InputError("format version 1 has no formulas")
        if record["version"] == 1 and kind == "smoother":
            raise InputError("format version 1 has no smoother")
        X, y, weights = read_inputs(inputs, coding)
        outcome = read_outcome(optional["outcome"], y) if "outcome" in optional else None
        result = KINDS[kind].refit(model, (X, y if outcome is None else outcome.on_model_scale(), weights), progress)
        model_of(result).outcome = outcome
        hold_formula(model, model_of(result).design)
        if type(rows) is not int or rows != result.rows_used:
            raise InputError(f"rows_used is not the {result.rows_used} rows of its inputs")
        _hold_coefficients(model_of(result), coefficients)
        if "band_check" in optional:
            hold_band_check(model_of(result), optional["band_check"])
    except InputError as error:
        raise located(f"cannot load {os.fspath(path)}", error) from None
    return result


def _hold_coefficients(model: Model, coefficients: object) -> None:
    if not model.has_coefficients:
        if coefficients != []:
            raise InputError(f"a {model.kind} has no coefficients")
    elif isinstance(model, IntervalPredictorModel):
        hold_predictor_claims(model, read_claims(coefficients, list(model.design.names)))
    else:
        hold_claims(model, read_claims(coefficients, list(model.design.names)))
