"""Outcomes that are offered as proof of a verdict."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...data.rows.block import Block
from ...interval.true_ends import Numbers


@dataclass(frozen=True, eq=False)
class Corner:
    """The corner `signs` of a box, whose first `rows` inputs are outcomes and whose others are starting values."""

    box: Block
    signs: NDArray[np.int8]
    rows: int

    def split(self, point: Numbers) -> tuple[Numbers, Numbers | None]:
        return point[: self.rows], point[self.rows :] if len(point) > self.rows else None

    def fields(self) -> dict[str, Any]:
        """`outcomes`, `start` and `_corner`, for a result that is `Evidence`."""
        outcomes, start = self.split(self.box.corner(self.signs))
        return {"outcomes": outcomes, "start": start, "_corner": self}


@dataclass(frozen=True, eq=False)
class Evidence:
    """A result whose `outcomes` are doubles, which gives the exact ones on request."""

    _corner: Corner | None = field(default=None, repr=False, kw_only=True)

    @property
    def exact_outcomes(self) -> Numbers | None:
        """The ends that `outcomes` rounds, as `Fraction` where they are not doubles: see `Fit.witness`."""
        corner = self._corner
        return None if corner is None else corner.split(corner.box.exact_corner(corner.signs))[0]
