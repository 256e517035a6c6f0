"""Read JSON that has exactly the expected shape."""

import json
import os
from typing import Any, NoReturn

from ..errors import InputError


def read_json(path: str | os.PathLike[str], max_bytes: int) -> Any:
    """The file's value. NaN, repeated keys and files above `max_bytes` are refused."""
    with open(path, "rb") as file:
        data = b"" if os.fstat(file.fileno()).st_size > max_bytes else file.read(max_bytes + 1)
        if max(len(data), os.fstat(file.fileno()).st_size) > max_bytes:
            raise InputError(f"it is above the limit of {max_bytes // 10**6} MB")
    try:
        return json.loads(data, object_pairs_hook=_without_repeats, parse_constant=_no_constant)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is not complete JSON, and may have been truncated ({error})") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise InputError("a field appears twice")
    return result


def _no_constant(name: str) -> NoReturn:
    raise InputError(f"{name} is not strict JSON")


def fields(value: Any, where: str, *names: str) -> list[Any]:
    """The values of an object that has these fields and no others."""
    if not isinstance(value, dict):
        raise InputError(f"{where} must be an object")
    if odd := sorted(set(value) ^ set(names)):
        raise InputError(f"{where} {'lacks the' if odd[0] in names else 'has an unknown'} field {odd[0]!r}")
    return [value[name] for name in names]


def items(value: Any, where: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise InputError(f"{where} must be a list{'' if length is None else f' of {length} items'}")
    return value
