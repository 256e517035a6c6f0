"""Notice a row of units below the header."""

import re
from collections.abc import Mapping

from ...messages import message, setting
from ...numerics.binary64 import Mask
from ..columns.cells import Cells
from ..numbers.words import KNOWN_UNIT, OPEN_ENDED

_UNIT = rf"{KNOWN_UNIT}|[a-z]|min|\[[^0-9]*\]|\([^0-9]*\)"
_NUMBER = r"\W*[0-9]"


def refuse_units_row(columns: Mapping[str, Cells], absent: Mapping[str, Mask], outcome: str) -> None:
    """The first row is one if it has no number, and has a unit for an outcome or words above two numbers."""
    cells = columns[outcome]
    if len(cells) < 2 or absent[outcome][0]:
        return
    tops = {name: column[:2].text.to_pylist() for name, column in columns.items()}
    word = tops[outcome][0]
    if re.search(rf"(?<![a-z/0-9])[0-9]|inf|∞|{OPEN_ENDED}", word, re.IGNORECASE) and word != "min":
        return
    if any(re.match(_NUMBER, first) for first, _ in tops.values()):
        return
    above_numbers = sum(bool(re.match(_NUMBER, second)) and not absent[name][0] for name, (_, second) in tops.items())
    if above_numbers > 1 or re.fullmatch(_UNIT, word, re.IGNORECASE):
        skip = setting("skip_lines", cells.places[0])
        raise cells.error(0, message("looks like part of a row of units; leave that out with {}", skip))
