"""An enclosure of a range, with a proof of how tight it is."""

from __future__ import annotations

from typing import Any

from ..numerics.binary64 import Floats
from .core import Interval, read_only


class Bounds(Interval):
    """An `Interval` that encloses an exact range, and proves how tightly. It is not built by hand.

    Fits and `range_of` return it. Indexing keeps the slack. Arithmetic gives a plain `Interval`.
    """

    __slots__ = ("_slack",)
    _slack: Floats

    def __init__(self, *arguments: object) -> None:
        raise TypeError("Bounds come from a fit, which proves their slack; build an Interval instead")

    @staticmethod
    def _proved(lo: Floats, hi: Floats, slack: Floats) -> Bounds:
        result = object.__new__(Bounds)
        result._lo, result._hi, result._slack = read_only(lo), read_only(hi), read_only(slack)
        result._true = result._labels = None
        return result

    @property
    def slack(self) -> Floats:
        """How far, at most, each end lies outside the exact one: `lo + slack` and `hi - slack` are inner bounds."""
        return self._slack

    def __getitem__(self, index: Any) -> Bounds:
        return Bounds._proved(self.lo[index], self.hi[index], self._slack[index])

    def __reduce__(self) -> tuple[Any, ...]:
        return Bounds._proved, (self.lo, self.hi, self._slack)

    def __repr__(self) -> str:
        return "Bounds" + repr(Interval._from_ends(self.lo, self.hi)).removeprefix("Interval").replace("\n  ", "\n")
