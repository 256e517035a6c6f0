"""`--plot` and `--report`."""

from __future__ import annotations

import argparse
import os
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..atomic import write_atomically
from ..errors import InputError
from ..extras import require
from ..regression import Fit
from ..regression.display import plain_value
from .data import Data
from .options import selection
from .terminal import say

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = {"plot": (".png", ".svg", ".pdf"), "report": (".html", ".htm")}
_OUTPUTS = ("plot", "report", "save")
_ON_BY_DEFAULT = ("intercept", "scale")


def add_picture_arguments(group: argparse._ArgumentGroup) -> None:
    group.add_argument("--plot", metavar="OUT.png", help="draw the plot that suits the model, as PNG, SVG or PDF")
    group.add_argument("--report", metavar="OUT.html", help="write one self-contained page to attach to a review")


def check_pictures(arguments: argparse.Namespace) -> None:
    """Refuse, before any work is done, pictures that could not be written."""
    paths = {name: path for name in ("file", *_OUTPUTS) if (path := getattr(arguments, name, None)) is not None}
    for option in (name for name in _SUFFIXES if name in paths):
        path, suffixes = Path(paths[option]), _SUFFIXES[option]
        flag = f"--{option} {paths[option]}"
        for other in paths.keys() - {option}:
            if _same_file(paths[option], paths[other]):
                role = "the input file" if other == "file" else f"the file of --{other}"
                raise InputError(f"{flag} is {role}; choose another name")
        if path.suffix.lower() not in suffixes:
            raise InputError(f"{flag} must end in {' or '.join(suffixes)}")
        if path.is_dir() or paths[option].endswith(("/", os.sep)):
            raise InputError(f"{flag} is a folder; give the name of a file")
        if not path.parent.is_dir():
            raise InputError(f"{flag}: there is no folder {path.parent}; create it first")
        if not os.access(path.parent, os.W_OK):
            raise InputError(f"{flag}: the folder {path.parent} cannot be written to; choose another")
        try:
            require("matplotlib", "plot")
        except ImportError as error:
            raise InputError(f"--{option}: {error}") from None


def write_pictures(arguments: argparse.Namespace, fit: Fit, data: Data | None, paragraphs: Sequence[str]) -> None:
    """Write what was asked for. `paragraphs` are for the report, which needs `data`: a plot does not."""
    outcome = " to ".join(selection(arguments).outcome.ends)
    if arguments.report is not None:
        from ..report import write_report

        assert data is not None
        name = "standard input" if arguments.file == "-" else arguments.file
        details = {"File": name, "SHA-256": data.checksum(), "Options": _options(arguments)}
        notes = [*(f"{note[:1].upper()}{note[1:]}." for note in data.notes), *paragraphs]
        write_report(fit, arguments.report, outcome=outcome, details=details, paragraphs=notes)
    if arguments.plot is not None:
        from ..plot import plot_fit

        write_plot(arguments.plot, lambda figure: plot_fit(fit, outcome=outcome, ax=figure.subplots()))


def write_plot(path: str, draw: Callable[[Figure], object]) -> None:
    from ..plot.canvas import render

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        write_atomically(path, render(draw, Path(path).suffix[1:].lower()))
    lacking = "the font lacks some letters, which the report of fit --report can show"
    for note in {lacking if "Glyph" in str(warning.message) else str(warning.message) for warning in caught}:
        say(f"note: in {path}, {note}")


def _same_file(first: str, second: str) -> bool:
    if os.path.exists(first) and os.path.exists(second):
        return os.path.samefile(first, second)
    return os.path.realpath(first) == os.path.realpath(second)


def _options(arguments: argparse.Namespace) -> str:
    """Every setting that bears on the result."""
    settings = []
    for name, value in vars(arguments).items():
        flag = name.replace("_", "-")
        if name in ("file", "run", "json", "stream", *_OUTPUTS) or value is None or value == []:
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
