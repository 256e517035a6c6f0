"""Guess far-out fits with HiGHS, in the coordinates of a frame. Nothing here is proved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...numerics.binary64 import Floats, Mask
from .frame import FramedRows
from .programmes import approx_farthest, approx_fit
from .rows import Indices
from .work import Work

_TILT = 1e-5
_FARTHEST = 1e9


class Corner(NamedTuple):
    """The point where p rows meet one of their ends: 0 for the lower, 1 for the upper."""

    rows: Indices
    sides: Indices
    point: Floats


@dataclass(frozen=True)
class Guess:
    """A fit `point` to the outcomes `y`. With its scores, the fit can move on to `corner`, or for ever along `ray`."""

    y: Floats
    point: Floats
    basis: Indices
    above: Mask
    corner: Corner | None = None
    ray: Corner | None = None

    def height(self, direction: Floats) -> float:
        return np.inf if self.ray else float(direction @ (self.corner.point if self.corner else self.point))


class Guesser:
    def __init__(self, framed: FramedRows, work: Work) -> None:
        self.design, self._weights, self._work = framed.design.mid, framed.weights.mid, work
        self._open, self._quantile = framed.rows.open, float(framed.rows.quantile)
        finite = np.clip(np.nan_to_num(framed.ends.mid), -_FARTHEST, _FARTHEST)
        self.ends = np.where(self._open, [[-np.inf], [np.inf]], finite)
        far = min(100 * np.abs(finite[~self._open]).max(initial=1.0), 2 * _FARTHEST)
        self._capped = np.clip(self.ends, -far, far)

    def pushed(self, direction: Floats) -> Floats:
        """The outcomes that push a fit along a direction, if all rows count alike."""
        return np.asarray(np.where(self.design @ direction > 0, self._capped[1], self._capped[0]))

    def nearest(self, point: Floats) -> Floats:
        """The outcomes nearest to a plane, which is a fit to them if it is a fit to any."""
        point = point / max(np.abs(point).max() / 1e6, 1.0)
        return np.asarray(np.clip(self.design @ point, *self.ends))

    def climb(self, direction: Floats, rounds: int) -> Guess | None:
        """Push the fit along a direction, and then again with more weight on the rows that lie near it."""
        found, push = [], direction
        count, size = self.design.shape
        for _ in range(rounds):
            if (guess := self.fit(self.pushed(push), direction)) is None:
                break
            found.append(guess)
            distances = np.abs(guess.y - self.design @ guess.point)
            bandwidth = np.quantile(distances, min(max(count ** (-1 / 3), 3 * size / count), 1)) + 1e-12
            near = self._weights * np.exp(-0.5 * (distances / bandwidth) ** 2)
            push = np.linalg.solve((self.design.T * near) @ self.design / near.sum() + 1e-3 * np.eye(size), direction)
        return self.extended(max(found, key=lambda guess: guess.height(direction)), direction) if found else None

    def fit(self, y: Floats, direction: Floats) -> Guess | None:
        """A fit to `y`. A slight tilt picks, of several, the one that is farthest along the direction."""
        tau = self._quantile
        found = approx_fit(self.design, y, self._weights, tau, _TILT * min(tau, 1 - tau) * direction, self._work)
        if found is None:
            return None
        point, pulls = found
        at_limit = (pulls <= (tau - 1) * self._weights) | (pulls >= tau * self._weights)
        order = np.lexsort((np.abs(y - self.design @ point), at_limit))
        basis = _first_independent(self.design[order])
        return None if basis is None else Guess(y, point, order[basis], pulls > (tau - 0.5) * self._weights)

    def extended(self, guess: Guess, direction: Floats) -> Guess:
        """Move the outcomes and the fit as far as its scores allow."""
        held = np.stack([~guess.above, guess.above])
        held[:, guess.basis] = True
        ray = None
        if self._open[:, guess.basis].any():
            limited = held & (~self._open | np.isin(np.arange(held.shape[1]), guess.basis))
            ray = self._farthest(self._open * np.array([[-1.0], [1.0]]), limited, direction, 0 * direction)
            ray = ray if ray and direction @ ray.point > 1e-9 else None
        corner = None if ray else self._farthest(self.ends, held & ~self._open, direction, guess.point)
        return Guess(guess.y, guess.point, guess.basis, guess.above, corner, ray)

    def _farthest(self, ends: Floats, held: Mask, direction: Floats, start: Floats) -> Corner | None:
        """The greatest direction·θ with the held ends kept to."""
        sides, rows = np.nonzero(held)
        signs = 2.0 * sides - 1
        normals, limits = self.design[rows] * signs[:, None], ends[sides, rows] * signs
        if (found := approx_farthest(normals, limits, direction, start, self._work)) is None:
            return None
        point, prices = found
        order = np.lexsort((limits - normals @ point, prices <= 0))
        tight = _first_independent(normals[order])
        return None if tight is None else Corner(rows[order[tight]], sides[order[tight]], point)


def _first_independent(vectors: Floats) -> Indices | None:
    """The first rows that span the space."""
    chosen, rest, least = [], vectors, 1e-18 * (vectors * vectors).sum(axis=1)
    for _ in range(vectors.shape[1]):
        squares = (rest * rest).sum(axis=1)
        chosen.append(k := int(np.argmax(squares > least)))
        if not squares[k] > least[k]:
            return None
        rest = rest - np.outer(rest @ rest[k] / squares[k], rest[k])
    return np.array(chosen)
