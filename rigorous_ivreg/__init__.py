"""Proved bounds on every regression that interval-valued outcomes allow."""

from .errors import CertificationError, InputError
from .files import parse_intervals
from .files.saved import load
from .interval import Interval, mean_value_form
from .regression import Bounds, Fit, Polynomial, Trigonometric, Zonotope, fit, fit_blocks
from .training import fit_network, fit_slinn
from .version import VERSION as __version__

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
