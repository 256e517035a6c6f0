"""The optional C loops (docs/native.md).

Each elementwise loop gives the bits of a definition in Python, or leaves the entry to it. `passes` has those over rows.
"""

import contextlib
import importlib
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..binary64 import Floats
from .sources import checksum

SETTING = "RIGOROUS_IVREG_NATIVE"

Loop = Callable[..., tuple[Any, ...] | None]
"""Takes arrays that broadcast together. Returns whether it wrote NaN for an undecided element, and then its outputs.

It returns None if the loops are off, the shapes do not fit or the floating-point state is unsafe.
"""

_LEVEL_NAMES = ("baseline", "avx2", "avx512")
_OFF = ("0", "off", "false", "no")
_SOURCES = Path(__file__).with_name("c")


def _load(setting: str) -> tuple[Any, str]:
    """The extension, or None and the reason."""
    if setting in _OFF:
        return None, f"{SETTING}={setting}"
    try:
        built = importlib.import_module("._loops", __name__)
    except ModuleNotFoundError:
        return None, "not built"
    except ImportError as error:
        return None, str(error)
    if (expected := checksum(_SOURCES)) is not None and getattr(built, "checksum", None) != expected:
        return None, "built from other C source; install again to rebuild them"
    return built, "turned off"


_setting = os.environ.get(SETTING, "").strip().lower()
extension, _why_off = _load(_setting)
_level: str | None = None

LEVELS: tuple[str, ...] = tuple(extension.levels) if extension else ()
"""The dispatch levels that this machine can run, from the slowest to the fastest."""


def level() -> str | None:
    """The level in use, or None if everything runs in Python."""
    return _level


def description() -> str:
    """Which path is in use, in a few words."""
    return f"C loops: {_level}" if _level else f"no C loops: {_why_off}"


def _use(name: str | None) -> None:
    global _level
    if extension:
        extension.use(name)
        _level = name


@contextlib.contextmanager
def using(name: str | None) -> Iterator[None]:
    """Run all threads at one of `LEVELS`, or with None in Python. For comparing the paths."""
    previous = _level
    _use(name)
    try:
        yield
    finally:
        _use(previous)


def loop(name: str) -> Loop:
    """The loop of this name. If there is none, it declines every call."""
    found: Loop | None = extension.loops.get(name) if extension else None
    return found or (lambda *operands: None)


def accelerated(name: str, definition: Callable[..., Sequence[Floats]]) -> Callable[..., Any]:
    """An elementwise function of arrays, which runs the loop `name` and asks `definition` for what that leaves."""
    run = loop(name)

    def function(*operands: Floats | float) -> Sequence[Floats]:
        result = run(*operands)
        if result is None:
            return definition(*operands)
        outputs = result[1:]
        if result[0]:
            left = np.isnan(outputs[0]) | np.isnan(outputs[-1])
            values = definition(*(np.broadcast_to(operand, left.shape)[left] for operand in operands))
            for output, settled in zip(outputs, values, strict=True):
                output[left] = settled
        return outputs

    return function


if LEVELS:
    _use(LEVELS[: _LEVEL_NAMES.index(_setting) + 1][-1] if _setting in _LEVEL_NAMES else LEVELS[-1])
