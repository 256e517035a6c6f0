"""Quoted cells in delimited text, which may hold delimiters and line breaks."""

import contextlib
import csv
import itertools
import threading
from collections.abc import Iterator, Sequence

from ...errors import InputError

LONGEST_CELL = 1 << 24
"""Characters. Without a limit, one open quotation mark would draw a whole streamed file into memory."""

_LIMIT_IN_USE = threading.Lock()


@contextlib.contextmanager
def long_cells() -> Iterator[None]:
    """The `csv` module has one limit for the whole process, so it is put back afterwards."""
    with _LIMIT_IN_USE:
        before = csv.field_size_limit(LONGEST_CELL)
        try:
            yield
        finally:
            csv.field_size_limit(before)


def record(lines: Iterator[str], delimiter: str) -> tuple[list[str], int]:
    """The next row and the number of its lines. A row of several lines must be quoted strictly."""
    first = next(lines)
    if '"' not in first:
        return (first.split() if delimiter == " " else first.split(delimiter)), 1
    used: list[str] = []
    noted = (used.append(line) or line for line in itertools.chain([first], lines, ["\n"]))  # type: ignore[func-returns-value]
    row = next(csv.reader(noted, delimiter=delimiter, skipinitialspace=True))
    if len(used) > 1:
        next(csv.reader(used, delimiter=delimiter, skipinitialspace=True, strict=True))
    return row, len(used)


def quoting_error(line: int, error: csv.Error) -> InputError:
    if "field limit" in str(error):  # the module has one class for all its errors
        return InputError(
            f"line {line}: a quotation mark is not closed within {LONGEST_CELL:,} characters; "
            "close it, or shorten the cell"
        )
    return InputError(f"line {line}: a quotation mark is never closed; close it")


def refuse_swallowed_rows(row: Sequence[str], line: int, delimiter: str, shortest: int) -> None:
    """Two stray marks in one column, as for inches or ditto, quote everything between them.

    Such a cell starts with the rest of one row, of `shortest` cells or more, and ends with the start of another.
    Prose has commas and spaces too, so with those the other cells of these rows must hold a digit.
    """
    for column, cell in enumerate(row):
        if "\n" not in cell or cell.count(delimiter) < shortest - 1:
            continue
        lines = [text.split(delimiter) for text in cell.split("\n")]
        if delimiter == " ":
            lines = [[first, *filter(None, rest)] for first, *rest in lines]
        if column + len(lines[0]) < shortest or len(lines[-1]) != column + 1:
            continue
        others = lines[0][1:] + [text for cells in lines[1:] for j, text in enumerate(cells) if j != column]
        if delimiter not in ", " or any(map(str.isdigit, "".join(others))):
            raise InputError(
                f"quotation marks join lines {line} to {line + len(lines) - 1} into one row, but these look like "
                'rows of their own; remove the marks or write a cell such as 7" as "7""", or else remove the line '
                "breaks from the cell"
            )
