"""Read delimited text with every cell kept as text, so that decimals keep their exact value."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..interval.exact import exact_number
from ..regression.predictors import unknown_column


@dataclass(frozen=True)
class Table:
    """Some columns of a file."""

    cells: dict[str, list[str]]

    def line(self, row: int) -> int:
        """The line of the file that holds a row."""
        return row + 2

    def numbers(self, name: str, infinite: bool = False) -> NDArray[Any]:
        """A column at its exact values. `infinite` allows ±inf."""
        values = np.empty(len(self.cells[name]), dtype=object)
        for row, text in enumerate(self.cells[name]):
            try:
                values[row] = value = exact_number(text)
                if value != value or (abs(value) == math.inf and not infinite):
                    raise InputError(f"{text!r} is not a finite number")
            except InputError as error:
                raise InputError(f"line {self.line(row)}, column {name!r}: {error}") from None
        return values


def read_table(path: str, names: Sequence[str]) -> Table:
    """The named columns of a file whose first line is its header."""
    import pyarrow as pa
    import pyarrow.csv

    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            first = file.readline()
        delimiter, header = max(((d, next(csv.reader([first], delimiter=d))) for d in ",;\t"), key=lambda c: len(c[1]))
        for name in names:
            if name not in header:
                raise unknown_column(name, header)
            if header.count(name) > 1:
                raise InputError(f"column {name!r} appears twice in {path}; give each column its own name")
        types = dict.fromkeys(names, pa.string())
        table = pyarrow.csv.read_csv(
            path,
            parse_options=pyarrow.csv.ParseOptions(delimiter=delimiter),
            convert_options=pyarrow.csv.ConvertOptions(column_types=types, include_columns=list(types)),
        )
    except (UnicodeError, csv.Error, pa.ArrowInvalid) as error:
        raise InputError(f"{path} is not delimited UTF-8 text: {error}") from None
    return Table(table.to_pydict())
