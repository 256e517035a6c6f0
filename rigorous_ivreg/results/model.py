"""What an estimator has proved. `Fit` is its public face; the rest of the package works with this."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from ..data.coding.codes import LevelCode
from ..data.coding.predictors import Coding, read_rows
from ..data.columns.exact_columns import ExactColumns
from ..data.columns.names import unknown_column
from ..data.rows.block import Block
from ..data.rows.source import MemorySource, Source
from ..errors import InputError
from ..interval import Bounds, Interval
from ..interval.true_ends import Numbers
from ..linear.extremes import Extremes
from ..linear.region.zonotope import Zonotope
from ..numerics.binary64 import Floats
from ..numerics.exact import Number
from ..terms.design import Design, Query
from ..terms.formula.transform import NamedOutcome, Transform
from .conclusion.observed import observed_ranges
from .open_ends import explain_infinite_bounds
from .questions.band_limit import BandCheck, Cell
from .questions.inference import Confidence, Sampling
from .questions.interval_points import extremes_at_intervals
from .questions.outcome_scale import outcome_bounds
from .questions.refinement import Refinement
from .questions.sign import Sign, signs
from .scatter.scatter import Scatter
from .summary import HEADER, LEGEND, coefficient_rows, printable, text_table
from .witness_data import DataSets, predictor_rows

Facts = list[tuple[str, str]]
RIDGE_CAUTION = (
    "The ridge shrinks the coefficients toward zero, which biases the fitted mean. Without it, the verdict may differ."
)


class Model(ABC):
    """Any model. It must give the extremes of a query and their witnesses; the other questions are optional."""

    kind: ClassVar[str]
    """Its name in a saved fit."""
    centre = "value"
    """What the fit estimates of the outcomes, such as "mean"."""
    exact_predictors = True
    """If not, the predictors in `source` only stand in for intervals."""
    has_scatter = False
    """Whether `scatter` can answer."""
    most_points, most_corners = 400, 16
    """How many inputs a plot, and the search for a margin, may ask the band for at once."""
    searches, most_searches = False, 40
    """Whether each bound costs a search, and so can lie visibly outside what is attained; and how many a plot makes."""
    has_region = False
    """Whether `region` can answer."""
    _observed: Cell | None = None
    has_coefficients: ClassVar[bool] = True
    """Without them, a model answers only at points, and `coef` refuses."""
    outcome: NamedOutcome | None = None
    """The left side of a formula. Whoever transforms the outcomes sets it, before the fit is handed out."""
    row_labels: object = None
    """The pandas index of the fitted rows, if they had one. What is later paired with them must have it too."""

    def __init__(self, coding: Coding, design: Design, source: Source, rows: int) -> None:
        self.coding, self.design, self.source, self.rows = coding, design, source, rows
        if self.has_coefficients:
            self.coef_extremes = self.extremes(Query.coefficients(design))
            self.coef = self.coef_extremes.bounds()

    @property
    @abstractmethod
    def title(self) -> str:
        """A heading that says what was fitted."""

    @property
    @abstractmethod
    def guarantee(self) -> str:
        """One sentence on what the bounds enclose."""

    @abstractmethod
    def extremes(self, query: Query) -> Extremes:
        """Enclose the least and the greatest value of one or more queries."""

    @abstractmethod
    def witness(self, query: Query) -> tuple[Floats, Floats]:
        """Outcomes, of shape (q, n), that reach each end of each query within its slack: see `Block.corner`."""

    def exact_witness(self, query: Query) -> tuple[Numbers, Numbers]:
        """The exact outcomes that `witness` rounds to doubles."""
        raise _not_linear("an exact witness")

    @property
    def transform(self) -> Transform | None:
        """What was applied to the outcomes before the fit."""
        return None if self.outcome is None else self.outcome.transform

    def scale_note(self) -> str:
        """A sentence to follow the guarantee, if the model's scale is not the outcome's own."""
        if self.transform is None:
            return ""
        return f" The fit is to {printable(str(self.outcome))}, and its coefficients are on that scale."

    def infinite_bounds_notes(self) -> list[str]:
        """A paragraph on why some coefficients are unbounded, if any is."""
        if np.isfinite(self.coef.lo).all() and np.isfinite(self.coef.hi).all():
            return []
        proved = bool(np.isinf(self.coef_extremes.inner).any())
        rows = self.rows_behind_infinite_bounds() if proved and self.source.in_memory is not None else []
        return [explain_infinite_bounds(proved, rows, self.outcome)]

    def summary(self, *explanations: str) -> str:
        table = text_table([("", *self.header()), *self.table()])
        return "\n\n".join(
            [self.title, table, self.legend(), *self.notes(), *explanations, self.guarantee + self.scale_note()]
        )

    def witness_data(self, query: Query, exact: bool) -> tuple[DataSets, DataSets]:
        """The witnesses of the lower and of the upper ends, with their predictors."""
        y_low, y_high = self.exact_witness(query) if exact else self.witness(query)
        X = predictor_rows(self.source.held().X, exact)[None]
        return (X.repeat(len(query), axis=0), y_low), (X.repeat(len(query), axis=0), y_high)

    def notes(self) -> list[str]:
        """Paragraphs for the summary."""
        return []

    def cautions(self) -> list[str]:
        """Warnings for a conclusion, where what is bounded is not the fitted mean that a reader would assume."""
        return []

    def facts(self) -> Facts:
        """Labelled settings for a report."""
        formula = self.design.formula
        terms = [("Terms", self.design.basis._description())] if formula is None else formula.facts()
        return [*terms, ("Intercept", "yes" if self.design.intercept else "no")]

    def points(self, X_new: object) -> tuple[Query, bool]:
        """A user's new predictors as a query, and whether they were one bare point."""
        values, single = self.coding.encode(X_new)
        return Query(self.design, values, points=True), single

    def points_at(self, values: ExactColumns, level: NDArray[np.intp] | None) -> Query:
        """Coded predictors as a query. `level` gives the level of each, if a factor is absorbed."""
        return Query(self.design, values, points=True)

    def absorbed_levels(self) -> tuple[LevelCode, NDArray[np.intp]] | None:
        """The factor that is absorbed, if any, and the level of each row."""
        return None

    def predictor_intervals(self) -> dict[int, Block]:
        """The ends of each coded predictor that has width, by its place. `source` has only stand-ins for these."""
        return {}

    def extrapolation(self, query: Query) -> str | None:
        """A warning on points beyond the data, from a model that is flat there."""
        return None

    def contrasts(self, a: object) -> tuple[Query, bool]:
        """A user's name or contrasts as a query, and whether they were one bare contrast."""
        if isinstance(a, str):
            if a not in self.design.names:
                raise unknown_column(a, self.design.names)
            a = [name == a for name in self.design.names]
        values, single = read_rows(a, "a", self.design.names, vector_is_row=True)
        return Query(self.design, values, points=False), single

    def one_contrast(self, a: object) -> Query:
        query, single = self.contrasts(a)
        if not single:
            raise InputError(f"a must be a coefficient's name, or one contrast of shape ({self.design.size},)")
        return query

    def bounds(self, query: Query) -> Bounds:
        return self.extremes(query).bounds() if len(query) else Bounds._proved(*np.empty((3, 0)))

    def band(self, query: Query, scale: object) -> Bounds:
        transform = self.undone_by(scale)
        if transform is None or not len(query):
            return self.bounds(query)
        return outcome_bounds(transform, self.extremes(query))

    def band_over(self, X_new: object, scale: object) -> Bounds:
        """The band over a user's new predictors, some of which are intervals."""
        transform = self.undone_by(scale)
        ends, single = extremes_at_intervals(self.coding, self.design, self.coef, self.extremes, X_new)
        bounds = ends.bounds() if transform is None else outcome_bounds(transform, ends)
        return bounds[0] if single else bounds

    def undone_by(self, scale: object) -> Transform | None:
        """The transform that a user's `scale` asks to undo, if any."""
        if not isinstance(scale, str) or scale not in ("model", "outcome"):
            raise InputError(f'scale must be "model" or "outcome", not {scale!r}')
        return self.transform if scale == "outcome" else None

    def signs(self, query: Query, ends: Extremes) -> list[Sign]:
        return signs(ends)

    def header(self) -> tuple[str, ...]:
        """The headings of `table`, after that of the names."""
        return HEADER

    def legend(self) -> str:
        return LEGEND

    def table(self) -> list[tuple[str, ...]]:
        """The rows of the summary, one for each coefficient."""
        found = self.signs(Query.coefficients(self.design), self.coef_extremes)
        return coefficient_rows(self.design.names, self.coef, found)

    def rows_behind_infinite_bounds(self) -> list[int]:
        """The open-ended rows that are proved to make a coefficient unbounded."""
        infinite = np.flatnonzero(np.isinf(self.coef.lo) | np.isinf(self.coef.hi))
        y_low, y_high = self.witness(Query.coefficients(self.design)[infinite])
        return [int(row) for row in np.flatnonzero((np.isinf(y_low) | np.isinf(y_high)).any(axis=0))]

    def region(self) -> Zonotope:
        raise _not_linear("region")

    def width_shares(self, query: Query) -> Interval:
        raise _not_linear("width_shares")

    def rows_to_refine(self, query: Query, width: Number) -> Refinement:
        raise _not_linear("rows_to_refine")

    def check_band(self, box: Cell, at_least: Number | None, at_most: Number | None) -> BandCheck:
        raise _not_linear("check_band")

    def scatter(self) -> Scatter:
        raise InputError("scatter and prediction limits are for the sharp least-squares fit with exact predictors only")

    def fitted_name(self) -> str:
        """What the band bounds, in the outcome's own units."""
        if self.transform is None:
            return f"fitted {self.centre}"
        if self.transform.is_log and self.centre == "mean":
            return "fitted geometric mean"
        return f"back-transformed fitted {self.centre}"

    def observed_ranges(self) -> Cell:
        """The least and the greatest value of each coded predictor."""
        if self._observed is None:
            self._observed = observed_ranges(self.source)
        return self._observed

    def own_outcomes(self) -> Source:
        """The rows, with their outcomes before any log or root."""
        if self.outcome is None or self.transform is None:
            return self.source
        held = self.source.held()
        return MemorySource(Block.checked(held.X, self.outcome.raw, held.weights))

    def confidence(self, query: Query, sampling: Sampling) -> Confidence:
        raise InputError("confidence intervals are for the sharp least-squares fit only")


def _not_linear(question: str) -> InputError:
    return InputError(f"{question} needs a model whose coefficients are linear in the outcomes, and these are not")
