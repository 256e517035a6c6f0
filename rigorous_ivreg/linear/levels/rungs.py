"""The order in which the solvers for levels are tried, and the errors for terms that the levels make collinear."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from ...errors import InputError
from ...limits import MAX_BITS, WorkLimitError
from ...numerics.precise_arithmetic import EXACT, Arithmetic, NotRationalError
from ...terms.design import Query
from ..affine import Solver
from ..setup_cache import SetupCache
from ..solver.coordinates import CentredCoordinates, Coordinates
from ..solver.orthonormal import OrthonormalCoordinates
from ..solver.precise_solver import PreciseSolver, normal_matrix
from ..solver.rank import dependent_columns, listed
from ..solver.split import SplitCoordinates
from .dependence import dependent_terms
from .float_solver import LevelFloatSolver, LevelOutcomes
from .grouping import Grouping, SplitQuery
from .precise_solver import LevelPreciseSolver, PreciseMeans, balanced
from .terms import reads
from .within import Within

_ARB = Arithmetic(256)


class LevelRungs:
    """Each solver is set up once, when it is first needed, and proves full rank."""

    def __init__(self, grouping: Grouping, split: Callable[[Query], SplitQuery]) -> None:
        self.grouping, self._split, self._cached = grouping, split, SetupCache()

    def solvers(self, precise: bool) -> Iterator[Solver]:
        """The solvers in doubles and, if `precise`, those in arb and exact rationals that are within the limits."""
        solver = None
        for careful in (False, True) if self.grouping.names else (False,):
            make = partial(self._float, self._centred(), careful, precise)
            if (solver := self._cached(("float", careful, precise), make)) is not None:
                yield solver
        if not precise:
            return
        if solver is None:
            self._refuse_constant_terms()
            self._cached("dependent", self._refuse_dependent_terms)
        ill_conditioned = solver is None or (solver.whitening is not None and solver.whitening.defect > 2.0**-40)
        if self.grouping.names and ill_conditioned and (better := self._cached("whitened", self._whitened)):
            yield better
        yield from self.precise_solvers(_ARB)
        yield from self.precise_solvers(EXACT)
        if not self.has_last_word():
            yield from self.precise_solvers(Arithmetic(MAX_BITS))

    def has_last_word(self) -> bool:
        """Whether exact rationals answer every query, so that no other solver can do better."""
        return self.grouping.rest.design.basis._rational and self.precise(EXACT) is not None

    def precise_solvers(self, arithmetic: Arithmetic) -> Iterator[Solver]:
        if (solver := self.precise(arithmetic)) is not None:
            yield solver
            if self.grouping.rest.statistics.rounded:
                yield replace(solver, true_ends=True)  # for what the outer box leaves open

    def precise(self, arithmetic: Arithmetic) -> LevelPreciseSolver | None:
        """None if rank is not proved, or if the arithmetic is out of reach."""

        def make() -> LevelPreciseSolver | None:
            try:
                means = PreciseMeans.of(self.grouping, arithmetic)
                normal = means.normal() if self.grouping.names else None
            except (NotRationalError, WorkLimitError):
                return None
            if normal is None:
                return LevelPreciseSolver(means, arithmetic.matrix(0, 0, []), self._split)
            solver = PreciseSolver.of(self.grouping.rest, arithmetic, normal)
            if solver is None and arithmetic == EXACT:
                raise self._collinear([self.grouping.names[j] for j in dependent_columns(normal)])
            return None if solver is None else LevelPreciseSolver(means, solver.inverse, self._split)

        return self._cached(arithmetic, make)

    def _centred(self) -> Within | None:
        return self._cached("centred", lambda: Within.of(self.grouping, CentredCoordinates.guess(self.grouping.rest)))

    def _whitened(self) -> LevelFloatSolver | None:
        """The solver in doubles on terms that were made nearly orthonormal with more precision."""
        problem, coordinates = self.grouping.rest, None
        if problem.design.basis._linear:
            coordinates = self._split_coordinates()
        else:
            with contextlib.suppress(WorkLimitError):
                if PreciseSolver.of(problem, _ARB, normal := normal_matrix(problem, _ARB)) is not None:
                    coordinates = OrthonormalCoordinates(problem, _ARB, normal)
        return None if coordinates is None else self._float(Within.of(self.grouping, coordinates), True, True)

    def _split_coordinates(self) -> Coordinates | None:
        problem, within = self.grouping.rest, self._centred()
        if within is None or (guess := within.approx_inverse_factor()) is None:
            return None
        transform = CentredCoordinates.guess(problem).approx_transform().copy()
        transform[:, -len(guess) :] = transform[:, -len(guess) :] @ guess
        return SplitCoordinates(
            problem.design.intercept, transform, np.abs(problem.statistics.sample.X.near).max(axis=1)
        )

    def _float(self, within: Within | None, careful: bool, precise: bool) -> LevelFloatSolver | None:
        """The careful one has a preconditioner, and if `precise` looks for directions that are exactly zero."""
        grouping = self.grouping
        if within is None:
            return None
        whitening = within.whitening(careful) if grouping.names else None
        if grouping.names and (whitening is None or (not careful and whitening.defect > 2.0**-30)):
            return None
        outcomes = self._cached("outcomes", lambda: LevelOutcomes.of(grouping, within.roots))
        zeros = partial(balanced, grouping) if careful and precise else None
        return LevelFloatSolver(grouping, self._split, within, whitening, outcomes, zeros)

    def _refuse_constant_terms(self) -> None:
        """A quick proof for the commonest cause, with no arithmetic."""
        design = self.grouping.rest.design
        if design.intercept:
            for name, predictors in zip(self.grouping.names, reads(design), strict=True):
                if not self.grouping.varies(predictors).any():
                    raise self._collinear([name])

    def _refuse_dependent_terms(self) -> None:
        if (within := self._centred()) is not None and (names := dependent_terms(self.grouping, within)):
            raise self._collinear(names)

    def _collinear(self, names: Sequence[str]) -> InputError:
        levels = self.grouping.description
        if len(names) == 1:
            return InputError(
                f"{names[0]!r} is constant within each level of {levels}, so it is collinear with the levels; drop it"
            )
        return InputError(f"columns {listed(names)} are collinear within the levels of {levels}; drop one of them")
