"""Designs, the verified least-squares solver, and the results that all estimators share."""

from .basis import Polynomial, Trigonometric
from .bounds import Bounds
from .region.zonotope import Zonotope
from .result import Fit
from .sharp import fit
from .stream import fit_blocks

__all__ = ["Bounds", "Fit", "Polynomial", "Trigonometric", "Zonotope", "fit", "fit_blocks"]
