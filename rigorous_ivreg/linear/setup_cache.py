"""Remember what was costly to set up."""

from collections.abc import Callable
from typing import Any, TypeVar

T = TypeVar("T")


class SetupCache:
    """Remembers what was costly to set up. Threads that race do the same work twice, and either result is right."""

    def __init__(self) -> None:
        self.made: dict[object, Any] = {}

    def __call__(self, key: object, make: Callable[[], T]) -> T:
        if key not in self.made:
            self.made[key] = make()
        made: T = self.made[key]
        return made

    def __reduce__(self) -> tuple[Any, ...]:
        return SetupCache, ()  # arb objects do not pickle, so a copy starts afresh
