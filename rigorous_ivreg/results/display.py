"""A fit as a data frame and as HTML."""

import importlib
from collections.abc import Sequence
from html import escape
from typing import Any

from ..errors import InputError
from ..extras import require
from .model import Model
from .summary import printable


def to_frame(model: Model, library: str = "pandas") -> Any:
    """The columns lower, upper and slack. The names are the index in pandas, and a first column in polars."""
    if library not in ("pandas", "polars"):
        raise InputError(f'library must be "pandas" or "polars", not {library!r}')
    require(library)
    names, coef = list(model.design.names), model.coef
    columns = {"name": names, "lower": coef.lo.copy(), "upper": coef.hi.copy(), "slack": coef.slack.copy()}
    frame = importlib.import_module(library).DataFrame(columns)
    return frame.set_index("name") if library == "pandas" else frame


def html(model: Model) -> str:
    """The summary for a notebook. The classes keep MathJax away from a `$` in a name."""
    notes = "".join(
        f"<p>{html_text(note)}</p>"
        for note in [*model.notes(), *model.infinite_bounds_notes(), model.guarantee + model.scale_note()]
    )
    title = f"<p><strong>{html_text(model.title)}</strong></p>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{title}{html_coefficients(model)}{notes}</div>'


def html_text(text: str) -> str:
    """A user's text, which stays text."""
    return escape(printable(text))


def html_coefficients(model: Model) -> str:
    """The table of the summary, with its legend."""
    head = "".join(f'<th scope="col">{label}</th>' for label in ("term", *model.header()))
    table = f'<table class="bounds"><thead><tr>{head}</tr></thead><tbody>{html_rows(model.table())}</tbody></table>'
    return f'<div class="wide">{table}</div><p class="aside">{model.legend()}</p>'


def html_rows(rows: Sequence[Sequence[str]]) -> str:
    """Rows of a table, each headed by its first cell."""
    return "\n".join(
        f'<tr><th scope="row">{html_text(label)}</th>{"".join(f"<td>{html_text(cell)}</td>" for cell in cells)}</tr>'
        for label, *cells in rows
    )
