"""The atoms of a formula over rows of intervals (proofs/interval-predictors.md, X6)."""

import operator
from collections.abc import Collection, Sequence
from functools import reduce

import numpy as np

from ...errors import InputError
from ...interval import Interval
from ...numerics.binary64 import Mask
from .enclosures import enclose
from .layout import Atom, Layout, SplinePart
from .tree import Node


def enclose_atoms(layout: Layout, atoms: Sequence[Atom], X: Sequence[Interval]) -> dict[Atom, Interval]:
    """The values of each atom wherever it is defined."""
    raw = {name: X[j] for name, j in layout.places.items()}
    values: dict[Atom, Interval] = dict(enumerate(X))
    for spline in layout.splines.values():
        parts = spline.enclose(enclose(spline.argument, raw, lambda _: None))
        values |= {SplinePart(spline, k): parts[k] for k in range(spline.size)}
    for atom in atoms:
        if isinstance(atom, range):
            values[atom] = reduce(operator.sub, (X[j] for j in atom), Interval(1))
        elif isinstance(atom, Node):
            values[atom] = enclose(atom, raw, lambda _: None)
    return values


def require_defined(layout: Layout, atoms: Sequence[Atom], X: Sequence[Interval], wide: Collection[int]) -> None:
    """Refuse the expressions in the `wide` predictors that are not proved to be defined throughout every row."""
    raw = {name: X[j] for name, j in layout.places.items()}
    splines = [(spline.argument, spline) for spline in layout.splines.values()]
    for node, spline in [*((atom, None) for atom in atoms if isinstance(atom, Node)), *splines]:
        if any(layout.places[name] in wide for name in node.columns()):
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
