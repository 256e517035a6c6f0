"""Enclose the working design of rows whose predictors are intervals (proofs/interval-predictors.md, X6)."""

from collections.abc import Sequence

import numpy as np

from ..interval import Interval
from .centring import Centring
from .design import Design


def enclose_design(design: Design, X: Sequence[Interval], centring: Centring, rows: int) -> list[Interval]:
    """One enclosure of shape (n,) for each column of the working design, from one for each predictor."""
    terms = [Interval(np.ones(rows))] * design.intercept
    for basis, run, _ in design.groups:
        terms += basis._enclose(X[run], centring[run])
    return [term if term.shape else term * np.ones(rows) for term in terms]
