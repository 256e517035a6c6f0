"""The real levels of categorical predictors that lie in a box of inputs (proofs/questions.md, Q5)."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...data.coding.codes import LevelCode
from ...data.coding.predictors import Coding
from ...errors import InputError

Cell = tuple[tuple[Fraction, Fraction], ...]

_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Levels:
    """One predictor's indicator `columns`. Each of `choices` is the column that is 1, or None for the first level."""

    columns: range
    choices: tuple[int | None, ...]
    note: str
    """Names the levels in the box, if some are not."""


def levels_in(coding: Coding, box: Cell) -> list[Levels]:
    found, start, indicators = [], 0, set(coding.indicators)
    for code in coding.codes:
        columns = range(start, start := start + len(code.names))
        if columns.start not in indicators:
            continue
        nonzero = {j for j in columns if not box[j][0] <= 0 <= box[j][1]}
        allowed = [not nonzero, *(box[j][0] <= 1 <= box[j][1] and nonzero <= {j} for j in columns)]
        if not any(allowed):
            raise InputError(
                f"the range holds no level of {code.name!r}; a level has one indicator at 1 and the others at 0, and "
                "the first level has all at 0"
            )
        names = itertools.compress(code.levels if isinstance(code, LevelCode) else ("false", "true"), allowed)
        note = "" if all(allowed) else f"{code.name} is {' or '.join(names)}"
        found.append(Levels(columns, tuple(itertools.compress([None, *columns], allowed)), note))
    return found


def with_levels(cell: Cell, groups: Sequence[Levels], choices: Sequence[int | None]) -> Cell:
    """The cell with each predictor fixed at one level."""
    sides = list(cell)
    for group, choice in zip(groups, choices, strict=True):
        for j in group.columns:
            sides[j] = (_ONE, _ONE) if j == choice else (_ZERO, _ZERO)
    return tuple(sides)


def at_each_level(cell: Cell, groups: Sequence[Levels]) -> Iterator[Cell]:
    return (with_levels(cell, groups, choices) for choices in itertools.product(*(group.choices for group in groups)))
