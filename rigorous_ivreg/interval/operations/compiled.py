"""Put the C loops in front of the operations that define them (proofs/native.md, N1).

The elementary functions among them share a reduction (N3), a series (N4) and a rounding test (N5).
"""

from collections.abc import Callable

from ...numerics import native
from ...numerics.chunks import Ends


def with_loop(name: str, definition: Callable[..., Ends]) -> Callable[..., Ends]:
    """An operation on one or two intervals, which runs in C if there is a loop of this name."""
    if native.extension is None:
        return definition
    run = native.accelerated(name, lambda *ends: definition(*zip(ends[0::2], ends[1::2], strict=True)))

    def operation(x: Ends, y: Ends | tuple[()] = ()) -> Ends:
        ends: Ends = run(*x, *y)
        return ends

    return operation


def with_loops(definitions: dict[str, Callable[..., Ends]]) -> dict[str, Callable[..., Ends]]:
    """The same for a table of operations by name."""
    return {name: with_loop(name, definition) for name, definition in definitions.items()}
