"""What only a model that is linear in its outcomes can answer."""

from functools import partial

from ..data.coding.predictors import Coding
from ..data.rows.source import Source
from ..interval import Interval
from ..interval.true_ends import Numbers
from ..linear.affine import AffineMap
from ..linear.extremes import Extremes
from ..linear.region.zonotope import Zonotope
from ..numerics.binary64 import Floats
from ..numerics.exact import Number
from ..terms.design import Design, Query
from .model import Model
from .questions.band_check import BandCheck
from .questions.band_limit import Cell, check_band
from .questions.interval_points import query_of
from .questions.outcome_scale import check_outcome_limits
from .questions.refinement import Refinement, rows_to_refine, width_shares
from .questions.sign import Sign, signs, within_range


class LinearModel(Model):
    """Its coefficients are an affine map of a box: the outcomes, followed by any starting values."""

    centre, most_points, most_corners = "mean", 5000, 4096
    has_region = True

    def __init__(self, coding: Coding, design: Design, source: Source, rows: int, affine: AffineMap) -> None:
        self.affine = affine
        super().__init__(coding, design, source, rows)

    def extremes(self, query: Query) -> Extremes:
        return self.affine.ends(query)

    def witness(self, query: Query) -> tuple[Floats, Floats]:
        y_low, y_high = self.affine.corners(query)
        return y_low[:, : self.rows], y_high[:, : self.rows]

    def exact_witness(self, query: Query) -> tuple[Numbers, Numbers]:
        y_low, y_high = self.affine.corners(query, exact=True)
        return y_low[:, : self.rows], y_high[:, : self.rows]

    def signs(self, query: Query, ends: Extremes) -> list[Sign]:
        return signs(within_range(self.affine, query, ends)[1])

    def region(self) -> Zonotope:
        return Zonotope._image(self.design, self.affine, self.rows)

    def width_shares(self, query: Query) -> Interval:
        return width_shares(self.affine, query, self.rows)

    def rows_to_refine(self, query: Query, width: Number) -> Refinement:
        return rows_to_refine(self.affine, query, self.rows, width)

    def check_band(self, box: Cell, at_least: Number | None, at_most: Number | None) -> BandCheck:
        check = partial(check_band, self.affine, self.design, self.coding, self.coef, self.rows, box)
        if self.outcome is None or self.transform is None:
            return check(at_least, at_most)
        return check_outcome_limits(self.transform, self.outcome.raw, check, self._weights_at, at_least, at_most)

    def _weights_at(self, x: tuple[Number, ...]) -> Interval:
        return self.affine.weights(query_of(self.design, [x], True))[0, : self.rows]
