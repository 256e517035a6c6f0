"""Every quantile regression that the intervals allow."""

from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...data.coding.predictors import Coding
from ...data.rows.block import Block
from ...data.rows.source import MemorySource
from ...errors import InputError
from ...interval import Interval
from ...interval.true_ends import Numbers
from ...linear.extremes import Extremes
from ...messages import message, setting
from ...numerics.binary64 import Floats, Mask
from ...numerics.environment import require_ieee_blas
from ...results.model import Facts, Model
from ...results.questions.sign import Sign, decided
from ...results.summary import SLACK_AND_SIGN, plain_value, printable
from ...terms.design import Design, Query
from .answers import Answer
from .branching import MOST_PARAMETERS, Branching, Evidence
from .grouped import Grouped
from .rows import Points, Rows
from .scalars import PRECISE
from .search import is_loose


class Saved(NamedTuple):
    evidence: Evidence | None
    """None for a grouped design."""
    trusted: bool = False
    """Whether the model that holds it has proved its exclusions already."""


class QuantileModel(Model):
    """A `saved` fit has its evidence checked, and no search for the coefficients."""

    kind = "quantile"

    def __init__(
        self,
        coding: Coding,
        design: Design,
        data: Block,
        quantile: Fraction,
        work_limit: int,
        progress: bool,
        saved: Saved | None = None,
    ) -> None:
        self.design, self.quantile, self.work_limit, self.progress = design, quantile, work_limit, progress
        self._data, self._saved = data, saved
        self.evidence = self._method.evidence if isinstance(self._method, Branching) else None
        self._saved = Saved(self.evidence, trusted=True)
        self.centre = "median" if 2 * quantile == 1 else f"{plain_value(quantile)}-quantile"
        self.searches = self.evidence is not None
        super().__init__(coding, design, MemorySource(data), len(data))

    @cached_property
    def _method(self) -> Grouped | Branching:
        with np.errstate(all="ignore"):
            with PRECISE.active():
                points = Points(self.design, self._data)
                if (groups := points.groups()) is not None:
                    return Grouped(points, *groups, self.quantile)
                if self.design.size > MOST_PARAMETERS:
                    raise InputError(
                        f"the model has {self.design.size} parameters, above the limit of {MOST_PARAMETERS} for a "
                        "quantile fit that does not have one parameter for each group; use fewer terms"
                    )
                rows = Rows(points, self.quantile)
            if self._saved is None:
                return Branching.searched(rows, self.work_limit, self.progress)
            if self._saved.evidence is None:
                raise InputError("its design is not grouped, so it needs evidence")
            return Branching.checked(rows, self._saved.evidence, self._saved.trusted)

    def __getstate__(self) -> dict[str, Any]:
        """arb's numbers do not pickle, so the method is built again from the evidence."""
        return {name: value for name, value in vars(self).items() if name != "_method"}

    @property
    def title(self) -> str:
        return f"Bounds on every {self._objective()} regression of {self.rows} rows"

    @property
    def guarantee(self) -> str:
        return (
            f"For every choice of outcomes within their intervals, every exact {self._objective()} regression lies "
            "within these bounds, with all rounding accounted for, and no end lies further than its slack from a "
            "value that is attained."
        )

    def _objective(self) -> str:
        return self.centre if self._data.weights is None else f"weighted {self.centre}"

    def facts(self) -> Facts:
        method = "order statistics" if self.evidence is None else f"branch and bound, work limit {self.work_limit:,}"
        return [*super().facts(), ("Quantile", plain_value(self.quantile)), ("Method", method)]

    def extremes(self, query: Query) -> Extremes:
        return self._answer(query).ends

    def witness(self, query: Query) -> tuple[Floats, Floats]:
        return self._outcomes(query, exact=False)

    def exact_witness(self, query: Query) -> tuple[Numbers, Numbers]:
        return self._outcomes(query, exact=True)

    def _outcomes(self, query: Query, exact: bool) -> tuple[Numbers, Numbers]:
        if not len(query):
            return np.empty((0, self.rows)), np.empty((0, self.rows))
        outcomes = self._answer(query).outcomes
        both = np.stack([outcomes(end, exact) for end in range(2 * len(query))])
        return both[: len(query)], both[len(query) :]

    def _answer(self, query: Query) -> Answer:
        require_ieee_blas()
        method, near = self._method, query.values.near
        with np.errstate(all="ignore"):
            if isinstance(method, Grouped):
                return method.answer(query)
            units = np.isin(near, (0, 1)).all() and (near.sum(axis=0) == 1).all()
            if query.points or not (units and query.values.all_doubles):
                return method.answer(query, self.work_limit, self.progress)
        return method.coefficients.taken(near.argmax(axis=0))

    def signs(self, query: Query, ends: Extremes) -> list[Sign]:
        """No factor is worked out. All that is known is on which side of 1 it lies."""
        cases = [ends.outer[0] > 0, ends.outer[1] < 0, decided(ends)]
        verdicts = np.select(cases, ["positive", "negative", "unsettled"], "undecided").tolist()
        factors = {"unsettled": Interval(0, 1), "undecided": Interval(0, np.inf)}
        return [Sign(verdict, factors.get(verdict, Interval(1, np.inf))) for verdict in verdicts]

    def proved_infinite(self) -> Mask:
        """For the lower and the upper end of each coefficient, of shape (2, p)."""
        return np.asarray(self.coef_extremes.inner == [[-np.inf], [np.inf]])

    def not_proved_finite(self) -> Mask:
        """The ends that are given as infinite only because no finite bound was proved."""
        return np.asarray(np.isinf(self.coef_extremes.outer) & ~self.proved_infinite())

    def header(self) -> tuple[str, ...]:
        """There is no factor."""
        return super().header()[:-1]

    def legend(self) -> str:
        return SLACK_AND_SIGN

    def table(self) -> list[tuple[str, ...]]:
        rows = zip(super().table(), self.not_proved_finite().T, strict=True)
        return [
            (name, "not proved" if unproved[0] else lo, "not proved" if unproved[1] else hi, slack, verdict)
            for (name, lo, hi, slack, verdict, _), unproved in rows
        ]

    def infinite_bounds_notes(self) -> list[str]:
        """`notes` names each infinite end, and the remedies for least squares do not apply."""
        return []

    def notes(self) -> list[str]:
        notes = []
        if self.proved_infinite().any():
            notes.append(
                f"Proved infinite: {self._named(self.proved_infinite())}. Open-ended outcomes can move the fit "
                "without limit; another quantile may have finite bounds."
            )
        more = message("a higher {}", setting("work_limit"))
        if self.not_proved_finite().any():
            remedy: str = "Fewer terms, or " + more + ", may settle it."
            if self.evidence is None:  # there was no search
                remedy = "It may overflow, or rest on an exact tie among irrational terms."
            notes.append(
                f"Not proved finite, and not proved infinite: {self._named(self.not_proved_finite())}. "
                "Such an end is given as infinite, with infinite slack. " + remedy
            )
        ends = self.coef_extremes
        with np.errstate(all="ignore"):
            wide = (ends.inner[0] < ends.inner[1]) & np.isfinite(ends.outer).all(axis=0)
            if self.evidence is not None and (wide & is_loose(ends, self.design.size)).any():
                notes.append("Some bounds may be wider than they need be; " + more + " may lower their slack.")
        return notes

    def _named(self, ends: Mask) -> str:
        words = {(True, False): "the lower end", (False, True): "the upper end", (True, True): "both ends"}
        pairs = zip(self.design.names, map(tuple, ends.T.tolist()), strict=True)
        named = [f"{words[sides]} of {printable(name)}" for name, sides in pairs if any(sides)]
        return ", ".join(named[:8]) + f", and ends of {len(named) - 8} more" * (len(named) > 8)
