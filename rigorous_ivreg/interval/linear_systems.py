"""Verified linear systems and inverses (proofs/interval-arithmetic.md, A15 and A16)."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb_mat

from ..errors import CertificationError, InputError
from ..numerics.approx_inverse import approx_inverse
from ..numerics.arb_bridge import working_precision
from ..numerics.binary64 import Floats
from .array_protocol import ArrayProtocol
from .core import Interval

MAX_PRECISE_ORDER = 100
"""A point matrix of at most this order is tried again in arb if doubles cannot prove it regular."""

_PRECISE_BITS = 1024
_RESIDUAL_BITS = 256
_REFINEMENTS = 20
_NEGLIGIBLE = 1e-25
_LINE = Interval(-np.inf, np.inf)


def inverse(a: Any) -> Interval:
    """Enclose the inverse of every matrix in `a`, as `numpy.linalg.inv`."""
    return solve(a, np.eye(_square(a).shape[-1]))


def solve(a: Any, b: Any) -> Interval:
    """Enclose the solution of every system in `a` and `b`. Shapes follow `numpy.linalg.solve`."""
    matrices, given = _square(a), _interval(b)
    sides = given[:, None] if given.ndim == 1 else given
    try:
        stack = np.broadcast_shapes(matrices.shape[:-2], sides.shape[:-2])
    except ValueError:
        stack = None
    if stack is None or sides.shape[-2:-1] != matrices.shape[-1:]:
        raise InputError(f"shapes {matrices.shape} and {given.shape} do not fit A x = b; give b a row for each of A")
    matrices, sides = (x._rearrange(_broadcaster(stack), x) for x in (matrices, sides))
    lo, hi = np.empty(sides.shape), np.empty(sides.shape)
    with np.errstate(all="ignore"):
        for at in np.ndindex(stack) if lo.size else ():
            solution = _solve_one(matrices[at], sides[at])
            lo[at], hi[at] = solution.lo, solution.hi
    return Interval._from_ends(lo, hi)[..., 0] if given.ndim == 1 else Interval._from_ends(lo, hi)


def _broadcaster(stack: tuple[int, ...]) -> Any:
    return lambda end: np.broadcast_to(end, stack + end.shape[-2:])


def _interval(value: Any) -> Interval:
    if isinstance(value, ArrayProtocol) and not isinstance(value, Interval):
        raise TypeError("solve and inv have no derivative rule, so f cannot apply them to its argument; use operators")
    return Interval(value)


def _square(value: Any) -> Interval:
    a = _interval(value)
    if a.ndim < 2 or a.shape[-1] != a.shape[-2]:
        raise InputError(f"the matrix has shape {a.shape}; it must be square (for least squares, use fit)")
    return a


def _solve_one(a: Interval, b: Interval) -> Interval:
    if a.is_empty.any():
        return Interval.empty(b.shape)
    if not np.isfinite(b.mag).all():
        return _solve_one(a, Interval(np.eye(len(a)))) @ b
    if np.isfinite(a.mag).all():
        rows = _unit_scales(a.mag.max(axis=1))[:, None]
        columns = _unit_scales((a.mag * rows).max(axis=0))
        if (scaled := _in_doubles(a * rows * columns, b * rows)) is not None:
            return scaled * columns[:, None]
        if len(a) <= MAX_PRECISE_ORDER and (a.lo == a.hi).all():
            with contextlib.suppress(ZeroDivisionError), working_precision(_PRECISE_BITS):
                matrix = _arb(a.lo)
                return Interval.from_arb(matrix.solve(_arb(b.mid))) + Interval.from_arb(matrix.inv()) @ (b - b.mid)
    raise CertificationError(
        "the matrix is not proved regular: it may hold a singular matrix, or be too wide or too ill-conditioned for "
        "the proof; narrow its entries, or split the widest and join the solutions with hull"
    )


def _unit_scales(sizes: Floats) -> Floats:
    """Powers of two that bring the sizes near 1."""
    return np.asarray(np.ldexp(1.0, np.clip(1 - np.frexp(sizes)[1], -1000, 1000)))


def _arb(matrix: Floats) -> Any:
    return arb_mat(matrix.tolist())


def _in_doubles(a: Interval, b: Interval) -> Interval | None:
    """The intersection of the enclosures of A16, or None if none of them proves `a` regular."""
    enclosures = []
    if plain := _Dominant.proved(a):
        enclosures.append(plain.solve(b))
    guess = approx_inverse(a.mid)
    if guess is not None and (preconditioned := _Dominant.proved(Interval(guess) @ a)):
        enclosures.append(preconditioned.solve(Interval(guess) @ b))
        if np.isfinite(b.mag).all():
            head, tail, residual = _refined(a.mid, b.mid, guess)
            residual = residual + (b - b.mid) - (a - a.mid) @ (head + tail)
            enclosures.append(tail + preconditioned.solve(Interval(guess) @ residual) + head)
    if not enclosures:
        return None
    return Interval(np.max([x.lo for x in enclosures], axis=0), np.min([x.hi for x in enclosures], axis=0))


def _refined(a: Floats, b: Floats, guess: Floats) -> tuple[Floats, Interval, Interval]:
    """An approximate solution x in more bits than a double has, as head + tail, and an enclosure of b − a x."""

    def doubles(matrix: Any) -> Floats:
        entries = np.array(list(map(float, matrix.entries())))
        return np.where(np.isfinite(entries), entries, 0.0).reshape(b.shape)

    with working_precision(_RESIDUAL_BITS):
        matrix, sides, x = _arb(a), _arb(b), arb_mat(*b.shape)
        residual, size = sides, np.abs(guess @ b).max(axis=0)
        for _ in range(_REFINEMENTS):
            step = guess @ doubles(residual)
            if not np.isfinite(step).all() or (np.abs(step) <= _NEGLIGIBLE * size).all():
                break
            x = (x + _arb(step)).mid()
            residual = sides - matrix * x
        head = doubles(x)
        return head, Interval.from_arb(x - _arb(head)), Interval.from_arb(residual)


@dataclass(frozen=True)
class _Dominant:
    """A matrix whose diagonal is proved to dominate, once its columns are scaled: an H-matrix (A15)."""

    diagonal: Interval
    comparison_inverse: Interval

    @staticmethod
    def proved(a: Interval) -> _Dominant | None:
        identity = np.eye(len(a))
        comparison = np.where(identity == 1, a.mig, -a.mag)
        if not np.isfinite(comparison).all() or (guess := approx_inverse(comparison)) is None:
            return None
        scales = guess.sum(axis=1)
        if not ((scales > 0) & (scales < np.inf)).all():
            return None
        margins = (Interval(comparison) @ scales).lo
        if not (margins > 0).all():
            return None
        shares = (abs(identity - Interval(comparison) @ guess) / margins[:, None]).max(axis=0)
        return _Dominant(a._rearrange(np.diagonal, a), _symmetric(shares * scales[:, None]) + guess)

    def solve(self, b: Interval) -> Interval:
        """The enclosure of Hansen, Bliek, Rohn, Ning and Kearfott."""
        diagonal, size = self.diagonal[:, None], _symmetric(b)
        reach = _symmetric(self.comparison_inverse @ size)
        pivots = self.comparison_inverse._rearrange(np.diagonal, self.comparison_inverse)[:, None]
        divisor = diagonal + _up_to((Interval(diagonal.mig) - 1 / pivots).hi)
        dividend = b + _up_to((reach / pivots - np.where(np.isfinite(b.mag), b.mag, 0.0)).hi)
        quotient = Interval._rearrange(lambda *ends: np.where(divisor.mig > 0, *ends), dividend / divisor, _LINE)
        return quotient.intersection(reach)


def _up_to(radius: Floats) -> Interval:
    return Interval.from_midrad(0.0, np.maximum(radius, 0.0))


def _symmetric(x: Interval) -> Interval:
    return x.hull(-x)
