"""Enclose the working terms of rows whose predictors are intervals (proofs/interval-predictors.md, X6)."""

import math
import operator
from collections.abc import Collection, Sequence
from functools import reduce, singledispatch

import numpy as np

from ..errors import InputError
from ..interval import Interval
from ..numerics.binary64 import Mask
from .basis import Basis
from .centring import Centring
from .design import Design
from .formula.enclosures import enclose
from .formula.layout import Atom, SplinePart
from .formula.products import Products
from .formula.tree import Node
from .polynomial import Polynomial
from .trigonometric import Trigonometric


def enclose_design(design: Design, X: Sequence[Interval], centring: Centring, rows: int) -> list[Interval]:
    """One enclosure of shape (n,) for each column of the working design, from one for each predictor."""
    terms = [Interval(np.ones(rows))] * design.intercept
    for basis, run, _ in design.groups:
        terms += enclose_terms(basis, X[run], centring[run])
    return [term if term.shape else term * np.ones(rows) for term in terms]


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


@enclose_terms.register(Products)
def _products(basis: Products, X: Sequence[Interval], centring: Centring) -> list[Interval]:
    """Each atom is enclosed wherever it is defined: see `require_defined`."""
    raw, shifts = {name: X[j] for name, j in basis.layout.places.items()}, basis._shifts(centring)
    values: dict[Atom, Interval] = dict(enumerate(X))
    values |= {j: (X[j] - shifts.centre[k]) * shifts.scale[k] for k, j in enumerate(basis._numeric)}
    for spline in basis.layout.splines.values():
        parts = spline.enclose(enclose(spline.argument, raw, lambda _: None))
        values |= {SplinePart(spline, k): parts[k] for k in range(spline.size)}
    for atom in basis._atoms:
        if isinstance(atom, range):
            values[atom] = reduce(operator.sub, (X[j] for j in atom), Interval(1))
        elif isinstance(atom, Node):
            values[atom] = enclose(atom, raw, lambda _: None)
    return [reduce(operator.mul, (values[atom] ** k for atom, k in product)) for product in basis._products]


def require_defined(design: Design, X: Sequence[Interval], wide: Collection[int]) -> None:
    """Refuse the expressions in the `wide` predictors that are not proved to be defined throughout every row."""
    if not isinstance(basis := design.basis, Products):
        return
    raw = {name: X[j] for name, j in basis.layout.places.items()}
    splines = [(spline.argument, spline) for spline in basis.layout.splines.values()]
    for node, spline in [*((atom, None) for atom in basis._atoms if isinstance(atom, Node)), *splines]:
        if any(basis.layout.places[name] in wide for name in node.columns()):
            doubts: list[Mask] = []
            values = enclose(node, raw, doubts.append)
            if (doubtful := reduce(np.logical_or, doubts, np.zeros(values.shape, dtype=bool))).any():
                raise InputError(
                    f"{node.brief} is not proved to be defined throughout the intervals of row {np.argmax(doubtful)}; "
                    "narrow them, or change the term"
                )
            if spline is not None and not (covered := spline.covers(values)).all():
                raise InputError(
                    f"the intervals of row {np.argmin(covered)} reach outside the knots of bs({node.brief}); keep "
                    "within them, or give a wider lower_bound= and upper_bound= in bs"
                )
