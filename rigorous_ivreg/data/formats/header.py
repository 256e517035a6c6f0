"""Find the header among a file's first rows, and the columns that a user names."""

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
    wanted, lengths = set(map(_key, names)), Counter(len(row) for row in rows if any(row))
    best = (-1, False, 0), 0
    for position, row in enumerate(rows):
        if any(row):
            found, filled = len(wanted & set(map(_key, row))), sum(map(bool, row))
            score = found, 2 * filled > len(row) and (len(row) > 1 or found == len(wanted) == 1), lengths[len(row)]
            if found == len(wanted) == 1:  # a title may repeat the one name, but then nothing has its length
                score = found, score[1] and (score[2] > 1 or len(lengths) == 1), score[2]
            best = max(best, (score, position), key=lambda candidate: candidate[0])
            lengths[len(row)] -= 1
    return best


def find_column(name: str, header: Sequence[str]) -> int:
    """The column with this name or, failing that, with this name in another letter case or spacing."""
    found = [j for j, cell in enumerate(header) if cell == name]
    found = found or [j for j, cell in enumerate(header) if _key(cell) == _key(name)]
    if not found:
        raise unknown_column(name, [cell for cell in header if cell])
    if len(found) > 1:
        raise InputError(
            f"column {name!r} appears twice, as columns {found[0] + 1} and {found[1] + 1}; give each its own name"
        )
    return found[0]


def _key(name: str) -> str:
    words = name.strip(SPACE).replace("_", " ").replace("’", "'").split()
    return unicodedata.normalize("NFKC", " ".join(words)).casefold()
