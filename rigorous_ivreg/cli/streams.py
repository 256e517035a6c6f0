"""Standard output and standard error, whose reader may go at any time, as `head` does. That stops no work."""

import os
import sys


def open_closed_streams() -> None:
    """Python has None for a stream that was closed before it started."""
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, "w", encoding="utf-8"))  # noqa: SIM115


def write_output(text: str) -> None:
    """Any failure but a closed pipe, such as a full disk, raises: somebody wanted this result."""
    try:
        print(text, end="", flush=True)
    except OSError as error:
        _discard(sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise


def write_error(text: str) -> None:
    try:
        print(text, end="", file=sys.stderr, flush=True)
    except OSError:
        _discard(sys.stderr.fileno())


def _discard(descriptor: int) -> None:
    """Send all further text nowhere, with what is still buffered, which Python would try again to write at its exit."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), descriptor)
