"""What every estimator is: an affine map of a box, asked about through a ladder of ever more precise solvers."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..data.rows.block import Block
from ..errors import CertificationError
from ..interval import Interval
from ..limits import WorkLimitError
from ..numerics.ball import Ball
from ..numerics.binary64 import Floats, Mask
from ..numerics.environment import require_ieee_blas
from ..numerics.precise_arithmetic import Matrix, NotRationalError
from ..terms.design import Query
from .extremes import Extremes
from .solver.precise_solver import PreciseSum


class Solver(Protocol):
    """One rung of the ladder. It may raise `WorkLimitError` or `NotRationalError` to be passed over."""

    def ends(self, query: Query, signs: bool) -> Extremes:
        """Enclose the extremes of a·θ over the box."""

    def weights(self, query: Query) -> Ball:
        """Enclose a·J, of shape (q, n)."""


class AffineMap(ABC):
    """θ = J·y for y in a box: the outcomes, followed by any other uncertain inputs."""

    holds_rows = True
    """Whether `box` and all else that is as long as the data are at hand."""
    remedy: str
    """What to try if the ladder runs out."""

    @abstractmethod
    def box(self) -> Block:
        """Rows whose ends are the box."""

    @abstractmethod
    def solvers(self, query: Query) -> Iterator[Solver]:
        """Solvers to try, cheapest first. Each is set up only when it is reached."""

    def automatic(self) -> "AffineMap":
        """The same map, free to climb its whole ladder."""
        return self

    def good_enough(self, ends: Extremes) -> Mask:
        """Where the ladder may stop."""
        return ends.meets_tolerance()

    def corners(self, query: Query, exact: bool = False) -> tuple[Floats, Floats]:
        """The points of the box that take each query to its lower and to its upper end, of shape (q, n)."""
        box = self.box()
        signs = self.ends(query, signs=True).signs if len(query) else np.empty((0, len(box)), dtype=np.int8)
        assert signs is not None
        corner = box.exact_corner if exact else box.corner
        return corner(-signs), corner(signs)

    def exact_weights(self, query: Query) -> Matrix | None:
        """a·J in exact rationals, or None if they are out of reach."""
        return None

    def exact_sums(self, query: Query, signs: bool) -> PreciseSum | None:
        """The sums behind the extremes over the true box, in exact rationals, or None if they are out of reach."""
        return None

    def ends(self, query: Query, signs: bool = False) -> Extremes:
        """Answer each query on the first rung that is good enough for it."""
        best, pending, obstacle = self.best_ends(query, signs, self.good_enough)
        if len(pending) and not best.at_resolution()[pending].all():
            raise CertificationError(f"the bounds could not be proved tight: {obstacle}; " + self.remedy)
        return best

    def best_ends(
        self, query: Query, signs: bool, enough: Callable[[Extremes], Mask]
    ) -> tuple[Extremes, NDArray[np.intp], str]:
        """Climb until each query is `enough`. Gives sound ends, the queries that never were, and the obstacle."""
        require_ieee_blas()
        best, pending, obstacle = None, np.arange(len(query)), "the highest precision was not enough"
        with np.errstate(all="ignore"):
            try:
                for solver in self.solvers(query):
                    try:
                        ends = solver.ends(query if best is None else query[pending], signs)
                    except NotRationalError:
                        continue
                    if best is None:
                        best = ends
                    else:
                        best.replace(pending, ends)
                    pending = pending[~enough(ends)]
                    if not len(pending):
                        break
            except WorkLimitError as error:
                obstacle = str(error)
        if best is None:
            raise CertificationError(f"no bounds could be proved: {obstacle}; " + self.remedy)
        return best, pending, obstacle

    def weights(self, query: Query) -> Interval:
        """Enclose a·J, of shape (q, n), to seven digits of Σ|g| and of Σ|g|·r if the ladder allows."""
        require_ieee_blas()
        lo, hi = self.box().finite_ends()
        shape = (len(query), len(lo))
        best = Ball(np.zeros(shape), np.full(shape, np.inf))
        with np.errstate(all="ignore"), contextlib.suppress(WorkLimitError):
            sizes = np.stack([np.ones(len(lo)), 0.5 * hi - 0.5 * lo], axis=1)
            for solver in self.solvers(query):
                with contextlib.suppress(NotRationalError):
                    best = solver.weights(query)
                if np.all(best.rad @ sizes <= 1e-7 * (np.abs(best.mid) @ sizes)):
                    break
        return Interval(*best.ends())
