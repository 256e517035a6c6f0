"""Dates and times as exact numbers of days since 1970-01-01."""

from __future__ import annotations

import re
from datetime import datetime
from fractions import Fraction

import numpy as np

from ...messages import message, setting
from ...numerics.binary64 import Mask
from ...numerics.decimals import DECIMAL_PAIR_ERROR, Decimals
from ...numerics.exact import Number, exact_number
from ..columns.arrow import Array, distinct, is_text, matches, pa, take, text_array, to_numpy
from ..columns.cells import Cells
from ..columns.exact_columns import ExactColumns
from ..numbers.numerals import ArrowValues

_CLOCK = r"[ T]\d\d:\d\d(:\d\d(\.\d{1,9})?)?"
_ZONE = r"(Z|[+-]\d\d(:?\d\d)?)"
_ISO = rf"\d{{4}}-\d\d-\d\d({_CLOCK}{_ZONE}?)?"
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_ANY_DATE = (
    rf"([a-z]+,? )?(\d{{1,4}}[-/.] ?\d\d?[-/.] ?\d{{1,4}}|\d\d?[a-z]*[-/. ]*{_MONTH}[-/ ,]*\d{{2,4}}"
    rf"|{_MONTH} \d\d?[a-z]*,? \d{{2,4}})([ T,]+\d.*)?"
)
_DAYS = [
    *(form.replace("/", mark) for form in ("%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y") for mark in "/.-"),
    *(
        form.replace("%b", month)
        for form in ("%d %b %Y", "%d-%b-%Y", "%b %d, %Y", "%b %d %Y")
        for month in ("%b", "%B")
    ),
]
_TIMES = ["", " %H:%M", " %H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M:%S %p"]
_TICKS = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_REWRITE = "write it as 2024-12-31"
_REMEDY = message("give its format as in {}, or {}", setting("date_format", "%d/%m/%Y"), _REWRITE, in_python=_REWRITE)


class _Days(ArrowValues):
    def tolist(self) -> list[Number]:
        day = _ticks_in_a_day(self.values)
        return [exact_number(Fraction(ticks, day)) for ticks in to_numpy(self.values, np.int64).tolist()]


def looks_like_date(text: Array) -> Mask:
    return matches(text, _ANY_DATE)


def follows(cell: str, form: str | None) -> bool:
    """Whether a cell is a date in a format of `strptime`. Bare digits count only at their full length."""
    moment = None if form is None else _parsed(cell, [form])
    return moment is not None and (not cell.isdigit() or len(moment.strftime(form or "")) == len(cell))


def find_format(cells: Cells) -> str | None:
    """The one format that fits the dates that are not ISO 8601, or None if there are none."""
    if not is_text(cells.values) or (iso := matches(cells.values, _ISO)).all():
        return None
    others, forms = cells[~iso], _DAYS
    spellings, index = distinct(others.values)
    for number, cell in enumerate(spellings):
        forms = [form for form in forms if _parsed(cell, _with_times(form))]
        if not forms:
            raise others.error(int(np.argmax(index == number)), "is not a date in a known format; " + _REMEDY)
        if len(forms) == 1:
            break
    if len(forms) > 1 and "%m" in forms[0]:
        choices = [setting("date_format", form) for form in forms]
        remedy = message(f"give {' or '.join(['{}'] * len(forms))}, or {_REWRITE}", *choices, in_python=_REWRITE)
        raise others.error(0, "may have the day or the month first; " + remedy)
    return forms[0]


def read_moments(cells: Cells, form: str | None) -> Array:
    """Arrow timestamps, which have a time zone if the cells have one."""
    if pa.types.is_timestamp(cells.values.type):
        return cells.values
    text, form = cells.text, form or find_format(cells.holding(cells.text))
    if form is not None:
        spellings, index = distinct(text)
        forms = _with_times(form)
        moments = [_parsed(cell, forms) for cell in spellings]
        text = take(text_array([m.isoformat() if m else s for m, s in zip(moments, spellings, strict=True)]), index)
        cells.refuse(~matches(text, _ISO), f"is not a date in the format {form}; " + _REMEDY)
    zoned = matches(text, f".*{_CLOCK}{_ZONE}")
    cells.refuse(zoned != zoned[:1], "differs from the first date in having a time zone; give one for all or for none")
    kind = pa.timestamp("ns" if matches(text, r".*\.\d{7}.*").any() else "us", "UTC" if zoned.any() else None)
    try:
        return text.cast(kind)
    except pa.ArrowInvalid:
        start, stop = 0, len(text)
        while stop - start > 1:
            middle = (start + stop) // 2
            try:
                text[start:middle].cast(kind)
                start = middle
            except pa.ArrowInvalid:
                stop = middle
        raise cells.error(start, "is not a valid date; correct it") from None


def days(moments: Array) -> ExactColumns:
    """One column of days, with the time of day as an exact fraction."""
    ticks, day = to_numpy(moments, np.int64), _ticks_in_a_day(moments)
    if not (ticks % day).any():
        return ExactColumns.of_doubles((ticks // day).astype(np.float64)[None])
    x = Decimals.scaled(ticks, Fraction(1, day), _Days(moments).at)
    return ExactColumns(x.near[None], x.tail[None], np.array([DECIMAL_PAIR_ERROR]), (_Days(moments),))


def _ticks_in_a_day(moments: Array) -> int:
    return 86400 * _TICKS[moments.type.unit]


def _with_times(form: str) -> list[str]:
    return [form] if "%M" in form else [form + time for time in _TIMES]


def _parsed(cell: str, forms: list[str]) -> datetime | None:
    """`strptime` keeps only a few formats compiled, so the one that fits moves to the front of `forms`."""
    for form in forms:
        try:
            moment = datetime.strptime(cell, form)
        except (ValueError, re.error):
            continue
        forms.sort(key=form.__ne__)
        return moment
    return None
