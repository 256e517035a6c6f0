"""One call of f on many pieces of a box, and the comparisons that it makes (proofs/mean-value-form.md, M5)."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...numerics.binary64 import Mask

MAX_GUESSES = 6
"""A piece is followed down both sides of at most this many undecided comparisons."""


class Diverged(BaseException):
    """Stops a call whose pieces do not all take one branch. It is no `Exception`, so that f does not catch it."""


def undecided(relation: str) -> InputError:
    return InputError(
        f"a comparison ({relation}) in f cannot be decided over the whole box; write f with abs, np.minimum, "
        "np.maximum or np.sign, take each branch apart, or use range_of, which follows both"
    )


@dataclass(eq=False)
class Call:
    """A call of f on the numbered `pieces`, whose first comparisons get the given `answers`."""

    pieces: NDArray[np.intp]
    may_guess: bool
    answers: list[Mask] = field(default_factory=list)
    guesses: int = 0
    """How many entries of the answers do not hold all over the pieces."""
    compared_defined: Mask | np.bool_ = np.True_
    """For each piece, whether all that f has compared is proved to be defined."""
    footprint: int = 1
    """The most intervals that one operation has needed for one piece."""
    divergence: tuple[Mask, Mask] | None = None
    finished: bool = False
    _asked: int = 0

    def answer(self, relation: str, possible: Mask, certain: Mask) -> Mask:
        """The answer to a comparison, from where it may and must hold. The last axis runs over the pieces."""
        if self.finished:
            raise InputError("f uses the argument of another call of f; keep none")
        if self.divergence is not None:
            raise Diverged
        if self._asked == len(self.answers):
            if not self.may_guess and (possible != certain).any():
                raise undecided(relation)
            if (possible != certain).any() or (possible != possible[..., :1]).any():
                self.divergence = possible, certain
                raise Diverged
            self.answers.append(possible[..., 0])
        self._asked += 1
        return self.answers[self._asked - 1].copy()[()]

    def successors(self, possible: Mask, certain: Mask) -> Iterator[Call]:
        """Calls that between them follow each piece down each branch that it may take, or have too many guesses."""
        states = np.where(possible == certain, possible, 2).reshape(-1, len(self.pieces))
        kinds, members = np.unique(states, axis=1, return_inverse=True)
        for number, kind in enumerate(kinds.T):
            pieces, open_entries = self.pieces[members.ravel() == number], np.flatnonzero(kind == 2)
            guesses = self.guesses + len(open_entries)
            if guesses > MAX_GUESSES:
                yield Call(pieces, self.may_guess, guesses=guesses)
                continue
            for guess in itertools.product((False, True), repeat=len(open_entries)):
                answer = kind == 1
                answer[open_entries] = guess
                yield Call(pieces, self.may_guess, [*self.answers, answer.reshape(possible.shape[:-1])], guesses)
