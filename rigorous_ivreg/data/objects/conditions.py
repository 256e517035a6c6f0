"""Conditions that keep rows, such as "analyte=lead" or "age>=18". They read cells, from a frame or a file."""

from __future__ import annotations

import operator
import re
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError, located
from ...numerics.binary64 import Mask
from ..coding.codes import LevelCode, NumberCode, learn_code
from ..columns.arrow import distinct, pa, text_array
from ..columns.cells import Cells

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

    def keeps(self, cells: Cells) -> Mask:
        """Numbers and dates are compared exactly, and text by its spelling. No cell may be missing."""
        ordering = self.relation not in ("=", "!=")
        if ordering or not cells.categorical:
            try:
                return self._by_value(replace(cells, categorical=False))
            except InputError as error:
                if ordering or not cells.written:
                    raise located(f"the condition {str(self)!r}", error) from None
        key = LevelCode(self.column, (), ignore_case=False).key
        spellings, index = distinct(cells.text)
        same = np.array([key(spelling) == key(self.value) for spelling in spellings], dtype=bool)
        return np.asarray(same[index] == (self.relation == "="))

    def _by_value(self, cells: Cells) -> Mask:
        code, compare = learn_code(cells) or NumberCode(cells.name), _RELATIONS[self.relation]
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
