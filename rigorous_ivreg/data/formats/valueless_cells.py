"""Find a sheet's errors and uncalculated formulas, which calamine gives as empty cells or as zeros."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Callable
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from ...errors import InputError
from .input import Input

_FORMULA_OR_ERROR = re.compile(rb"""[<:]f[\s/>]|["']e["']""")
_TRUE, _FALSE = ("1", "true"), ("0", "false")


class Valueless(NamedTuple):
    """The row and column of each error, and the rows and columns that each formula fills. All count from 0."""

    errors: list[tuple[int, int]]
    uncalculated: list[tuple[range, range]]


def unreadable(source: Input, error: Exception) -> InputError:
    return InputError(f"{source.path} cannot be read as a workbook ({error}); save it as xlsx or CSV")


def find_valueless(source: Input, title: str) -> Valueless:
    if source.start(2) != b"PK":
        return _in_xls(source, title)
    try:
        with source.open() as file, zipfile.ZipFile(file) as archive:
            parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}

            def read(part: str) -> bytes:
                return archive.read(parts[part.lower()])

            if "content.xml" in parts:
                return _in_ods(read("content.xml"), title)
            return Valueless([], []) if "xl/workbook.bin" in parts else _in_xlsx(read, title)
    except (zipfile.BadZipFile, zlib.error, ElementTree.ParseError, LookupError, ValueError) as error:
        raise unreadable(source, error) from None


def _in_xlsx(read: Callable[[str], bytes], title: str) -> Valueless:
    book, links = (ElementTree.fromstring(read(part)) for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
    link = {sheet.get("name"): _attributes(sheet)["id"] for sheet in book.iterfind("{*}sheets/{*}sheet")}[title]
    target = {entry.get("Id"): entry.attrib["Target"] for entry in links}[link]
    sheet = read(posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/"))).lstrip("/"))
    found, stale = Valueless([], []), any(map(_awaits_calculation, book.iterfind("{*}calcPr")))
    if not _FORMULA_OR_ERROR.search(sheet):
        return found
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(sheet)):
        if not element.tag.endswith("}row"):
            continue
        row, column, space = int(element.get("r", row + 2)) - 1, -1, element.tag.removesuffix("row")
        for cell in element:
            row, column = _position(cell.attrib["r"]) if "r" in cell.attrib else (row, column + 1)
            formula, value = cell.find(space + "f"), cell.findtext(space + "v")
            saved = bool(value) or (value == "" and cell.get("t") == "str") or cell.find(space + "is") is not None
            if formula is not None and (stale or not saved):
                corner = formula.get("ref", "").partition(":")[2] if formula.get("t") != "shared" else ""
                bottom, right = _position(corner) if corner else (row, column)
                found.uncalculated.append((range(row, bottom + 1), range(column, right + 1)))
            elif cell.get("t") == "e":
                found.errors.append((row, column))
        element.clear()
    return found


def _awaits_calculation(settings: Element) -> bool:
    """Programs that write formulas without calculating them save 0, and ask for a calculation on opening."""
    return (
        settings.get("fullCalcOnLoad") in _TRUE
        or settings.get("calcCompleted") in _FALSE
        or (settings.get("calcMode") == "manual" and settings.get("calcOnSave") in _FALSE)
    )


def _position(reference: str) -> tuple[int, int]:
    """B7 is (6, 1)."""
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1


def _in_ods(content: bytes, title: str) -> Valueless:
    found, row = Valueless([], []), 0
    if b"formula" not in content:
        return found
    tables = ElementTree.fromstring(content).iterfind(".//{*}spreadsheet/{*}table")
    for element in {_attributes(table)["name"]: table for table in tables}[title].iterfind(".//{*}table-row"):
        rows, column = range(row, row := row + int(_attributes(element).get("number-rows-repeated", 1))), 0
        for cell in element:
            attributes = _attributes(cell)
            columns = range(column, column := column + int(attributes.get("number-columns-repeated", 1)))
            kinds = [value for name, value in cell.items() if name.endswith("}value-type")]
            if "error" in kinds:
                found.errors.extend((i, j) for i in rows for j in columns)
            elif "formula" in attributes and not kinds and not len(cell):
                found.uncalculated.append((rows, columns))
    return found


def _attributes(element: Element) -> dict[str, str]:
    """Without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _in_xls(source: Input, title: str) -> Valueless:
    import xlrd

    try:
        with source.open() as file:
            book = xlrd.open_workbook(file_contents=file.read(), logfile=io.StringIO(), on_demand=True)
        sheet = book.sheet_by_name(title)
    except Exception as error:  # on a damaged file, xlrd raises errors of many classes
        raise unreadable(source, error) from None
    kinds = map(sheet.row_types, range(sheet.nrows))
    errors = [(i, j) for i, row in enumerate(kinds) for j, kind in enumerate(row) if kind == xlrd.XL_CELL_ERROR]
    return Valueless(errors, [])
