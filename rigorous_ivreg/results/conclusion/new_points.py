"""Statistical limits at new points, for a new outcome and for the fitted value."""

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...interval import Interval
from ...numerics.binary64 import Floats
from ...numerics.exact import nearest
from ...terms.design import Query
from ...terms.formula.transform import Transform
from ..model import Model
from ..questions.inference import Confidence, Sampling
from ..scatter.prediction import Coverage, Prediction
from ..summary import printable
from .wording import prediction_note


def predict(model: Model, query: Query, coverage: Coverage, scale: object) -> Prediction:
    """proofs/scatter.md, V7."""
    scatter, transform = model.scatter(), model.undone_by(scale)
    limits: Interval = model.bounds(query)
    if len(query):
        margins = coverage.margins(scatter, scatter.errors(query))
        limits = limits + Interval(-margins, margins)
    note = prediction_note(model, coverage, own_units=transform is not None)
    if np.isinf(scatter.residual_sd.hi):
        note += " They are infinite because the scatter has no bound, as with an open-ended outcome."
    content = None if coverage.content is None else nearest(coverage.content)
    return Prediction(*_undone(transform, limits.lo, limits.hi), nearest(coverage.level), content, note)


def confidence_band(model: Model, query: Query, sampling: Sampling, scale: object) -> Confidence:
    if not len(query):
        raise InputError("X_new has no rows")
    transform, found = model.undone_by(scale), model.confidence(query, sampling)
    subject = model.fitted_name()
    if model.transform is not None and transform is None:
        subject = f"fitted mean of {printable(str(model.outcome))}"
    lower, upper = _undone(transform, found.lower, found.upper)
    remark = f" Each is for the {subject} at its own point: not for all points at once, and not for a new specimen."
    return replace(found, lower=lower, upper=upper, _kind="point", _remark=remark)


def _undone(transform: Transform | None, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    return (lower, upper) if transform is None else (transform.undo(lower)[0], transform.undo(upper)[1])
