"""Directed rounding, intervals, balls and the bridge to arb. No other package reasons about rounding steps."""

from .core import Interval

__all__ = ["Interval"]
