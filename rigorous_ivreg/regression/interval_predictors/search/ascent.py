"""Climb to a data set whose fit has a large a·θ.

To first order, a·θ changes as Σ w·u·e does, with θ the fit and λ = N⁻¹a. So each row heads for its greatest u·e.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ....numerics.binary64 import Floats
from ..proof.box import Box, extended
from ..proof.polygon import Polygon
from .peaks import Outline

MAX_STEPS = 40
MAX_HALVINGS = 10
_SETTLED = 1e-6


class Terrain(Protocol):
    """Data sets, given by positions from −1 to 1 in the uncertain cells."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def weights(self) -> Floats: ...

    def rows(self, positions: Floats) -> Floats:
        """The rows z, of shape (p + 1, n)."""

    def peaks(self, positions: Floats, theta: Floats, multiplier: Floats) -> Floats:
        """Positions where each row has a large u·e."""


@dataclass(frozen=True)
class BoxTerrain:
    """Every entry of a box moves by itself."""

    box: Box

    @property
    def shape(self) -> tuple[int, ...]:
        return self.box.radius.shape

    @property
    def weights(self) -> Floats:
        return self.box.weights.mid

    def rows(self, positions: Floats) -> Floats:
        return self.box.approx_rows(positions)

    def peaks(self, positions: Floats, theta: Floats, multiplier: Floats) -> Floats:
        parts = [Outline.of(Polygon(block, theta, multiplier)).approx_peak() for _, block in self.box.blocks()]
        return np.concatenate(parts, axis=1)


@dataclass(frozen=True)
class Summit:
    """A data set with its fit, λ = N⁻¹a and a·θ. The value is −∞ if the design looks singular."""

    positions: Floats
    rows: Floats
    theta: Floats
    multiplier: Floats
    value: float

    @staticmethod
    def at(terrain: Terrain, a: Floats, positions: Floats) -> Summit:
        rows = terrain.rows(positions)
        moments = (rows[:-1] * terrain.weights) @ rows.T
        gram = moments[:, :-1]
        try:
            # Near a singular design the value is large, and no longer the fit of anything that could be verified.
            usable = (np.diag(np.linalg.cholesky(gram)) ** 2 > 1e-11 * np.diag(gram)).all()
            theta, multiplier = np.linalg.solve(gram, np.stack([moments[:, -1], a], axis=1)).T
        except np.linalg.LinAlgError:
            usable, theta, multiplier = np.False_, a, a
        usable &= np.isfinite(theta).all() & np.isfinite(multiplier).all()
        return Summit(positions, rows, theta, multiplier, float(a @ theta) if usable else -np.inf)


def climb(terrain: Terrain, a: Floats, here: Summit) -> Summit:
    """A local maximum, no lower than `here`."""
    first = here.value
    for _ in range(MAX_STEPS if first > -np.inf else 0):
        theta, multiplier = extended(here.theta, here.multiplier)
        goal = terrain.peaks(here.positions, theta, multiplier)
        there = Summit.at(terrain, a, goal)
        before, after = ((multiplier @ rows) * (-theta @ rows) for rows in (here.rows, there.rows))
        gains = terrain.weights * (after - before)
        if gains.sum() <= _SETTLED * (here.value - first):
            break
        if there.value - here.value < 0.5 * gains.sum():
            there = _shorter_step(terrain, a, here, there, gains)
        if there.value <= here.value:
            break
        here = there
    return here


def _shorter_step(terrain: Terrain, a: Floats, here: Summit, there: Summit, gains: Floats) -> Summit:
    """The best of going part of the way, and of moving only the rows that gain most."""
    ranked, best = np.sort(gains[gains > 0])[::-1], there
    for by_rows in (True, False):
        last = -np.inf
        for halvings in range(1, MAX_HALVINGS + 1):
            if by_rows and not len(ranked) >> halvings:
                break
            share = gains >= ranked[(len(ranked) >> halvings) - 1] if by_rows else 0.5**halvings
            trial = Summit.at(terrain, a, here.positions + share * (there.positions - here.positions))
            best = max(best, trial, key=lambda summit: summit.value)
            if here.value < last and trial.value < last:
                break
            last = trial.value
    return best


def first_summit(terrain: Terrain, a: Floats) -> Summit:
    """The midpoints, or a point chosen at random if they are singular."""
    start = Summit.at(terrain, a, np.zeros(terrain.shape))
    return start if start.value > -np.inf else Summit.at(terrain, a, generic_positions(terrain.shape))


def generic_positions(shape: tuple[int, ...]) -> Floats:
    return np.random.default_rng(0).uniform(-1, 1, shape)


def climb_again(terrain: Terrain, a: Floats, best: Summit) -> Summit:
    """Where rows are few, local maxima are many: restart from the best so far with some rows thrown to corners."""
    random, rows = np.random.default_rng(1), terrain.shape[1]
    for attempt in range(24 if rows <= 20 else 8 if rows <= 100 else 0):
        thrown = random.random(rows) < (1.0, 0.2, 0.5, 0.2)[attempt % 4]
        positions = np.where(thrown, random.choice([-1.0, 1.0], terrain.shape), best.positions)
        best = max(best, climb(terrain, a, Summit.at(terrain, a, positions)), key=lambda summit: summit.value)
    return best
