"""`--plot` and `--report`."""

from __future__ import annotations

import argparse
import os
import shlex
import subprocess
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..atomic import write_atomically
from ..results.fit import Fit
from ..results.summary import plain_value
from .data import Data
from .options import selection
from .outputs import OUTPUTS
from .questions import Output, asked_coverage
from .terminal import say

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ON_BY_DEFAULT = ("intercept", "scale")


def add_picture_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--plot", metavar="OUT.png", help="draw the plot that suits the model, as PNG, SVG or PDF")
    group.add_argument("--report", metavar="OUT.html", help="write one self-contained page to attach to a review")


def write_pictures(arguments: argparse.Namespace, fit: Fit, data: Data | None, output: Output) -> None:
    """Write what was asked for. The report needs `data`, and a plot does not."""
    outcome = " to ".join(selection(arguments).outcome.ends)
    coverage = asked_coverage(arguments)
    shown: dict[str, Any] = {"outcome": outcome, "check": output.check}
    shown |= {} if coverage is None else {"prediction": coverage.level, "content": coverage.content}
    if arguments.report is not None:
        from ..report import write_report

        assert data is not None
        name = "standard input" if arguments.file == "-" else arguments.file
        details = {"File": name, "SHA-256": data.checksum(), "Options": _options(arguments)}
        notes = [*(f"{note[:1].upper()}{note[1:]}." for note in data.notes), *output.paragraphs]
        write_report(
            fit, arguments.report, details=details, paragraphs=notes, command=command_line(arguments.words), **shown
        )
    if arguments.plot is not None:
        from ..plot import plot_fit

        write_plot(arguments.plot, lambda figure: plot_fit(fit, ax=figure.subplots(), **shown))


def command_line(words: Sequence[str]) -> str:
    """As this system's shell reads it."""
    return "rigorous-ivreg " + (subprocess.list2cmdline if os.name == "nt" else shlex.join)(words)


def write_plot(path: str, draw: Callable[[Figure], object]) -> None:
    from ..plot.canvas import render

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        write_atomically(path, render(draw, Path(path).suffix[1:].lower()))
    lacking = "the font lacks some letters, which the report of fit --report can show"
    for note in {lacking if "Glyph" in str(warning.message) else str(warning.message) for warning in caught}:
        say(f"note: in {path}, {note}")


def _options(arguments: argparse.Namespace) -> str:
    """Every setting that bears on the result."""
    settings = []
    for name, value in vars(arguments).items():
        flag = name.replace("_", "-")
        if name in ("file", "run", "words", "json", "stream", *OUTPUTS) or value is None or value == []:
            continue
        if not isinstance(value, bool):
            settings.append(f"{flag} = {_text(value)}")
        elif value != (name in _ON_BY_DEFAULT):
            settings.append(flag if value else f"no-{flag}")
    return "; ".join(settings)


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(map(_text, value))
    return f"{value[0]}-{value[-1]}" if isinstance(value, range) else plain_value(value)
