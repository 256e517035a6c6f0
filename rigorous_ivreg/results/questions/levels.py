"""The real levels of categorical predictors that lie in a box of inputs (proofs/questions.md, Q5)."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...data.coding.codes import BooleanCode, DateCode, LevelCode, NumberCode
from ...data.coding.predictors import Coding
from ...data.columns.names import unknown_column
from ...errors import InputError
from ...numerics.exact import Number, exact_number, nearest
from ..summary import plain_value, printable

Cell = tuple[tuple[Fraction, Fraction], ...]
Ranges = dict[str, tuple[Number, ...] | tuple[str, ...]]

_ZERO, _ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class Levels:
    """One predictor's indicator `columns`. Each of `choices` is the column that is 1, or None for the first level."""

    columns: range
    choices: tuple[int | None, ...]


def read_box(coding: Coding, low: object, high: object, observed: Callable[[], Cell]) -> Cell:
    """The box between two corners. What None or both of two dictionaries leave out takes its `observed` range."""
    given = {code.name for code in coding.codes}
    if low is None and high is None:
        given = set()
    elif isinstance(low, Mapping) and isinstance(high, Mapping) and coding.by_name:
        keys = {str(name) for name in (*low, *high)}
        numbers = {code.name for code in coding.codes if not level_names(code)}
        if numbers - keys and keys - given:  # a slip in a name must not pass for a range that was left out
            raise unknown_column(min(keys - given), [code.name for code in coding.codes])
        given &= keys
    named = coding if len(given) == len(coding.codes) else Coding.of([c for c in coding.codes if c.name in given])
    corners = [named.encode(x)[0].rows() if given else [()] for x in (low, high)]
    if any(len(corner) != 1 for corner in corners):
        raise InputError("x_lo and x_hi must each be one point")
    return completed(
        coding, dict(zip(named.names, zip(corners[0][0], corners[1][0], strict=True), strict=True)), observed
    )


def completed(coding: Coding, sides: Mapping[str, Sequence[Number]], observed: Callable[[], Cell]) -> Cell:
    """A box from the ends of some coded columns. Any other indicator is free, and a number has its observed range."""
    indicators = set(coding.indicators)
    ends = [sides.get(name) or ((0, 1) if j in indicators else observed()[j]) for j, name in enumerate(coding.names)]
    if any(a > b for a, b in ends):
        raise InputError("a range has its lower end above its upper end")
    return tuple((Fraction(a), Fraction(b)) for a, b in ends)


def level_names(code: NumberCode) -> Sequence[str]:
    """Empty for a number or a date."""
    return code.levels if isinstance(code, LevelCode) else ("false", "true") * isinstance(code, BooleanCode)


def value_text(code: NumberCode, value: Number) -> str:
    """A number or a date as the user would write it."""
    if isinstance(code, DateCode):
        return str(np.datetime64(round(value * 86400), "s")).removesuffix("T00:00:00")
    return text if len(text := plain_value(value)) <= 24 else plain_value(nearest(value))


def named_ranges(coding: Coding, box: Cell) -> Ranges:
    groups, start = {group.columns.start: group for group in levels_in(coding, box)}, 0
    ranges: Ranges = {}
    for code in coding.codes:
        if names := level_names(code):
            ranges[code.name] = tuple(names[0 if j is None else j - start + 1] for j in groups[start].choices)
        else:
            ranges[code.name] = tuple(map(exact_number, box[start]))
        start += len(code.names)
    return ranges


def range_texts(coding: Coding, box: Cell) -> dict[str, str]:
    """What follows each predictor's name in a sentence."""
    texts = {}
    for code, values in zip(coding.codes, named_ranges(coding, box).values(), strict=True):
        shown = [value if isinstance(value, str) else value_text(code, value) for value in values]
        if not level_names(code):
            texts[code.name] = f"at {shown[0]}" if values[0] == values[1] else f"from {shown[0]} to {shown[1]}"
        else:
            every = len(shown) == len(level_names(code))
            texts[code.name] = f"at all {len(shown)} levels" if every else f"at {' or '.join(shown)} only"
    return texts


def described(coding: Coding, x: Sequence[Number]) -> str:
    """One coded point in the user's own columns."""
    parts, values = [], iter(x)
    for code in coding.codes:
        own, names = list(itertools.islice(values, len(code.names))), level_names(code)
        parts.append(
            f"{code.name} = {names[own.index(1) + 1 if 1 in own else 0] if names else value_text(code, own[0])}"
        )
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
        found.append(Levels(columns, tuple(itertools.compress([None, *columns], allowed))))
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
