"""From the record of a basis back to the basis."""

from collections.abc import Callable
from typing import Any

from ..errors import InputError
from .basis import Basis
from .polynomial import Polynomial
from .trigonometric import Trigonometric

_KINDS: dict[str, Callable[[Any], Basis]] = {"polynomial": Polynomial, "trigonometric": Trigonometric}


def basis_from_record(kind: Any, degree: Any) -> Basis:
    """The inverse of `Basis._record`, for the bases that a user can give."""
    if not isinstance(kind, str) or kind not in _KINDS:
        raise InputError(f"basis must be {' or '.join(_KINDS)}")
    return _KINDS[kind](degree)
