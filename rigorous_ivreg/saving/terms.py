"""The terms and the left side of a saved fit."""

from typing import Any

from ..data.objects.outcome_argument import read_outcomes
from ..errors import InputError
from ..interval import Interval
from ..terms.basis import Basis
from ..terms.design import Design
from ..terms.formula.formula import Formula
from ..terms.formula.parsed import TRANSFORMS
from ..terms.formula.transform import NamedOutcome
from ..terms.records import basis_from_record
from .strict_json import fields


def has_formula(record: Any) -> bool:
    return isinstance(record, dict) and record.get("basis") == "formula"


def model_fields(record: Any, *own: str) -> tuple[Any, Basis | Formula, list[Any]]:
    """The intercept and the basis of a model with a design, and the values of its `own` fields."""
    if has_formula(record):
        _, intercept, _, text, _, *rest = fields(
            record, "model", "coding", "intercept", "basis", "formula", "knots", *own
        )
        return intercept, Formula(text), rest
    _, intercept, kind, degree, *rest = fields(record, "model", "coding", "intercept", "basis", "degree", *own)
    return intercept, basis_from_record(kind, degree), rest


def hold_formula(record: Any, design: Design) -> None:
    """The knots were found again from the inputs. A file that says otherwise has two meanings."""
    if has_formula(record) and any(record[name] != design.record()[name] for name in ("knots", "intercept")):
        raise InputError("its knots or intercept are not those that its formula and inputs give; it has been edited")


def outcome_record(outcome: NamedOutcome) -> dict[str, Any]:
    return {"name": outcome.name, "transform": outcome.transform and outcome.transform.name}


def read_outcome(record: Any, y: Interval) -> NamedOutcome:
    name, transform = fields(record, "outcome", "name", "transform")
    if not isinstance(name, str) or transform not in (None, *TRANSFORMS):
        raise InputError(f"outcome needs a name, and a transform that is null or one of {', '.join(TRANSFORMS)}")
    return NamedOutcome.of(name, transform, read_outcomes(y))
