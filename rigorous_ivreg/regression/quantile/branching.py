"""Bounds for any design, from a cover of all fits by cells and a pool of witnesses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from ...errors import InputError
from ...interval.true_ends import Numbers
from ...numerics.binary64 import Floats
from ...terms.design import Query
from .answers import Answer, extremes_of
from .cells import EXCLUDED, KEPT, Cells, Growth, Tree
from .exclusion import Exclusion
from .frame import Frame, FramedRows, Objectives
from .inner import inner_bounds
from .rows import Indices, Rows
from .scalars import PRECISE, Scalars, enclosed, inverse, rationals, true_rows
from .search import Climbers, Search, is_loose
from .witness import Attained, Witness, outcomes, verified
from .work import limited_work

MOST_PARAMETERS = 50
_MOST_SEARCHED = 12
_BAND_SHARE = 15


@dataclass(frozen=True)
class Evidence:
    """All that the bounds on the coefficients rest on. It can be checked without a search."""

    frame: Frame
    tree: Tree
    witnesses: tuple[Witness, ...]


class Branching:
    """It never changes: each query searches on from the cells and the witnesses of the coefficients."""

    def __init__(self, framed: FramedRows, exclusion: Exclusion, tree: Tree, pool: list[Attained]) -> None:
        self._rows, self._framed, self._exclusion, self._pool = framed.rows, framed, exclusion, pool
        self.evidence = Evidence(framed.frame, tree, tuple(attained.witness for attained in pool))
        self._cells = tree.leaves(KEPT)
        self.coefficients = self._answer(_objectives(_units(self._rows.size), framed.frame), self._cells, pool)

    @staticmethod
    def searched(rows: Rows, limit: int, progress: bool) -> Branching:
        """Find first witnesses, fit the frame to them, and search from the roots."""
        with limited_work(limit, len(rows), rows.size, progress) as work:
            with PRECISE.active():
                framed = FramedRows(rows, Frame.approx(rows))
            first = Climbers(framed, _objectives(_units(rows.size), framed.frame), [], work)
            for end in range(2 * rows.size):
                if first.reached[end] < np.inf and not (first.pool and work.spent > limit / 2):
                    first.climb(end, rounds=3)
            with PRECISE.active():
                framed = FramedRows(rows, _approx_frame_around(first.pool, framed.frame))
                exclusion = Exclusion(framed)
            objectives, growth = _objectives(_units(rows.size), framed.frame), Growth(rows.size)
            climbers = Climbers(framed, objectives, first.pool, work)
            Search(exclusion, objectives, climbers, work, Cells.roots(rows.size), growth).run()
        best = np.unique(inner_bounds(objectives, climbers.pool)[1])
        return Branching(framed, exclusion, growth.tree(), [climbers.pool[k] for k in best if k >= 0])

    @staticmethod
    def checked(rows: Rows, evidence: Evidence, trusted: bool) -> Branching:
        """From evidence, without a search. The exclusions are `trusted` only if this very fit has proved them."""
        if any(len(witness.above) != len(rows) or witness.basis.max() >= len(rows) for witness in evidence.witnesses):
            raise InputError(f"a witness is not for the {len(rows)} distinct rows of its inputs")
        if len(evidence.frame.origin) != rows.size:
            raise InputError(f"the evidence is not for {rows.size} parameters")
        with PRECISE.active():
            Frame.approx(rows)  # proves the rank
            framed = FramedRows(rows, evidence.frame)
            exclusion = Exclusion(framed)
            pool = [attained for witness in evidence.witnesses if (attained := verified(rows, witness))]
        if len(pool) < len(evidence.witnesses):
            raise InputError("a witness does not follow from its inputs; it has been edited")
        if not (trusted or exclusion.holds(evidence.tree.leaves(EXCLUDED), evidence.tree.multipliers)):
            raise InputError("an exclusion does not follow from its inputs; it has been edited")
        return Branching(framed, exclusion, evidence.tree, pool)

    def answer(self, query: Query, limit: int, progress: bool) -> Answer:
        """Search for a spread of the loose queries at a time. The cells and witnesses that are left bound them all."""
        with PRECISE.active():
            a = true_rows(query.transposed)
        rows, frame, cells, pool = self._rows, self._framed.frame, self._cells, self._pool
        objectives, unsearched = _objectives(a, frame), np.ones(len(a), bool)
        answer, directions = self._answer(objectives, cells, pool), objectives.directions.mid[len(a) :]
        with limited_work(limit // _BAND_SHARE if query.points else limit, len(rows), rows.size, progress) as work:
            while not work.exhausted and len(loose := np.flatnonzero(unsearched & is_loose(answer.ends, rows.size))):
                leading = loose[_approx_spread(directions[loose], max(_MOST_SEARCHED, rows.size))]
                unsearched[leading], searched = False, _objectives(a[leading], frame)
                climbers = Climbers(self._framed, searched, pool, work)
                for end in np.arange(len(searched)).reshape(2, -1).T.ravel().tolist():
                    if climbers.reached[end] < np.inf and work.on_witnesses < work.limit / 2:
                        climbers.climb(end, rounds=2)
                cells = Search(self._exclusion, searched, climbers, work, cells, Growth(rows.size)).run()
                answer = self._answer(objectives, cells, pool := climbers.pool)
                work.cells(0, len(objectives) * (len(cells) + 30 * len(pool)))
        return answer

    def _answer(self, objectives: Objectives, cells: Cells, pool: list[Attained]) -> Answer:
        inner, best = inner_bounds(objectives, pool)
        witnesses = [pool[k].witness if k >= 0 else None for k in best]
        return Answer(extremes_of(objectives.outer(cells), inner), partial(self._outcomes, witnesses, inner))

    def _outcomes(self, witnesses: list[Witness | None], inner: Floats, end: int, exact: bool) -> Numbers:
        with PRECISE.active():
            return outcomes(self._rows, witnesses[end], inner[end] == np.inf, exact)


def _units(size: int) -> Scalars:
    return rationals(np.eye(size).ravel().tolist()).reshape(size, size)


def _objectives(a: Scalars, frame: Frame) -> Objectives:
    with PRECISE.active():
        return Objectives(np.concatenate([-a, a]), frame)


def _approx_frame_around(pool: list[Attained], frame: Frame) -> Frame:
    """Move and scale a frame so that its starting box holds the witnesses, or the near ones if some have no limit."""
    origin, axes = frame.exact()
    if not pool or (inverted := inverse(axes)) is None:
        return frame
    points = enclosed(np.stack([inverted @ (attained.theta - origin) for attained in pool])).mid
    unbounded = any(attained.ray is not None for attained in pool)
    if not len(points := points[np.abs(points).max(axis=1) < (20 if unbounded else np.inf)]):
        return frame
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    scale = 1.0 if unbounded else max(2.3 * np.ptp(points, axis=0).max(), 1e-3)
    return Frame.checked(frame.origin + frame.axes @ centre, frame.axes * scale)


def _approx_spread(directions: Floats, most: int) -> Indices:
    """Up to `most` of the directions, each as far as can be from those before it."""
    units, chosen = directions / np.linalg.norm(directions, axis=1, keepdims=True), [0]
    distances = 1 - np.abs(units @ units[0])
    while len(chosen) < most and distances.max() > 1e-12:
        chosen.append(int(distances.argmax()))
        distances = np.minimum(distances, 1 - np.abs(units @ units[chosen[-1]]))
    return np.array(chosen, dtype=np.intp)
