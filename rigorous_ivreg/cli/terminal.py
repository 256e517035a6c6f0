"""What all commands share: one-line errors, results on standard output, and everything else on standard error."""

import argparse
import contextlib
import json
import re
import sys
import textwrap
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any, NoReturn

from ..errors import InputError
from ..messages import reworded
from ..numerics.exact import Number, exact_number
from ..results.summary import printable
from .streams import write_error, write_output

AddParser = Callable[..., argparse.ArgumentParser]

_subject = ContextVar("subject", default="")


class Parser(argparse.ArgumentParser):
    """Reports a mistake in one line, and reads -inf and -1e5 as values."""

    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-(\.?\d|inf)", re.IGNORECASE)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}; see '{self.prog} --help'")


def number(text: str) -> Number:
    """An argument at its exact decimal value."""
    try:
        value = exact_number(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if value != value:
        raise argparse.ArgumentTypeError("NaN is not a number")
    return value


def count_or_word(text: str) -> str | int:
    """An argument such as 256 or auto, which the library checks."""
    return int(text) if text.isdecimal() else text


def with_flags(text: str) -> str:
    """A message of the library, with its settings as this command's flags."""
    return reworded(text, lambda setting: " ".join(["--" + setting.name.replace("_", "-"), *setting.values]))


def say(text: str) -> None:
    """One line on standard error."""
    write_error(printable(_subject.get() + " ".join(with_flags(text).splitlines())) + "\n")


@contextlib.contextmanager
def speaking_of(subject: str) -> Iterator[None]:
    """Start each line on standard error with the name of a group."""
    token = _subject.set(f"{subject}: ")
    try:
        yield
    finally:
        _subject.reset(token)


def show(text: str, wrap: bool = True) -> None:
    """A result. On a terminal, paragraphs of prose are wrapped."""
    if wrap and sys.stdout.isatty():
        text = "\n\n".join(part if "\n" in part else textwrap.fill(part, 100) for part in text.split("\n\n"))
    encoding = sys.stdout.encoding or "utf-8"
    write_output(text.encode(encoding, "backslashreplace").decode(encoding) + "\n")


def show_json(record: object) -> None:
    """A result as strict JSON."""
    write_output(json.dumps(record, indent=2, allow_nan=False) + "\n")
