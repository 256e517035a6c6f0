"""Limits for a new outcome that enclose the textbook ones for every choice of outcomes (proofs/scatter.md, V7)."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from ...data.arguments import real_number
from ...interval import Interval
from ...numerics.binary64 import Floats
from ...numerics.exact import Number, exact_number
from ...numerics.rounding import mul_up
from ..summary import interval_table, percent
from .quantiles import approx_factors, greatest_factor, least_factor, student_quantile
from .scatter import Scatter

_MOST_FACTORS, _COARSE_BITS = 128, 6


@dataclass(frozen=True, eq=False)
class Prediction:
    """Limits for a new outcome at each point. `note` says what is proved of them, and what is assumed."""

    lower: Floats
    upper: Floats
    level: float
    content: float | None
    note: str = field(repr=False)

    def __str__(self) -> str:
        return f"{self.note}\n\n{interval_table(self.lower, self.upper, (), 'point')}"

    __repr__ = __str__


@dataclass(frozen=True)
class Coverage:
    """A two-sided prediction interval at `level`; or, with `content`, two one-sided tolerance limits."""

    level: Number
    content: Number | None

    @staticmethod
    def checked(level: object, content: object) -> Coverage:
        for name, share in (("the level", level), ("content", 0.5 if content is None else content)):
            _require_share(share, name)
        return Coverage(exact_number(level), None if content is None else exact_number(content))

    @property
    def name(self) -> str:
        """What one of the limits is called."""
        if self.content is None:
            return f"{percent(self.level)} prediction limit"
        return f"tolerance limit ({percent(self.content)} content, {percent(self.level)} confidence)"

    def meaning(self) -> str:
        if self.content is None:
            return (
                f"At any one input, a new specimen falls between the two prediction limits with probability at least "
                f"{percent(self.level)}, and beyond a given one with probability at most "
                f"{percent((1 - Fraction(self.level)) / 2)}."
            )
        return (
            f"At any one input, with {percent(self.level)} confidence, at least {percent(self.content)} of new "
            "specimens lie above the lower tolerance limit. The same holds below the upper one, but not for both "
            "at once."
        )

    def assumptions(self, weighted: bool, scale: str) -> str:
        variance = "variance σ²/weight, and a new specimen of weight 1" if weighted else "constant variance"
        return (
            f"That is statistical, not proved: it assumes the right model{scale and f' for {scale}'}, with independent "
            f"normal errors of {variance}."
        )

    def factors(self, freedom: int, errors: Interval) -> Floats:
        """Upper bounds on the multiple of s that is added to the fitted value, for standard errors in `errors`."""
        if self.content is None:
            return mul_up(student_quantile(freedom, self.level, 1), _hypot(errors).hi)
        least, most = errors.lo, errors.hi
        if len(np.unique(most)) > _MOST_FACTORS:  # each factor costs an integral
            least, most = _coarse(least, np.floor), _coarse(most, np.ceil)
        ends = zip(least.tolist(), most.tolist(), strict=True)
        return np.array([greatest_factor(freedom, self.level, self.content, *pair) for pair in ends])

    def least_factor(self, freedom: int, error: Interval) -> float:
        """A lower bound on that multiple, for one standard error."""
        if self.content is None:
            return float((student_quantile(freedom, self.level, -1) * _hypot(error)).lo)
        return least_factor(freedom, self.level, self.content, float(error.lo), float(error.hi))

    def margins(self, scatter: Scatter, errors: Interval) -> Floats:
        """Upper bounds on the distance from the fitted value to each limit."""
        if not (sd := float(scatter.residual_sd.hi)) < math.inf:
            return np.full(errors.shape, np.inf)
        return mul_up(self.factors(scatter.freedom, errors), sd)

    def approx_margins(self, scatter: Scatter, errors: Floats) -> Floats:
        """`margins` in plain floats, to rank inputs by."""
        if self.content is None:
            return self.margins(scatter, Interval(errors))
        return approx_factors(scatter.freedom, self.level, self.content, errors) * scatter.residual_sd.hi


def _require_share(share: object, name: str) -> None:
    """V6 needs the exact value, not just its double, to be at least a half."""
    real_number(share, name, lambda x: exact_number(share) >= 0.5 and x <= 1 - 1e-6, "from 0.5 to 0.999999, as 0.95")


def _hypot(errors: Interval) -> Interval:
    return Interval(np.sqrt(1 + errors**2))


def _coarse(values: Floats, rounding: np.ufunc) -> Floats:
    """Rounded one way to a few bits. Both scalings are exact."""
    mantissas, exponents = np.frexp(values)
    with np.errstate(all="ignore"):
        return np.asarray(np.ldexp(rounding(np.ldexp(mantissas, _COARSE_BITS)), exponents - _COARSE_BITS))
