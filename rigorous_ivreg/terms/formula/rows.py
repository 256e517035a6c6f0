"""The raw columns of some rows, as the expressions of a formula read them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np

from ...data.columns.exact_columns import ExactColumns
from ...interval import Interval
from ...numerics.arb_bridge import to_fmpq, working_precision
from ...numerics.ball import Ball
from ...numerics.binary64 import Mask
from ...numerics.rounding import next_down, next_up
from .enclosures import enclose
from .point_values import Row, value_at
from .splines import Spline
from .tree import Node

_DOMAIN_BITS = 256


class RawRows:
    """`places` gives the column of X that holds each numeric raw column."""

    def __init__(self, X: ExactColumns, places: Mapping[str, int]) -> None:
        self._X, self._places = X, places

    def exact(self, names: Iterable[str]) -> Iterator[Row]:
        columns = {name: map(to_fmpq, self._X.column(self._places[name])) for name in names}
        return ({name: next(values) for name, values in columns.items()} for _ in range(len(self._X)))

    def enclose(self, node: Node) -> Interval:
        """The true values. A row whose enclosure leaves the domain in doubt is settled exactly, and may be refused."""
        doubtful = np.zeros(len(self._X), dtype=bool)

        def doubt(rows: Mask) -> None:
            np.logical_or(doubtful, rows, out=doubtful)

        values = enclose(node, {name: self._column(name) for name in node.columns()}, doubt)
        self._settle(doubtful | ~np.isfinite(values.mag), node, lambda row: value_at(node, row))
        shape = (len(self._X),)
        return values if values.shape == shape else Interval._rearrange(lambda end: np.broadcast_to(end, shape), values)

    def enclose_spline(self, spline: Spline) -> Ball:
        x = self.enclose(spline.argument)
        self._settle(~spline.covers(x), spline.argument, spline.values_at)
        with np.errstate(all="ignore"):
            return spline.balls(x)

    def _column(self, name: str) -> Interval:
        near = self._X.near[j := self._places[name]]
        if self._X.exact[j] is None:
            return Interval._from_ends(near, near)
        return Interval._from_ends(next_down(near), next_up(near))

    def _settle(self, doubtful: Mask, node: Node, evaluate: Callable[[Row], object]) -> None:
        if doubtful.any():
            with working_precision(_DOMAIN_BITS):
                for row in RawRows(self._X[np.flatnonzero(doubtful)], self._places).exact(node.columns()):
                    evaluate(row)
