"""The columns of any design, from the record of its basis and none of its code: exact, or from mpmath."""

from fractions import Fraction
from typing import Any

import numpy as np

from ..data.columns.exact_columns import ExactColumns
from ..terms.design import Design
from .checker import End
from .oracle import powers


def feature_columns(design: Design, X: ExactColumns, digits: int) -> list[list[End]]:
    """One list for each parameter. Irrational values are rounded to `digits` decimal places."""
    record = design.basis._record()
    if record["basis"] in ("polynomial", "formula"):
        return powers(design, X, digits)
    import mpmath

    mp = mpmath.mp.clone()
    mp.dps = digits + 10

    def real(value: Fraction) -> Any:
        return mp.mpf(value.numerator) / value.denominator

    x = [[Fraction(value) for value in X.column(j)] for j in range(len(X.near))]
    if record["basis"] == "trigonometric":
        values: Any = []
        for j, column in enumerate(x):
            if j in design.indicators:
                values.append(list(map(real, column)))
            else:
                multiples = [[real(k * v % 2) for v in column] for k in range(1, record["degree"] + 1)]
                values += [list(map(function, angles)) for angles in multiples for function in (mp.sinpi, mp.cospi)]
    else:
        layers = record["layers"]
        scales = zip(x, layers["subtract"], layers["multiply"], strict=True)
        values = np.array([[real((v - Fraction(a)) * Fraction(b)) for v in column] for column, a, b in scales])
        activation = np.frompyfunc(mp.tanh if record["activation"] == "tanh" else mp.sigmoid, 1, 1)
        for layer in map(np.array, layers["weights"]):
            values = activation(layer[:, 1:].astype(object) @ values + layer[:, :1])
    unit = 10**digits
    rounded: list[list[End]] = [[Fraction(int(mp.nint(v * unit)), unit) for v in column] for column in values]
    return [[1.0] * len(X), *rounded] if design.intercept else rounded
