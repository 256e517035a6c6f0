"""`crosscheck`: judge another program's bounds or estimates against a fit."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..data.arguments import whole_number
from ..data.columns.names import unknown_column
from ..data.objects.frames import by_label
from ..errors import InputError
from ..interval import Interval
from ..interval.core import exact_ends
from ..interval.true_ends import Numbers
from ..numerics.binary64 import Floats
from ..numerics.exact import exact_array, nearest, round_down
from ..regression.interval_predictors.model import IntervalPredictorModel
from ..regression.smoother.model import SmootherModel
from ..results.fit import Fit, model_of
from ..results.linear_model import LinearModel
from ..results.model import Model
from ..results.questions.evidence import Corner, Evidence
from ..terms.design import Query
from .checker import CannotCheckError, End
from .independent import is_exact, truths
from .oracle import weight_signs
from .verify import difference, read_share

_EXACT_SECONDS = 20
_ROUNDING_SIZE = Fraction(1, 10**9)


@dataclass(frozen=True, eq=False)
class Finding(Evidence):
    """The verdict on one claim.

    Attributes
    ----------
    verdict
        For bounds: "sound"; "sound as printed", if it misses by no more than its stated digits hide; "within
        tolerance", if by no more than that and `tolerance`; "rounding miss", if it is false by at most 10⁻⁹ of
        Σ|gᵢ|·max(|loᵢ|, |hiᵢ|); "wrong"; or "undecided", if it lies within the slack of a fit that has no exact check.
        For an estimate, "possible" takes the place of "sound".
    lower, upper
        The true range, to the nearest double, or the fit's bounds where there is no exact check.
    loose
        For bounds that hold: how far the lower and the upper end lie outside that range.
    miss
        For a claim that is refuted or within tolerance: by how much it is false, at least.
    outcomes
        For false bounds, outcomes whose fit lies outside them. For a false estimate, those that come nearest to it.
        They are doubles, as from `Fit.witness`; a very narrow miss may show only with `exact_outcomes`.
    start
        For a model trained from `init`, the starting values that go with those outcomes.
    predictors
        For a fit with interval predictors, those that go with the outcomes, as from `Fit.witness_data`.
    """

    name: str
    verdict: str
    lower: float
    upper: float
    loose: tuple[float, float] | None = None
    miss: float = 0.0
    outcomes: Floats | None = None
    start: Floats | None = None
    predictors: Floats | None = None
    _exact: Numbers | None = field(default=None, repr=False, kw_only=True)
    _is_true_range: bool = field(default=False, repr=False, kw_only=True)

    @property
    def exact_outcomes(self) -> Numbers | None:
        """The values that `outcomes` rounds, as `Fraction` where they are not doubles: see `Fit.witness`."""
        return super().exact_outcomes if self._exact is None else self._exact

    @property
    def refuted(self) -> bool:
        """Whether the claim is proved false by more than was allowed, even if only by a rounding error."""
        return self.verdict in ("wrong", "rounding miss")


def crosscheck(
    fit: Fit,
    lower: object,
    upper: object = None,
    *,
    names: Sequence[str] | None = None,
    X_new: object = None,
    digits: int | None = None,
    decimals: int | None = None,
    tolerance: object = 0,
) -> list[Finding]:
    """Say of each claimed bound or estimate whether it is sound, how loose it is, or that it is wrong, with proof.

    Parameters
    ----------
    fit
        The fit to the same data and model.
    lower, upper
        The claimed ends, or one `Interval`. Numbers without `upper` are point estimates, each judged alone.
    names
        The coefficients that the claims are about; by default all, in order.
    X_new
        If given, the claims are about the band at these rows.
    digits, decimals
        The claims were rounded to the nearest at this many significant digits, or decimal places.
    tolerance
        Allow a miss of this share of Σ|gᵢ|·max(|loᵢ|, |hiᵢ|), as correct floating-point code needs. For quantiles and
        interval predictors, it is a share of the larger finite end.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> fit = ri.fit([0, 3], ri.Interval([0, 1], [1, 2]))
    >>> [finding.verdict for finding in crosscheck(fit, ["0", "0"], ["1", "0.66"], digits=2)]
    ['sound', 'wrong']
    """
    if not isinstance(fit, Fit):
        raise InputError(f"crosscheck takes a fit, not {type(fit).__name__}; open a saved one with load")
    if isinstance(lower, Mapping):
        raise InputError("give the claims as lists of lower and upper ends, with names= for their coefficients")
    if isinstance(lower, Interval) and upper is None:
        lower, upper = exact_ends(lower) or (lower.lo, lower.hi)
    if digits is not None and decimals is not None:
        raise InputError("give digits or decimals, not both")
    printed = _Printed(
        None if digits is None else whole_number(digits, "digits", 1, 1000),
        None if decimals is None else whole_number(decimals, "decimals", 0, 1000),
    )
    model, share = model_of(fit), read_share(tolerance, "tolerance")
    labels, query = _subjects(model, names, X_new)
    lows, highs = _read(lower, "lower", labels), None if upper is None else _read(upper, "upper", labels)
    ranges = _Ranges(model, query)
    return [
        _judge(label, lows[k], None if highs is None else highs[k], printed, share, ranges, k)
        for k, label in enumerate(labels)
    ]


def _subjects(model: Model, names: Sequence[str] | None, X_new: object) -> tuple[list[str], Query]:
    if X_new is not None:
        if names is not None:
            raise InputError("give names for coefficients or X_new for the band, not both")
        query = model.points(X_new)[0]
        return [f"row {k}" for k in range(len(query))], query
    if not model.has_coefficients:
        raise InputError("this fit has no coefficients; give claims about its band, with their predictors")
    known = list(model.design.names)
    labels = known if names is None else [names] if isinstance(names, str) else list(names)
    for name in labels:
        if name not in known:
            raise unknown_column(name, known)
    return labels, Query.coefficients(model.design)[np.array([known.index(name) for name in labels], dtype=np.intp)]


def _read(values: object, argument: str, labels: list[str]) -> list[End]:
    array = np.atleast_1d(exact_array(by_label(values, labels) or values, argument))
    if array.shape != (len(labels),) or not labels:
        raise InputError(
            f"{argument} has shape {array.shape}, but there are {len(labels)} claims to check, at least one"
        )
    if (array != array).any():
        raise InputError(f"the claim for {labels[np.argmax(array != array)]!r} is NaN")
    return list(array.tolist())


@dataclass(frozen=True)
class _Printed:
    digits: int | None
    decimals: int | None

    def half_unit(self, value: End, direction: int) -> Fraction:
        """How far above (+1) or below (−1) `value` the number that was printed as it may be."""
        if self.decimals is not None:
            return Fraction(1, 2 * 10**self.decimals)
        if self.digits is None or value == 0 or abs(value) == math.inf:
            return Fraction(0)
        size = abs(Fraction(value)) * (1 + Fraction(1, 2**52))  # a float may lie just under the power of ten it means
        exponent = math.floor(math.log10(size.numerator) - math.log10(size.denominator)) + 1
        while Fraction(10) ** exponent > size:
            exponent -= 1
        power = Fraction(10) ** exponent
        if direction * value < 0 and abs(value) in (power, nearest(power)):
            exponent -= 1  # on the side of zero, a power of ten is rounded to from the decade below
        return Fraction(10) ** (exponent + 1 - self.digits) / 2


class _Ranges:
    """For each query, outer and inner bounds and the scale: exact where that is cheap, else the fit's own."""

    def __init__(self, model: Model, query: Query) -> None:
        self._model, self._query = model, query
        self._is_linear = isinstance(model, LinearModel | SmootherModel)
        try:
            self._truths = truths(model, [query], _EXACT_SECONDS) if is_exact(model) else None
        except CannotCheckError:
            self._truths = None
        self._ends: Any = model.extremes(query) if self._truths is None else None

    @property
    def are_exact(self) -> bool:
        return self._truths is not None

    def of(self, k: int) -> tuple[Sequence[End], Sequence[End], End]:
        if self._truths is None:
            outer, inner = self._ends.outer[:, k].tolist(), self._ends.inner[:, k].tolist()
            size = max(abs(end) if math.isfinite(end) else 0.0 for end in inner)
            return outer, inner, float(self._ends.scale[k]) if self._is_linear else size
        truth = self._truths[k]
        return (truth.least, truth.greatest), (truth.least, truth.greatest), truth.scale

    def witness(self, k: int, side: int) -> dict[str, Any]:
        """The fields of a `Finding` for the outcomes and the start that reach one end."""
        model, query = self._model, self._query[k : k + 1]
        if not isinstance(model, LinearModel):
            fields = {"outcomes": model.witness(query)[side][0]}
            if isinstance(model, IntervalPredictorModel):
                fields["predictors"] = model.witness_data(query, False)[side][0][0]
            with contextlib.suppress(InputError):  # irrational ends have no exact witness
                fields["_exact"] = model.exact_witness(query)[side][0]
            return fields
        affine = model.affine
        if not affine.holds_rows:
            return {}
        if self._truths is not None:
            signs = weight_signs(self._truths[k].weights)
        else:
            found = affine.ends(query, signs=True).signs
            assert found is not None
            signs = found[0]
        return Corner(affine.box(), signs if side else -signs, self._model.rows).fields()


