"""Read another program's results from a table."""

from dataclasses import dataclass

from ...errors import InputError, located
from ...numerics.exact import Number, exact_number
from ..formats.header import has_column
from ..formats.input import Input, Layout
from ..formats.table import Table, TableFile
from ..numbers.notation import Notation
from .missing import Missing
from .new_rows import Predictors


@dataclass(frozen=True)
class Claims:
    """Bounds, or estimates if `upper` is None: on the coefficients named by `labels`, or on the band at `X`."""

    labels: list[str]
    X: object
    lower: list[Number]
    upper: list[Number] | None


def read_claims(source: Input, layout: Layout, wanted: Predictors, date_format: str | None) -> Claims:
    """The columns are name, or else the predictors; and lower and upper, or else estimate."""
    header, predictors = TableFile(source, (), layout).reader.header, wanted.columns
    values = ["estimate"] if _has(header, ["estimate"]) and not _has(header, ["lower"]) else ["lower", "upper"]
    band = bool(predictors) and _has(header, predictors) and ("name" in predictors or not _has(header, ["name"]))
    file = TableFile(source, values + ([] if band else ["name"]), layout)
    table = file.whole()
    if not len(table):
        raise InputError(f"{source.path} has no claims below its header")
    notation = Notation(layout.decimal, file.reader.delimiter)
    notation.settle([table.columns[name] for name in values], ())
    plain = Table({name: notation.rewrite(table.columns[name]) for name in values}, table.lines)
    lower, *upper = (_numbers(plain, name) for name in values)
    if not band:
        return Claims(table.cells["name"], None, lower, upper[0] if upper else None)
    X, rows = wanted.read(TableFile(source, predictors, layout), Missing(), date_format)
    if rows.lines.tolist() != table.lines.tolist():
        raise InputError("a row has predictors but no claim, or a claim but no predictors; complete it or remove it")
    return Claims([f"line {line}" for line in table.lines], X, lower, upper[0] if upper else None)


def _has(header: list[str], names: list[str]) -> bool:
    return all(has_column(name, header) for name in names)


def _numbers(table: Table, name: str) -> list[Number]:
    numbers = []
    for row, text in enumerate(table.cells[name]):
        try:
            numbers.append(exact_number(text))
        except InputError as error:
            raise located(f"line {table.line(row)}, column {name!r}", error) from None
    return numbers
