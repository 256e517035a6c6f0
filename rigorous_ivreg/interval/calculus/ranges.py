"""The least and greatest value of a function, by branch and bound (proofs/mean-value-form.md, M8)."""

import numbers
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from ...errors import InputError
from ...numerics import downward
from ...numerics.binary64 import Floats
from ...numerics.exact import exact_number, round_down
from ..bounds import Bounds
from ..core import Interval
from .differentiation import DEFINED, REGULAR
from .evaluation import Evaluator
from .pieces import Pieces

_NO_VALUES = Bounds._proved(np.array(np.inf), np.array(-np.inf), np.array(0.0))
_MOST_CUT_AT_ONCE = 1024
_WORTH_A_CALL = 48
"""A call of f costs about as much for this many pieces as for one, so fewer are cut again first."""


def range_of(f: Callable[[Any], Any], box: object, tolerance: float = 1e-6, *, max_work: int = 200_000) -> Bounds:
    """Bound the least and the greatest value of the scalar function `f` over `box`, and prove how tightly.

    Parameters
    ----------
    f, box
        As for `mean_value_form`. Here `f` may also branch on a comparison whose answer changes within the box.
    tolerance
        The search stops once the slack is at most this. It is absolute.
    max_work
        It also stops after the round in which `f` has been evaluated on this many pieces and points.

    Returns
    -------
    Bounds
        They enclose every value of `f`, and `f` takes values within `slack` of each end. If the slack is above the
        tolerance they still hold, and a `RuntimeWarning` says so.

    Examples
    --------
    >>> bounds = range_of(lambda x: x * (1 - x), Interval(0, 1))
    >>> print(f"{bounds:.3g}", bounds.slack <= 1e-6)
    [0, 0.25] True
    """
    evaluator = Evaluator(f, "range_of", whole := Interval(box), may_guess=True)
    if not (allowed := exact_number(tolerance)) >= 0:
        raise InputError(f"tolerance is {tolerance!r}; give a number, 0 or more")
    if not isinstance(max_work, numbers.Integral) or max_work < 1:
        raise InputError(f"max_work is {max_work!r}; give a whole number, 1 or more")
    if whole.is_empty.any():
        return _NO_VALUES
    search = _Search(evaluator, whole)
    bounds = search.run(round_down(allowed), max_work)
    if bounds[0] > -bounds[1] or np.inf in bounds:
        return _NO_VALUES
    slack = float(_gaps(bounds, search.attained).max())
    if slack > allowed:
        advice = "raise the tolerance or max_work"
        if evaluator.work < max_work:
            advice = "more work would not help, as the cause is rounding, a pole or a wide constant in f"
        message = f"the bounds hold, but their slack of about {slack:.3g} is above the tolerance; {advice}"
        warnings.warn(message, RuntimeWarning, stacklevel=2)
    return Bounds._proved(np.array(bounds[0] + 0.0), np.array(0.0 - bounds[1]), np.array(slack))


def _gaps(bound: Floats, attained: Floats) -> Floats:
    """attained − bound, rounded up; 0 where the bound is not below it."""
    with np.errstate(all="ignore"):
        gaps = -downward.add(bound, -attained)
    return np.where(bound >= attained, 0.0, np.where(np.isfinite(bound) & np.isfinite(attained), gaps, np.inf))


