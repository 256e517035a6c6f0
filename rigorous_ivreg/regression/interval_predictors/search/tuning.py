"""Find a quadratic certificate whose plane lies just beyond a summit.

The summit's own θ and λ make the quadratic's constant zero. The search lifts the plane until the quadratic is negative
on it, and meanwhile widens the spread of v in the directions where M is nearly singular.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ....numerics.binary64 import Floats
from ..proof.box import Box, extended
from ..proof.quadratic import QuadraticCertificate
from .ascent import Summit
from .multipliers import Recipe, approx_form, quadratic_form
from .plane import Plane

TUNING_ROUNDS = 20
SETTLING_ROUNDS = 12
SAMPLE_ROWS = 2000
MAX_LIFT = 20.0
GOAL = 1e-4
"""A lift that is not worth lowering."""
_LEAST_CURVATURE = 0.03
"""The spread grows along the axes of M that have less than this, and shrinks along the others."""


@dataclass(frozen=True)
class Guess:
    """A recipe, in coordinates that change little from one problem to the next."""

    theta: Floats
    multiplier: Floats
    lift: float
    """The height of the plane above the summit, as a share of the summit's height above the midpoints' fit."""
    spread: Floats
    balance: float
    """λ is divided by exp(2·balance), and v by exp(balance), so that u and e have like sizes."""
    pull_odds: float
    """The logarithm of the odds of `Recipe.pull`."""


class Trial(NamedTuple):
    """K + b·v − vᵀMv on the plane, with M in its eigenbasis `axes`."""

    K: float
    b: Floats
    curvatures: Floats
    axes: Floats

    @property
    def top(self) -> float:
        """The greatest value."""
        return float(self.K + (self.b**2 / self.curvatures).sum() / 4) if (self.curvatures > 0).all() else np.inf

    @property
    def step(self) -> Floats:
        """A cautious move towards the greatest value."""
        return np.asarray(self.axes @ (self.b / np.maximum(self.curvatures, 1)) / 2)

    def mean(self, spread: Floats) -> float:
        """The mean value over v with this spread."""
        return float(self.K - ((self.axes * self.curvatures) @ self.axes.T * spread).sum())

    def stretched(self, spread: Floats, factors: Floats) -> Floats:
        stretch = (self.axes * factors) @ self.axes.T
        return np.asarray(stretch @ spread @ stretch)


class Tuner:
    """`height` is how far the summit lies above the fit to the midpoints."""

    def __init__(self, box: Box, plane: Plane, summit: Summit, height: float) -> None:
        self.box, self.plane, self.summit = box, plane, summit
        theta, multiplier = extended(summit.theta, summit.multiplier)
        self.rise = height * summit.multiplier / (plane.a @ summit.multiplier)
        u, e = (box.weights.mid @ np.square(vector @ summit.rows) for vector in (multiplier, theta))
        self.slope = float(u * height / (plane.a @ summit.multiplier))
        """How fast the quadratic falls with the lift."""
        balance = float(0.25 * np.log(u / (e + 1e-12 * np.square(self.slope) / u)) - 0.1)
        self.start = Guess(summit.theta, summit.multiplier, 0.0, 1e-3 * height * np.eye(box.size - 1), balance, 0.7)

    def certificates(self) -> Iterator[QuadraticCertificate]:
        """Candidates for the verified test, the lowest first."""
        if not 0 < self.slope < np.inf:
            return
        try:
            guess = self._settled(self._tuned(self._on_sample() if len(self.box) > 3 * SAMPLE_ROWS else self._on_all))
        except np.linalg.LinAlgError:
            return
        if guess is None:
            return
        for margin in (0.0, GOAL, 30 * GOAL):
            yield self._certificate(self._recipe(replace(guess, lift=guess.lift * (1 + 30 * margin) + margin)))

    def _certificate(self, recipe: Recipe) -> QuadraticCertificate:
        rows = partial(recipe.multipliers, self.box)
        return QuadraticCertificate(recipe.theta, recipe.multiplier, self.plane.pivot, recipe.omega, rows)

    def _recipe(self, guess: Guess) -> Recipe:
        shrink = np.exp(-2 * guess.balance)
        spread = shrink * self.plane.basis @ guess.spread @ self.plane.basis.T
        omega = np.sqrt(np.abs(np.diag(spread)) + 1e-24 * shrink * np.trace(guess.spread) / self.plane.sizes + 1e-200)
        pull = 1 / (1 + np.exp(-guess.pull_odds))
        return Recipe(guess.theta + guess.lift * self.rise, shrink * guess.multiplier, spread, omega, pull)

    def _on_all(self, recipe: Recipe) -> Floats:
        return np.asarray(sum(approx_form(recipe, block) for _, block in self.box.blocks()))

    def _on_sample(self) -> Callable[[Recipe], Floats]:
        """An estimate from some rows. What the sample gets wrong about the summit's own data is put right exactly."""
        chosen = np.sort(np.random.default_rng(0).choice(len(self.box), SAMPLE_ROWS, replace=False))
        sample, factor = self.box[chosen], len(self.box) / SAMPLE_ROWS
        weights = self.box.weights.mid.copy()
        weights[chosen] *= 1 - factor
        missed = (self.summit.rows[:-1] * weights) @ self.summit.rows.T

        def estimate(recipe: Recipe) -> Floats:
            residual, gram = missed @ np.append(-recipe.theta, 1.0), missed[:, :-1]
            correction = quadratic_form(recipe.multiplier @ residual, residual - gram @ recipe.multiplier, gram)
            return factor * approx_form(recipe, sample) + correction

        return estimate

    def _trial(self, guess: Guess, evaluate: Callable[[Recipe], Floats]) -> Trial:
        form, scale, basis = evaluate(self._recipe(guess)), np.exp(guess.balance), self.plane.basis
        if not np.isfinite(form).all():
            raise np.linalg.LinAlgError
        curvatures, axes = np.linalg.eigh(basis.T @ form[1:, 1:] @ basis)
        return Trial(-form[0, 0] * scale**2, -2 * scale * form[0, 1:] @ basis @ axes, curvatures, axes)

    def _recentred(self, guess: Guess, trial: Trial) -> Guess:
        step, scale = self.plane.basis @ trial.step, np.exp(guess.balance)
        return replace(guess, theta=guess.theta + step / scale, multiplier=guess.multiplier + step * scale)

    def _tuned(self, evaluate: Callable[[Recipe], Floats]) -> Guess:
        """The guess that promises the least lift."""
        guess = best = self.start
        least = np.inf
        for round_ in range(TUNING_ROUNDS):
            trial = self._trial(guess, evaluate)
            needed = trial.top / self.slope
            if (promise := guess.lift + needed * (2 if needed > 0 else 0.5)) <= least:
                least, best = (
                    promise,
                    replace(guess, lift=max(guess.lift + needed, 0) if needed < np.inf else guess.lift),
                )
            if promise < GOAL or guess.lift > MAX_LIFT:
                break
            excess = trial.mean(guess.spread) + trial.b @ (trial.step @ trial.axes) / 2
            if round_ % 4 == 3 and round_ < TUNING_ROUNDS - 5:
                guess = self._rebalanced(guess, trial.mean(guess.spread), evaluate)
            spread = trial.stretched(guess.spread, np.clip(1 - trial.curvatures + _LEAST_CURVATURE, 0.1, 2))
            spread += 1e-3 * np.trace(spread) / max(len(spread), 1) * np.eye(len(spread))
            lift = float(np.clip(guess.lift + 0.7 * excess / self.slope, guess.lift / 4, 2 * guess.lift + 0.1))
            guess = replace(self._recentred(guess, trial), spread=spread, lift=lift)
        return best

    def _rebalanced(self, guess: Guess, here: float, evaluate: Callable[[Recipe], Floats]) -> Guess:
        """One step of Newton's method, by differences, on each of the two scalars."""
        for name, step in (("balance", 0.25), ("pull_odds", 1.0)):
            value = getattr(guess, name)
            below, above = (
                self._trial(replace(guess, **{name: value + move}), evaluate).mean(guess.spread)
                for move in (-step, step)
            )
            bend = below + above - 2 * here
            move = np.clip((below - above) / (2 * bend), -2, 2) if bend > 0 else 2 * np.sign(below - above)
            guess = replace(guess, **{name: value + move * step})
            here += move * (above - below) / 2 + bend * move * move / 2
        return guess

    def _settled(self, guess: Guess) -> Guess | None:
        """On all the rows, the secant method for the least lift at which the quadratic is negative."""
        guess, best, last = replace(guess, lift=1.02 * guess.lift + GOAL / 10), None, None
        for _ in range(SETTLING_ROUNDS):
            if guess.lift > MAX_LIFT:
                break
            trial = self._trial(guess, self._on_all)
            if trial.top < 0:
                best = guess if best is None or guess.lift < best.lift else best
                if -trial.top / self.slope < 0.05 * guess.lift + GOAL:
                    break
            elif trial.top - trial.K > (guess.lift + GOAL) * self.slope:  # the fault is with M or b
                spread = trial.stretched(guess.spread, 1 + 0.3 * np.exp(-10 * np.maximum(trial.curvatures, 0)))
                lift = guess.lift + (max(trial.K, 0) / self.slope if trial.top < np.inf else 0)
                guess, last = replace(self._recentred(guess, trial), spread=spread, lift=lift), None
                continue
            slope = self.slope
            if last is not None and last[0] != guess.lift:
                slope = np.clip((last[1] - trial.top) / (guess.lift - last[0]), 0.1 * slope, 3 * slope)
            last = guess.lift, trial.top
            guess = replace(guess, lift=1.01 * max(guess.lift + trial.top / slope, 0) + GOAL / 10)
        return best
