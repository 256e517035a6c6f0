"""Proved bounds on every regression that interval-valued data allow."""

import importlib

from .errors import CertificationError, InputError
from .version import VERSION as __version__

_HOMES = {
    "Bounds": "interval",
    "Fit": "results.fit",
    "Formula": "terms.formula.formula",
    "Interval": "interval",
    "Polynomial": "terms.polynomial",
    "Trigonometric": "terms.trigonometric",
    "Zonotope": "linear.region.zonotope",
    "fit": "regression.least_squares.fit",
    "fit_blocks": "regression.least_squares.streamed",
    "fit_formula": "formulas.fit",
    "fit_network": "training",
    "fit_quantile": "regression.quantile.fit",
    "fit_slinn": "training",
    "fit_smoother": "regression.smoother.fit",
    "jacobian": "interval",
    "load": "saving.loading",
    "mean_value_form": "interval",
    "parse_intervals": "data.parse",
    "pi": "interval",
    "range_of": "interval",
}
"""Each is imported at its first use, so that the command is running, and can be interrupted, before numpy loads."""

TYPE_CHECKING = False  # type checkers know this name, and `typing` takes a while to import
if TYPE_CHECKING:
    from .data.parse import parse_intervals
    from .formulas.fit import fit_formula
    from .interval import Bounds, Interval, jacobian, mean_value_form, pi, range_of
    from .linear.region.zonotope import Zonotope
    from .regression.least_squares.fit import fit
    from .regression.least_squares.streamed import fit_blocks
    from .regression.quantile.fit import fit_quantile
    from .regression.smoother.fit import fit_smoother
    from .results.fit import Fit
    from .saving.loading import load
    from .terms.formula.formula import Formula
    from .terms.polynomial import Polynomial
    from .terms.trigonometric import Trigonometric
    from .training import fit_network, fit_slinn
else:

    def __getattr__(name: str) -> object:
        if name == "interval":
            return importlib.import_module(".interval", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_HOMES})


__all__ = [
    "Bounds",
    "CertificationError",
    "Fit",
    "Formula",
    "InputError",
    "Interval",
    "Polynomial",
    "Trigonometric",
    "Zonotope",
    "__version__",
    "fit",
    "fit_blocks",
    "fit_formula",
    "fit_network",
    "fit_quantile",
    "fit_slinn",
    "fit_smoother",
    "jacobian",
    "load",
    "mean_value_form",
    "parse_intervals",
    "pi",
    "range_of",
]
