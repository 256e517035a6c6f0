"""The rows of a sheet. calamine panics on a number that is formatted as a date but is far too large for one."""

import bisect
import contextlib
import os
from collections.abc import Iterator
from typing import Any

Rows = list[list[Any]]


def readable_rows(sheet: Any, most: int | None = None) -> tuple[Rows, bool]:
    """The rows above the first that cannot be read, up to `most`, and whether there was no such row."""
    if (rows := _first_rows(sheet, most)) is not None:
        return rows, True
    counts = range(1, (most or sheet.end[0] + 1) + 1)
    readable = bisect.bisect_left(counts, True, key=lambda count: _first_rows(sheet, count) is None)
    return (_first_rows(sheet, readable) or []) if readable else [], False


def _first_rows(sheet: Any, count: int | None) -> Rows | None:
    try:
        with _without_standard_error():
            rows: Rows = sheet.to_python(skip_empty_area=False, nrows=count)
    except BaseException as error:
        if type(error).__name__ not in ("PanicException", "OverflowError"):  # the first cannot be imported
            raise
        return None
    return rows


@contextlib.contextmanager
def _without_standard_error() -> Iterator[None]:
    """Rust writes a panic's backtrace straight to the descriptor."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # it may be closed
            saved = os.dup(2)
            stack.callback(os.close, saved)
            stack.callback(os.dup2, saved, 2)
            os.dup2(stack.enter_context(open(os.devnull, "wb")).fileno(), 2)
        yield
