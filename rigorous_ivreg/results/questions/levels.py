"""The real levels of categorical predictors that lie in a box of inputs (proofs/questions.md, Q5)."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ...data.coding.codes import BooleanCode, LevelCode
from ...data.coding.predictors import Coding
from ...errors import InputError
from ...numerics.exact import Number, nearest
from ..summary import printable

Cell = tuple[tuple[Fraction, Fraction], ...]

_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Levels:
    """One predictor's indicator `columns`. Each of `choices` is the column that is 1, or None for the first level."""

    columns: range
    choices: tuple[int | None, ...]
    note: str
    """Names the levels in the box, if some are not."""


def read_corners(coding: Coding, low: object, high: object) -> list[list[tuple[Number, ...]]]:
    """Two corners in coded columns. Levels that both of two dictionaries leave out range from 0 to 1."""
    if not (isinstance(low, Mapping) and isinstance(high, Mapping) and coding.by_name and low and high):
        return [coding.encode(x)[0].rows() for x in (low, high)]
    given = {str(name) for name in (*low, *high)}
    free = [isinstance(code, LevelCode | BooleanCode) and code.name not in given for code in coding.codes]
    named = Coding.of([code for code, left_out in zip(coding.codes, free, strict=True) if not left_out])
    flags = [left_out for code, left_out in zip(coding.codes, free, strict=True) for _ in code.names]
    return [
        [tuple(end if flag else next(values) for flag in flags) for values in map(iter, named.encode(x)[0].rows())]
        for x, end in ((low, 0.0), (high, 1.0))
    ]


def described(coding: Coding, x: Sequence[Number]) -> str:
    """One coded point in the user's own columns."""
    parts, values = [], iter(x)
    for code in coding.codes:
        own = list(itertools.islice(values, len(code.names)))
        text = code.levels[own.index(1) + 1 if 1 in own else 0] if isinstance(code, LevelCode) else ""
        parts.append(f"{code.name} = {text or format(nearest(own[0]), '.12g')}")
    return printable(", ".join(parts))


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
