"""A progress bar for a loop."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def counted(items: Sequence[T], unit: str, progress: bool) -> Iterable[T]:
    """The items. With `progress`, a bar shows on standard error once the loop has taken a second."""
    if not progress:
        return items
    from tqdm import tqdm

    bar: Iterable[T] = tqdm(items, unit=unit, delay=1, leave=False)
    return bar
