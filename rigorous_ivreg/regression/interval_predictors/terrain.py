"""The raw predictors as a terrain to climb, for terms that are not the predictors themselves."""

from functools import cached_property

import numpy as np

from ...numerics.binary64 import Floats
from .working import Working

_GRID = (-1.0, 1.0, 0.0, -0.5, 0.5)
_NUDGES = (0.25, -0.25, 0.06, -0.06)


class RawTerrain:
    """Positions in each interval predictor and then in the outcome. Only the data's own rows, not a ridge's, move."""

    def __init__(self, working: Working) -> None:
        self.working, self.count = working, len(working.data)
        self.weights = working.box.weights.mid
        self.shape = (len(working.table.intervals) + 1, len(working.box))
        self._places = list(working.table.intervals)
        self._radii = np.stack([0.5 * cells.hi - 0.5 * cells.lo for cells in working.table.intervals.values()])
        self._outcome_radius = working.box.outcome_radius

    def rows(self, positions: Floats) -> Floats:
        table, rows = self.working.table, self.working.box.centre.mid.copy()
        moved = table.columns.near[self._places] + self._radii * positions[:-1, : self.count]
        X = [np.clip(x, cells.lo, cells.hi) for x, cells in zip(moved, table.intervals.values(), strict=True)]
        rows[:-1, : self.count] = self.working.approx_terms(table.at(X))
        rows[-1] += self._outcome_radius * positions[-1]
        return rows

    def peaks(self, positions: Floats, theta: Floats, multiplier: Floats) -> Floats:
        """Try values of one predictor at a time, each with the outcome at its better end."""
        best, height = positions, np.full(self.shape[1], -np.inf)
        moves = [(0.0, value) for value in _GRID] + [(1.0, nudge) for nudge in _NUDGES]
        for j, (kept, move) in [(0, (1.0, 0.0)), *((j, move) for j in range(len(self._places)) for move in moves)]:
            trial = best.copy()
            trial[j], trial[-1] = np.clip(kept * best[j] + move, -1, 1), 0.0
            rows = self.rows(trial)
            u = multiplier @ rows
            trial[-1], value = np.sign(u), u * (-theta @ rows) + np.abs(u) * self._outcome_radius
            best, height = np.where(value > height, trial, best), np.fmax(value, height)
        return best

    def nearest(self, in_box: Floats) -> Floats:
        """Positions whose terms are near those of a point of the box. For linear terms they are the same."""
        box, positions = self.working.box, np.zeros(self.shape)
        if self.working.design.basis._linear:
            places = [j + self.working.design.intercept for j in self._places] + [box.size]
            spread = np.zeros((box.size + 1, len(box)))
            spread[box.uncertain] = in_box
            return spread[places]
        for j, slopes in enumerate(self._slopes):
            positions[j] = (slopes * in_box[: len(slopes)]).sum(axis=0) / (np.abs(slopes).sum(axis=0) + 1e-200)
        positions[-1] = in_box[len(box.terms) :].sum(axis=0)
        return np.nan_to_num(positions)

    @cached_property
    def _slopes(self) -> list[Floats]:
        """How the position of each uncertain term changes with that of each predictor."""
        box, units = self.working.box, np.eye(self.shape[0])[:-1, :, None] * np.ones(self.shape[1])
        return [(self.rows(unit) - self.rows(-unit))[box.terms] / (2 * box.term_radius + 1e-200) for unit in units]
