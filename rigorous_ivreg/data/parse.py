"""`parse_intervals`: outcomes from text, read as the command reads them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..interval import Interval
from ..numerics.containers import is_masked, is_missing, plain_array
from ..numerics.exact import MAX_DECIMAL_DIGITS, Number, exact_number, shown
from ..numerics.labels import is_table, offers, shared_labels
from .columns.arrow import Array, matches, pa, text_array
from .columns.cells import Cells
from .files.censoring import Flag, FlagCount
from .files.missing import Missing
from .files.outcome import Outcome
from .files.outcome_columns import OutcomeReader
from .numbers.notation import Notation
from .objects.frames import native_arrow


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
    detection_limit: object = None,
    dilutions: bool = False,
    minus: object = None,
    plus: object = None,
    ignore_suffix: bool = False,
    keep_ranges: bool = False,
) -> Interval:
    """The tightest intervals around outcomes as people write them: "1-2", "[1, 2]", "3.5 ± 0.25", "<0.5", "100+".

    Each keyword does what the flag of the same name does on the command line (docs/outcomes.md). No row is left out.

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
        A flag for each row: the outcome is at most, or at least, its value. A pair (flags, "ND") names the
        value that marks a censored row.
    limits
        (lo, hi): what is known of every outcome beforehand.
    missing
        Codes that mean a missing value, besides None, NaN, "", "NA", "N/A", "#N/A" and "null".
    keep_missing
        Take a missing outcome as the whole of `limits`. Otherwise it is an error.
    decimal
        "point" or "comma", where the numbers leave that unclear.
    detection_limit
        One limit, or one for each row, for non-detects such as "ND" that state none.
    dilutions
        Whether the values are read from doubling dilutions, as MICs are, so that 8 is [4, 8].
    minus, plus
        How far the outcome may lie below, and above, its value: one number, or one for each row.
    ignore_suffix
        Ignore a text that follows the numbers, if it is the same wherever there is one.
    keep_ranges
        Take a range such as "10-20,000" as it is written.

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
    given |= {"radius": radius if per_row else None, "minus": minus, "plus": plus}
    given["detection_limit"] = None if _is_scalar(detection_limit) else detection_limit
    flags: dict[str, str] = {}
    for name in ("left_censored", "right_censored"):
        if isinstance(pair := given[name], tuple) and len(pair) == 2 and not _is_scalar(pair[0]):
            given[name], flags[name] = pair[0], f"{name}={code_text(pair[1])}"
        elif pair is not None:
            flags[name] = name
    labels = shared_labels(**given)
    entries = {name: _entries(name, value) for name, value in given.items() if value is not None or name == "values"}
    columns = {name: _cells(name, column) for name, column in entries.items()}
    for name in ("minus", "plus"):
        if name in columns and _is_scalar(given[name]):
            columns[name] = _cells(name, [given[name]] * len(columns["values"]))
            del entries[name]
    for name, cells in columns.items():
        if len(cells) != len(columns["values"]):
            raise InputError(f"{name} has {len(cells)} rows, but values has {len(columns['values'])}; they must match")
    if rounded and _holds_floats(entries["values"]):
        raise InputError("binary floats have no last digit; give the values as text, or give a radius")
    if [*flags.values()] == ["left_censored", "right_censored"]:  # one column of signs may serve both sides
        left, right = (columns[name].text for name in flags)
        if left.equals(right) and matches(left, "[<>≤≥]=?").any():
            flags["right_censored"] = "left_censored"
    outcome = Outcome(
        y="values" if upper is None else None,
        lower=None if upper is None else "values",
        upper=None if upper is None else "upper",
        radius=None if radius is None or per_row else exact_number(radius),
        radius_column="radius" if per_row else None,
        relative=None if relative is None else share(relative),
        rounded=rounded,
        left_censored=flags.get("left_censored"),
        right_censored=flags.get("right_censored"),
        limits=None if limits is None else read_limits(limits),
        keep_missing=keep_missing,
        detection_limit="detection_limit" if "detection_limit" in columns else _number(detection_limit),
        dilutions=dilutions,
        minus=None if minus is None else "minus",
        plus=None if plus is None else "plus",
        ignore_suffix=ignore_suffix,
        keep_ranges=keep_ranges,
    )
    notation = Notation(None if decimal is None else decimal_mark(decimal), ",")
    notation.settle([cells for name, cells in columns.items() if name not in outcome.flags], outcome.spelled)
    codes = Missing(tuple(map(code_text, [missing] if _is_scalar(missing) else missing)))
    absent = {name: codes.find(cells, notation.mark, name not in outcome.flags) for name, cells in columns.items()}
    for name, column in entries.items():
        if isinstance(column, list):
            absent[name] |= codes.find_numbers(name, column, notation.mark)
    if not keep_missing:
        for name, rows in outcome.causes(columns, absent):
            columns[name].refuse(rows, "is missing; remove the row or set keep_missing")
    for flag in outcome.censoring:
        if not isinstance(left_censored if flag.side < 0 else right_censored, CheckedFlags):
            FlagCount.of(flag, columns[flag.column]).require_value(flag)
    intervals = OutcomeReader(outcome, notation).read(columns, absent)
    intervals._labels = labels
    return intervals[0] if _is_scalar(values) else intervals


