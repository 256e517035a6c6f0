"""Evaluate a function that is written for one point over many boxes at once (proofs/mean-value-form.md, M3 and M5)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Floats
from ..core import Interval
from .branches import MAX_GUESSES, Call, Diverged
from .differentiation import REGULAR, UNKNOWN, Expansion, expansion, shared_origin

BATCH_INTERVALS = 1 << 17
"""A call takes as many pieces as keep its largest operation to about this many intervals."""


@dataclass(frozen=True)
class Found:
    """What one branch of f gives on the numbered `pieces`. The axes are those of an `Expansion`."""

    pieces: NDArray[np.intp]
    range: Interval
    grade: NDArray[np.int8]
    gradient: Interval | None = None


class Evaluator:
    """Calls f on pieces of `box`. With `may_guess`, f must be scalar, and goes both ways at an undecided comparison."""

    def __init__(self, f: Callable[[Any], Any], caller: str, box: Interval, may_guess: bool = False) -> None:
        if not callable(f):
            raise InputError(f"f is a {type(f).__name__}, not a function; call {caller}(f, box)")
        self._f, self._box, self._may_guess = f, box, may_guess
        self._shape: tuple[int, ...] | None = None
        self._footprint = 0
        self.work = 0
        """The number of pieces that f has been given, counted again for each branch."""

    def shape_of_result(self) -> tuple[int, ...]:
        """For a box with no points, where f only tells the shape."""
        return expansion(self._f(expansion(Interval.empty(self._box.shape)))).shape

    def over(self, lo: Floats, hi: Floats, derivatives: bool = True) -> Iterator[Found]:
        """Each row is a piece. f at a point of a piece lies in the range of at least one result that names it."""
        start = 0
        while start < len(lo):
            stop = start + (max(1, BATCH_INTERVALS // self._footprint) if self._footprint else 1)
            pending = [Call(np.arange(start, min(stop, len(lo))), self._may_guess)]
            while pending:
                call = pending.pop()
                self.work += len(call.pieces)
                if call.guesses > MAX_GUESSES:
                    yield Found(call.pieces, Interval([-np.inf], [np.inf]), np.full(1, UNKNOWN))
                elif found := self._run(call, lo[call.pieces].T, hi[call.pieces].T, derivatives):
                    yield found
                elif call.divergence is not None:
                    pending.extend(call.successors(*call.divergence))
            start = stop

    def _run(self, call: Call, lo: Floats, hi: Floats, derivatives: bool) -> Found | None:
        """None if the pieces part ways at a comparison."""
        size, count = lo.shape
        shape = (*self._box.shape, count)
        box = centre = Interval._from_ends(lo.reshape(shape), hi.reshape(shape))
        identity: Any = None
        if derivatives:
            # The midpoint of a half-line is the largest double, at which nearly every f overflows.
            centre = Interval(np.where(np.isfinite(box.width), box.mid, np.clip(0.0, box.lo, box.hi)))
            identity = np.broadcast_to(Interval(np.eye(size)).reshape(*self._box.shape, 1, size), (*shape, size))
        argument = Expansion(box, centre, REGULAR, identity, call)
        try:
            returned = self._f(argument)
        except Diverged:
            if call.divergence is None:  # it belongs to an enclosing call
                raise
        finally:
            call.finished = True
            self._footprint = max(self._footprint, call.footprint)
        if call.divergence is not None:
            return None
        result = self._checked(returned)
        shared_origin(argument, result)
        grade = np.where(call.compared_defined & (call.guesses == 0), result.grade, UNKNOWN)
        if result.gradient is None:
            return Found(call.pieces, result.value, grade)
        spread = (result.gradient * (box - centre).reshape(size, count).T).sum(axis=-1)
        return Found(call.pieces, result.value.intersection(result.centre + spread), grade, result.gradient)

    def _checked(self, returned: object) -> Expansion:
        if returned is None:
            raise InputError("f returned None; it must return its value")
        result = expansion(returned)
        if self._may_guess and result.shape:
            raise InputError(f"f returned the shape {result.shape}; range_of needs a scalar, so call it for each entry")
        if self._shape not in (None, result.shape):
            raise InputError(f"f returned the shapes {self._shape} and {result.shape}; it must keep to one")
        self._shape = result.shape
        return result
