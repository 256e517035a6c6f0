"""Branch and bound: halve the cells that hold an outer bound up, and look for witnesses in those that survive.

This module only chooses what to try. A cell is dropped by `Exclusion` alone, and a witness is kept by `attain` alone.
"""

import numpy as np

from ...linear.extremes import Extremes
from ...numerics.binary64 import Floats, Mask
from .attaining import attain
from .cells import SMALLEST_RADIUS, Cells, Growth
from .exclusion import Exclusion
from .frame import FramedRows, Objectives
from .guesses import Guess, Guesser
from .inner import approx_heights
from .rows import Indices
from .scalars import PRECISE
from .witness import Attained
from .work import Work

_NARROWEST = 1e-6
"""A narrower range counts as this wide, in the units of the frame."""
_WITNESS_SHARE = 0.35
_FEWEST_CELLS = 16


def tolerance(size: int) -> float:
    """The search stops when each end is within this share of the attained width."""
    return 0.004 if size <= 3 else 0.0125


def is_loose(ends: Extremes, size: int) -> Mask:
    """The queries with an end that is clearly further from its witness than the search aims for."""
    gaps = np.where(ends.outer == ends.inner, 0.0, np.abs(ends.outer - ends.inner)).max(axis=0)
    width = ends.inner[1] - ends.inner[0]
    return np.asarray(~(gaps <= 1.25 * tolerance(size) * np.where(np.isfinite(width), width, 0.0)) & (gaps != 0))


class Climbers:
    """The search for witnesses. The objectives are −a for each query and then a, and `reached` is for each of them.

    It includes guesses that could not be proved. They give no inner bound, but they do show where to stop.
    """

    def __init__(self, framed: FramedRows, objectives: Objectives, pool: list[Attained], work: Work) -> None:
        self._framed, self._objectives, self._work = framed, objectives, work
        self._guesser, self._directions = Guesser(framed, work), objectives.directions.mid
        self.pool = list(pool)
        self.reached = self._proved = np.max(
            [np.full(len(objectives), -np.inf), *(approx_heights(objectives, x) for x in pool)], 0
        )

    def climb(self, end: int, rounds: int) -> None:
        self._offer(end, self._guesser.climb(self._directions[end], rounds))

    def start_from(self, end: int, centre: Floats, multiplier: Floats) -> None:
        """Try the outcomes that a surviving cell suggests."""
        guesser, direction = self._guesser, self._directions[end]
        for y in (guesser.nearest(centre[:-1] / centre[-1]), guesser.pushed(multiplier)):
            if self.reached[end] < np.inf:
                guess = guesser.fit(y, direction)
                self._offer(end, guess and guesser.extended(guess, direction))

    def _offer(self, end: int, guess: Guess | None) -> None:
        if not (guess and guess.height(self._directions[end]) > self._proved[end] + 1e-9):
            return
        with PRECISE.active():
            attained = attain(self._framed, guess)
        self._work.verification()
        if attained and ((heights := approx_heights(self._objectives, attained)) > self._proved).any():
            self.pool.append(attained)
            self._proved = np.fmax(self._proved, heights)
        self.reached = np.fmax(self.reached, self._proved)
        if attained is None:
            self.reached = np.fmax(self.reached, self._directions @ (guess.corner or guess).point)


