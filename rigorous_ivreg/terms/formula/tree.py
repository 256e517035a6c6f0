"""The tree of a formula. It is data, and nothing in it is ever run as Python."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...errors import InputError
from ...limits import MAX_FORMULA_DEPTH

NAME = r"[^\W\d][\w.]*"
TOO_DEEP = f"the formula is nested more than {MAX_FORMULA_DEPTH} deep, which is the limit"
_BINDING = {"sum": 1, "*": 2, "/": 2, ":": 3, "neg": 4, "**": 5}


@dataclass(frozen=True)
class Node:
    """One of the operations of `_BINDING`, a leaf (column, number, string, pi), or a call, keyword or list.

    `text` is the content of a leaf, or the name of a function or keyword. A sum holds a difference as a "neg".
    """

    op: str
    args: tuple[Node, ...] = ()
    text: str = ""
    written: str = field(default="", compare=False, repr=False)
    """How to show a column that stands for a call, such as interval(lo, hi)."""
    depth: int = field(init=False, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "depth", 1 + max((arg.depth for arg in self.args), default=0))
        if self.depth > MAX_FORMULA_DEPTH:
            raise InputError(TOO_DEEP)

    def calls(self, *functions: str) -> bool:
        return self.op == "call" and self.text in functions

    def walk(self) -> Iterator[Node]:
        yield self
        for arg in self.args:
            yield from arg.walk()

    def columns(self) -> list[str]:
        """The columns that it names, in order and without repeats."""
        return list(dict.fromkeys(node.text for node in self.walk() if node.op == "column"))

    def __str__(self) -> str:
        """One spelling for each tree, which parses to that tree."""
        match self.op:
            case "column" if self.written:
                return self.written
            case "column":
                return self.text if re.fullmatch(NAME, self.text) and self.text != "pi" else f"`{self.text}`"
            case "number" | "pi":
                return self.text
            case "string":
                return f'"{self.text}"'
            case "call":
                return f"{self.text}({', '.join(map(str, self.args))})"
            case "list":
                return f"[{', '.join(map(str, self.args))}]"
            case "keyword":
                return f"{self.text}={self.args[0]}"
            case "neg":
                return "-" + self.args[0]._within(4)
            case "sum":
                rest = (f" - {a.args[0]._within(2)}" if a.op == "neg" else f" + {a._within(2)}" for a in self.args[1:])
                return self.args[0]._within(2) + "".join(rest)
            case "**":
                return f"{self.args[0]._within(6)}**{self.args[1]._within(4)}"
        return self.args[0]._within(_BINDING[self.op]) + self.op + self.args[1]._within(_BINDING[self.op] + 1)

    def _within(self, binding: int) -> str:
        return f"({self})" if _BINDING.get(self.op, 6) < binding else str(self)

    @property
    def brief(self) -> str:
        """For an error message."""
        text = "".join(c if c.isprintable() else " " for c in str(self))
        return text if len(text) <= 60 else text[:57] + "..."
