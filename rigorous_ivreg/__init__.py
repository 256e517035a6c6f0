"""Proved bounds on every regression that interval-valued outcomes allow."""

import importlib
from typing import TYPE_CHECKING

from .errors import CertificationError, InputError
from .files import parse_intervals
from .interval import Interval, mean_value_form
from .regression import Bounds, Fit, Polynomial, Trigonometric, Zonotope, fit, fit_blocks
from .version import VERSION as __version__

_LAZY = {"fit_network": ".training", "fit_slinn": ".training", "load": ".files.saved"}
"""Imported at their first use, which keeps the start of the command short."""

if TYPE_CHECKING:
    from .files.saved import load
    from .training import fit_network, fit_slinn
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name], __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})


__all__ = [
    "Bounds",
    "CertificationError",
    "Fit",
    "InputError",
    "Interval",
    "Polynomial",
    "Trigonometric",
    "Zonotope",
    "__version__",
    "fit",
    "fit_blocks",
    "fit_network",
    "fit_slinn",
    "load",
    "mean_value_form",
    "parse_intervals",
]
