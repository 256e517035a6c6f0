"""Run an elementwise formula over broadcast arrays: in pieces that stay in the cache, or one element at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .binary64 import Floats

Ends = tuple[Floats, Floats]
"""Lower and upper ends of one shape. The empty set is (+inf, −inf)."""

CHUNK = 12000


def in_chunks(kernel: Callable[..., Sequence[Floats]], outputs: int, *operands: Floats | float) -> list[Floats]:
    """Apply `kernel`, which takes and returns vectors of one length, with no warnings. Zeros come back as +0."""
    arrays = [np.asarray(operand, dtype=np.float64) for operand in operands]
    joint = np.broadcast(*arrays)
    block = np.empty((outputs, *joint.shape))  # one allocation, which the allocator reuses with fewer page faults
    results = [block[i, ...] for i in range(outputs)]
    with np.errstate(all="ignore"):
        if joint.size <= CHUNK:
            vectors = [(a if a.shape == joint.shape else np.full(joint.shape, a)).ravel() for a in arrays]
            for result, values in zip(results, kernel(*vectors), strict=True):
                np.add(values, 0.0, out=result.ravel())
            return results
        modes: Any = [["readonly"]] * len(arrays) + [["writeonly"]] * outputs
        with np.nditer(arrays + results, ["external_loop", "buffered"], modes, buffersize=CHUNK) as pieces:
            for piece in pieces:
                for result, values in zip(piece[-outputs:], kernel(*piece[:-outputs]), strict=True):
                    np.add(values, 0.0, out=result)
    return results


def one_by_one(function: Callable[..., tuple[float, float]], *operands: NDArray[Any]) -> Ends:
    """Apply a function from Python numbers to a pair of ends."""
    arrays = np.broadcast_arrays(*operands) if len(operands) > 1 else operands
    pairs = list(map(function, *(array.ravel().tolist() for array in arrays)))
    ends = np.array(pairs, dtype=np.float64).reshape((*arrays[0].shape, 2))
    return ends[..., 0] + 0.0, ends[..., 1] + 0.0
