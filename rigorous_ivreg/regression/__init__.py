"""Designs, the verified least-squares solver, and the results that all estimators share."""

from .basis import Polynomial, Trigonometric
from .bounds import Bounds
from .result import Fit
from .sharp import fit

__all__ = ["Bounds", "Fit", "Polynomial", "Trigonometric", "fit"]
