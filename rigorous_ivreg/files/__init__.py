"""Tables, interval spellings and saved fits."""

from .parse import parse_intervals

__all__ = ["parse_intervals"]
