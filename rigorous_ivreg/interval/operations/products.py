"""Verified matrix products of intervals given by their ends (proofs/interval-arithmetic.md, A9 to A11 and A14)."""

import math

import numpy as np

from ...errors import InputError
from ...numerics.binary64 import Floats, Mask
from ...numerics.blas_product import blas_product
from ...numerics.chunks import Ends
from ...numerics.environment import require_ieee_blas
from .arithmetic import add, multiply

TERMWISE_LIMIT = 4096
"""A product with at most this many scalar multiplications is formed term by term."""

_BLOCK = 1 << 18


def matmul_ends(left: Ends, right: Ends, termwise_limit: int = TERMWISE_LIMIT) -> Ends:
    """Enclose the product. Shapes follow `numpy.matmul`."""
    require_ieee_blas()
    shape = product_shape(left[0].shape, right[0].shape)
    x = (left[0][None], left[1][None]) if left[0].ndim == 1 else left
    y = (right[0][:, None], right[1][:, None]) if right[0].ndim == 1 else right
    terms = math.prod(shape) * x[0].shape[-1]
    if terms == 0:
        return np.zeros(shape), np.zeros(shape)
    with np.errstate(all="ignore"):
        if terms <= termwise_limit:
            lo, hi = _termwise(*_rows_and_columns(x, y))
        elif all(np.isfinite(end).all() for end in (*x, *y)):
            lo, hi = _bounded(x, y)
        else:
            lo, hi = _unbounded(x, y)
    return lo.reshape(shape), hi.reshape(shape)


def product_shape(left: tuple[int, ...], right: tuple[int, ...]) -> tuple[int, ...]:
    if left and right and left[-1] == right[-min(len(right), 2)]:
        try:
            return np.broadcast_shapes(left[:-2], right[:-2]) + left[-2:-1] + right[1:][-1:]
        except ValueError:
            pass
    raise InputError(f"shapes {left} and {right} do not fit a matrix product; transpose one, or use * for a scalar")


def _rows_and_columns(x: Ends, y: Ends) -> tuple[Ends, Ends]:
    """Views that broadcast to (..., row, column, term)."""
    return (x[0][..., None, :], x[1][..., None, :]), (y[0].mT[..., None, :, :], y[1].mT[..., None, :, :])


def _termwise(x: Ends, y: Ends) -> Ends:
    """Tightest products, added in pairs along the last axis (A9)."""
    lo, hi = multiply(x, y)
    while (length := lo.shape[-1]) > 1:
        half, kept = length // 2, (length + 1) // 2
        lo[..., :half], hi[..., :half] = add((lo[..., :half], hi[..., :half]), (lo[..., kept:], hi[..., kept:]))
        lo, hi = lo[..., :kept], hi[..., :kept]
    return lo[..., 0], hi[..., 0]


def _bounded(x: Ends, y: Ends) -> Ends:
    """The BLAS product, with the entries that overflow redone term by term."""
    lo, hi = blas_product(x, y)
    if not (finite := np.isfinite(lo) & np.isfinite(hi)).all():
        overflowed = np.nonzero(~finite)
        rows, columns = _rows_and_columns(x, y)
        factors = np.broadcast_arrays(*rows, *columns)
        step = max(1, _BLOCK // x[0].shape[-1])
        for start in range(0, len(overflowed[0]), step):
            at = tuple(index[start : start + step] for index in overflowed)
            lo[at], hi[at] = _termwise((factors[0][at], factors[1][at]), (factors[2][at], factors[3][at]))
    _keep_signs(lo, hi, x, y)
    return lo, hi


def _keep_signs(lo: Floats, hi: Floats, x: Ends, y: Ends) -> None:
    """Cut an entry off at zero where its row and its column each keep to one sign (A14)."""
    rows = (x[0] >= 0).all(axis=-1, keepdims=True), (x[1] <= 0).all(axis=-1, keepdims=True)
    if rows[0].any() or rows[1].any():
        columns = (y[0] >= 0).all(axis=-2, keepdims=True), (y[1] <= 0).all(axis=-2, keepdims=True)
        np.maximum(lo, 0.0, out=lo, where=(rows[0] & columns[0]) | (rows[1] & columns[1]))
        np.minimum(hi, 0.0, out=hi, where=(rows[0] & columns[1]) | (rows[1] & columns[0]))


def _unbounded(x: Ends, y: Ends) -> Ends:
    """Find the infinite ends from signs alone, and the others with every half-line cut down to its end (A11)."""
    lo, hi = _bounded(finite_part(*x), finite_part(*y))
    lo[_falls_without_limit(x, y)] = -np.inf
    hi[_falls_without_limit((-x[1], -x[0]), y)] = np.inf
    empty = (x[0] > x[1]).any(axis=-1, keepdims=True) | (y[0] > y[1]).any(axis=-2, keepdims=True)
    lo[empty], hi[empty] = np.inf, -np.inf
    return lo, hi


def finite_part(lo: Floats, hi: Floats) -> Ends:
    """Each infinite end moved to the other end, and the whole line or the empty set replaced by 0."""
    low = np.where(np.isfinite(lo), lo, np.where(np.isfinite(hi), hi, 0.0))
    return low, np.where(np.isfinite(hi), hi, low)


def _falls_without_limit(x: Ends, y: Ends) -> Mask:
    (a, b), (c, d) = x, y
    causes = ((b == np.inf, c < 0), (a == -np.inf, d > 0), (a < 0, d == np.inf), (b > 0, c == -np.inf))
    return np.asarray(sum(left.astype(np.float64) @ right.astype(np.float64) for left, right in causes) > 0)
