"""A fit as a data frame and as HTML."""

from __future__ import annotations

import importlib
from collections.abc import Sequence
from fractions import Fraction
from html import escape
from typing import TYPE_CHECKING, Any

from ..errors import InputError
from ..extras import require
from ..interval.binary64 import HUGE
from .summary import HEADER, SIGN_LEGEND, printable

if TYPE_CHECKING:
    from .result import Fit


def to_frame(fit: Fit, library: str = "pandas") -> Any:
    """The columns lower, upper and slack. The names are the index in pandas, and a first column in polars."""
    if library not in ("pandas", "polars"):
        raise InputError(f'library must be "pandas" or "polars", not {library!r}')
    require(library)
    columns = {"name": fit.names, "lower": fit.coef.lo.copy(), "upper": fit.coef.hi.copy(), "slack": fit.slack.copy()}
    frame = importlib.import_module(library).DataFrame(columns)
    return frame.set_index("name") if library == "pandas" else frame


def html(fit: Fit) -> str:
    """The summary for a notebook. The classes keep MathJax away from a `$` in a name."""
    notes = "".join(f"<p>{html_text(note)}</p>" for note in [*fit._notes(), fit.guarantee])
    title = f"<p><strong>{html_text(fit._title())}</strong></p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{title}{html_coefficients(fit)}{notes}</div>'


def html_text(text: str) -> str:
    """A user's text, which stays text."""
    return escape(printable(text))


def plain_value(value: object) -> str:
    """A setting as it was most likely typed: 0.95 for 19/20, and 9 for 9.0."""
    if isinstance(value, Fraction) and abs(value) < HUGE and Fraction(repr(float(value))) == value:
        value = float(value)
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def html_coefficients(fit: Fit) -> str:
    """The table of the summary, with its legend."""
    head = "".join(f'<th scope="col">{label}</th>' for label in ("term", *HEADER))
    table = f'<table class="bounds"><thead><tr>{head}</tr></thead><tbody>{html_rows(fit._table_rows())}</tbody></table>'
    return f'<div class="wide">{table}</div><p class="aside">{SIGN_LEGEND}</p>'


def html_rows(rows: Sequence[Sequence[str]]) -> str:
    """Rows of a table, each headed by its first cell."""
    return "\n".join(
        f'<tr><th scope="row">{html_text(label)}</th>{"".join(f"<td>{html_text(cell)}</td>" for cell in cells)}</tr>'
        for label, *cells in rows
    )
