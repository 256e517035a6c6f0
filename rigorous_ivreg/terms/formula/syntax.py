"""From the text of a formula to its trees.

formulaic's parser hands the inside of every call to Python, so it cannot be used on text from a file.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from ...errors import InputError
from ...limits import MAX_FORMULA_DEPTH, MAX_FORMULA_LENGTH
from .tree import NAME, TOO_DEEP, Node

_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME})|(?P<column>`[^`]+`)"
    r"""|(?P<string>"[^"]*"|'[^'"]*')|(?P<sign>\*\*|[-+*/:~|(),=\[\]])|(?P<other>\S)"""
)
_HINTS = {"^": "write a power as I(x**2)", ".": "name each predictor", "": "something is missing or not closed"}


class Sides(NamedTuple):
    left: Node | None
    right: Node
    after_bar: Node | None


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


def parse_sides(text: object) -> Sides:
    """The trees of "left ~ right | after_bar", of which only the right one must be there."""
    if not isinstance(text, str):
        raise InputError(f'a formula is text, such as "y ~ x + z", not {type(text).__name__}')
    if len(text) > MAX_FORMULA_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters, above the limit of {MAX_FORMULA_LENGTH:,}")
    parser = _Parser(text)
    parser.take("~")
    left, right = None, parser.sum()
    if not text.lstrip().startswith("~") and parser.take("~"):
        left, right = right, parser.sum()
    after_bar = parser.sum() if parser.take("|") else None
    parser.expect("")
    return Sides(left, right, after_bar)


class _Parser:
    """Recursive descent, from the operator that binds least to the one that binds most."""

    def __init__(self, text: str) -> None:
        found = [_Token(match.lastgroup or "", match[0], match.start()) for match in _TOKEN.finditer(text)]
        self._ahead, self._depth = [_Token("sign", "", len(text)), *reversed(found)], 0

    def take(self, *signs: str) -> str | None:
        return self._ahead.pop().text if self._ahead[-1].text in signs else None

    def expect(self, sign: str) -> None:
        if self.take(sign) is None:
            raise self._unexpected()

    def sum(self) -> Node:
        parts = [self._product()]
        while sign := self.take("+", "-"):
            parts.append(self._product() if sign == "+" else Node("neg", (self._product(),)))
        return Node("sum", tuple(parts)) if parts[1:] else parts[0]

    def _product(self) -> Node:
        return self._chain(lambda: self._chain(self._signed, ":"), "*", "/")

    def _chain(self, operand: Callable[[], Node], *signs: str) -> Node:
        node = operand()
        while sign := self.take(*signs):
            node = Node(sign, (node, operand()))
        return node

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_FORMULA_DEPTH:
            raise InputError(TOO_DEEP)
        if sign := self.take("+", "-"):
            node = self._signed() if sign == "+" else Node("neg", (self._signed(),))
        else:
            node = self._primary()
            node = Node("**", (node, self._signed())) if self.take("**") else node
        self._depth -= 1
        return node

    def _primary(self) -> Node:
        if self.take("("):
            node = self.sum()
            self.expect(")")
            return node
        if self.take("["):
            return Node("list", self._arguments("]"))
        if self._ahead[-1].kind in ("sign", "other"):
            raise self._unexpected()
        kind, text, _ = self._ahead.pop()
        if kind != "name":
            return Node(kind, text=text if kind == "number" else text[1:-1])
        if self.take("("):
            return Node("call", self._arguments(")"), text)
        return Node("pi" if text == "pi" else "column", text=text)

    def _arguments(self, closing: str) -> tuple[Node, ...]:
        arguments: list[Node] = []
        while not self.take(closing):
            if arguments:
                self.expect(",")
            node = self.sum()
            named = node.op == "column" and self.take("=")
            arguments.append(Node("keyword", (self.sum(),), node.text) if named else node)
        return tuple(arguments)

    def _unexpected(self) -> InputError:
        _, text, start = self._ahead[-1]
        what = f"has an unexpected {text[:30]!r} at character {start + 1}" if text else "ends too early"
        hint = _HINTS.get(text, "join terms with +, and put a name with spaces or signs in `backticks`")
        return InputError(f"the formula {what}; {hint}")
