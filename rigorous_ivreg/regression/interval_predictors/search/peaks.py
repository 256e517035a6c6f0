"""Where on its polygon each row has its greatest value."""

from typing import NamedTuple

import numpy as np

from ....numerics.binary64 import Floats
from ..proof.polygon import Polygon


class Outline(NamedTuple):
    """u and e at the vertices, of shape (..., 2m, n)."""

    polygon: Polygon
    u: Floats
    e: Floats

    @staticmethod
    def of(polygon: Polygon) -> "Outline":
        centre = polygon.box.centre.mid
        u, e = polygon.multiplier @ centre, -polygon.theta @ centre
        return Outline(
            polygon, u[..., None, :] + polygon.offsets(polygon.du), e[..., None, :] + polygon.offsets(polygon.de)
        )

    def approx_tops(self, values: Floats, beta: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """For fg + βz² with these values at the vertices: its top on each edge, and how far along the edge that is."""
        polygon = self.polygon
        bend = polygon.along_edges(-polygon.du * polygon.de) - beta * polygon.along_edges(polygon.de - polygon.du) ** 2
        arch = np.maximum(4 * bend * np.square(polygon.box.radius)[polygon.moving], 1e-200)
        rise = np.roll(values, -1, axis=-2) - values
        along = np.clip(0.5 + 0.5 * rise / arch, 0.0, 1.0)
        return values + along * (rise + arch * (1 - along)), along

    def approx_peak(self) -> Floats:
        """The positions, of shape (..., m, n), at which u·e is greatest."""
        tops, along = self.approx_tops(self.u * self.e)
        edge = tops.argmax(axis=-2)[..., None, :]
        corners = np.swapaxes(self.polygon.corners, -1, -2)
        if corners.ndim == 2:
            start, end = corners[:, edge[0]], np.roll(corners, -1, axis=-1)[:, edge[0]]
        else:
            start, end = (np.take_along_axis(c, edge, axis=-1) for c in (corners, np.roll(corners, -1, axis=-1)))
        return np.asarray(start + np.take_along_axis(along, edge, axis=-2) * (end - start))
