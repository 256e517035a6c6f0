"""A fit of any model, as the command shows it."""

from typing import Any

from ..numerics.exact import nearest
from ..results.fit import Fit, model_of
from ..results.model import Model
from ..results.summary import coefficient_records, json_number
from .terminal import with_flags

_SMOOTHER = "To see the curve, give --plot. For its band at new rows, give --save and then run predict."


def summary_text(result: Fit) -> str:
    model = model_of(result)
    text = model.summary(*[] if model.has_coefficients else [_SMOOTHER])
    for note in model.notes():
        text = text.replace(note, with_flags(note))
    return text


def fit_record(result: Fit) -> dict[str, Any]:
    model = model_of(result)
    record: dict[str, Any] = {"rows_used": result.rows_used, "guarantee": result.guarantee}
    record["coefficients"] = coefficient_records(result.names, result.coef) if model.has_coefficients else []
    return record | outcome_record(model) | _own_fields(model)


def outcome_record(model: Model) -> dict[str, Any]:
    if model.outcome is None or model.transform is None:
        return {}
    return {"outcome": {"name": model.outcome.name, "transform": model.transform.name}}


def _own_fields(model: Any) -> dict[str, Any]:
    """By `kind`, so that no model is imported that was not fitted."""
    match model.kind:
        case "absorbed":
            return {"absorbed": {"name": model.factor.name, "levels": model.grouping.count}}
        case "quantile":
            return {"quantile": nearest(model.quantile), "attained": _attained(model)}
        case "interval-predictors":
            return {"interval_predictors": model.interval_names, "attained": _attained(model)}
        case "smoother":
            return {"smoothing": nearest(model.smoothing)}
    return {}


def _attained(model: Model) -> list[dict[str, Any]]:
    """The least value of each coefficient is proved to be at most `lower`, and the greatest at least `upper`."""
    ends = zip(model.design.names, *model.coef_extremes.inner, strict=True)
    return [{"name": name, "lower": json_number(lo), "upper": json_number(hi)} for name, lo, hi in ends]
