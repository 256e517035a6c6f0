"""Number equal rows or queries alike, so that each is worked out once."""

from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import NDArray


def numbered(keys: Iterable[Hashable]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """A number for each key, in the order of first appearance, and the place where each number first appears."""
    seen: dict[Hashable, int] = {}
    labels = np.fromiter((seen.setdefault(key, len(seen)) for key in keys), dtype=np.intp)
    return labels, np.unique(labels, return_index=True)[1]
