"""Conditions that keep rows, such as "analyte=lead" or "age>=18". They read cells, from a frame or a file."""

from __future__ import annotations

import contextlib
import operator
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, located
from ...numerics.binary64 import Mask
from ..coding.codes import LevelCode, NumberCode, learn_code
from ..columns.arrow import distinct, pa, text_array
from ..columns.cells import Cells
from ..numbers.notation import Notation
from ..numbers.numerals import DECIMAL, is_number

_RELATIONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_CONDITION = re.compile(r"(`[^`]+`\s*|[^<>=!`]+)(==|!=|<=|>=|=|<|>)(.*)", re.DOTALL)


@dataclass(frozen=True)
class Condition:
    column: str
    relation: str
    value: str

    @staticmethod
    def parse(text: str) -> Condition:
        if not (match := _CONDITION.fullmatch(text.strip())):
            raise InputError(f"{text[:60]!r} is not a condition; write COL=VALUE, or use !=, <, <=, > or >=")
        value = match[3].strip()
        quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
        return Condition(match[1].strip().strip("`"), match[2].replace("==", "="), value[1:-1] if quoted else value)

    def __str__(self) -> str:
        return self.column + self.relation + self.value

    @property
    def orders(self) -> bool:
        return self.relation not in ("=", "!=")

    @property
    def numeric(self) -> bool:
        """Whether it may compare numbers, so that the decimal mark of its column matters."""
        return self.orders or re.fullmatch(DECIMAL, self.value, re.IGNORECASE) is not None

    def keeps(
        self, cells: Cells, notation: Notation | None = None, date_format: str | None = None, ignore_case: bool = False
    ) -> Mask:
        """Numbers and dates are compared exactly, and text by its spelling. No cell may be missing."""
        if self.orders or not (cells.categorical or cells.written):
            try:
                plain = replace(cells if notation is None else notation.rewrite(cells), categorical=False)
                return self._by_value(plain, date_format)
            except InputError as error:
                raise located(f"the condition {str(self)!r}", error) from None
        spellings, index = distinct(cells.text)
        key = LevelCode(self.column, (), ignore_case).key
        same = np.array([key(spelling) == key(self.value) for spelling in spellings], dtype=bool)
        if not cells.categorical and re.search("[0-9]|^(true|false)$", self.value, re.IGNORECASE):
            kinds = Cells.of_arrow(cells.name, text_array(spellings), np.arange(len(spellings)))
            same |= replace(self, relation="=")._same_value(kinds, notation, date_format)
        return np.asarray(same[index] == (self.relation == "="))

    def _same_value(self, cells: Cells, notation: Notation | None, date_format: str | None) -> Mask:
        """The texts that spell the value in another way, as 1.50 does 1.5. Words may stand among numbers."""
        same = np.zeros(len(cells), bool)
        with contextlib.suppress(InputError):
            cells = cells if notation is None else notation.rewrite(cells)
        with contextlib.suppress(InputError):
            numbers = is_number(cells)
            rows = numbers if numbers.any() else ~numbers
            same[rows] = self._by_value(cells[rows], date_format)
        return same

    def _by_value(self, cells: Cells, date_format: str | None) -> Mask:
        code, compare = learn_code(cells, date_format) or NumberCode(cells.name), _RELATIONS[self.relation]
        values = code.encode(cells)
        try:
            given = code.encode(Cells.of_arrow(cells.name, text_array([self.value]), np.zeros(1, dtype=np.intp)))
        except InputError:
            raise InputError(f"{self.value!r} is not a {code.kind}, as the cells of the column are") from None
        near = given.near[0, 0]
        if pa.types.is_floating(cells.values.type):  # 0.1 means the binary float that prints as 0.1
            with np.errstate(over="ignore"):
                stored = np.array(near, {"float": "f4", "halffloat": "f2"}.get(str(cells.stored), "f8"))
            return np.asarray(compare(values.near[0], float(stored)))
        kept, tied = compare(values.near[0], near), np.flatnonzero(values.near[0] == near)
        if not (values.all_doubles and given.all_doubles):
            exact = given.column(0)[0]
            kept[tied] = [compare(value, exact) for value in values[tied].column(0)]
        return np.asarray(kept)


def read_conditions(where: object) -> tuple[Condition, ...] | None:
    """From a text, a list of texts or a dictionary of values. None if `where` is something else, such as a mask."""
    if isinstance(where, Mapping):
        return tuple(Condition(str(name), "=", str(value)) for name, value in where.items())
    texts = [] if where is None else [where] if isinstance(where, str) else where
    if isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts):
        return tuple(dict.fromkeys(map(Condition.parse, texts)))
    return None
