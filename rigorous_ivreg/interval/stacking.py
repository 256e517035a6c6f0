"""Lists that hold intervals, as in `Interval([x, y])`."""

import itertools
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

_MAX_AXES = 8


def nests(value: object, kind: type) -> TypeGuard[list[Any]]:
    """Whether `value` is a list or tuple with an instance of `kind` among its entries, or among theirs."""
    if not isinstance(value, list | tuple):
        return False
    level: list[Any] = [value]
    for _ in range(_MAX_AXES):
        level = list(itertools.chain.from_iterable(x for x in level if isinstance(x, list | tuple)))
        types = set(map(type, level))
        if any(issubclass(found, kind) for found in types):
            return True
        if not any(issubclass(found, list | tuple) for found in types):
            break
    return False


def stack_entries(*entries: NDArray[Any]) -> NDArray[Any]:
    """The entries of a list as one array."""
    if len(shapes := {entry.shape for entry in entries}) > 1:
        raise InputError(f"the list holds intervals of the shapes {sorted(shapes)}; they must match")
    return np.stack(entries)
