"""Hold the saved bounds against those that were just proved."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..interval import Bounds
from ..linear.extremes import TOLERANCE, Extremes
from ..numerics.binary64 import Floats, Mask
from ..numerics.rounding import add_down, add_up, next_up
from ..results.linear_model import LinearModel
from ..results.model import Model
from ..terms.design import Query
from .numbers import double
from .strict_json import fields, items


def read_claims(coefficients: Any, names: list[str]) -> Floats:
    """Lower ends, upper ends and slacks, of shape (3, p)."""
    claims = []
    for name, item in zip(names, items(coefficients, "coefficients", len(names)), strict=True):
        label, *values = fields(item, "a coefficient", "name", "lower", "upper", "slack")
        if label != name:
            raise InputError(f"the coefficients do not have {name!r} where the model has it")
        claims.append([double(value, name) for value in values])
    return np.array(claims).T


def hold_claims(model: Model, claims: Floats) -> None:
    """Refuse false claims. Take over those that are proved and tight, so that the bounds are the saved ones."""
    adopted = np.stack([model.coef.lo, model.coef.hi, model.coef.slack])
    judge = model.affine.automatic() if isinstance(model, LinearModel) else None
    for j in np.flatnonzero((claims != adopted).any(axis=0)):
        claim, query = _Claim(*claims[:, j]), Query.coefficients(model.design)[j : j + 1]
        ends = model.extremes(query) if judge is None else judge.best_ends(query, False, claim.settled)[0]
        if claim.refuted(ends):
            raise InputError(
                f"its bounds or slack for {model.design.names[j]!r} do not follow from its inputs; it has been edited"
            )
        if claim.proved(ends) and claims[2, j] <= TOLERANCE * ends.scale[0]:
            adopted[:, j] = claims[:, j]
    model.coef = Bounds._proved(*adopted)


class _Claim:
    """lo ≤ exact lower end ≤ lo + slack, and the mirror image, with the upper side negated to look the same."""

    def __init__(self, lo: float, hi: float, slack: float) -> None:
        self._outer, self._slack = np.array([lo, -hi]), slack

    def proved(self, ends: Extremes) -> bool:
        least, most = self._enclosure(ends)
        return bool(np.all((self._outer <= least) & (most <= self._inner(add_down))))

    def refuted(self, ends: Extremes) -> bool:
        least, most = self._enclosure(ends)
        # An end that the ladder leaves between two neighbouring doubles is neither of them.
        inside = (self._outer > most) | ((self._outer == most) & (least < most) & (next_up(least) == most))
        return bool(self._slack < 0 or np.any(inside | (least > self._inner(add_up))))

    def settled(self, ends: Extremes) -> Mask:
        return np.array([self.proved(ends) or self.refuted(ends)])

    def _inner(self, add: Any) -> Floats:
        return np.full(2, np.inf) if self._slack == np.inf else add(self._outer, self._slack)

    def _enclosure(self, ends: Extremes) -> tuple[Floats, Floats]:
        return ends.outer[:, 0] * [1, -1], ends.inner[:, 0] * [1, -1]
