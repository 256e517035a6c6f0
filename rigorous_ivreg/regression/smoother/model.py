"""The smoother as a model: it has a band and witnesses, and no coefficients."""

from dataclasses import replace
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from ...data.coding.predictors import Coding
from ...data.rows.block import Block
from ...data.rows.source import MemorySource
from ...errors import InputError
from ...interval.true_ends import Numbers
from ...linear.extremes import Extremes
from ...numerics.binary64 import Floats
from ...numerics.exact import Number
from ...results.model import Facts, Model
from ...results.summary import plain_value, printable
from ...terms.design import Design, Query
from ...terms.polynomial import Polynomial
from .ladder import NEAREST_SITES, Ladder
from .space import Space


def no_coefficients(*_: object) -> NoReturn:
    raise InputError(
        "this needs coefficients, and the smoother has none; ask for its band at some points, or use the sharp fit"
    )


class SmootherModel(Model):
    """Its queries are points. The design only names the predictors."""

    kind = "smoother"
    has_coefficients = False
    coef = coef_extremes = property(no_coefficients)
    table = region = no_coefficients

    def __init__(self, coding: Coding, data: Block, smoothing: Number) -> None:
        self.smoothing, self.space = smoothing, Space(coding, data.X)
        self._ladder = Ladder(self.space, data, smoothing)
        design = Design(coding.names, False, Polynomial(1), coding.indicators)
        super().__init__(coding, design, MemorySource(data), len(data))

    @property
    def title(self) -> str:
        return f"Bounds on every fit of the smoother to {self.rows} rows"

    @property
    def guarantee(self) -> str:
        return (
            "For every choice of outcomes within their intervals, the smoother fitted afresh in exact arithmetic, with "
            "the same smoothing, lies within the band, with all rounding accounted for, and no end lies further "
            "outside the sharp one than its slack."
        )

    def scale_note(self) -> str:
        return "" if self.transform is None else f" The fit is to {printable(str(self.outcome))}."

    def facts(self) -> Facts:
        used = "all" if self._ladder.neighbours is None else f"those at the {NEAREST_SITES} nearest sites"
        return [
            ("Predictors", ", ".join(code.name for code in self.coding.codes)),
            ("Smoothing", plain_value(self.smoothing)),
            ("Sites (distinct rows of predictors)", str(len(self.space))),
            ("Rows used at each point", used),
        ]

    def notes(self) -> list[str]:
        notes = [
            "The smoother has no coefficients; ask for its band at the points of interest. The band shows what the "
            "intervals leave open, not sampling error or the bias of smoothing. Beyond the range of a predictor, the "
            "curve is flat."
        ]
        if count := np.count_nonzero(np.logical_or(*self.source.held().open_ends())):
            notes.append(
                f"Open-ended outcomes: {count} of {self.rows}. One is enough to make an end of the band infinite "
                "wherever its row has any weight. Known limits on the outcomes would close them."
            )
        return notes

    def contrasts(self, a: object) -> NoReturn:
        no_coefficients()

    def infinite_bounds_notes(self) -> list[str]:
        return []

    def summary(self, *explanations: str) -> str:
        facts = "\n".join(f"{label}: {printable(value)}" for label, value in self.facts())
        return "\n\n".join([self.title, facts, *self.notes(), *explanations, self.guarantee + self.scale_note()])

    def extrapolation(self, query: Query) -> str | None:
        """A sentence on the points that lie beyond the training data, if any does."""
        outside = {name: rows for name, rows in self.space.outside(query.values).items() if rows.any()}
        if not outside:
            return None
        rows = np.flatnonzero(np.any(list(outside.values()), axis=0))
        return (
            f"extrapolation at {len(rows)} of {len(query)} points, first in row {rows[0]}: beyond the training values "
            f"of {', '.join(map(repr, outside))} the smoother is flat, so its band there follows no trend"
        )

    def extremes(self, query: Query) -> Extremes:
        if not query.points:
            no_coefficients()
        return Extremes.joined([replace(ends, signs=None) for ends, _ in self._ladder.batches(query.values)])

    def witness(self, query: Query) -> tuple[Floats, Floats]:
        signs, data = self._signs(query), self.source.held()
        return data.corner(-signs), data.corner(signs)

    def exact_witness(self, query: Query) -> tuple[Numbers, Numbers]:
        signs, data = self._signs(query), self.source.held()
        return data.exact_corner(-signs), data.exact_corner(signs)

    def check_band(self, *_: object) -> NoReturn:
        raise InputError("the smoother's band is proved at points, not over a box; ask for it at the points you need")

    def _signs(self, query: Query) -> NDArray[np.int8]:
        """For each point and row, the end that raises the fitted value."""
        signs, start = np.empty((len(query), self.rows), dtype=np.int8), 0
        for ends, sites in self._ladder.batches(query.values):
            assert ends.signs is not None
            by_site = np.zeros((len(ends.signs), len(self.space)), dtype=np.int8)
            np.put_along_axis(by_site, sites, ends.signs, axis=1)
            signs[start : start + len(by_site), self.space.order] = np.repeat(by_site, self.space.counts, axis=1)
            start += len(by_site)
        return signs
