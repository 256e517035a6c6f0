"""The numpy functions that take intervals. Each is built from operators and rearrangements, and so encloses."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple

from ..errors import InputError

Axes = int | tuple[int, ...] | None

JOINING = frozenset({np.stack, np.concatenate, np.vstack, np.hstack, np.dstack, np.column_stack})
"""Functions that only move the entries of a sequence of arrays."""

REARRANGING = frozenset(
    {np.squeeze, np.expand_dims, np.broadcast_to, np.copy, np.transpose, np.swapaxes, np.moveaxis}
    | {np.flip, np.roll, np.tile, np.repeat, np.take, np.delete, np.diagonal}
)
"""Functions that only move, repeat or drop the entries of one array."""

_IDENTITY = {"add": 0.0, "multiply": 1.0}


def fold(name: str, a: Any, axis: Axes = None, *, keepdims: bool = False) -> Any:
    """Reduce with the ufunc `name`, in pairs, so that rounding grows with the logarithm of the length."""
    axes = normalize_axis_tuple(range(a.ndim) if axis is None else axis, a.ndim)
    shape = tuple(1 if i in axes else n for i, n in enumerate(a.shape) if keepdims or i not in axes)
    count = math.prod(a.shape[i] for i in axes)
    if count == 0:
        if name not in _IDENTITY:
            raise InputError(f"the {name} of no intervals is not defined; give at least one")
        return a._apply("positive", np.full(shape, _IDENTITY[name]))
    terms = a._rearrange(lambda end: np.moveaxis(end, axes, range(len(axes))).reshape((count, *shape)), a)
    while count > 1:
        half = count // 2
        pairs = a._apply(name, terms[:half], terms[half : 2 * half])
        terms = np.concatenate([pairs, terms[-1:]]) if count % 2 else pairs
        count -= half
    return terms[0]


def mean(a: Any, axis: Axes = None, *, keepdims: bool = False) -> Any:
    """The sum over the count."""
    total = fold("add", a, axis, keepdims=keepdims)
    if total.size and not a.size:
        raise InputError("the mean of no intervals is not defined; give at least one")
    return total / (a.size // max(total.size, 1))


def _cumsum(a: Any, axis: int | None = None) -> Any:
    sums = np.moveaxis(a.ravel() if axis is None else a, axis or 0, 0)
    step = 1
    while step < len(sums):
        sums = np.concatenate([sums[:step], sums[step:] + sums[:-step]])
        step *= 2
    return np.moveaxis(sums, 0, axis or 0)


def _diff(a: Any, *, axis: int = -1) -> Any:
    rows = np.moveaxis(a, axis, 0)
    return np.moveaxis(rows[1:] - rows[:-1], 0, axis)


def _dot(a: Any, b: Any) -> Any:
    if np.ndim(b) > 2 and np.ndim(a) > 1:
        raise TypeError("numpy.dot does not take stacks of interval matrices; use @")
    return np.matmul(a, b) if np.ndim(a) and np.ndim(b) else np.multiply(a, b)


def _outer(a: Any, b: Any) -> Any:
    # Left to numpy, a list of exact numbers would be rounded.
    left, right = (np.array(x, dtype=object) if isinstance(x, list | tuple) else x for x in (a, b))
    return np.reshape(left, (-1, 1)) * np.ravel(right)


def _clip(a: Any, a_min: Any = None, a_max: Any = None) -> Any:
    for ufunc, bound, absent in ((np.maximum, a_min, -math.inf), (np.minimum, a_max, math.inf)):
        if not (bound is None or (isinstance(bound, float) and bound == absent)):
            a = ufunc(a, bound)
    return np.positive(a)


def _norm(x: Any, *, axis: Axes = None, keepdims: bool = False) -> Any:
    return np.sqrt(fold("add", x**2, axis, keepdims=keepdims))


def _diag(v: Any, k: int = 0) -> Any:
    if v.ndim == 2:
        return np.diagonal(v, k)
    if v.ndim != 1:
        raise InputError(f"diag needs a vector or a matrix, not the shape {v.shape}")
    return np.concatenate([[0.0], v])[np.diag(np.arange(1, len(v) + 1), k)]


def _polyval(p: Any, x: Any) -> Any:
    """Horner's rule. The start is an interval, so that no step is left to plain floats."""
    total = np.zeros_like(x if hasattr(x, "_apply") else p, shape=np.shape(x))
    for coefficient in p:
        total = total * x + coefficient
    return total


COMPOSED: dict[Any, Callable[..., Any]] = {
    np.shape: lambda a: a.shape,
    np.ndim: lambda a: a.ndim,
    np.size: lambda a, axis=None: a.size if axis is None else a.shape[axis],
    # No order argument: "K" and "A" follow the memory layout, which the lower and upper ends need not share.
    np.ravel: lambda a: a.ravel(),
    np.reshape: lambda a, shape: a.reshape(shape),
    np.atleast_1d: lambda a: a._rearrange(np.atleast_1d, a),
    np.atleast_2d: lambda a: a._rearrange(np.atleast_2d, a),
    np.sum: functools.partial(fold, "add"),
    np.prod: functools.partial(fold, "multiply"),
    **dict.fromkeys((np.min, np.amin), functools.partial(fold, "minimum")),
    **dict.fromkeys((np.max, np.amax), functools.partial(fold, "maximum")),
    np.mean: mean,
    np.cumsum: _cumsum,
    np.diff: _diff,
    np.dot: _dot,
    np.outer: _outer,
    np.clip: _clip,
    np.trace: lambda a: fold("add", np.diagonal(a), -1),
    np.diag: _diag,
    np.zeros_like: lambda a, *, shape=None: a._apply("positive", np.zeros(a.shape if shape is None else shape)),
    np.polyval: _polyval,
    np.linalg.norm: _norm,
}
"""What stands in for each of the other supported functions."""