class _Search:
    """Minimises f and −f side by side. Arrays of length 2 hold a figure for each."""

    def __init__(self, evaluator: Evaluator, box: Interval) -> None:
        self._evaluator = evaluator
        self._lo, self._hi = box.lo.ravel(), box.hi.ravel()
        self._inner = [end.ravel() for end in ((box.lo, box.hi) if box._true is None else box._true.inner())]
        self._scale = np.where(np.isfinite(box.width) & (box.width > 0), box.width, 1.0).ravel()
        self.attained = np.full(2, np.inf)
        """Each function is proved to take a value at or below this, at a point of the true box."""

    def run(self, tolerance: float, max_work: int) -> Floats:
        """Lower bounds on f and −f."""
        lo, hi = np.tile(self._lo, (2, 1)), np.tile(self._hi, (2, 1))
        start = Pieces(lo, hi, np.array([1.0, -1.0]), np.full(2, -np.inf), np.zeros(lo.shape), np.zeros(2, dtype=bool))
        waiting = self._examined(start)
        bounds = np.full(2, np.inf)
        while True:
            which = (waiting.sign < 0).astype(np.intp)
            gaps = _gaps(waiting.bound, self.attained[which])
            improvable = waiting.shrunk | waiting.divisible_sides().any(axis=1)
            live = (gaps > tolerance) & improvable & (self._evaluator.work < max_work)
            np.minimum.at(bounds, which[~live], waiting.bound[~live])
            if not live.any():
                return bounds
            # Each function gets half of a round, so that one with no least value does not starve the other.
            queues = [np.flatnonzero(live & (which == k)) for k in (0, 1)]
            queues = [queue[np.argsort(waiting.bound[queue], kind="stable")] for queue in queues]
            share = min(_MOST_CUT_AT_ONCE, max_work - self._evaluator.work) // 2 + 1
            parts = waiting[np.concatenate([queue[:share] for queue in queues])].halved()
            while len(parts) < _WORTH_A_CALL and parts.divisible_sides().any():
                parts = parts.halved()
            waiting = waiting[np.concatenate([queue[share:] for queue in queues])].joined(self._examined(parts))

    def _examined(self, pieces: Pieces) -> Pieces:
        """The pieces with their own bounds and weights, each shrunk to a face wherever f is monotone across it."""
        bound, regular = np.full(len(pieces), np.inf), np.zeros((len(pieces), 1), dtype=bool)
        least, most = np.zeros(pieces.lo.shape), np.zeros(pieces.lo.shape)  # the slopes of sign · f
        for found in self._evaluator.over(pieces.lo, pieces.hi):
            at, plus = found.pieces, pieces.sign[found.pieces] > 0
            bound[at] = np.minimum(bound[at], np.where(plus, found.range.lo, -found.range.hi))
            regular[at, 0] = found.grade == REGULAR
            if (gradient := found.gradient) is not None:
                least[at] = np.where(plus[:, None], gradient.lo, -gradient.hi)
                most[at] = np.where(plus[:, None], gradient.hi, -gradient.lo)
        hi = np.where(regular & (least >= 0) & (pieces.lo > -np.inf), pieces.lo, pieces.hi)
        lo = np.where(regular & (most <= 0) & (hi < np.inf), hi, pieces.lo)
        with np.errstate(all="ignore"):
            smear = (hi - lo) * np.maximum(-least, most)
            weight = np.where(regular & np.isfinite(smear).all(axis=1, keepdims=True), smear, (hi - lo) / self._scale)
        shrunk = ((lo != pieces.lo) | (hi != pieces.hi)).any(axis=1)
        examined = Pieces(lo, hi, pieces.sign, np.maximum(bound, pieces.bound), weight, shrunk)
        self._sample(examined[examined.bound < self.attained[(examined.sign < 0).astype(np.intp)]].middles())
        return examined

    def _sample(self, points: Floats) -> None:
        """Lower `attained` by the values at these points, moved into the true box."""
        inner_lo, inner_hi = self._inner
        inside = np.clip(points, inner_lo, inner_hi)
        holds_a_double = (inner_lo <= inner_hi) & np.isfinite(inside)
        lo, hi = np.where(holds_a_double, inside, self._lo), np.where(holds_a_double, inside, self._hi)
        for found in self._evaluator.over(lo, hi, derivatives=False):
            values = np.where(found.grade >= DEFINED, found.range.hi, np.inf)
            negated = np.where(found.grade >= DEFINED, -found.range.lo, np.inf)
            self.attained = np.minimum(self.attained, [values.min(), negated.min()])
