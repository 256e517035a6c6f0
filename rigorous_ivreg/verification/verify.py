"""`verify`: hold a fit against an independent computation."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..data.arguments import real_number
from ..data.rows.statistics import evenly_spaced
from ..errors import InputError
from ..interval import Bounds
from ..numerics.exact import exact_number, round_up
from ..results.fit import Fit
from ..results.linear_model import LinearModel, linear_model_of
from ..terms.design import Query
from .checker import CannotCheckError, End
from .independent import DIGITS, MORE_DIGITS, Truth, is_exact, truths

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
        Whether the independent computation was exact, and so a proof.
    excess, relative_excess
        The furthest that an end lies outside the true one: as it is, and over Σ|gᵢ|·max(|loᵢ|, |hiᵢ|). None if not
        checked.
    """

    status: str
    detail: str
    exact: bool = False
    excess: float | None = None
    relative_excess: float | None = None

    def __bool__(self) -> bool:
        return self.status == "passed"

    def __str__(self) -> str:
        measured = (
            f"; the largest excess is {self.excess:.2g}, or {self.relative_excess:.2g} of its scale" if self else ""
        )
        return f"{self.status}: {self.detail}{measured}"


def verify(fit: Fit, X_new: object = None, seconds: float = 60) -> Report:
    """Check the soundness and slack of a fit's coefficients and band, with none of the arithmetic that made them.

    Sharp fits and short training runs with rational terms are checked in exact rationals. Other fits are checked in
    160-digit decimals, and again in 1,400 digits before a failure is reported. For a network, the check takes the
    activations of the midpoint run as given, as its bounds do.

    Parameters
    ----------
    fit
        From `fit`, `fit_slinn`, `fit_network` or `load`.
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
    model = linear_model_of(fit)
    allowed, queries = real_number(seconds, "seconds", lambda x: x > 0, "positive"), [Query.coefficients(model.design)]
    if X_new is not None:
        queries.append(model.points(X_new)[0])
    elif (data := model.source.in_memory) is not None:
        rows = evenly_spaced(_BAND_POINTS, len(data))
        queries.append(Query(model.design, data.X[rows], points=True))
    report = _compared(model, queries, allowed, DIGITS)
    if report.status == "failed" and not report.exact:  # terms may differ only in digits that the check dropped
        return _compared(model, queries, allowed, MORE_DIGITS)
    return report


def _compared(model: LinearModel, queries: list[Query], seconds: float, digits: int) -> Report:
    try:
        found = truths(model, queries, seconds, digits)
    except (CannotCheckError, ZeroDivisionError) as error:
        return Report("not checked", str(error))

    band = model.bounds(queries[1])
    labels = [*map(repr, model.design.names), *(f"the band at point {k}" for k in range(len(band)))]
    measured = [
        _measure(*claim, truth) for claim, truth in zip(_claims(model.coef) + _claims(band), found, strict=True)
    ]
    faults = [f"{label} {fault}" for label, (fault, _) in zip(labels, measured, strict=True) if fault]
    excess = round_up(max(amount for _, amount in measured))
    relative = max(_ratio(amount, truth.scale) for (_, amount), truth in zip(measured, found, strict=True))
    method = "exact rationals" if is_exact(model) else f"{digits}-digit decimals, which is evidence but not proof"
    detail = "; ".join(faults[:3]) or f"{len(labels)} bounds and their slack hold"
    return Report("failed" if faults else "passed", f"{detail}, against {method}", is_exact(model), excess, relative)


def _claims(bounds: Bounds) -> list[tuple[float, float, float]]:
    return list(zip(bounds.lo.tolist(), bounds.hi.tolist(), bounds.slack.tolist(), strict=True))


def difference(a: End, b: End) -> End:
    """a − b exactly, where equal infinities differ by zero."""
    if a == b:
        return Fraction(0)
    return (math.inf if a > b else -math.inf) if math.inf in (abs(a), abs(b)) else Fraction(a) - Fraction(b)


def read_share(value: object, name: str) -> Fraction:
    """A tolerance, at its exact value."""
    real_number(value, name, lambda x: 0 <= x < math.inf, "zero or more")
    return Fraction(exact_number(value))


def _measure(lo: float, hi: float, slack: float, truth: Truth) -> tuple[str | None, End]:
    """What is false in a claim, and how far its ends lie outside the true ones."""
    outside = difference(truth.least, lo), difference(hi, truth.greatest)
    if min(outside) < -truth.doubt:
        return f"misses the true range by {round_up(-min(outside)):.3g}", Fraction(0)
    excess = max(*outside, Fraction(0))
    return ("exceeds its slack" if difference(excess, slack) > truth.doubt else None), excess


def _ratio(amount: End, scale: Fraction) -> float:
    return 0.0 if amount == 0 else math.inf if amount == math.inf or scale == 0 else round_up(amount / scale)
