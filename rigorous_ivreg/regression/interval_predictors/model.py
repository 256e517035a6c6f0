"""Every least-squares fit to data whose predictors are intervals too."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property

import numpy as np

from ...data.rows.block import Block
from ...errors import InputError
from ...interval import Interval
from ...interval.true_ends import Numbers
from ...limits import WorkLimitError
from ...linear.extremes import Extremes
from ...linear.region.zonotope import Zonotope
from ...numerics.binary64 import Floats
from ...numerics.environment import require_ieee_blas
from ...numerics.exact import Number
from ...numerics.printing import format_up
from ...progress import counted
from ...results.model import RIDGE_CAUTION, Facts, Model
from ...results.questions.band_limit import BandCheck, Cell
from ...results.questions.inference import Confidence, Sampling
from ...results.questions.refinement import Refinement
from ...results.questions.sign import Sign, verdicts
from ...results.summary import plain_value
from ...results.witness_data import DataSets
from ...terms.design import Query
from . import summary
from .band_limit import check_band
from .ends import End
from .finding import Finder
from .working import Objective, Working

MAX_SIZE = 100
"""The most parameters."""
MAX_WORK = 1_000_000_000
"""Ends times rows times parameters in one call. An end counts as at least `_LEAST_WORK`."""
_LEAST_WORK = 50_000

_FACTORS = {"unsettled": (0, 1), "undecided": (0, np.inf), "positive": (1, np.inf), "negative": (1, np.inf)}


def require_affordable(rows: int, size: int, queries: int) -> None:
    """Refuse, before it starts, a search that is past the limits."""
    if size > MAX_SIZE:
        raise WorkLimitError(f"{size} parameters is above the limit of {MAX_SIZE} for interval predictors")
    if 2 * queries * max(rows * size, _LEAST_WORK) > MAX_WORK:
        raise WorkLimitError(
            f"{queries:,} pairs of bounds on {rows:,} rows and {size} parameters are above the limit on work for "
            f"interval predictors, which allows {MAX_WORK // (2 * max(rows * size, _LEAST_WORK)):,} in one call"
        )


class IntervalPredictorModel(Model):
    """`ends` holds the lower and then the upper end of each coefficient in turn. Left out, they are searched for."""

    kind = "interval-predictors"
    searches, most_searches = True, 9
    centre, exact_predictors = "mean", False

    def __init__(self, working: Working, progress: bool, ends: Sequence[End] | None = None) -> None:
        self.working, self.problem, self.progress = working, working.problem, progress
        self.ends = list(self._search(self.sides(Query.coefficients(working.design))) if ends is None else ends)
        super().__init__(working.table.coding, working.design, self.problem.source, len(working.data))

    @property
    def title(self) -> str:
        return f"Bounds on every {self._objective()} fit to {self.rows} rows with interval predictors"

    @property
    def guarantee(self) -> str:
        return (
            f"For every choice of predictors and outcomes within their intervals, the exact {self._objective()} fit "
            "lies within these bounds, with all rounding accounted for, and no end lies further outside the sharp one "
            "than its slack."
        )

    @property
    def interval_names(self) -> list[str]:
        """The predictors that have width."""
        return [self.coding.names[j] for j in self.working.table.intervals]

    def predictor_intervals(self) -> dict[int, Block]:
        return self.working.table.intervals

    def sides(self, query: Query) -> list[Objective]:
        """−a and then a, for each query."""
        with np.errstate(all="ignore"):
            return [side for objective in self.working.objectives(query) for side in (-objective, objective)]

    def extremes(self, query: Query) -> Extremes:
        require_affordable(self.rows, self.design.size, len(query))
        values = np.array([end.in_user_units(objective) for objective, end in self._ends(query)]).reshape(-1, 2, 2)
        outer, inner = np.where(query.is_zero(), 0.0, values.T * [[-1], [1]])
        return Extremes(outer, inner, np.stack([outer[0], *inner, outer[1]]), np.zeros(len(query)), None)

    def witness_data(self, query: Query, exact: bool) -> tuple[DataSets, DataSets]:
        require_affordable(self.rows, self.design.size, len(query))
        sets = [end.witness.data(self.working, exact) for _, end in self._ends(query)]
        shapes = (len(query), 2, self.rows, len(self.coding.names)), (len(query), 2, self.rows)
        X, y = (np.array([pair[k] for pair in sets]).reshape(shape) for k, shape in enumerate(shapes))
        return (X[:, 0], y[:, 0]), (X[:, 1], y[:, 1])

    def witness(self, query: Query) -> tuple[Floats, Floats]:
        low, high = self.witness_data(query, False)
        return low[1], high[1]

    def exact_witness(self, query: Query) -> tuple[Numbers, Numbers]:
        low, high = self.witness_data(query, True)
        return low[1], high[1]

    def signs(self, query: Query, ends: Extremes) -> list[Sign]:
        """Widths do not act linearly here, so of the factor only its side of 1 is known."""
        return [Sign(verdict, Interval(*_FACTORS[verdict])) for verdict in verdicts(ends)]

    def header(self) -> tuple[str, ...]:
        attained = ("attained lower", "attained upper") * summary.differ_visibly(self.coef_extremes)
        return "lower", "upper", *attained, "slack", "sign"

    def legend(self) -> str:
        return summary.LEGEND + f" {summary.ATTAINED}" * summary.differ_visibly(self.coef_extremes)

    def table(self) -> list[tuple[str, ...]]:
        ends, shown = self.coef_extremes, len(self.header()) - 2
        rows = enumerate(zip(self.design.names, self.coef.slack, verdicts(ends), strict=True))
        return [
            (name, *summary.end_texts(ends, j)[:shown], format_up(slack, 2), sign) for j, (name, slack, sign) in rows
        ]

    def notes(self) -> list[str]:
        open_ended = self.problem.statistics.open_rows > 0
        named = f"Interval predictors: {', '.join(self.interval_names)}."
        return [named, *summary.not_proved_note(self.design.names, self.coef_extremes, open_ended)]

    def infinite_bounds_notes(self) -> list[str]:
        """Only of the ends that are proved infinite. `notes` speaks of the others."""
        ends = self.coef_extremes
        return super().infinite_bounds_notes() if (np.isinf(ends.outer) & ~summary.not_proved(ends)).any() else []

    def cautions(self) -> list[str]:
        return [RIDGE_CAUTION] if self.problem.ridge else []

    def facts(self) -> Facts:
        ridge = plain_value(self.problem.ridge or "none")
        return [*super().facts(), ("Interval predictors", ", ".join(self.interval_names)), ("Ridge", ridge)]

    def check_band(self, box: Cell, at_least: Number | None, at_most: Number | None) -> BandCheck:
        if not self.design.basis._linear:
            raise InputError(
                "with interval predictors, check_band needs linear terms; for a bound over a box of inputs, give band "
                "an Interval"
            )
        if self.transform is not None:
            raise InputError("with interval predictors, check_band needs an outcome without a log or a root")
        require_ieee_blas()
        with np.errstate(all="ignore"):
            return check_band(self._finder, self.coef, box, at_least, at_most)

    def observed_ranges(self) -> Cell:
        ranges, weights = list(super().observed_ranges()), self.working.data.weights
        counted = slice(None) if weights is None else weights.near[0] > 0
        for j, x in self.working.table.intervals.items():
            lo, hi = x.exact_ends() or (x.lo, x.hi)
            ranges[j] = Fraction(min(lo[counted].tolist())), Fraction(max(hi[counted].tolist()))
        return tuple(ranges)

    def region(self) -> Zonotope:
        raise _no_zonotope("region", "; contrast bounds it in any direction")

    def width_shares(self, query: Query) -> Interval:
        raise _no_zonotope("width_shares")

    def rows_to_refine(self, query: Query, width: Number) -> Refinement:
        raise _no_zonotope("rows_to_refine")

    def confidence(self, query: Query, sampling: Sampling) -> Confidence:
        raise InputError("confidence intervals need exact predictors, and this fit has interval predictors")

    @cached_property
    def _finder(self) -> Finder:
        return Finder(self.working)

    def _ends(self, query: Query) -> Iterator[tuple[Objective, End]]:
        """Both ends of each query. Those of a coefficient are at hand."""
        objectives, near = self.sides(query), query.values.near
        unit = np.zeros(len(query), dtype=bool)
        if not query.points and query.values.all_doubles:
            unit = ((near == 1).sum(axis=0) == 1) & ((near != 0).sum(axis=0) == 1)
        found = self._search([objective for k, objective in enumerate(objectives) if not unit[k // 2]])
        for k, objective in enumerate(objectives):
            yield objective, self.ends[2 * int(near[:, k // 2].argmax()) + k % 2] if unit[k // 2] else next(found)

    def _search(self, objectives: list[Objective]) -> Iterator[End]:
        require_ieee_blas()
        for objective in counted(objectives, "end", self.progress):
            with np.errstate(all="ignore"):
                end = self._finder.upper_end(objective.a)
            yield end

    def _objective(self) -> str:
        weighted = "" if self.working.data.weights is None else "weighted "
        return weighted + ("ridge" if self.problem.ridge else "least-squares")


def _no_zonotope(question: str, remedy: str = "") -> InputError:
    return InputError(
        f"{question} needs exact predictors: with interval predictors, the set of fits is not a zonotope{remedy}"
    )
