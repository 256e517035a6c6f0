"""The least-squares map, and the order in which its solvers are tried."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...data.arguments import whole_number
from ...data.rows.block import Block
from ...errors import InputError
from ...limits import MAX_BITS, MAX_PRECISE_PARAMETERS, MIN_BITS, WorkLimitError
from ...messages import setting
from ...numerics.approx_inverse import approx_inverse
from ...numerics.binary64 import Floats, Mask
from ...numerics.precise_arithmetic import EXACT, Arithmetic, Matrix, NotRationalError
from ...terms.design import Query
from ..affine import AffineMap, Solver
from ..extremes import Extremes
from ..problem import Problem
from ..setup_cache import SetupCache
from .coordinates import CentredCoordinates, Coordinates
from .float_solver import FloatSolver
from .gram import CAREFUL_CHUNK, QUICK_CHUNK, verify_whitening
from .orthonormal import OrthonormalCoordinates
from .precise_solver import HAND_SIZED, PreciseSolver, PreciseSum, balancing, normal_matrix
from .preconditioner import approx_amplification, approx_triangle
from .rank import rank_not_proved, refuse_collinear, refuse_singular
from .split import SplitCoordinates

if TYPE_CHECKING:
    from ..levels.rungs import LevelRungs

_SMALL = 1 << 15
"""Up to this many cells the slow arithmetics are quick enough, and give tighter bounds than the solver for levels."""


def read_precision(precision: object) -> str | int:
    """The `precision` argument, checked."""
    if not isinstance(precision, str):
        return whole_number(precision, "precision, in bits,", MIN_BITS, MAX_BITS)
    if precision not in ("auto", "double"):
        raise InputError(f'precision must be "auto", "double" or a number of bits, not {precision!r}')
    return precision


class LeastSquaresMap(AffineMap):
    """J = (AᵀWA + λD)⁻¹AᵀW. Each solver is set up once, when it is first needed."""

    remedy = setting("precision", "double") + " gives sound bounds with whatever slack doubles allow"

    def __init__(self, problem: Problem, precision: str | int) -> None:
        self.problem, self.precision = problem, precision
        self.holds_rows, self._cached = problem.source.in_memory is not None, SetupCache()

    def automatic(self) -> LeastSquaresMap:
        """The same map at precision "auto", with the solvers that are set up already if it is that."""
        return self if self.precision == "auto" else LeastSquaresMap(self.problem, "auto")

    def box(self) -> Block:
        return self.problem.source.held()

    def exact_weights(self, query: Query) -> Matrix | None:
        try:
            solver = self.precise(EXACT)
            return None if solver is None else solver.weight_matrix(query)
        except (NotRationalError, WorkLimitError):
            return None

    def exact_sums(self, query: Query, signs: bool) -> PreciseSum | None:
        if self.precision == "double":
            return None
        try:
            solver = self.precise(EXACT)
            sums = None if solver is None else replace(solver, true_ends=True).sums(query, signs)
        except (NotRationalError, WorkLimitError):
            return None
        return sums if sums is not None and sums.known else None

    def good_enough(self, ends: Extremes) -> Mask:
        if self.precision == "auto":
            return ends.meets_tolerance()
        if self.precision == "double":
            return np.ones(len(ends.scale), dtype=bool)
        # At a fixed precision, only the sign of a weight on an open-ended row is taken further.
        return np.asarray((np.isinf(ends.outer) == np.isinf(ends.inner)).all(axis=0) | ends.at_resolution())

    def solvers(self, query: Query, use_levels: bool = True) -> Iterator[Solver]:
        """Without `use_levels`, only the solvers that treat indicators like any other columns."""
        proved, obstacle = False, f"{MAX_BITS} bits were not enough"
        try:
            for solver in self._rungs(query, use_levels):
                if solver is not None:
                    proved = True
                    yield solver
                    if isinstance(solver, PreciseSolver) and self.problem.statistics.rounded:
                        yield replace(solver, true_ends=True)  # for what the outer box leaves open
        except WorkLimitError as error:
            if proved:
                raise
            obstacle = str(error)
        else:
            if self.precision != "auto":
                obstacle = setting("precision", self.precision) + ' was not enough, but "auto" goes further'
        if not proved:
            self._refuse_collinear()
            raise rank_not_proved(self.problem.design, self._triangle(sampled=False), obstacle)

    def _rungs(self, query: Query, use_levels: bool) -> Iterator[Solver | None]:
        """Each solver in turn, or None where it could not prove full rank."""
        problem = self.problem
        if isinstance(self.precision, int):
            solver = self.precise(Arithmetic(self.precision))
            if solver is not None:
                yield solver
                yield self.precise(EXACT)
            return
        cells = problem.statistics.rows * max(problem.design.size, len(query))
        if self.precision == "auto" and cells <= HAND_SIZED:
            yield self.precise(EXACT)
        wide = problem.design.size > MAX_PRECISE_PARAMETERS
        many_levels = self._levels() if wide and use_levels else None
        if many_levels is not None and many_levels.grouping.count <= MAX_PRECISE_PARAMETERS:
            many_levels = None
        if many_levels is not None:
            yield from many_levels.solvers(precise=self.precision == "auto")
            if self.precision == "auto" and many_levels.has_last_word():
                return
        yield (quick := self._float(sampled=not self._sample_is_all))
        careful = quick
        if not self._sample_is_all:
            yield (careful := self._float(sampled=False))
        if self.precision == "double":
            return
        if quick is None and careful is None:
            self._refuse_collinear()
        if _ill_conditioned(careful) and problem.design.basis._linear:
            yield (careful := self._cached("split", self._split))
        if use_levels and many_levels is None and cells > _SMALL and (levels := self._levels()) is not None:
            yield from levels.solvers(precise=wide)
            if wide and levels.has_last_word():
                return
        arithmetic = self._cached("arithmetic", self._accurate_arithmetic)
        if arithmetic is not None:
            if _ill_conditioned(careful):
                yield self._cached("orthonormal", lambda: self._orthonormal(arithmetic))
            yield self.precise(arithmetic)
        yield (exact := self.precise(EXACT))
        if exact is None or not problem.design.basis._rational:
            yield self.precise(Arithmetic(MAX_BITS))

    def precise(self, arithmetic: Arithmetic) -> PreciseSolver | None:
        """The solver in arb or exact rationals; None if rank is not proved or exact rationals are out of reach."""

        def make() -> PreciseSolver | None:
            try:
                normal = self._normal(arithmetic)
            except (NotRationalError, WorkLimitError):
                if arithmetic == EXACT:  # arb can stand in for all but exact zeros
                    return None
                raise
            solver = PreciseSolver.of(self.problem, arithmetic, normal)
            if solver is None and arithmetic == EXACT:
                refuse_singular(self.problem.design, normal)
            return solver

        return self._cached(("precise", arithmetic), make)

    @property
    def _sample_is_all(self) -> bool:
        return len(self.problem.statistics.sample) == self.problem.statistics.rows

    def _centred(self) -> CentredCoordinates:
        return self._cached("centred", lambda: CentredCoordinates.guess(self.problem))

    def _triangle(self, sampled: bool) -> Floats:
        return self._cached(("triangle", sampled), lambda: approx_triangle(self.problem, self._centred(), sampled))

    def _normal(self, arithmetic: Arithmetic) -> Matrix:
        return self._cached(("normal", arithmetic), lambda: normal_matrix(self.problem, arithmetic))

    def _levels(self) -> LevelRungs | None:
        """The solvers for the largest set of indicators, if there is one. A dummy trap raises."""

        def make() -> LevelRungs | None:
            from ..levels.indicators import Indicators  # few fits need these, and they are slow to load
            from ..levels.rungs import LevelRungs

            found = Indicators.find(self.problem)
            return None if found is None else LevelRungs(found.grouping(self.problem), found.split)

        return self._cached("levels", make)

    def _refuse_collinear(self) -> None:
        self._levels()
        self._cached("collinear", lambda: refuse_collinear(self.problem, self._triangle(sampled=False)))

    def _float(self, sampled: bool) -> FloatSolver | None:
        def make() -> FloatSolver | None:
            harmless = sampled and approx_amplification(self.problem, self._centred()) < 16
            guess = None if harmless else approx_inverse(self._triangle(sampled))
            chunk = QUICK_CHUNK if sampled else CAREFUL_CHUNK
            whitening = verify_whitening(self.problem, self._centred(), guess, chunk)
            # In doubles alone, a poor first guess must not become the answer while a second can still be made.
            if whitening is None or (sampled and whitening.defect > 2.0**-30):
                return None
            return FloatSolver(self.problem, self._centred(), whitening)

        return self._cached(("float", sampled), make)

    def _accurate_arithmetic(self) -> Arithmetic | None:
        """The first precision at which N⁻¹ is known to about 80 bits more than its condition number costs."""
        bits = 256
        while bits <= MAX_BITS:
            arithmetic = Arithmetic(bits)
            solver = self.precise(arithmetic)
            if solver is None:
                self.precise(EXACT)  # raises if the design is singular, which no precision would mend
            else:
                with arithmetic.active():
                    normal = self._normal(arithmetic)
                    balance = balancing(normal, arithmetic)
                    identity = balance * normal * solver.inverse * balance.inv()
                    if all(entry.rad() < 2.0**-80 for entry in identity.entries()):
                        return arithmetic
            bits *= 2
        return None

    def _split(self) -> FloatSolver | None:
        if (guess := approx_inverse(self._triangle(sampled=False))) is None:
            return None
        sizes = np.abs(self.problem.statistics.sample.X.near).max(axis=1)
        transform = self._centred().approx_transform() @ guess
        return self._verified(SplitCoordinates(self.problem.design.intercept, transform, sizes))

    def _orthonormal(self, arithmetic: Arithmetic) -> FloatSolver | None:
        return self._verified(OrthonormalCoordinates(self.problem, arithmetic, self._normal(arithmetic)))

    def _verified(self, coordinates: Coordinates) -> FloatSolver | None:
        """The float solver in coordinates that are nearly orthonormal already."""
        whitening = verify_whitening(self.problem, coordinates, None, CAREFUL_CHUNK)
        return None if whitening is None else FloatSolver(self.problem, coordinates, whitening)


def _ill_conditioned(solver: FloatSolver | None) -> bool:
    """Whether better coordinates could help. If not, a query missed the tolerance for some reason of its own."""
    return solver is None or solver.whitening.defect > 2.0**-44 * solver.problem.design.size
