"""Proved bounds on every regression that interval-valued outcomes allow."""

from .errors import CertificationError, InputError
from .interval import Interval
from .version import VERSION as __version__

__all__ = ["CertificationError", "InputError", "Interval", "__version__"]
