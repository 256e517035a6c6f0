"""Which columns hold the outcome, and the user's word on what they mean."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...messages import message, setting
from ...numerics.binary64 import Mask
from ...numerics.exact import Number, exact_number
from ..columns.arrow import matches
from ..columns.cells import Cells
from ..formats.header import has_column
from ..numbers.numerals import DECIMAL
from ..numbers.words import NON_DETECT
from .censoring import Flag

_LIMITS = setting("limits", "LO", "HI")
_VALUES_NOT_ENDS = message(
    "{}, not with {} and {}", *map(setting, ("y", "lower", "upper")), in_python="values alone, not with upper"
)


@dataclass(frozen=True)
class Outcome:
    """Each field but the last is the command's flag of that name. The tolerances add up.

    A censoring flag is COL or COL=VALUE. `whole_names` lists those that are a column's name although they hold "=".
    """

    y: str | None = None
    lower: str | None = None
    upper: str | None = None
    radius: Number | None = None
    radius_column: str | None = None
    relative: Number | None = None
    rounded: bool = False
    left_censored: str | None = None
    right_censored: str | None = None
    limits: tuple[Number, Number] | None = None
    keep_missing: bool = False
    detection_limit: str | Number | None = None
    dilutions: bool = False
    minus: str | None = None
    plus: str | None = None
    ignore_suffix: bool = False
    keep_ranges: bool = False
    whole_names: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if len(self.ends) != (2 if self.y is None else 1):
            raise InputError(
                message(
                    "give the outcome as {}, or as {} {}", *(setting(name, "COL") for name in ("y", "lower", "upper"))
                )
            )
        numbers = self.radius, self.relative, self.detection_limit
        if self.y is None and (self.extras or self.rounded or self.dilutions or numbers != (None,) * 3):
            raise InputError("tolerances and censoring flags go with " + _VALUES_NOT_ENDS)
        if (self.minus is None) != (self.plus is None):
            raise InputError(message("{} and {} go together; give both", setting("minus"), setting("plus")))
        if self.dilutions and self.rounded:
            raise InputError(
                setting("dilutions") + " gives each label its exact value; leave out " + setting("rounded")
            )
        if self.radius is not None and not self.radius >= 0:
            raise InputError(setting("radius") + " is negative; a radius is zero or more")
        if self.relative is not None and not 0 <= self.relative <= 1:
            raise InputError(setting("relative") + " must be from 0 to 1; write five per cent as 0.05 or 5%")
        if self.limit_number in (math.inf, -math.inf):
            raise InputError(setting("detection_limit") + " must be a finite number or a column")
        if self.limits is not None:
            lo, hi = self.limits
            if not lo <= hi or lo == math.inf or hi == -math.inf:
                raise InputError(_LIMITS + " has LO above HI, or no real number between them")
        elif self.keep_missing:
            raise InputError(
                message(
                    "{} takes a missing outcome as the whole of {}; give {}",
                    setting("keep_missing"),
                    setting("limits"),
                    _LIMITS,
                )
            )

    def among(self, header: Sequence[str]) -> Outcome:
        """The outcome in a table with these columns, whose names may hold "=" or be numbers."""
        if isinstance(limit := self.detection_limit, str) and self.limit_column is None and limit in header:
            column, number = (setting("detection_limit", limit + end) for end in ("#1", "e0"))
            raise InputError(message("the detection limit may be a column or a number; give {} or {}", column, number))
        texts = (text for text in (self.left_censored, self.right_censored) if text and "=" in text)
        return replace(self, whole_names=tuple(text for text in texts if has_column(text, header)))

    @property
    def ends(self) -> list[str]:
        return [name for name in (self.y, self.lower, self.upper) if name is not None]

    @property
    def censoring(self) -> list[Flag]:
        sides = ((self.left_censored, -1), (self.right_censored, 1))
        return [Flag.of(text, side, text in self.whole_names) for text, side in sides if text is not None]

    @property
    def flags(self) -> list[str]:
        """The columns that only say whether a value is censored."""
        return [flag.column for flag in self.censoring if flag.column != self.y]

    @property
    def tolerances(self) -> list[str]:
        return [name for name in (self.radius_column, self.minus, self.plus) if name is not None]

    @property
    def limit_column(self) -> str | None:
        limit = self.detection_limit
        return limit if isinstance(limit, str) and not re.fullmatch(DECIMAL, limit, re.IGNORECASE) else None

    @property
    def limit_number(self) -> Number | None:
        return (
            exact_number(self.detection_limit) if self.detection_limit is not None and not self.limit_column else None
        )

    @property
    def extras(self) -> list[str]:
        """Every column of the outcome besides its ends."""
        return [*self.flags, *self.tolerances, *filter(None, [self.limit_column])]

    @property
    def spelled(self) -> list[str]:
        """The columns whose numbers may have signs and units around them."""
        return [*self.ends, *self.tolerances, *filter(None, [self.limit_column])]

    def causes(self, columns: Mapping[str, Cells], absent: Mapping[str, Mask]) -> list[tuple[str, Mask]]:
        """The rows whose outcome is missing, by the column that makes it so. A non-detect is never among them."""
        empty = np.logical_and.reduce([absent[name] for name in self.ends])
        needed = [(self.ends[0], empty), *((name, absent[name]) for name in self.tolerances)]
        if self.y is not None and any(rows.any() for _, rows in needed):
            below = matches(columns[self.y].text, NON_DETECT) & ~empty
            for flag in (flag for flag in self.censoring if flag.side < 0):
                cells = columns[flag.column]
                below |= flag.marks(cells) | (flag.may_mark(cells) & ~absent[flag.column])
            needed = [(name, rows & ~below) for name, rows in needed]
        for flag in self.censoring:
            if flag.column != self.y and (rows := absent[flag.column]).any():
                needed.append((flag.column, rows & ~flag.marks(columns[flag.column])))
        return needed

    def unknown(self, columns: Mapping[str, Cells], absent: Mapping[str, Mask]) -> Mask:
        """The rows whose outcome is missing."""
        return np.asarray(np.logical_or.reduce([rows for _, rows in self.causes(columns, absent)]))
