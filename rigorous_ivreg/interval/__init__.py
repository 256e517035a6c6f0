"""`Interval`, its functions and its derivatives."""

from .bounds import Bounds
from .calculus.mean_value import mean_value_form
from .core import Interval

__all__ = ["Bounds", "Interval", "mean_value_form"]
