"""`parse_intervals`: outcomes from text, read as the command reads them."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

import numpy as np

from ..errors import InputError
from ..interval import Interval
from ..numerics.exact import Number, exact_number
from .columns.arrow import pa, text_array
from .columns.cells import Cells
from .files.missing import Missing
from .files.outcome_columns import Outcome, OutcomeReader
from .numbers.notation import Notation


def parse_intervals(
    values: object,
    upper: object = None,
    *,
    radius: object = None,
    relative: object = None,
    rounded: bool = False,
    left_censored: object = None,
    right_censored: object = None,
    limits: tuple[object, object] | None = None,
    missing: Iterable[object] | str = (),
    keep_missing: bool = False,
    decimal: str | None = None,
) -> Interval:
    """The tightest intervals around outcomes as people write them: "1-2", "[1, 2]", "3.5 ± 0.25", "<0.5", "100+".

    Each keyword does what the flag of the same name does on the command line (docs/files.md). No row is left out.

    Parameters
    ----------
    values
        One text, or a list, array or series of texts and numbers.
    upper
        Upper ends, which makes `values` the lower ends. An end that is missing beside one that is not is open.
    radius
        One tolerance, or one for each row.
    relative
        A tolerance as a share of the size of each value, from 0 to 1.
    rounded
        Whether each lone value was rounded to its last written digit.
    left_censored, right_censored
        A flag for each row: the outcome is at most, or at least, its value.
    limits
        (lo, hi): what is known of every outcome beforehand.
    missing
        Codes that mean a missing value, besides None, NaN, "", "NA", "N/A", "#N/A" and "null".
    keep_missing
        Take a missing outcome as the whole of `limits`. Otherwise it is an error.
    decimal
        "point" or "comma", where the numbers leave that unclear.

    Raises
    ------
    InputError
        A text is not understood, or can be understood in two ways. The message gives its row, counted from 0.

    Examples
    --------
    >>> y = parse_intervals(["$8000 to 9999", "Lt $1000", "$25K or more"], limits=(0, 1e6))
    >>> y.lo.tolist(), y.hi.tolist()
    ([8000.0, 0.0, 25000.0], [9999.0, 1000.0, 1000000.0])
    """
    per_row = radius is not None and not _is_scalar(radius)
    given = {"values": values, "upper": upper, "left_censored": left_censored, "right_censored": right_censored}
    given["radius"] = radius if per_row else None
    columns = {name: _cells(name, value) for name, value in given.items() if value is not None or name == "values"}
    for name, cells in columns.items():
        if len(cells) != len(columns["values"]):
            raise InputError(f"{name} has {len(cells)} rows, but values has {len(columns['values'])}; they must match")
    if rounded and any(isinstance(value, float) and value == value for value in _listed(values)):
        raise InputError("binary floats have no last digit; give the values as text, or give a radius")
    if limits is not None and (_is_scalar(limits) or len(limits) != 2):
        raise InputError("limits must be a pair (lo, hi)")
    outcome = Outcome(
        y="values" if upper is None else None,
        lower=None if upper is None else "values",
        upper=None if upper is None else "upper",
        radius=None if radius is None or per_row else exact_number(radius),
        radius_column="radius" if per_row else None,
        relative=None if relative is None else share(relative),
        rounded=rounded,
        left_censored=None if left_censored is None else "left_censored",
        right_censored=None if right_censored is None else "right_censored",
        limits=None if limits is None else (exact_number(limits[0]), exact_number(limits[1])),
        keep_missing=keep_missing,
    )
    notation = Notation(None if decimal is None else decimal_mark(decimal), ",")
    notation.settle([cells for name, cells in columns.items() if name not in outcome.flags], outcome.ends)
    codes = Missing(tuple(map(str, _listed(missing))))
    absent = {name: codes.find(cells, notation.mark, name not in outcome.flags) for name, cells in columns.items()}
    if not keep_missing:
        for name, cells in columns.items():
            cells.refuse(outcome.unknown(absent) & absent[name], "is missing; remove the row or set keep_missing")
    intervals = OutcomeReader(outcome, notation).read(columns, absent)
    return intervals[0] if _is_scalar(values) else intervals


def share(value: object) -> Number:
    """A number, or a percentage such as "5%"."""
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return exact_number(value.rstrip().removesuffix("%").strip() + "e-2")
    return exact_number(value)


def decimal_mark(name: str) -> str:
    if name not in ("point", "comma", ".", ","):
        raise InputError(f"the decimal mark is 'point' or 'comma', not {name!r}")
    return "." if name in ("point", ".") else ","


def _is_scalar(values: object) -> bool:
    return isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0


def _listed(values: Any) -> list[Any]:
    return [values] if _is_scalar(values) else list(values)


def _cells(name: str, values: Any) -> Cells:
    if hasattr(values, "columns") or getattr(values, "ndim", 1) > 1:
        raise InputError(f"{name} has several columns; give one, and give upper ends as the second argument")
    if hasattr(values, "to_arrow"):
        array = values.to_arrow()
    elif isinstance(getattr(values, "dtype", None), np.dtype) and values.dtype.kind in "iu" and values.ndim == 1:
        array = pa.array(np.asarray(values))
    else:
        listed = _listed(values)
        floats = all(isinstance(value, float) for value in listed)
        array = pa.array(listed, pa.float64()) if floats else text_array([_text(value) for value in listed])
    return Cells.of_arrow(name, array, np.arange(len(array)))


def _text(value: object) -> str:
    """A number is written with an exponent and no mark, so that it reads the same under either decimal mark."""
    if isinstance(value, float | np.floating | Decimal):
        exact = value if isinstance(value, Decimal) else Decimal(float(value))
        sign, digits, exponent = exact.as_tuple()
        return (
            f"{'-' * sign}{''.join(map(str, digits))}{f'e{exponent}' * bool(exponent)}"
            if exact.is_finite()
            else str(exact)
        )
    return "" if value is None or type(value).__name__ == "NAType" else str(value)