def _judge(name: str, lo: End, hi: End | None, printed: _Printed, share: Fraction, ranges: _Ranges, k: int) -> Finding:
    outer, inner, scale = ranges.of(k)
    shown = nearest(outer[0]), nearest(outer[1])
    finding = partial(Finding, name, _is_true_range=ranges.are_exact)
    if hi is None:  # an estimate must lie inside the range
        good, slop = "possible", (printed.half_unit(lo, +1), printed.half_unit(lo, -1))
        sure, perhaps = ((difference(ends[0], lo), difference(lo, ends[1])) for ends in (outer, inner))
    else:  # bounds must lie outside it
        good, slop = "sound", (printed.half_unit(lo, -1), printed.half_unit(hi, +1))
        sure, perhaps = ((difference(lo, ends[0]), difference(ends[1], hi)) for ends in (inner, outer))
    beyond, side = max((difference(sure[side], slop[side]), side) for side in (0, 1))
    tolerated = share and share * Fraction(scale)
    if beyond > tolerated:
        verdict = "rounding miss" if beyond != math.inf and Fraction(beyond) / _ROUNDING_SIZE <= scale else "wrong"
        return finding(verdict, *shown, None, round_down(sure[side]), **ranges.witness(k, side))
    if any(miss > allowed + tolerated for miss, allowed in zip(perhaps, slop, strict=True)):
        return finding("undecided", *shown)
    if any(miss > allowed for miss, allowed in zip(perhaps, slop, strict=True)):
        return finding("within tolerance", *shown, None, max(0.0, round_down(max(sure))))
    loose = None if hi is None else (max(0.0, nearest(-perhaps[0])), max(0.0, nearest(-perhaps[1])))
    return finding(good if max(perhaps) <= 0 else f"{good} as printed", *shown, loose)
