"""Predictors as they are handed out beside a witness."""

import numpy as np

from ..data.columns.exact_columns import ExactColumns
from ..interval.true_ends import Numbers

DataSets = tuple[Numbers, Numbers]
"""For q queries, predictors of shape (q, n, k) and outcomes of shape (q, n)."""


def predictor_rows(X: ExactColumns, exact: bool) -> Numbers:
    """A new array of shape (n, k): the nearest doubles, or objects with the exact values."""
    return np.array(X.rows(), dtype=object).reshape(X.near.shape[::-1]) if exact else X.near.T.copy()
