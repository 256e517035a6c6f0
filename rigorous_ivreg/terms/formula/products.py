"""The basis of a formula: each column is a product of atoms (proofs/design.md, D8)."""

from __future__ import annotations

import copy
import functools
import itertools
import math
import operator
from collections.abc import Collection, Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, fmpq

from ...data.columns.exact_columns import ExactColumns
from ...interval import Interval
from ...numerics.arb_bridge import to_fmpq, working_precision
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats, Mask
from ...numerics.error_bounds import rounding_error, underflow_error, upper
from ...numerics.precise_arithmetic import Arithmetic, NotRationalError, Scalar
from ..basis import Basis, Expansion, Sides
from ..centring import Centring
from .calls import is_rational
from .curvature import Jet, flat, jet_of, spline_jet
from .layout import Atom, Layout, SplinePart
from .over_intervals import enclose_atoms, require_defined
from .point_values import value_at
from .rows import RawRows
from .tree import Node


class Products(Basis):
    _separable = False

    def __init__(self, layout: Layout, indicators: Sequence[int], intercept: bool) -> None:
        self.layout, self._indicators = layout, frozenset(indicators)
        self._products = [column.product for column in layout.columns]
        self._atoms = list(dict.fromkeys(atom for product in self._products for atom, _ in product))
        self._numeric = [a for a in self._atoms if isinstance(a, int) and a not in self._indicators]
        expressions = [a for a in self._atoms if isinstance(a, Node)] + [s.argument for s in layout.splines.values()]
        self._rational = all(map(is_rational, expressions))
        self._piecewise = bool(layout.splines)
        self._zero_at_origin = all(isinstance(atom, int) for atom in self._atoms)
        self._index = {frozenset(product): j for j, product in enumerate(self._products)}
        self._index |= {frozenset(): -1} if intercept else {}
        # A column may be shifted only if lowering its power in any product gives another column of the design.
        self._shiftable = set(self._numeric)
        for product in self._products:
            for atom, power in product:
                lowered = {**dict(product), atom: power - 1}
                if frozenset(item for item in lowered.items() if item[1]) not in self._index:
                    self._shiftable -= {atom}

    def _record(self) -> dict[str, Any]:
        return {"basis": "formula"}

    def _description(self) -> str:
        return "those of a formula"

    def _names(self, predictors: Sequence[str]) -> list[str]:
        return [column.name for column in self.layout.columns]

    def _bare_terms(self) -> dict[int, int]:
        """This and the next two let the solvers for levels take indicators out: see `linear.levels.terms`."""
        singles = ((j, *product[0]) for j, product in enumerate(self._products) if len(product) == 1)
        return {j: atom for j, atom, power in singles if isinstance(atom, int) and power == 1}

    def _reads(self) -> list[list[int]]:
        def read_by(atom: Atom) -> list[int]:
            if isinstance(atom, int | range):
                return [atom] if isinstance(atom, int) else list(atom)
            expression = atom if isinstance(atom, Node) else atom.spline.argument
            return [self.layout.places[name] for name in expression.columns()]

        return [[j for atom, _ in product for j in read_by(atom)] for product in self._products]

    def _without(self, terms: Collection[int]) -> Products:
        layout = copy.copy(self.layout)
        layout.columns = [column for j, column in enumerate(layout.columns) if j not in terms]
        used = {atom.spline for column in layout.columns for atom, _ in column.product if isinstance(atom, SplinePart)}
        layout.splines = {call: spline for call, spline in layout.splines.items() if spline in used}
        return Products(layout, sorted(self._indicators), frozenset() in self._index)

    def _terms(self, X: ExactColumns, arithmetic: Arithmetic) -> list[list[Scalar]]:
        rows, values = RawRows(X, self.layout.places), dict[Atom, list[Scalar]]()

        def held(value: Scalar) -> Scalar:
            if arithmetic.bits is None and isinstance(value, arb):
                raise NotRationalError
            return value if arithmetic.bits is None else arb(value)

        with working_precision(arithmetic.bits or 256):
            for spline in self.layout.splines.values():
                table = [list(map(held, spline.values_at(row))) for row in rows.exact(spline.argument.columns())]
                values |= {SplinePart(spline, k): [row[k] for row in table] for k in range(spline.size)}
            for atom in self._atoms:
                if isinstance(atom, int):
                    values[atom] = arithmetic.numbers(X.column(atom))
                elif isinstance(atom, range):
                    others = X.select(list(atom)).rows()
                    values[atom] = [held(fmpq(1) - sum(to_fmpq(x) for x in row if x)) for row in others]
                elif isinstance(atom, Node):
                    values[atom] = [held(value_at(atom, row)) for row in rows.exact(atom.columns())]
            factors = ([values[a] if k == 1 else [x**k for x in values[a]] for a, k in p] for p in self._products)
            return [functools.reduce(lambda a, b: list(map(operator.mul, a, b)), columns) for columns in factors]

    def _shifts(self, centring: Centring) -> Centring:
        """For the columns of `_numeric`."""
        shiftable = np.array([j in self._shiftable for j in self._numeric], dtype=bool)[:, None]
        return Centring(np.where(shiftable, centring.centre[self._numeric], 0.0), centring.scale[self._numeric])

    def _approx(self, X: ExactColumns, centring: Centring, out: Floats) -> Floats | None:
        balls, masks = self._atom_values(X, centring)

        @functools.cache
        def ball_of(product: tuple[tuple[Atom, int], ...]) -> Ball:
            return functools.reduce(operator.mul, (balls[atom] for atom, power in product for _ in range(power)))

        radii = np.zeros_like(out)
        for j, product in enumerate(self._products):
            rest = tuple(item for item in product if item[0] not in masks)
            out[j], radii[j] = (ball_of(rest).mid, ball_of(rest).rad) if rest else (1.0, 0.0)
            for mask in (masks[atom] for atom, _ in product if atom in masks):
                out[j], radii[j] = np.where(mask, out[j], 0.0), np.where(mask, radii[j], 0.0)
        return radii

    def _atom_values(self, X: ExactColumns, centring: Centring) -> tuple[dict[Atom, Ball], dict[Atom, Mask]]:
        """The working atoms: as masks where they are exactly 0 or 1, and otherwise as balls."""
        rows, balls, masks = RawRows(X, self.layout.places), dict[Atom, Ball](), dict[Atom, Mask]()
        t = np.empty((len(self._numeric), len(X)))
        given = self._shifts(centring).apply(X.select(self._numeric), t)
        centred = Ball(t, upper(rounding_error(np.abs(t)) + underflow_error() + (0.0 if given is None else given), 3))
        balls |= {j: centred[k] for k, j in enumerate(self._numeric)}
        for spline in self.layout.splines.values():
            values = rows.enclose_spline(spline)
            balls |= {SplinePart(spline, k): values[k] for k in range(spline.size)}
        for atom in self._atoms:
            if isinstance(atom, Node):
                balls[atom] = _ball(rows.enclose(atom))
            elif atom not in balls and isinstance(atom, int | range):
                flags, first = X.select([atom] if isinstance(atom, int) else list(atom)), isinstance(atom, range)
                ones = flags.near == 1
                if flags.all_doubles and (ones | (flags.near == 0)).all() and (ones.sum(axis=0) <= 1).all():
                    masks[atom] = ones.any(axis=0) != first
                else:  # an array of coded columns may hold other numbers in the place of indicators
                    total = (Ball.exact(np.ones((1, len(ones)))) @ flags.ball())[0]
                    balls[atom] = Ball.exact(np.ones(len(X))) - total if first else total
        return balls, masks

    def _enclose(self, X: Sequence[Interval], centring: Centring) -> list[Interval]:
        shifts, values = self._shifts(centring), enclose_atoms(self.layout, self._atoms, X)
        values |= {j: (X[j] - shifts.centre[k]) * shifts.scale[k] for k, j in enumerate(self._numeric)}
        return [functools.reduce(operator.mul, (values[atom] ** k for atom, k in p)) for p in self._products]

    def _require_defined(self, X: Sequence[Interval], wide: Collection[int]) -> None:
        require_defined(self.layout, self._atoms, X, wide)

    def _expansion(self, centring: Centring, terms: int) -> Expansion:
        """The binomial theorem for each shifted column of a product."""
        shifts = self._shifts(centring)
        moves = {j: (Fraction(shifts.centre[k, 0]), Fraction(shifts.scale[k, 0])) for k, j in enumerate(self._numeric)}
        expansion = {}
        for j, product in enumerate(self._products):
            choices = []
            for atom, k in product:
                c, s = moves[atom] if isinstance(atom, int) and atom in moves else (Fraction(0), Fraction(1))
                choices.append(
                    [(atom, i, math.comb(k, i) * (-c) ** (k - i) * s**k) for i in range(0 if c else k, k + 1)]
                )
            for choice in itertools.product(*choices):
                lowered = tuple((atom, i) for atom, i, _ in choice if i)
                row = j if lowered == product else self._index[frozenset(lowered)]
                expansion[row, j] = Fraction(math.prod(share for *_, share in choice))
        return expansion

    def _over_cell(self, cell: Sides) -> tuple[Interval, Interval, Interval] | None:
        doubts: list[Mask] = []
        moving = [j for j, (a, b) in enumerate(cell) if a < b and j not in self._indicators]
        sides = len(moving)

        def column(j: int) -> Jet:
            jet = flat(Interval(*cell[j]), sides)
            return jet._replace(slope=Interval(np.equal(moving, j) * 1.0))

        raw = {name: column(j) for name, j in self.layout.places.items()}
        jets: dict[Atom, Jet] = {}
        for spline in self.layout.splines.values():
            u = jet_of(spline.argument, raw, doubts.append)
            if np.any(doubts) or not spline.covers(u.value):
                return None
            value, slope, bend = spline_jet(spline, u)
            jets |= {SplinePart(spline, k): Jet(value[k, 0], slope[k], bend[k]) for k in range(spline.size)}
        for atom in self._atoms:
            if isinstance(atom, int | range):
                jets[atom] = column(atom) if isinstance(atom, int) else flat(Interval(0, 1), sides)
            elif isinstance(atom, Node):
                jets[atom] = jet_of(atom, raw, doubts.append)
        if np.any(doubts):
            return None
        slots = {item: k for k, item in enumerate(dict.fromkeys(itertools.chain(*self._products)), start=1)}
        table = [flat(Interval(1), sides), *(jets[atom].power(power) for atom, power in slots)]
        value, slope, bend = (_stacked(parts) for parts in zip(*table, strict=True))
        chosen = itertools.zip_longest(*([slots[item] for item in product] for product in self._products), fillvalue=0)
        whole = functools.reduce(Jet.times, (Jet(value[k][:, None], slope[k], bend[k]) for k in map(list, chosen)))
        return whole.value[:, 0], whole.slope, whole.bend


def _stacked(parts: Sequence[Interval]) -> Interval:
    return Interval._from_ends(np.array([part.lo for part in parts]), np.array([part.hi for part in parts]))


def _ball(values: Interval) -> Ball:
    with np.errstate(all="ignore"):
        return Ball.from_ends(values.lo, values.hi)
