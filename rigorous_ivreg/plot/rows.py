"""The rows behind a fit, and its predictors as the user knows them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..data.coding.codes import NumberCode
from ..data.coding.predictors import CodedTable, Coding
from ..data.columns.exact_columns import ExactColumns
from ..data.rows.block import Block
from ..errors import InputError
from ..interval import Interval
from ..numerics.binary64 import Floats
from ..results.fit import Fit, model_of
from ..results.questions.levels import level_names, value_text
from .intervals import LogView, View


def rows_of(fit: Fit, most: int, own_units: bool = True) -> Block:
    """At most so many of the rows, with or without a log undone. A streamed fit reads its data once more for them."""
    held, outcome = model_of(fit).source.in_memory, model_of(fit).outcome
    if held is not None and outcome is not None and own_units:
        held = Block(held.X, outcome.raw.lo, outcome.raw.hi, held.weights)
    return model_of(fit).source.statistics(most).sample if held is None else held[sample(len(held), most)]


def outcome_name(fit: Fit, given: str) -> str:
    """The user's label, or else the left side of a formula."""
    outcome = model_of(fit).outcome
    return outcome.name if outcome is not None and given == "outcome" else given


def on_axis(fit: Fit, *parts: Block | Interval) -> tuple[View, list[Interval]]:
    """A view of outcomes or bands in the outcome's own units, and their ends. On a log axis, zero is an open end."""
    transform = model_of(fit).transform
    log = transform is not None and transform.is_log
    shown = [Interval._from_ends(np.where(log & (part.lo <= 0), -np.inf, part.lo), part.hi) for part in parts]
    return (LogView if log else View).around(*(end for part in shown for end in (part.lo, part.hi))), shown


def sample(rows: int, most: int) -> np.typing.NDArray[np.intp]:
    """A fixed random choice, since evenly spaced rows could follow a pattern in the data."""
    return np.sort(np.random.default_rng(0).choice(rows, min(rows, most), replace=False))


def counted(shown: int, rows: int) -> str:
    return f"{rows:,} row{'s' * (rows != 1)}" if shown == rows else f"a sample of {shown:,} of {rows:,} rows"


def coded(fit: Fit, columns: Floats) -> CodedTable:
    return CodedTable(model_of(fit).coding, ExactColumns.of_doubles(columns))


@dataclass(frozen=True)
class Predictor:
    """One column of the user's table. Its position on an axis is its number, or the index of its level."""

    code: NumberCode
    columns: slice

    @staticmethod
    def all_of(fit: Fit) -> list[Predictor]:
        codes = model_of(fit).coding.codes
        stops = np.cumsum([len(code.names) for code in codes]).tolist()
        return [Predictor(code, slice(stop - len(code.names), stop)) for code, stop in zip(codes, stops, strict=True)]

    @property
    def levels(self) -> Sequence[str]:
        """Empty for a number or a date."""
        return level_names(self.code)

    def positions(self, columns: Floats) -> Floats:
        """From its own numeric columns."""
        return np.asarray(np.arange(1.0, len(columns) + 1) @ columns)

    def encoded(self, positions: Floats) -> Floats:
        """The inverse of `positions`."""
        if self.levels:
            return np.asarray(np.arange(1, len(self.levels))[:, None] == positions, dtype=np.float64)
        return positions[None]

    def typical(self, rows: Block) -> float:
        """The commonest level, or a median that occurs in the data."""
        positions = self.positions(rows.X.near[self.columns])
        if self.levels:
            return float(np.bincount(positions.astype(np.intp)).argmax())
        return float(np.sort(positions)[len(positions) // 2])

    def read(self, value: object) -> float:
        """The position of a user's value."""
        columns = Coding.of([self.code]).encode({self.code.name: [value]})[0]
        if len(columns) != 1:
            raise InputError(f"at needs one value for {self.code.name!r}")
        return float(self.positions(columns.near)[0])

    def describe(self, position: float) -> str:
        if self.levels:
            return self.levels[int(position)]
        return value_text(self.code, float(f"{position:.15g}"))
