"""The answer to a limit on the band: the question, the verdict, and its evidence."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from ...numerics.binary64 import Floats
from ...numerics.exact import Number
from .evidence import Evidence
from .levels import Cell, Ranges

VERDICTS = ("proved", "undecided", "refuted")


class Side(NamedTuple):
    """One limit, from above (`sign` 1) or below. Values are in the outcome's own units."""

    sign: int
    limit: Number
    verdict: str
    bound: Number
    """Proved for the whole range."""
    attained: Number | None
    margin: float
    worst: tuple[Number, ...] | None
    all_rows: tuple[int, ...]
    rows_in_range: tuple[int, ...]
    """Each counts the rows, those certainly beyond the limit, and the others that may be."""


class Words(NamedTuple):
    """The conclusion for a reader."""

    headline: str
    warnings: tuple[str, ...] = ()
    facts: tuple[tuple[str, str], ...] = ()

    def paragraphs(self) -> list[str]:
        labelled = [*(("Warning", text) for text in self.warnings), *self.facts]
        return [self.headline, *(f"{label}: {text}" for label, text in labelled)]


@dataclass(frozen=True, eq=False)
class BandCheck(Evidence):
    """Whether the band, or a prediction limit, keeps to its limits in a box of inputs. It prints as a conclusion.

    Attributes
    ----------
    verdict
        "proved", "refuted", or "undecided" if neither was shown within the work limit.
    x, outcomes, value
        If refuted: an input in the box, outcomes within their intervals, and a value beyond the limit that the fit to
        those outcomes reaches or passes at `x`. A fit that streamed its data gives no outcomes. They are doubles, as
        from `Fit.witness`. If the limit is broken so narrowly that only `exact_outcomes` show it, `value` is a
        `Fraction`. After a log or root on the left of a formula, both are in the outcome's own units. For a limit on
        predictions, `value` is reached by the textbook limit of `exact_outcomes`.
    start
        For a model trained from `init`, the starting values that go with those outcomes.
    at_most, at_least, limit_on, level, content
        The question, in exact numbers.
    ranges
        By predictor: the two exact ends of a number or a date, or the names of the levels.
    margin
        A proved lower bound on the distance to the nearer limit. It is zero or more only if proved.
    worst
        The input found closest to that limit, or furthest beyond it, in the columns of `x`.
    """

    verdict: str
    x: tuple[Number, ...] | None = None
    outcomes: Floats | None = None
    value: Number | None = None
    start: Floats | None = None
    _: KW_ONLY
    at_most: Number | None = None
    at_least: Number | None = None
    ranges: Ranges = field(default_factory=dict)
    limit_on: str = "mean"
    level: Number | None = None
    content: Number | None = None
    margin: float = float("-inf")
    worst: tuple[Number, ...] | None = None
    _identity: tuple[object, ...] = field(default=(), repr=False)
    _box: Cell = field(default=(), repr=False)
    _sides: tuple[Side, ...] = field(default=(), repr=False)
    _words: Words = field(default=Words(""), repr=False)

    def __str__(self) -> str:
        return "\n\n".join(self._words.paragraphs())


def worst_of(checks: list[BandCheck]) -> BandCheck:
    return max(checks, key=lambda check: VERDICTS.index(check.verdict))
