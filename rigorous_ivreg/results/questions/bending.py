"""How far a fit can rise above its values at the corners of a cell (proofs/questions.md, Q7)."""

import numpy as np

from ...interval import Interval
from ...terms.basis import Basis, Sides


def rise_above_corners(
    basis: Basis, cell: Sides, indicators: tuple[int, ...], slopes: Interval
) -> tuple[Interval | None, list[int]]:
    """A bound for all coefficients in `slopes`, or None if there is none; and the sides that are worth splitting."""
    moving = [j for j, (a, b) in enumerate(cell) if a < b and j not in indicators]
    if not moving or not len(slopes):
        return Interval(0), []
    if (found := basis._over_cell(cell)) is None or not np.isfinite(found[0].mag).all():
        return None, moving
    values, first, second = found
    smooth = np.isfinite(second.mag).all(axis=1) & np.isfinite(first.mag).all(axis=1)
    widths = Interval([cell[j][1] - cell[j][0] for j in moving])
    concavity = np.maximum(-(slopes[smooth][:, None] * second[smooth]).sum(axis=0).lo, 0.0)
    rise = widths**2 / 8 * Interval(0, concavity)
    kinks = (Interval(0, first[~smooth].width) * widths / 4).sum(axis=1)
    jumps = abs(slopes[~smooth]) * Interval(0, np.minimum(kinks.hi, values[~smooth].width))
    worth = (rise.hi > 0) | (first[~smooth].mag > 0).any(axis=0)
    parts = [part.sum() for part in (rise, jumps) if part.hi.any()]
    return sum(parts, Interval(0)), [j for j, split in zip(moving, worth, strict=True) if split]
