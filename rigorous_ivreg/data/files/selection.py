"""The columns and the rows of a file that a fit is to use."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Protocol

from ...errors import InputError
from ...interval import Interval
from ..columns.names import unknown_column
from ..formats.input import Input, Layout
from ..formats.readers import open_reader
from ..formats.table import TableFile
from ..objects.conditions import Condition
from .missing import Missing
from .outcome import Outcome


class Scale(Protocol):
    """A log or a root of the outcome."""

    @property
    def is_log(self) -> bool: ...

    def domain_part(self, y: Interval, column: str, place: Callable[[int], str]) -> Interval: ...

    def apply(self, y: Interval) -> Interval: ...


@dataclass(frozen=True)
class Selection:
    """The columns of a fit, and the user's word on what their cells mean."""

    x: tuple[str, ...]
    outcome: Outcome
    weights: str | None
    missing: Missing
    categorical: tuple[str, ...]
    ignore_case: bool
    date_format: str | None
    where: tuple[Condition, ...] = ()
    by: str | None = None
    """The column whose levels are fitted apart."""
    absorbed: str | None = None
    scale: Scale | None = None
    intervals: dict[str, Outcome] = field(default_factory=dict)
    """Those of `x` that are intervals, which are read as an outcome is."""

    @property
    def exact(self) -> list[str]:
        """The predictors that are not intervals."""
        return [name for name in self.x if name not in self.intervals]

    @property
    def labels(self) -> list[str]:
        """The columns that are only ever levels."""
        return [name for name in (self.absorbed, self.by) if name is not None]

    @property
    def required(self) -> list[str]:
        """The exact columns without which a row is left out."""
        return [*self.exact, *([] if self.weights is None else [self.weights]), *self.labels]

    @property
    def names(self) -> list[str]:
        ends = (name for source in (self.outcome, *self.intervals.values()) for name in (*source.ends, *source.extras))
        return list(dict.fromkeys([*ends, *self.required, *(condition.column for condition in self.where)]))

    def open(self, source: Input, layout: Layout) -> tuple[TableFile, Selection]:
        """The columns in a file, and the selection as its header shows it to be meant."""
        reader = open_reader(source, self.names, layout)
        meant = replace(self, outcome=self.outcome.among(reader.header))
        refuse_stray_codes(self.missing, meant.names)
        return TableFile(source, meant.names, layout, reader if meant.names == self.names else None), meant


def refuse_stray_codes(missing: Missing, columns: list[str]) -> None:
    """A code with = in it must start with one of `columns`, or a slip in the name would go unnoticed."""
    for code in (*missing.codes, *missing.present):
        if re.match(r"[^<>=]+=", code) and not any(code.startswith(f"{column}=") for column in columns):
            raise InputError(
                f"missing code {code!r}: among the columns in use, {unknown_column(code.split('=')[0], columns)}"
            )