class Search:
    """`growth` is told of every split and exclusion, and is for a search that starts at the roots."""

    def __init__(
        self, exclusion: Exclusion, objectives: Objectives, climbers: Climbers, work: Work, cells: Cells, growth: Growth
    ) -> None:
        self._exclusion, self._objectives, self._climbers = exclusion, objectives, climbers
        self._work, self._growth, self._tolerance = work, growth, tolerance(cells.centre.shape[1] - 1)
        self._cells, self._numbers, self._hints = cells, np.arange(len(cells)), cells.centre[:, :-1]
        self._heights = objectives.approx_heights(cells)
        self._retired: list[Cells] = []
        self._floor = np.full(len(objectives), -np.inf)
        """The height of the cells that are too small to halve, below which an end cannot be brought."""
        self._last_size, self._last_spent = np.full(len(objectives), 0.5), np.zeros(len(objectives))

    def run(self) -> Cells:
        """The cells that are kept when every end is tight, or the work has run out."""
        while not self._work.exhausted:
            pending = self._heights > self._targets()
            if not (ends := np.flatnonzero(pending.any(axis=0))).size:
                break
            chosen = np.zeros(len(self._cells), bool)
            for end in ends[np.argsort(self._last_spent[ends], kind="stable")]:
                highest = self._highest(end, np.flatnonzero(pending[:, end]), self._work.batch() // len(ends))
                chosen[highest] = True
                self._seek_witness(end, highest)
            self._halve(np.flatnonzero(chosen), np.flatnonzero(~chosen), np.asarray(pending.any(axis=1)))
        return Cells.joined([self._cells, *self._retired])

    def _targets(self) -> Floats:
        """The height to which each end is to be brought down."""
        top = np.maximum(self._heights.max(axis=0, initial=-np.inf), self._floor)
        reached = self._climbers.reached
        width = np.tile(reached.reshape(2, -1).sum(axis=0), 2)
        # Where the set of fits is flat, its whole face would have to be cut as fine as the margin.
        narrowest = max(width[np.isfinite(width)].max(initial=0.0) / 8, _NARROWEST)
        margin = self._tolerance * np.where(np.isfinite(width), np.maximum(width, narrowest), 0.25)
        # With no witness, an end is still tight once it nears the opposite one.
        opposite = np.where(np.isinf(reached), -np.roll(top, len(top) // 2), -np.inf)
        return np.asarray(np.maximum(np.maximum(reached, opposite) + margin, self._floor))

    def _highest(self, end: int, cells: Indices, most: int) -> Indices:
        """The top quarter of the cells. Among those without a finite bound, the smallest come first."""
        count = min(len(cells), max(min(len(cells) // 4, most), _FEWEST_CELLS))
        heights = self._heights[cells, end]
        if (endless := np.isinf(heights)).any():
            sizes = self._cells[cells[endless]].sizes()
            heights[endless] = 1e200 / sizes
            if sizes.min() < 2.0**-10:  # so small a cell is likely to survive, and that is found sooner by diving
                count = min(count, _FEWEST_CELLS)
        return cells[np.argpartition(-heights, count - 1)[:count]]

    def _seek_witness(self, end: int, highest: Indices) -> None:
        """Try again when the cells have become smaller or the work has grown, within a share of all the work."""
        sizes = self._cells[highest].sizes()
        best = highest[np.lexsort((-self._heights[highest, end], sizes))[0]]
        due = sizes.min() < self._last_size[end] / 2 or self._work.spent > 1.5 * self._last_spent[end]
        affordable = self._work.on_witnesses <= _WITNESS_SHARE * self._work.spent + self._work.limit / 200
        last_chance = sizes.min() <= SMALLEST_RADIUS < self._last_size[end]
        if sizes.min() <= 0.125 and ((due and affordable) or last_chance) and not self._work.exhausted:
            self._climbers.start_from(end, self._cells.centre[best], self._hints[best])
            self._last_size[end], self._last_spent[end] = sizes.min(), self._work.spent

    def _halve(self, chosen: Indices, others: Indices, pending: Mask) -> None:
        """Replace the chosen cells by the halves that survive, and set aside the cells that no end needs halved."""
        tiny = self._cells[chosen].sizes() <= SMALLEST_RADIUS
        self._floor = np.maximum(self._floor, self._heights[chosen[tiny]].max(axis=0, initial=-np.inf))
        # Targets can fall while an end has no witness, so until then no cell is set aside.
        stay = pending[others] | np.isneginf(self._climbers.reached).any()
        self._retired.append(self._cells[np.concatenate([chosen[tiny], others[~stay]])])
        chosen, others = chosen[~tiny], others[stay]
        halves, numbers = self._cells[chosen].halves(), self._growth.split(self._numbers[chosen])
        heights, hints = self._objectives.approx_heights(halves), np.repeat(self._hints[chosen], 2, axis=0)
        tried = np.flatnonzero((heights > self._climbers.reached).any(axis=1))
        excluded, multipliers = self._exclusion.attempt(halves[tried], hints[tried])
        self._growth.exclude(numbers[tried[excluded]], multipliers[excluded])
        self._work.cells(len(tried), self._heights.size)
        hints[tried] = multipliers
        kept = np.delete(np.arange(len(halves)), tried[excluded])
        self._cells = Cells.joined([self._cells[others], halves[kept]])
        self._numbers = np.concatenate([self._numbers[others], numbers[kept]])
        self._hints = np.concatenate([self._hints[others], hints[kept]])
        self._heights = np.concatenate([self._heights[others], heights[kept]])
