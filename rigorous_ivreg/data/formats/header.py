"""Find the header among a file's first rows, and the columns that a user names."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from ...errors import InputError
from ..columns.arrow import SPACE
from ..columns.names import unknown_column

SEARCHED_ROWS = 100

Score = tuple[int, bool, int]


def tidy(cells: Sequence[str]) -> list[str]:
    return [cell.strip(SPACE) for cell in cells]


def find_header(rows: Sequence[Sequence[str]], names: Sequence[str]) -> tuple[Score, int]:
    """How good the best candidate is, and its position.

    The header holds the most of `names`. Next, unlike a title, it has several cells and fills most of them. Next, the
    most rows from there on have its length.
    """
    wanted, lengths = {_key(_numbered(name)[0]) for name in names}, Counter(len(row) for row in rows if any(row))
    best = (-1, False, 0), 0
    for position, row in enumerate(rows):
        if any(row):
            found, filled = len(wanted & {_key(_numbered(cell)[0]) for cell in row}), sum(map(bool, row))
            score = found, 2 * filled > len(row) and (len(row) > 1 or found == len(wanted) == 1), lengths[len(row)]
            if found == len(wanted) == 1:  # a title may repeat the one name, but then nothing has its length
                score = found, score[1] and (score[2] > 1 or len(lengths) == 1), score[2]
            best = max(best, (score, position), key=lambda candidate: candidate[0])
            lengths[len(row)] -= 1
    return best


def numbered_header(rows: Sequence[Sequence[str]]) -> tuple[Score, list[str]]:
    """The names 1, 2 and so on for rows with no header, and how well the rows fit them."""
    lengths = Counter(len(row) for row in rows if any(row) and not row[0].startswith("#"))
    length, count = max(lengths.items(), key=lambda pair: (pair[1], pair[0]), default=(0, 0))
    return (int(length > 1), count == lengths.total(), count), [str(j + 1) for j in range(length)]


def has_column(name: str, header: Sequence[str]) -> bool:
    return bool(_places(name, header))


def find_column(name: str, header: Sequence[str]) -> int:
    return find_columns([name], header)[0][0]


def find_columns(names: Sequence[str], header: Sequence[str]) -> tuple[list[int], list[str]]:
    """The place of each name, and notes.

    Tables may stand side by side, with an unnamed column between them. A name that several of them have is then taken
    from the table that has all the other names.
    """
    places, notes = [_places(name, header) for name in names], []
    tables = list(itertools.accumulate(not cell for cell in header))
    home = {tables[found[0]] for found in places if len(found) == 1}
    for name, found in zip(names, places, strict=True):
        if not found:
            raise unknown_column(name, [cell for cell in header if cell])
        if len(found) > 1:
            if len(near := [j for j in found if home == {tables[j]}]) != 1:
                raise InputError(
                    f"column {name!r} appears twice, as columns {found[0] + 1} and {found[1] + 1}; "
                    f"choose one as {name + '#1'!r} or {name + '#2'!r}"
                )
            notes.append(f"several columns are called {name!r}; column {near[0] + 1} is used, being beside the others")
            found[:] = near
    return [found[0] for found in places], notes


def _places(name: str, header: Sequence[str]) -> list[int]:
    """The columns with this name or, failing that, with it in another letter case or spacing, or as NAME#2."""
    found = [j for j, cell in enumerate(header) if cell == name]
    found = found or [j for j, cell in enumerate(header) if _key(cell) == _key(name)]
    stem, number = _numbered(name)
    return found if found or not number else _places(stem, header)[number - 1 : number]


def _numbered(name: str) -> tuple[str, int]:
    found = re.fullmatch(r"(.+)#([1-9][0-9]{0,3})", name) if "#" in name else None
    return (found[1], int(found[2])) if found else (name, 0)


def _key(name: str) -> str:
    words = name.strip(SPACE).replace("_", " ").replace("’", "'").split()
    return unicodedata.normalize("NFKC", " ".join(words)).casefold()
