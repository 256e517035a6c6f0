"""`verify`: hold a fit against an independent computation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..data.arguments import real_number
from ..data.rows.statistics import evenly_spaced
from ..errors import InputError
from ..numerics.exact import exact_number, round_up
from ..regression.absorbed.model import AbsorbedModel
from ..regression.absorbed.within_map import PointsInLevels
from ..results.fit import Fit, model_of
from ..results.model import Model
from ..terms.design import Query
from .attained import attained
from .checker import CannotCheckError, End
from .independent import DIGITS, MORE_DIGITS, OutOfReachError, Truth, is_exact, truths

_BAND_POINTS = 5


@dataclass(frozen=True)
class Report:
    """The outcome of `verify`. It is true only if the check was made and passed.

    Attributes
    ----------
    status
        "passed", "failed" or "not checked".
    detail
        How it was checked, what failed, or why it was not checked.
    exact
        Whether the independent computation was exact and covered all the data, and so is a proof.
    excess, relative_excess
        The furthest that an end lies outside the true one: as it is, and over Σ|gᵢ|·max(|loᵢ|, |hiᵢ|). None if not
        checked, or if only witnesses and samples were.
    """

    status: str
    detail: str
    exact: bool = False
    excess: float | None = None
    relative_excess: float | None = None

    def __bool__(self) -> bool:
        return self.status == "passed"

    def __str__(self) -> str:
        if not self or self.excess is None:
            return f"{self.status}: {self.detail}"
        measured = f"the largest excess is {self.excess:.2g}, or {self.relative_excess:.2g} of its scale"
        return f"{self.status}: {self.detail}; {measured}"


def verify(fit: Fit, X_new: object = None, seconds: float = 60) -> Report:
    """Check the soundness and slack of a fit's coefficients and band, with none of the arithmetic that made them.

    Sharp fits, small quantile fits and short training runs with rational terms are checked in exact rationals. Other
    fits are checked in 160-digit decimals, and again in 1,400 digits before a failure is reported. For a network, the
    check takes the activations of the midpoint run as given, as its bounds do.

    With interval predictors, and for a larger quantile fit, the exact range is out of reach. The bounds are then held
    against witnesses and sampled data only, and the report says so.

    Parameters
    ----------
    fit
        From any estimator, or from `load`.
    X_new
        Where to check the band; by default, at five of the training rows.
    seconds
        Work that is estimated to take longer is not started, and the report says "not checked".

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> verify(ri.fit([0, 1, 3], ri.Interval([0, 1, 2], [1, 2, 4]))).status
    'passed'
    """
    if not isinstance(fit, Fit):
        raise InputError(f"verify takes a fit, not {type(fit).__name__}; for another program's bounds use crosscheck")
    model, allowed = model_of(fit), real_number(seconds, "seconds", lambda x: x > 0, "positive")
    queries = [Query.coefficients(model.design)] if model.has_coefficients else []
    if X_new is not None:
        queries.append(model.points(X_new)[0])
    elif (data := model.source.in_memory) is not None:
        counted = np.arange(len(data)) if data.weights is None else np.flatnonzero(data.weights.near[0])
        rows = counted[evenly_spaced(_BAND_POINTS, len(counted))]
        if isinstance(model, AbsorbedModel):
            queries.append(PointsInLevels(model.design, data.X[rows], True, model.factor.level[rows]))
        else:
            queries.append(Query(model.design, data.X[rows], points=True))
    if not (queries := [query for query in queries if len(query)]):
        return Report("not checked", "X_new has no rows, and the fit has no coefficients")
    report = _compared(model, queries, allowed, DIGITS)
    if report.status == "failed" and not is_exact(model):  # terms may differ only in digits that the check dropped
        return _compared(model, queries, allowed, MORE_DIGITS)
    return report


def _compared(model: Model, queries: list[Query], seconds: float, digits: int) -> Report:
    try:
        try:
            found, sampled = truths(model, queries, seconds, digits), None
        except OutOfReachError:
            sampled = attained(model, queries, seconds, digits)
            found = sampled.truths
    except (CannotCheckError, ZeroDivisionError) as error:
        return Report("not checked", str(error))

    labels, claims = _claims(model, queries)
    unconfirmed = frozenset() if sampled is None else sampled.unconfirmed
    measured = [
        _measure(*claim, truth, [side for side in (0, 1) if (k, side) not in unconfirmed])
        for k, (claim, truth) in enumerate(zip(claims, found, strict=True))
    ]
    faults = [f"{label} {fault}" for label, (fault, _) in zip(labels, measured, strict=True) if fault]
    status, exact = "failed" if faults else "passed", is_exact(model)
    arithmetic = "exact rationals" if exact else f"{digits}-digit decimals"
    if sampled is not None:
        detail = "; ".join(faults[:3]) or f"{len(labels)} bounds hold"
        slack = f"The slack was checked at {2 * len(labels) - len(unconfirmed)} of their {2 * len(labels)} ends"
        return Report(
            status,
            f"{detail}, against {sampled.method}, in {arithmetic}. {slack}. Other data within the intervals were not "
            "tried, so this is evidence but not proof",
        )
    excess = round_up(max(amount for _, amount in measured))
    relative = max(_ratio(amount, truth.scale) for (_, amount), truth in zip(measured, found, strict=True))
    detail = "; ".join(faults[:3]) or f"{len(labels)} bounds and their slack hold"
    caveat = "" if exact else ", which is evidence but not proof"
    return Report(status, f"{detail}, against {arithmetic}{caveat}", exact, excess, relative)


def _claims(model: Model, queries: list[Query]) -> tuple[list[str], list[tuple[float, float, float]]]:
    labels: list[str] = []
    claims: list[tuple[float, float, float]] = []
    for query in queries:
        bounds = model.bounds(query) if query.points else model.coef
        points = (f"the band at point {k}" for k in range(len(query)))
        labels += points if query.points else map(repr, model.design.names)
        claims += zip(bounds.lo.tolist(), bounds.hi.tolist(), bounds.slack.tolist(), strict=True)
    return labels, claims


def difference(a: End, b: End) -> End:
    """a − b exactly, where equal infinities differ by zero."""
    if (isinstance(a, float) and math.isinf(a)) or (isinstance(b, float) and math.isinf(b)):
        return Fraction(0) if a == b else math.inf if a > b else -math.inf
    return Fraction(a) - Fraction(b)


def read_share(value: object, name: str) -> Fraction:
    """A tolerance, at its exact value."""
    real_number(value, name, lambda x: 0 <= x < math.inf, "zero or more")
    return Fraction(exact_number(value))


def _measure(lo: float, hi: float, slack: float, truth: Truth, sides: Sequence[int]) -> tuple[str | None, End]:
    """What is false in a claim, and how far its ends on these `sides` lie outside the true ones."""
    outside = difference(truth.least, lo), difference(hi, truth.greatest)
    if min(outside) < -truth.doubt:
        return f"misses the true range by {round_up(-min(outside)):.3g}", Fraction(0)
    excess = max([Fraction(0), *(outside[side] for side in sides)])
    return ("exceeds its slack" if difference(excess, slack) > truth.doubt else None), excess


def _ratio(amount: End, scale: Fraction) -> float:
    return 0.0 if amount == 0 else math.inf if amount == math.inf or scale == 0 else round_up(amount / scale)
