"""Find a witness and a certificate for one end, trying the cheapest means first."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ...interval import Interval
from ...numerics.ball import Ball
from ...numerics.binary64 import Floats
from .ends import End, attained, doubtful_rows, with_certificate, with_second_order
from .proof.box import Box
from .proof.cones import MAX_SIZE
from .proof.definite import approx_inverse_factor
from .search.ascent import BoxTerrain, Summit, climb, climb_again, first_summit, generic_positions
from .search.branching import Brancher
from .search.plane import Plane
from .search.tuning import GOAL, Tuner
from .terrain import RawTerrain
from .witness import Witness
from .working import Working

LOOSE = 0.01
"""A gap above this share of the summit's height is worth the slower means."""
LIFTS = (0.004, 0.016, 0.06, 0.25, 1.0, 4.0)
"""The planes that branching tries, as shares of that height."""
MAX_BRANCHING_ROWS = 2000
_NARROW = 1e-4
_SUSPECTS = 3


class Finder:
    """What the searches for all ends of one problem share."""

    def __init__(self, working: Working) -> None:
        self.working, self.box = working, working.box
        self.terrain, self.raw = BoxTerrain(self.box), RawTerrain(working)
        self.narrow = bool((self.box.term_radius <= _NARROW).all())
        x, radius, weights = self.box.centre.mid[:-1], self.box.term_radius, self.box.weights.mid
        self.gram = (x * weights) @ x.T
        if approx_inverse_factor(self.gram) is None:
            self.gram[self.box.terms, self.box.terms] += radius**2 @ weights

    def generic_witness(self) -> Witness:
        """Data in no special position."""
        return self._witness(generic_positions(self.raw.shape))

    def upper_end(self, a: Interval) -> End:
        start = first_summit(self.terrain, a.mid)
        doubtful = doubtful_rows(self.working, a)
        if len(doubtful) and (infinite := self._infinite_end(a, start, doubtful)):
            return infinite
        summit = climb(self.terrain, a.mid, start)
        if summit is start:  # the midpoints may be a stationary point
            elsewhere = Summit.at(self.terrain, a.mid, generic_positions(self.terrain.shape))
            summit = max(start, climb(self.terrain, a.mid, elsewhere), key=lambda found: found.value)
        end = self._attained(a, summit)
        if end.least == -np.inf:  # the climb came too near a singular design
            end = self._attained(a, start)
        if len(doubtful):
            return end
        if self.narrow:
            end = with_second_order(self.working, a, end)
        plane = Plane.of(a, self.gram)
        if plane is None or not summit.value > start.value or self._near_singular(a, summit):
            return with_second_order(self.working, a, end)
        if end.bound - summit.value > GOAL * (summit.value - start.value):
            end = self._with_quadratic(a, end, plane, summit, start.value)
        if end.bound - summit.value > LOOSE * (summit.value - start.value):
            end = self._tightened(a, with_second_order(self.working, a, end), plane, summit, start.value)
        return end

    def _with_quadratic(self, a: Interval, end: End, plane: Plane, summit: Summit, base: float) -> End:
        for certificate in Tuner(self.box, plane, summit, summit.value - base).certificates():
            if (proved := with_certificate(self.working, a, end, certificate)) is not end:
                return proved
        return end

    def _tightened(self, a: Interval, end: End, plane: Plane, summit: Summit, base: float) -> End:
        """Look for a higher summit. Then branch, or else tune again from there."""
        highest = climb_again(self.terrain, a.mid, summit)
        end = end if highest is summit else self._higher(a, end, highest)
        if self._near_singular(a, highest):
            return end
        factor = approx_inverse_factor(self.gram)
        if factor is not None and self.box.size <= MAX_SIZE and len(self.box) <= MAX_BRANCHING_ROWS:
            return self._with_cones(a, end, partial(Brancher, self.box, a, plane, factor), highest, base)
        return end if highest is summit else self._with_quadratic(a, end, plane, highest, base)

    def _with_cones(
        self, a: Interval, end: End, brancher: Callable[[Summit, float], Brancher], summit: Summit, base: float
    ) -> End:
        """Try the planes from the lowest up. Where nothing is proved yet, the highest shows first if that can work."""
        lifts = list(LIFTS)
        if end.bound == np.inf:
            if (certificate := brancher(summit, lifts.pop() * (summit.value - base)).certificate()) is None:
                return end
            end = with_certificate(self.working, a, end, certificate)
        for _ in range(2 * len(lifts)):
            if not lifts or summit.value + 2 * (rise := lifts[0] * (summit.value - base)) > end.bound:
                break
            attempt = brancher(summit, rise)
            if (certificate := attempt.certificate()) is not None:
                end = with_certificate(self.working, a, end, certificate)
            climbs = [climb(self.terrain, a.mid, Summit.at(self.terrain, a.mid, at)) for at in attempt.obstacles]
            highest = max([summit, *climbs], key=lambda found: found.value)
            if highest.value < summit.value + rise / 10:
                lifts.pop(0)
            if highest is not summit:
                summit, end = highest, self._higher(a, end, highest)
        return end

    def _near_singular(self, a: Interval, summit: Summit) -> bool:
        """Whether the summit has so much more variance than the midpoints that no search is worth its time."""
        return bool(summit.multiplier @ self.gram @ summit.multiplier > 1e4 * (a.mid @ summit.multiplier))

    def _higher(self, a: Interval, end: End, summit: Summit) -> End:
        """With a better witness, which must stay below the plane of any certificate."""
        other = replace(self._attained(a, summit), bound=end.bound, certificate=end.certificate)
        below = end.certificate is None or other.most < (a * end.certificate.theta).sum().lo
        return other if other.least > end.least and below else end

    def _attained(self, a: Interval, summit: Summit) -> End:
        positions = self.raw.nearest(summit.positions)
        if not self.working.design.basis._linear:
            near, middle = Summit.at(self.raw, a.mid, positions), first_summit(self.raw, a.mid)
            if not abs(summit.value - near.value) <= GOAL * (summit.value - middle.value):
                positions = climb(self.raw, a.mid, max(near, middle, key=lambda found: found.value)).positions
        return attained(self.working, a, self._witness(positions))

    def _witness(self, positions: Floats) -> Witness:
        return Witness.at(self.working, positions[:, : len(self.working.data)])

    def _infinite_end(self, a: Interval, start: Summit, rows: NDArray[np.intp]) -> End | None:
        """Look for terms at which an open-ended row has a harmful influence: at `start`, and then by climbing."""
        below, above = (flags[rows] for flags in self.working.data.open_ends())
        influence = start.multiplier @ start.rows[:-1, rows]
        sides = np.where(above & (~below | (influence > 0)), 1, -1).astype(np.int8)
        suspects = np.argsort(-sides * influence, kind="stable")[:_SUSPECTS]
        for k, climbing in [(suspects[0], False), *((k, True) for k in suspects)]:
            summit = start
            if climbing:
                terrain = BoxTerrain(self._with_unit_outcome(rows[k], sides[k]))
                summit = climb(terrain, a.mid, Summit.at(terrain, a.mid, start.positions))
            harm = sides * (summit.multiplier @ summit.rows[:-1, rows])
            witness = self._witness(self.raw.nearest(summit.positions))
            for chosen in (harm > 1e-6 * np.abs(harm).max(), np.arange(len(rows)) == k) if harm[k] > 0 else ():
                end = attained(self.working, a, witness.with_outcomes_at(rows[chosen], sides[chosen]))
                if end.least == np.inf:
                    return end
        return None

    def _with_unit_outcome(self, row: int, value: int) -> Box:
        """The box whose a·θ is one row's influence times `value`."""
        centre, radius = self.box.centre.mid.copy(), self.box.radius.copy()
        centre[-1], radius[len(self.box.terms) :] = 0.0, 0.0
        centre[-1, row] = value
        return replace(self.box, centre=Ball.exact(centre), radius=radius)
