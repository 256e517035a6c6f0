"""Directed rounding, intervals, balls and the bridge to arb. No other package reasons about rounding steps."""

from .core import Interval
from .mean_value import mean_value_form

__all__ = ["Interval", "mean_value_form"]
