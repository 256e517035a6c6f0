"""An enclosure of a range, with a proof of how tight it is."""

from __future__ import annotations

import difflib
from typing import Any

from ..errors import InputError
from ..numerics.binary64 import Floats
from .core import Interval, read_only


class Bounds(Interval):
    """An `Interval` that encloses an exact range, and proves how tightly. It is not built by hand.

    Fits and `range_of` return it. Indexing keeps the slack, and the bounds on coefficients take a name as an index.
    Arithmetic gives a plain `Interval`.
    """

    __slots__ = ("_names", "_slack")
    _slack: Floats
    _names: tuple[str, ...]

    def __init__(self, *arguments: object) -> None:
        raise TypeError("Bounds come from a fit, which proves their slack; build an Interval instead")

    @staticmethod
    def _proved(lo: Floats, hi: Floats, slack: Floats, names: tuple[str, ...] = ()) -> Bounds:
        result = object.__new__(Bounds)
        result._lo, result._hi, result._slack = read_only(lo), read_only(hi), read_only(slack)
        result._true = result._labels = None
        result._names = names
        return result

    @property
    def slack(self) -> Floats:
        """How far, at most, each end lies outside the exact one: `lo + slack` and `hi - slack` are inner bounds."""
        return self._slack

    def _named(self, names: tuple[str, ...]) -> Bounds:
        return Bounds._proved(self.lo, self.hi, self._slack, names)

    def _position(self, name: str) -> int:
        """Spaces count only where they tell two names apart."""
        if name in self._names:
            return self._names.index(name)
        if len(alike := [j for j, own in enumerate(self._names) if own.replace(" ", "") == name.replace(" ", "")]) == 1:
            return alike[0]
        if not self._names:
            raise InputError("only the bounds on a fit's coefficients have names; index these by position")
        close = difflib.get_close_matches(name, self._names, n=1)
        hint = f"did you mean {close[0]!r}?" if close else "the names are in fit.names"
        raise InputError(f"there is no coefficient {name!r}; {hint}")

    def __getitem__(self, index: Any) -> Bounds:
        if isinstance(index, str):
            index = self._position(index)
        elif isinstance(index, list) and index and all(isinstance(name, str) for name in index):
            index = list(map(self._position, index))
        return Bounds._proved(self.lo[index], self.hi[index], self._slack[index])

    def __reduce__(self) -> tuple[Any, ...]:
        return Bounds._proved, (self.lo, self.hi, self._slack, *([self._names] if self._names else []))

    def __repr__(self) -> str:
        return "Bounds" + repr(Interval._from_ends(self.lo, self.hi)).removeprefix("Interval").replace("\n  ", "\n")
