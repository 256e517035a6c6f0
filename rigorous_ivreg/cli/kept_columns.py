"""The columns of a file, copied into CSV as text that a spreadsheet will not run."""

import re
from collections.abc import Collection, Sequence

import numpy as np

from ..data.columns.arrow import SPACE, Joined, take
from ..data.columns.cells import Cells
from ..data.files.dataset import legible
from ..data.formats.table import Table, TableFile

_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_FORMULA_STARTS = tuple("=+-@＝＋－＠")
_INSIDE = re.compile(f'(?<=[;\t\r\n])(?=[ "]*[{re.escape("".join(_FORMULA_STARTS))}])')
"""Where a cell would start for a spreadsheet that parts cells by semicolons or tabs, and so misreads the quotes."""
_CONTROLS = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


def kept_columns(file: TableFile, table: Table, taken: Collection[str]) -> list[str]:
    """The header and then the rows of `table`, with every column of the file. No name is among those `taken`."""
    header = file.reader.header
    file.reader.require_values(range(len(header)))
    pieces, lines = [Joined() for _ in header], [np.empty(0, np.intp)]
    for batch in file.reader.batches(range(len(header))):
        lines.append(batch.lines)
        for column, piece in zip(pieces, batch.columns, strict=True):
            column.add(piece, batch.progress)
    rows, columns = np.searchsorted(np.concatenate(lines), table.lines), []
    for name, column in zip(_renamed(header, taken), pieces, strict=True):
        cells = legible(file, Cells.of_arrow(name, take(column.array(), rows), table.lines, file.reader.unit))
        columns.append([csv_text(text or "") for text in (name, *cells.text.to_pylist())])
    return list(map(",".join, zip(*columns, strict=True)))


def _renamed(header: Sequence[str], taken: Collection[str]) -> list[str]:
    names = []
    for name in header:
        renamed = name
        while renamed in taken or (renamed != name and renamed in header):
            renamed = "input_" + renamed
        names.append(renamed)
    return names


def csv_text(text: str) -> str:
    """One cell. An apostrophe goes before whatever would start a formula, and control characters are escaped."""
    if not text or _NUMBER.fullmatch(text):
        return text
    text = _INSIDE.sub("'", _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), text))
    text = "'" * text.lstrip(SPACE).startswith(_FORMULA_STARTS) + text
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"\t\r\n]', text) else text
