"""One self-contained HTML page on a fit, to attach to a review."""

from .page import write_report

__all__ = ["write_report"]
