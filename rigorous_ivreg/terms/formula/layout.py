"""From the terms of a formula to named products of simple parts, one for each column of the design."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from ...data.coding.codes import LevelCode
from ...data.coding.predictors import Coding
from ...data.columns.names import unknown_column
from ...data.rows.source import Source
from ...errors import InputError
from ...limits import MAX_PARAMETERS
from .calls import SplineCall, categorical_column, constant, powers_of
from .knots import learn_spline
from .parsed import ParsedFormula, Term
from .splines import Spline
from .tree import Node


@dataclass(frozen=True)
class SplinePart:
    spline: Spline
    index: int


Atom = int | range | Node | SplinePart
"""A coded column; the indicator of the first level, which is 1 less the columns in a range; an expression; a spline."""

Product = tuple[tuple[Atom, int], ...]
"""Different atoms with their powers, in the order in which they are multiplied."""


class Column(NamedTuple):
    name: str
    product: Product


class Factor(NamedTuple):
    """A predictor with levels, and its indicators among the coded columns."""

    code: LevelCode
    columns: range


class Layout:
    """The columns of a formula, for one coding and, if a spline takes knots from them, one set of rows."""

    def __init__(self, parsed: ParsedFormula, coding: Coding, intercept: bool, source: Source | None) -> None:
        self.places: dict[str, int] = {}
        self.factors: dict[str, Factor] = {}
        start = 0
        for code in coding.codes:
            columns = range(start, start := start + len(code.names))
            if isinstance(code, LevelCode):
                self.factors[code.name] = Factor(code, columns)
            else:
                self.places[code.name] = columns.start
        self._refuse_misread(parsed, coding)
        self.splines: dict[Node, Spline] = {}
        for call in (factor for factor in parsed.factors if factor.calls("bs")):
            if source is None:
                raise InputError("this method cannot take the knots of a spline from its rows")
            self.splines[call] = learn_spline(SplineCall.of(call), self.places, source)
        self.crossings = list(dict.fromkeys(c for term in parsed.terms if len(c := self._with_levels(term)) > 1))
        self.columns: list[Column] = []
        spanned: set[tuple[frozenset[Node], frozenset[str]]] = {(frozenset(), frozenset())} if intercept else set()
        for term in parsed.terms:
            for full in self._codings(term, spanned):
                self._add([self._parts(f, full) for f in term if (name := self._levels_of(f)) is None or name in full])

    def _refuse_misread(self, parsed: ParsedFormula, coding: Coding) -> None:
        for name in parsed.wanted.columns:
            if name not in self.places and name not in self.factors:
                raise unknown_column(name, [code.name for code in coding.codes])
        for factor in parsed.factors:
            if factor.calls("C") and categorical_column(factor) not in self.factors:
                raise InputError(f"{factor.brief} needs levels, but the column was read as numbers")
            if self._levels_of(factor) is None and (names := [n for n in factor.columns() if n in self.factors]):
                raise InputError(f"{factor.brief} needs numbers, but column {names[0]!r} is read as levels")

    def _levels_of(self, factor: Node) -> str | None:
        name = categorical_column(factor) if factor.calls("C") else factor.text if factor.op == "column" else None
        return name if name in self.factors else None

    def _with_levels(self, term: Term) -> tuple[str, ...]:
        names = tuple(name for name in map(self._levels_of, term) if name is not None)
        if len(set(names)) < len(names):
            raise InputError(f"{':'.join(factor.brief for factor in term)} crosses a column with itself")
        return names

    def _codings(self, term: Term, spanned: set[tuple[frozenset[Node], frozenset[str]]]) -> list[dict[str, bool]]:
        """The sets of factors that add what earlier terms do not span, and whether each keeps its first level.

        A term spans the products of its numeric part with the indicators, less the first, of each subset of its
        factors. A subset and the same with one factor more are together that larger set with all the factor's levels.
        """
        names, numeric = self._with_levels(term), frozenset(f for f in term if self._levels_of(f) is None)
        found: list[dict[str, bool]] = []
        for size in range(len(names) + 1):
            for subset in itertools.combinations(names, size):
                if (key := (numeric, frozenset(subset))) not in spanned:
                    spanned.add(key)
                    found.append(dict.fromkeys(subset, False))
        k = 0
        while k < len(found):
            short, k = found[k], k + 1
            for long in found[k:]:
                extra = long.items() - short.items()
                if len(long) == len(short) + 1 and len(extra) == 1 and not (added := extra.pop())[1]:
                    long[added[0]] = True
                    del found[k - 1]
                    k = 0
                    break
        return found

    def _parts(self, factor: Node, full: dict[str, bool]) -> list[tuple[str, Counter[Atom]]]:
        if (name := self._levels_of(factor)) is not None:
            code, columns = self.factors[name]
            atoms: list[Atom] = [columns, *columns]
            parts = [(f"{name}={level}", Counter([atom])) for level, atom in zip(code.levels, atoms, strict=True)]
            return parts if full[name] else parts[1:]
        if factor.calls("bs"):
            spline = self.splines[factor]
            return [(f"bs({spline.argument})[{k + 1}]", Counter([SplinePart(spline, k)])) for k in range(spline.size)]
        if factor.calls("poly"):
            x, degree = powers_of(factor)
            name = x.text if x.op == "column" else str(x) if x.op == "call" else f"({x})"
            return [(name + f"^{k}" * (k > 1), self._atoms(x, k)) for k in range(1, degree + 1)]
        return [(factor.text if factor.op == "column" else str(factor), self._atoms(factor, 1))]

    def _atoms(self, node: Node, power: int) -> Counter[Atom]:
        """Products and whole powers are taken apart, so that their columns can be centred."""
        if node.op == "column":
            return Counter({self.places[node.text]: power})
        if node.op == "*" or node.calls("I"):
            return sum((self._atoms(arg, power) for arg in node.args), Counter())
        if node.op == "**" and (k := constant(node.args[1])) is not None and k.denominator == 1 and k > 0:
            return self._atoms(node.args[0], power * int(k))
        return Counter({node: power})

    def _add(self, factors: list[list[tuple[str, Counter[Atom]]]]) -> None:
        if len(self.columns) + math.prod(map(len, factors)) > MAX_PARAMETERS:
            raise InputError(f"the formula gives more parameters than the limit of {MAX_PARAMETERS}")
        for parts in itertools.product(*factors):
            atoms: Counter[Atom] = sum((atoms for _, atoms in parts), Counter())
            self.columns.append(Column(":".join(name for name, _ in parts), tuple(atoms.items())))
