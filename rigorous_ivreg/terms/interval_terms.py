"""Enclose the working terms of rows whose predictors are intervals (proofs/interval-predictors.md, X6)."""

import math
from collections.abc import Sequence
from functools import singledispatch

import numpy as np

from ..errors import InputError
from ..interval import Interval
from .basis import Basis
from .centring import Centring
from .design import Design
from .polynomial import Polynomial
from .trigonometric import Trigonometric


def enclose_design(design: Design, X: Sequence[Interval], centring: Centring, rows: int) -> list[Interval]:
    """One enclosure of shape (n,) for each column of the working design, from one for each predictor."""
    terms = [Interval(np.ones(rows))] * design.intercept
    for basis, run, _ in design.groups:
        terms += enclose_terms(basis, X[run], centring[run])
    return terms


@singledispatch
def enclose_terms(basis: Basis, X: Sequence[Interval], centring: Centring) -> list[Interval]:
    """Enclose, over every choice of predictors, the working terms that `Basis._approx` computes at one."""
    raise InputError(f"these terms ({basis._description()}) need exact predictors, not intervals")


@enclose_terms.register(Polynomial)
def _powers(basis: Polynomial, X: Sequence[Interval], centring: Centring) -> list[Interval]:
    """Powers of a centred predictor vary far less across an interval than those of the predictor itself."""
    centred = [(x - c) * s for x, c, s in zip(X, centring.centre.flat, centring.scale.flat, strict=True)]
    return [t if k == 1 else t**k for t in centred for k in range(1, basis.degree + 1)]


@enclose_terms.register(Trigonometric)
def _waves(basis: Trigonometric, X: Sequence[Interval], centring: Centring) -> list[Interval]:
    pi = Interval(math.pi, math.nextafter(math.pi, 4))  # the double nearest to π is below it
    angles = [(x - 2 * np.round(x.lo / 2)) * (k * pi) for x in X for k in range(1, basis.order + 1)]
    return [Interval(wave(angle)) for angle in angles for wave in (np.sin, np.cos)]
