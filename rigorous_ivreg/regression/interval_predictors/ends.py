"""What a witness and a certificate prove about the upper end of one objective. Nothing here searches."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...interval import Interval
from .proof.cones import ConeCertificate
from .proof.quadratic import QuadraticCertificate
from .proof.second_order import Expansion
from .witness import Witness
from .working import Objective, Working

Certificate = QuadraticCertificate | ConeCertificate


@dataclass(frozen=True)
class End:
    """In working units: the witness's value is from `least` to `most`, and no fit's value is above `bound`.

    A finite bound without a certificate is the second-order one.
    """

    witness: Witness
    least: float
    most: float
    bound: float = np.inf
    certificate: Certificate | None = None

    def in_user_units(self, objective: Objective) -> tuple[float, float]:
        """The outer and the inner bound."""
        if self.least == np.inf:
            return np.inf, np.inf
        return objective.at_most(self.bound), objective.at_least(self.least)


def attained(working: Working, a: Interval, witness: Witness) -> End:
    """Fit the witness (proofs/interval-predictors.md, X4 and X5). If that fails, nothing is attained."""
    box = witness.box(working)
    if (fit := Expansion.of(box)) is None:
        return End(witness, -np.inf, np.inf)
    if not len(rows := witness.infinite_outcomes(working)):
        return End(witness, *fit.enclose(a))
    lo, hi = fit.influences(a, box[rows])
    counted = np.logical_or(*working.data.open_ends())[rows]
    rising = counted & np.where(witness.sides[-1, rows] > 0, lo > 0, hi < 0)
    return End(witness, np.inf if rising.all() else -np.inf, np.inf)


def doubtful_rows(working: Working, a: Interval) -> NDArray[np.intp]:
    """The open-ended rows that are not proved harmless (X5). The bounds below hold only if there are none."""
    below, above = working.data.open_ends()
    rows = np.flatnonzero(below | above)
    if not len(rows) or working.expansion is None:
        return rows
    lo, hi = working.expansion.influences(a, working.box[rows])
    return rows[(below[rows] & ~(lo >= 0)) | (above[rows] & ~(hi <= 0))]


def with_second_order(working: Working, a: Interval, end: End) -> End:
    bound = np.inf if working.expansion is None else working.expansion.enclose(a)[1]
    return replace(end, bound=bound, certificate=None) if bound < end.bound else end


def with_certificate(working: Working, a: Interval, end: End, certificate: Certificate) -> End:
    """`end` itself, unless the certificate holds, has the witness below its plane (X3), and lowers the bound."""
    if not np.isfinite(certificate.theta).all():
        return end
    level = (a * certificate.theta).sum()
    if end.most < level.lo and level.hi < end.bound and certificate.holds(working.box, a):
        return replace(end, bound=float(level.hi), certificate=certificate)
    return end
