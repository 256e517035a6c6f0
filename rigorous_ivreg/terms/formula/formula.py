"""`Formula`, and what it becomes once the columns are known."""

from __future__ import annotations

import itertools
import math
import operator
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np

from ...data.coding.predictors import Coding
from ...data.coding.wanted import Wanted
from ...data.rows.block import Block
from ...data.rows.source import Source
from ...errors import InputError
from ...numerics.binary64 import Mask
from ..basis import Basis
from ..polynomial import Polynomial
from .layout import Factor, Layout
from .parsed import ParsedFormula
from .point_values import LOG_BASES
from .products import Products


@dataclass(frozen=True)
class Formula:
    """The terms of a model, in the columns of X. It goes wherever a basis goes (docs/formulas.md).

    The bounds hold for the true logs, products and B-splines, not for their rounded values.

    Parameters
    ----------
    text
        The right side of a formula. It is parsed, and never run as Python. The columns of an array are called x, or
        x1, x2 and so on.

    Examples
    --------
    >>> import rigorous_ivreg as ri
    >>> X = {"dose": [1, 2, 4, 1, 2, 4], "site": [7, 7, 7, 9, 9, 9]}
    >>> ri.fit(X, [1, 2, 3, 2, 4, 6], basis=ri.Formula("log2(dose) * C(site)")).names
    ['intercept', 'log2(dose)', 'site=9', 'log2(dose):site=9']
    """

    text: str

    def __post_init__(self) -> None:
        object.__setattr__(self, "_parsed", ParsedFormula.of(self.text))
        if parsed_of(self).left is not None:
            raise InputError("a basis has no left side; leave out all up to ~, or give the formula to fit_formula")
        if parsed_of(self).absorbed is not None:
            raise InputError("a basis cannot absorb a factor; give the formula to fit_formula, or make it a term")

    @staticmethod
    def _right_of(parsed: ParsedFormula) -> Formula:
        formula = object.__new__(Formula)
        vars(formula).update(text=parsed.right_text, _parsed=parsed)
        return formula


def parsed_of(formula: Formula) -> ParsedFormula:
    parsed: ParsedFormula = vars(formula)["_parsed"]
    return parsed


def wanted_by(basis: object) -> Wanted | None:
    """The columns that a user's basis reads, or None for all of them."""
    return parsed_of(basis).wanted if isinstance(basis, Formula) else None


class BoundFormula:
    """A formula on one coding. If its terms are just the coded columns, its basis is the plain linear one."""

    def __init__(self, formula: Formula, coding: Coding, intercept: bool, source: Source | None) -> None:
        parsed = parsed_of(formula)
        self.parsed, self.intercept = parsed, intercept and parsed.intercept
        self.layout = Layout(parsed, coding, self.intercept, source)
        plain = self.layout.columns == [(name, ((j, 1),)) for j, name in enumerate(coding.names)]
        self.basis: Basis = Polynomial(1) if plain else Products(self.layout, coding.indicators, self.intercept)

    def record(self) -> dict[str, Any]:
        knots = [
            [f"{Decimal(knot.numerator)}/{Decimal(knot.denominator)}".removesuffix("/1") for knot in spline.knots]
            for spline in self.layout.splines.values()
        ]
        return {"basis": "formula", "formula": self.parsed.right_text, "knots": knots}

    def facts(self) -> list[tuple[str, str]]:
        return [("Terms", self.parsed.right_text)] + [
            (f"Knots of bs({spline.argument})", ", ".join(f"{float(knot):.12g}" for knot in spline.knots))
            for spline in self.layout.splines.values()
        ]

    def only_in_logs(self, column: str) -> bool:
        """Whether a raw column enters through its log alone."""
        nodes = [node for factor in self.parsed.factors for node in factor.walk()]
        uses = [node for node in nodes if node.op == "column" and node.text == column]
        return 0 < len(uses) == sum(node.calls(*LOG_BASES) and node.args[0] == uses[0] for node in nodes)

    def refuse_empty_cells(self, source: Source) -> None:
        """Name a combination of crossed levels that has no row, which would make the columns collinear."""
        for names in self.layout.crossings:
            factors = [self.layout.factors[name] for name in names]
            filled: Mask = source.reduce(partial(_filled_cells, factors), operator.or_, 1 << 14)
            if not filled.all():
                levels = next(itertools.compress(itertools.product(*(f.code.levels for f in factors)), ~filled))
                cell = " and ".join(f"{name!r} is {level!r}" for name, level in zip(names, levels, strict=True))
                raise InputError(f"the interaction has no row where {cell}; merge levels, or drop the interaction")


def _filled_cells(factors: list[Factor], block: Block) -> Mask:
    counted = slice(None) if block.weights is None else block.weights.near[0] > 0
    shape = [len(factor.code.levels) for factor in factors]
    flags = (block.X.near[factor.columns.start : factor.columns.stop] == 1 for factor in factors)
    levels = [np.where(ones.any(axis=0), ones.argmax(axis=0) + 1, 0)[counted] for ones in flags]
    return np.bincount(np.ravel_multi_index(levels, shape), minlength=math.prod(shape)) > 0
