"""The exact shift and scaling that bring predictors into the range where doubles do well."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..data.columns.exact_columns import ExactColumns
from ..numerics.binary64 import Floats
from ..numerics.error_bounds import rounding_error, upper


@dataclass(frozen=True)
class Centring:
    """Working predictors t = (x − centre) · scale. Both are (k, 1) arrays; the scales are powers of two."""

    centre: Floats
    scale: Floats

    def __getitem__(self, predictors: slice) -> Centring:
        return Centring(self.centre[predictors], self.scale[predictors])

    def apply(self, X: ExactColumns, out: Floats) -> Floats | None:
        """Write t̂ to `out`. Return r with |t − t̂| ≤ u|t̂| + η + r, or None for r = 0 (proofs/design.md, D1)."""
        np.subtract(X.near, self.centre, out=out)
        radius = None
        if not X.all_doubles:
            radius = upper(upper(X.remainder() + rounding_error(np.abs(out)), 2) * self.scale)
            if X.tail is not None:
                out += X.tail
        if (self.scale != 1).any():
            out *= self.scale
        return radius
