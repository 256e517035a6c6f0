"""The polygon over which a row's pair (u, e) ranges, and a proved maximum on it (proofs/interval-predictors.md, X2)."""

import math
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ....numerics.ball import Ball
from ....numerics.binary64 import Floats
from ....numerics.error_bounds import rounding_error, summation_error, underflow_error, upper, upper_matmul
from ....numerics.rounding import add_down, add_up, mul_down, mul_up
from .box import Box

_LEAST_ARCH = 2.0**-400
"""Any larger h is valid, and this one keeps the arithmetic away from slow subnormal numbers."""


class Polygon:
    """For finite extended θ and λ of shape (..., p + 1), the boundary of every row's polygon.

    `corners`, of shape (..., 2m, m), gives the end that each uncertain entry takes at each vertex. `moving`, of shape
    (..., 2m), is the entry that changes on the way to the next vertex.
    """

    def __init__(self, box: Box, theta: Floats, multiplier: Floats) -> None:
        self.box, self.theta, self.multiplier = box, theta, multiplier
        self.du, self.de = multiplier[..., box.uncertain], -theta[..., box.uncertain]
        turn = np.where((self.de < 0) | ((self.de == 0) & (self.du < 0)), -1.0, 1.0)
        order, m = _by_angle(turn * self.du, np.abs(self.de)), len(box.uncertain)
        since_moved = np.arange(2 * m)[:, None] - 1 - np.argsort(order)[..., None, :]
        self.corners = np.where(since_moved % (2 * m) < m, 1.0, -1.0) * turn[..., None, :]
        self.moving = np.concatenate([order, order], axis=-1)

    def offsets(self, steps: Floats) -> Floats:
        """From the centre to each vertex, for a function with these slopes along the entries. Shape (..., 2m, n)."""
        return np.asarray((self.corners * steps[..., None, :]) @ self.box.radius)

    def along_edges(self, values: Floats) -> Floats:
        """One value for each entry as one for each edge, of shape (..., 2m, 1)."""
        return np.take_along_axis(values, self.moving, axis=-1)[..., None]

    def centres(self) -> tuple[Ball, Ball]:
        """ū and ē, of shape (..., n)."""
        return Ball.exact(self.multiplier) @ self.box.centre, Ball.exact(-self.theta) @ self.box.centre

    def greatest(self, f: Ball, g: Ball, z: Ball | None = None, beta: Floats | None = None) -> Ball:
        """A ball that holds an upper bound on fg + βz² over each row, for β ≥ 0.

        f, g and z are given at the centres, and move as u, e and e − u do.
        """
        f_at, f_size, f_error = self._at_vertices(f, self.du)
        g_at, g_size, g_error = self._at_vertices(g, self.de)
        values, size = f_at * g_at, upper(f_size * g_size)
        error = upper(f_error * upper(g_size + g_error) + f_size * g_error, 2)
        bend = self.along_edges(np.maximum(mul_up(self.du, -self.de), 0.0))
        if z is not None and beta is not None:
            z_at, z_size, z_error = self._at_vertices(z, self.de - self.du)
            values += beta * (z_at * z_at)
            size = upper(size + beta * upper(z_size * z_size), 2)
            error = upper(error + beta * upper(z_error * upper(2 * z_size + z_error) + underflow_error(), 2), 2)
            step = np.maximum(np.maximum(add_down(self.de, -self.du), -add_up(self.de, -self.du)), 0.0)
            lost = summation_error(2 * bend, 2, 1)
            bend = upper(np.maximum(bend - beta * self.along_edges(mul_down(step, step)), 0.0) + lost)
        squares = upper(self.box.radius * self.box.radius)[self.moving]
        arch = np.maximum(upper(4 * np.maximum(bend, _LEAST_ARCH) * np.maximum(squares, _LEAST_ARCH)), _LEAST_ARCH)
        top = _edge_tops(values, np.roll(values, -1, axis=-2), arch).max(axis=-2)
        return Ball(top, upper(error + summation_error(size, 3, 2) + rounding_error(np.abs(top)), 3))

    def _at_vertices(self, centre: Ball, steps: Floats) -> tuple[Floats, Floats, Floats]:
        """The computed values, and each row's bounds on their size and error. A step may have been rounded once."""
        depth = steps.shape[-1] + 2
        size = upper(np.abs(centre.mid) + upper_matmul(np.abs(steps), self.box.radius))
        error = summation_error(size, depth, depth)
        return centre.mid[..., None, :] + self.offsets(steps), upper(size + error), upper(centre.rad + error)


def _edge_tops(start: Floats, end: Floats, arch: Floats) -> Floats:
    """Upper bounds on (1 − t)·start + t·end + arch·t(1 − t), but for one last rounding."""
    rise = upper(np.maximum(arch - np.abs(end - start), 0.0) + rounding_error(arch), 2)
    return np.asarray(np.maximum(start, end) + upper(rise * upper(rise / arch) * 0.25, 2))


def _by_angle(across: Floats, up: Floats) -> NDArray[np.intp]:
    """The exact order of directions in the upper half plane. Division is monotone, so only ties need rationals."""
    keys = np.where(up == 0, -np.inf, -across / np.where(up == 0, 1.0, up))
    order = np.argsort(keys, axis=-1, kind="stable")
    ranked = np.take_along_axis(keys, order, axis=-1)
    for index in map(tuple, np.argwhere((ranked[..., 1:] == ranked[..., :-1]).any(axis=-1))):
        if np.isfinite(across[index]).all() and np.isfinite(up[index]).all():
            exact = [
                -Fraction(a) / Fraction(b) if b else -math.inf for a, b in zip(across[index], up[index], strict=True)
            ]
            order[index] = sorted(range(len(exact)), key=exact.__getitem__)
    return order
