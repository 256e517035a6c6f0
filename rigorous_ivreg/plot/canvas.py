"""What all plots share: axes, colours, users' text, and turning a figure into the bytes of a file."""

import io
from collections.abc import Callable
from typing import Any

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..errors import InputError
from ..results.fit import Fit
from ..results.summary import printable

PROVED, DATA, RIVAL = "#0b63b6", "#3d3d3d", "#d55e00"
LIMIT, RANGE, ATTAINED = "#b3001b", "#f7f4e8", "#00795a"
SIZE = (7.2, 4.5)
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def require_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise InputError(f"a plot needs a fit, not {type(fit).__name__}; for a scikit-learn regressor, give result_")


def axes(ax: Axes | None) -> Axes:
    """The user's axes, or those of a new pyplot figure."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=SIZE, layout="constrained")[1]
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def label(text: str, longest: int = 48) -> str:
    """A user's text as matplotlib shows it literally, with its middle cut out if it is long."""
    text = printable(str(text))
    if len(text) > longest:
        text = f"{text[: longest // 2]}…{text[-(longest // 2 - 1) :]}"
    return text.replace("$", r"\$")


def legend(ax: Axes, entries: dict[str, Artist], title: str | None = None) -> None:
    """Above the axes, where it hides nothing. `title` is a row of text over it."""
    place: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.3}
    place |= {"title": title, "title_fontsize": "small", "alignment": "left"}
    ax.yaxis.set_offset_position("right")  # the legend would cover a multiplier such as 1e7
    ax.legend(entries.values(), entries, frameon=False, fontsize="small", **place)


def render(draw: Callable[[Figure], object], kind: str, text_as_text: bool = False) -> bytes:
    """A file of this kind, with no window, no date and none of the user's matplotlib settings."""
    settings = {"svg.hashsalt": "rigorous_ivreg", "svg.fonttype": "none" if text_as_text else "path"}
    with matplotlib.style.context(["default", settings]):
        figure, file = Figure(figsize=SIZE, layout="constrained"), io.BytesIO()
        draw(figure)
        figure.savefig(file, format=kind, dpi=150, metadata=_UNDATED.get(kind))
    return file.getvalue()
