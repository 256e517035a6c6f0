"""The account of a file's rows: what was read, left out or opened, and what was made of the notation."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ...messages import setting
from ...numerics.binary64 import Mask
from ..columns.arrow import distinct, to_mask
from ..columns.cells import Cells
from ..numbers.context import clash
from ..numbers.words import is_non_detect
from .censoring import Flag, FlagCount

_KINDS = ("exact", "bounded", "left_open", "right_open", "unknown")


@dataclass
class Tally:
    """For each column and code, the number of rows and the first of them."""

    reasons: dict[tuple[str, str], tuple[int, str]] = field(default_factory=dict)

    def add(self, cells: Cells, rows: Mask) -> None:
        if not rows.any():
            return
        cells = cells[rows]
        null = to_mask(cells.values.is_null())
        for part, codes, index in (
            (cells[null], [""], np.zeros(null.sum(), np.intp)),
            (cells[~null], *distinct(cells[~null].text)),
        ):
            for number, first, count in zip(*np.unique(index, return_index=True, return_counts=True), strict=True):
                key = cells.name, codes[number]
                before, place = self.reasons.get(key, (0, f"{cells.unit} {part.places[first]}"))
                self.reasons[key] = before + int(count), place

    def __add__(self, other: Tally) -> Tally:
        reasons = dict(self.reasons)
        for key, (count, place) in other.reasons.items():
            before, first = reasons.get(key, (0, place))
            reasons[key] = before + count, min(first, place, key=lambda text: int(text.split()[-1]))
        return Tally(reasons)

    @property
    def total(self) -> int:
        return sum(count for count, _ in self.reasons.values())

    def __str__(self) -> str:
        ranked = sorted(self.reasons.items(), key=lambda reason: -reason[1][0])
        parts = [
            f"{name!r} is {repr(code) if code else 'empty'} in {count:,} ({'first on ' * (count > 1)}{place})"
            for (name, code), (count, place) in ranked[:8]
        ]
        rest = sum(count for _, (count, _) in ranked[8:])
        return ", ".join(parts) + (f", and {rest:,} more" if rest else "")


@dataclass(frozen=True)
class Sifted:
    """How many rows a condition was tried on and kept, and the text of those dropped that is most like its value."""

    tried: int = 0
    kept: int = 0
    nearest: tuple[float, str] = (0.0, "")

    def __add__(self, other: Sifted) -> Sifted:
        return Sifted(self.tried + other.tried, self.kept + other.kept, max(self.nearest, other.nearest))


@dataclass
class Account:
    """The rows seen, and those left out, kept or opened for a missing cell. `kinds` counts the outcomes read.

    The rows that fail a condition are not `seen`.
    """

    seen: int = 0
    left_out: Tally = field(default_factory=Tally)
    kept: Tally = field(default_factory=Tally)
    opened: Tally = field(default_factory=Tally)
    remarks: dict[str, str] = field(default_factory=dict)
    marks: set[str] = field(default_factory=set)
    suffixes: set[str] = field(default_factory=set)
    kinds: Counter[str] = field(default_factory=Counter)
    flags: dict[Flag, FlagCount] = field(default_factory=dict)
    conditions: dict[str, Sifted] = field(default_factory=dict)
    ranged: Tally = field(default_factory=Tally)
    """The missing cells of predictors that were taken as their whole range."""

    def __add__(self, other: Account) -> Account:
        """The account of two shares of one file."""
        if len(marks := self.marks | other.marks) > 1:
            raise InputError("parts of the file have different decimal marks; correct them")
        if problem := clash(suffixes := self.suffixes | other.suffixes):
            raise InputError("the file has " + problem)
        flags = {flag: count + other.flags[flag] for flag, count in self.flags.items()}
        tallies = self.left_out + other.left_out, self.kept + other.kept, self.opened + other.opened
        remarks, kinds = other.remarks | self.remarks, self.kinds + other.kinds
        conditions = {text: sifted + other.conditions[text] for text, sifted in self.conditions.items()}
        seen, ranged = self.seen + other.seen, self.ranged + other.ranged
        return Account(seen, *tallies, remarks, marks, suffixes, kinds, flags, conditions, ranged)

    def conclude(self, path: str) -> None:
        """Raise the errors that only the whole file shows."""
        if not self.kinds.total():
            raise self.no_rows(path)
        for flag, count in self.flags.items():
            count.require_value(flag)

    def counts(self) -> dict[str, int]:
        """The outcomes of each kind, before any limits closed them, and the rows left out."""
        return {kind: self.kinds[kind] for kind in _KINDS} | {"left_out": self.left_out.total}

    def summary(self, limited: bool) -> str:
        """The counts in one line. `limited` tells that limits were given, which may have closed the open ends."""
        shown = (kind for kind in _KINDS if kind != "unknown" or self.kinds[kind])
        kinds = ", ".join(f"{self.kinds[kind]:,} {kind.replace('_', '-')}" for kind in shown)
        left_out, when = self.left_out.total, ", before the limits" * limited
        return f"Outcomes read{when}: {kinds}; {left_out:,} row{'s' * (left_out != 1)} left out."

    def notes(self) -> tuple[str, ...]:
        notes = [
            before + f" {tally.total:,} of {self.seen:,} rows " + after + f": {tally}"
            for before, after, tally in (
                ("left out", "with missing values", self.left_out),
                ("took the missing outcome in", "as the whole of " + setting("limits"), self.kept),
                ("took a missing end in", "as open", self.opened),
            )
            if tally.total
        ]
        if count := self.ranged.total:
            notes.append(
                f"took {count:,} missing cell{'s' * (count > 1)} as the predictor's whole range: {self.ranged}"
            )
        for code in sorted({code for _, code in self.left_out.reasons if is_non_detect(code)}):
            bias = f"if {code!r} marks non-detects, leaving them out biases the fit; keep them with "
            notes.append(bias + setting("detection_limit"))
        notes += [note for flag, count in self.flags.items() for note in count.notes(flag, self.seen)]
        notes += [f"the outcomes are read without the {suffix!r} after them" for suffix in self.suffixes if suffix]
        return (*notes, *self.remarks.values())

    def condition_notes(self) -> list[str]:
        return [f"{text!r} keeps {n.kept:,} of {n.tried:,} rows" for text, n in self.conditions.items() if n.tried]

    def no_rows(self, path: str) -> InputError:
        for number, (text, sifted) in enumerate(self.conditions.items()):
            if sifted.tried and not sifted.kept:
                rest, near = " of those that the earlier ones keep" * (number > 0), sifted.nearest[1]
                hint = f"did you mean {near!r}?" if near else "check its spelling and its value"
                return InputError(f"the condition {text!r} keeps no row{rest}; {hint}")
        if not self.seen:
            return InputError(f"{path} has no rows below its header; add rows")
        return InputError(f"every row has a missing value: {self.left_out}")
