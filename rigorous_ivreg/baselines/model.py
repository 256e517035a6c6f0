"""The model that every rival method returns."""

from abc import ABC, abstractmethod

import numpy as np

from ..data.coding.predictors import Coding
from ..data.columns.exact_columns import ExactColumns
from ..errors import InputError
from ..numerics.chunks import Ends


def finite_ends(ends: Ends) -> Ends:
    if not np.isfinite(ends).all():
        raise InputError("a result overflows; rescale the data")
    return ends


class Baseline(ABC):
    """A fitted rival method. It is not built by hand."""

    def __init__(self, coding: Coding) -> None:
        self._coding = coding

    def predict(self, X: object) -> Ends:
        """The lower and the upper ends at new predictors, as plain floats.

        Parameters
        ----------
        X
            As for `Fit.band`. Each result has shape (q,), or is a scalar for one bare point.
        """
        columns, single = self._coding.encode(X)
        with np.errstate(all="ignore"):
            lower, upper = finite_ends(self._ends(columns))
        return (lower[0], upper[0]) if single else (lower, upper)

    @abstractmethod
    def _ends(self, X: ExactColumns) -> Ends:
        """Two new arrays of shape (q,)."""
