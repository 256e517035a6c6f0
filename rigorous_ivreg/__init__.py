"""Proved bounds on every regression that interval-valued outcomes allow."""

import importlib
import os
from typing import TYPE_CHECKING

from .data.parse import parse_intervals
from .errors import CertificationError, InputError
from .interval import Bounds, Interval, mean_value_form
from .linear.region.zonotope import Zonotope
from .regression.least_squares.fit import fit
from .regression.least_squares.streamed import fit_blocks
from .results.fit import Fit
from .results.model import Model
from .terms.polynomial import Polynomial
from .terms.trigonometric import Trigonometric
from .version import VERSION as __version__

_LAZY = {"fit_network": ".training", "fit_slinn": ".training", "load": ".saving.loading"}
"""Imported at their first use, which keeps the start of the command short."""

if TYPE_CHECKING:
    from .saving.loading import load
    from .training import fit_network, fit_slinn
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name], __name__), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})


def _save(model: Model, path: str | os.PathLike[str]) -> None:
    from .saving.writing import save

    save(model, path)


Fit._write = staticmethod(_save)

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
