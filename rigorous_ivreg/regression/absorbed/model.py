"""Every least-squares fit that has an effect for each level of a factor."""

from dataclasses import replace
from typing import Any

from ...data.coding.codes import LevelCode
from ...data.coding.predictors import Coding
from ...data.columns.cells import Cells
from ...data.columns.exact_columns import ExactColumns
from ...data.objects.frames import by_label, frame_labels, is_frame
from ...errors import InputError
from ...linear.levels.grouping import Grouping, Indices
from ...numerics.exact import Number
from ...results.linear_model import LinearModel
from ...results.model import Facts
from ...results.questions.band_limit import BandCheck, Cell
from ...results.questions.inference import Confidence, Sampling
from ...terms.design import Design, Query
from .factor import Factor, label_cells
from .within_map import PointsInLevels, WithinMap


class AbsorbedModel(LinearModel):
    """`design` has the other terms only, and no intercept."""

    kind = "absorbed"

    def __init__(self, coding: Coding, design: Design, factor: Factor, grouping: Grouping) -> None:
        self.factor, self.grouping = factor, grouping
        super().__init__(coding, design, grouping.rest.source, len(grouping.level), WithinMap(grouping))

    @property
    def title(self) -> str:
        return f"Bounds on every {self._objective()} fit to {self.rows} rows, with {self._levels()} absorbed"

    @property
    def guarantee(self) -> str:
        return (
            f"For every choice of outcomes within their intervals, the exact {self._objective()} fit with an effect "
            "for each level lies within these bounds, with all rounding accounted for, and no end lies further outside "
            "the sharp one than its slack."
        )

    def facts(self) -> Facts:
        return [*(fact for fact in super().facts() if fact[0] != "Intercept"), ("Absorbed", self._levels())]

    def notes(self) -> list[str]:
        if not (still := int(self.grouping.sizes[~self.grouping.moving].sum())):
            return []
        rows = "1 row has" if still == 1 else f"{still} rows have"
        return [f"{rows} no influence on these coefficients: each is alone in its level, or no predictor varies there."]

    def points(self, X_new: Any) -> tuple[Query, bool]:
        names = list(dict.fromkeys([*(code.name for code in self.coding.codes), self.factor.name]))
        if (row := by_label(X_new, names)) is not None:
            return self.points({name: [value] for name, value in zip(names, row, strict=True)})[0], True
        labels = frame_labels(X_new) if is_frame(X_new) else {}
        if self.factor.name not in labels:
            raise InputError(
                f"each new row needs its level; give a data frame or a dictionary with the column {self.factor.name!r}"
            )
        values = replace(self.coding, by_name=True, raw_arrays=False).encode(X_new)[0]
        return self.points_in_levels(values, label_cells(self.factor.name, X_new[labels[self.factor.name]])), False

    def points_in_levels(self, values: ExactColumns, labels: Cells) -> PointsInLevels:
        """The query for predictors that are coded already."""
        if len(labels) != len(values):
            raise InputError("the columns have different lengths; give one value in each for each row")
        level = self.factor.find(labels)
        labels.refuse(~self.grouping.has_effect[level], "is a level whose weights are all zero, so it has no fit")
        return PointsInLevels(self.design, values, True, level)

    def points_at(self, values: ExactColumns, level: Indices | None) -> Query:
        assert level is not None
        if not self.grouping.has_effect[level].all():
            raise InputError(f"a level of {self.factor.name!r} has weights that are all zero, so it has no fit to draw")
        return PointsInLevels(self.design, values, True, level)

    def absorbed_levels(self) -> tuple[LevelCode, Indices]:
        return self.factor.code, self.factor.level

    def check_band(self, box: Cell, at_least: Number | None, at_most: Number | None) -> BandCheck:
        raise self._needs_predictor("a limit on the band over a box")

    def confidence(self, query: Query, sampling: Sampling) -> Confidence:
        raise self._needs_predictor("a confidence interval")

    def _needs_predictor(self, question: str) -> InputError:
        return InputError(f"{question} is not available with {self.factor.name!r} absorbed; make it a predictor")

    def _levels(self) -> str:
        count = self.grouping.count
        return f"{count} level{'s' * (count != 1)} of {self.factor.name!r}"

    def _objective(self) -> str:
        return "least-squares" if self.grouping.block.weights is None else "weighted least-squares"
