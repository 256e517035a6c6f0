"""Pickles of `Bounds` from release 0.1 name this module, so it must stay."""

from ..interval.bounds import Bounds

__all__ = ["Bounds"]
