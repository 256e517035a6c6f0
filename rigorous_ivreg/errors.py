"""The two ways in which a call can fail."""

from typing import TypeVar

E = TypeVar("E", bound=Exception)


class InputError(ValueError):
    """The input is not valid. The message names the row, column or argument, and the remedy."""


class CertificationError(ArithmeticError):
    """The input is valid, but the result could not be proved within the stated limits."""


def text_of(error: Exception) -> str:
    """What an error says. Unlike `str`, it keeps the settings of a `messages.Message`."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], str) else str(error)


def located(place: str, error: E) -> E:
    """An error of the same type and remedy that starts with where it arose."""
    return type(error)(f"{place}: " + text_of(error))
