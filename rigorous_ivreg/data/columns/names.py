"""The error for a name that is not among the columns."""

import difflib
from collections.abc import Sequence

from ...errors import InputError


def unknown_column(name: str, available: Sequence[str]) -> InputError:
    """The error for a column that is not there, with the nearest name that is."""
    folded = {candidate.casefold(): candidate for candidate in available}
    close = difflib.get_close_matches(str(name).casefold(), folded, n=1)
    listed = ", ".join(map(repr, available[:12])) + (", ..." if len(available) > 12 else "")
    hint = f"did you mean {folded[close[0]]!r}?" if close else f"the columns are {listed}"
    return InputError(f"there is no column {name!r}; {hint}")
