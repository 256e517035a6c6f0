"""Notice columns that were lined up for the eye, with doubled tabs, and so lie under the wrong names."""

from collections.abc import Sequence


def first_shifted(header: Sequence[str], rows: Sequence[Sequence[str]], tabs: bool) -> int | None:
    """The first column that may be out of place, judged by the first rows.

    Such rows fill as many cells as there are names, but leave a named one empty and fill one with no name. That may
    also be a remark beside a missing value, so it must hold for every row or, between tabs, for a number.
    """
    start = next((j for j, name in enumerate(header) if name), 0)  # row labels need no name
    named = {j for j, name in enumerate(header) if name}
    filled = [(row, {j for j, cell in enumerate(row) if cell and j >= start}) for row in rows if any(row)]
    shifted = [(row, cells) for row, cells in filled if cells - named and named - cells]
    if not shifted:
        return None
    if len(shifted) == len(filled):
        empty = named.difference(*(cells for _, cells in filled))
        full = set.intersection(*(cells for _, cells in filled)) - named
        if beside := [j for j in empty if j + 1 in full]:
            return min(beside)
    even = [(row, cells) for row, cells in shifted if len(cells) == len(named)]
    numeric = any(row[j][0] in "0123456789<>+-." for row, cells in even for j in cells - named)
    always = len(even) == len(filled) and all(min(named - cells) < min(cells - named) for _, cells in even)
    return min(min(cells ^ named) for _, cells in even) if even and (always or (tabs and numeric)) else None