class CheckedFlags(NamedTuple):
    """A pair (flags, value) for some rows of a column. The value need only occur in the whole column."""

    flags: object
    value: str

    @staticmethod
    def of(flag: Flag, whole: object, part: object) -> CheckedFlags:
        FlagCount.of(flag, _cells(flag.column, _entries(flag.column, whole))).require_value(flag)
        return CheckedFlags(part, "|".join(flag.values))


def read_limits(limits: Any) -> tuple[Number, Number]:
    if _is_scalar(limits) or len(limits) != 2:
        raise InputError("limits must be a pair (lo, hi)")
    return exact_number(limits[0]), exact_number(limits[1])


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


def _number(value: object) -> Number | None:
    return None if value is None else exact_number(value)


def code_text(code: object) -> str:
    return _text("missing", code) if isinstance(code, int) else str(code)


def _entries(name: str, values: Any) -> Array | list[Any]:
    """One column: in Arrow if it has one type, and otherwise as a list."""
    if is_table(values) or isinstance(values, Mapping) or getattr(values, "ndim", 1) > 1:
        raise InputError(f"{name} has several columns; give one, and give upper ends as the second argument")
    if (native := native_arrow(values)) is not None:
        return native
    if hasattr(values, "dtype") and not isinstance(values, Interval):
        array = np.atleast_1d(plain_array(values, name))
        if array.dtype.kind in "iuf" and array.dtype.itemsize <= 8:
            return pa.array(array.astype(array.dtype.newbyteorder("="), copy=False))
        values = array
    listed = [values] if _is_scalar(values) else list(values)
    if all(isinstance(value, float) for value in listed):
        return pa.array(listed, pa.float64())
    return [value.as_py() if offers(value, "as_py") else value for value in listed]


def _holds_floats(column: Array | list[Any]) -> bool:
    if not isinstance(column, list):
        return bool(pa.types.is_floating(column.type))
    return any(isinstance(value, float | np.floating) and value == value for value in column)


def _cells(name: str, column: Array | list[Any]) -> Cells:
    array = text_array([_text(name, value) for value in column]) if isinstance(column, list) else column
    return Cells.of_arrow(name, array, np.arange(len(array)))


def _text(name: str, value: Any) -> str:
    """A number is written with an exponent and no mark, so that it reads the same under either decimal mark."""
    if isinstance(value, str | bool | np.bool_):
        return str(value)
    if is_missing(value):
        return "NaN" if is_masked(value) or isinstance(value, float | np.floating | Decimal) else ""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return _text(name, value[()])
    if hasattr(value, "closed_left"):  # an interval of pandas
        return f"[{_text(name, value.left)}; {_text(name, value.right)}]"
    if isinstance(value, date | time | timedelta | np.datetime64 | np.timedelta64 | list | tuple | np.ndarray):
        raise InputError(f"{name} holds {shown(value)}; give one number or one text for each row")
    if not isinstance(value, float | np.floating | Decimal | Rational):
        return str(value)
    exact = value if isinstance(value, Decimal) else _decimal(name, exact_number(value))
    if not exact.is_finite():
        return str(exact)
    sign, digits, exponent = exact.as_tuple()
    return f"{'-' * sign}{''.join(map(str, digits))}{f'e{exponent}' * bool(exponent)}"


def _decimal(name: str, number: Number) -> Decimal:
    if not isinstance(number, Fraction):
        return Decimal(number)
    places = number.denominator.bit_length() - 1  # a denominator 2ᵃ·5ᵇ has a and b at most this
    if max(number.numerator.bit_length(), places) > 4 * MAX_DECIMAL_DIGITS:
        raise InputError(f"{name} holds a number above the limit of {MAX_DECIMAL_DIGITS} digits")
    scaled = number * 10**places
    if scaled.denominator != 1:
        raise InputError(f"{name} holds {shown(number)}, which is not a decimal; give such numbers to Interval")
    whole = scaled.numerator
    while places and whole % 10 == 0:
        whole, places = whole // 10, places - 1
    sign, digits, _ = Decimal(whole).as_tuple()
    return Decimal((sign, digits, -places))
