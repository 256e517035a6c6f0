"""A guess at an inverse. Nothing here is verified: each caller proves what it builds on the guess."""

import numpy as np

from .binary64 import Floats


def approx_inverse(matrix: Floats) -> Floats | None:
    """The inverse in plain floats, or None if the matrix looks singular."""
    try:
        inverse = np.asarray(np.linalg.inv(matrix), dtype=np.float64)
    except np.linalg.LinAlgError:
        return None
    return inverse if np.isfinite(inverse).all() else None
