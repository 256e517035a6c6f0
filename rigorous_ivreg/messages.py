"""Messages that name settings as data, so that Python words them as arguments and the command as flags."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple


class Setting(NamedTuple):
    """Something that the user can set, under its name in Python. A value in capitals stands for any value."""

    name: str
    values: tuple[str, ...]

    def as_argument(self) -> str:
        shown = [value if value.isupper() or value[:1].isdigit() else f'"{value}"' for value in self.values]
        if len(shown) > 1:
            return f"{self.name}=({', '.join(shown)})"
        return "=".join([self.name, *shown])


class Message(str):
    """Its text is the wording for Python. Adding strings keeps the settings; formatting into a string loses them."""

    parts: tuple[str | Setting, ...]

    def __new__(cls, parts: tuple[str | Setting, ...], in_python: str | None = None) -> Message:
        text = "".join(part if isinstance(part, str) else part.as_argument() for part in parts)
        message = super().__new__(cls, text if in_python is None else in_python)
        message.parts = parts
        return message

    def __add__(self, other: str) -> Message:
        return Message((self, other))

    def __radd__(self, other: str) -> Message:
        return Message((other, self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.parts, str(self))


def setting(name: str, *values: object) -> Message:
    return Message((Setting(name, tuple(map(str, values))),))


def message(template: str, *parts: str, in_python: str | None = None) -> Message:
    """`template`, which must hold no user's text, with a part in place of each {}.

    `in_python` replaces the whole for a caller who has no such setting, as when the data come from a frame.
    """
    first, *rest = template.split("{}")
    return Message((first, *(text for pair in zip(parts, rest, strict=True) for text in pair)), in_python)


def reworded(text: str, word: Callable[[Setting], str]) -> str:
    """The text with each of its settings written by `word`."""
    if not isinstance(text, Message):
        return text
    return "".join(reworded(part, word) if isinstance(part, str) else word(part) for part in text.parts)
