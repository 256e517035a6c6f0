"""Forward differentiation in interval arithmetic (proofs/mean-value-form.md, M2)."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np

from ...errors import InputError
from ...numerics.binary64 import Mask
from ..array_protocol import ArrayProtocol
from ..construction import exact_exponents, exact_points, require_broadcast
from ..core import Interval
from ..operations import relations
from ..operations.products import TERMWISE_LIMIT, matmul_ends, product_shape
from .branches import Call, undecided
from .domains import DOMAINS
from .slopes import POLYNOMIAL, SLOPES

UNKNOWN, DEFINED, REGULAR = np.arange(3, dtype=np.int8)
"""What is proved of an entry all over a piece (M6). Where it is regular, its gradient bounds its differences."""


class Expansion(ArrayProtocol["Expansion"]):
    """An array-valued function of a point x in a box, expanded about a point c of the box, for many boxes at once.

    Wherever an entry is defined, it lies in `value` and equals a + g·(x − c), for some a in both `centre` and `value`
    and some g in `gradient`. `value`, `centre` and `grade` have a last axis over the boxes, which f never sees, and
    which has length 1 for a constant. The gradient has one more, over the entries of x; None stands for zero.
    `origin` is the call of f that it belongs to, so that expansions from different calls are never mixed.
    """

    __slots__ = ("centre", "grade", "gradient", "origin", "value")
    _RANK = 1

    def __init__(
        self, value: Interval, centre: Interval, grade: Any, gradient: Any = None, origin: Call | None = None
    ) -> None:
        self.value, self.centre, self.gradient, self.origin = value, centre, gradient, origin
        self.grade = np.broadcast_to(grade, value.shape)
        if origin is not None:
            origin.footprint = max(origin.footprint, self.size * (1 if gradient is None else gradient.shape[-1]))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.value.shape[:-1]

    @staticmethod
    def _apply(name: str, *operands: Any) -> Expansion:
        if name == "power" and _is_nested(operands[1]) and _holds_intervals(operands[1]):
            base, (plain, exponents) = operands[0], _exact_entries(operands[1])
            real = Expansion._apply(name, base, expansion(operands[1]))
            # An exact integer takes negative bases, and must not lose them by being stacked with intervals.
            return Expansion._rearrange(
                functools.partial(np.where, plain), Expansion._apply(name, base, exponents), real
            )
        parts = [expansion(operand) for operand in operands]
        if name == "matmul":
            return _product(*parts)
        require_broadcast(*(part.shape for part in parts))
        values: list[Any] = [part.value for part in parts]
        centres: list[Any] = [part.centre for part in parts]
        if name == "power" and not _holds_intervals(operands[1]):  # an exact exponent, which may be an integer
            values[1] = centres[1] = exact_exponents(operands[1])[..., None] if parts[1].shape else operands[1]
        value, origin = Interval._apply(name, *values), shared_origin(*parts)
        grade = functools.reduce(np.minimum, (part.grade for part in parts))
        if name in DOMAINS:
            grade = np.where(DOMAINS[name](value, *values), grade, UNKNOWN)
        if all(part.gradient is None for part in parts):
            return Expansion(value, value, grade, origin=origin)
        centre, slopes = Interval._apply(name, *centres), SLOPES[name](value, *values)
        terms = [_chained(s, p.gradient) for s, p in zip(slopes, parts, strict=True) if p.gradient is not None]
        gradient = _broadcast(functools.reduce(operator.add, terms), value.shape + terms[0].shape[-1:])
        if name not in POLYNOMIAL:
            regular = np.isfinite(slopes[0].lo) & np.isfinite(slopes[0].hi) & ~value.is_empty
            if not regular.all():  # start afresh from the plain enclosure, as for an interval constant
                centre = Interval._rearrange(functools.partial(np.where, regular), centre, value)
                gradient = np.where(np.expand_dims(regular, -1), gradient, 0.0)
                grade = np.where(regular, grade, np.minimum(grade, DEFINED))
        return Expansion(value, centre, grade, gradient, origin)

    @staticmethod
    def _rearrange(function: Callable[..., Any], *operands: Any) -> Expansion:
        parts = [expansion(operand) for operand in operands]
        origin, boxes = shared_origin(*parts), max(part.value.shape[-1] for part in parts)
        # Rearranging the entries' serial numbers tells which rows to pick.
        starts = np.cumsum([0, *(part.size for part in parts)])
        source = function(*(starts[i] + np.arange(part.size).reshape(part.shape) for i, part in enumerate(parts)))

        def pick(*arrays: Any, tail: tuple[int, ...] = (boxes,)) -> Any:
            rows = [_broadcast(a, p.shape + tail).reshape(p.size, *tail) for a, p in zip(arrays, parts, strict=True)]
            return (rows[0] if len(rows) == 1 else np.concatenate(rows))[source]

        value, grade = Interval._rearrange(pick, *(p.value for p in parts)), pick(*(p.grade for p in parts))
        width = next((part.gradient.shape[-1] for part in parts if part.gradient is not None), None)
        if width is None:
            return Expansion(value, value, grade, origin=origin)
        gradients = (0.0 if part.gradient is None else part.gradient for part in parts)
        gradient = Interval._rearrange(functools.partial(pick, tail=(boxes, width)), *gradients)
        return Expansion(value, Interval._rearrange(pick, *(p.centre for p in parts)), grade, gradient, origin)

    def _decide(self, relation: str, other: object) -> Mask:
        if _holds_intervals(other):
            parts = [self, expansion(other)]
            right = parts[1].value.lo, parts[1].value.hi
        else:
            parts, points = [self], exact_points(other, "other")[..., None]
            right = points, points
        require_broadcast(self.shape, right[0].shape[:-1])
        left = self.value.lo, self.value.hi
        possible, certain = relations.possibly(relation, left, right), relations.certainly(relation, left, right)
        if (call := shared_origin(*parts)) is None:
            if (possible != certain).any():
                raise undecided(relation)
            return possible[..., 0][()]
        for part in parts:
            call.compared_defined = call.compared_defined & (part.grade >= DEFINED).all(axis=tuple(range(part.ndim)))
        return call.answer(relation, possible, certain)

    def __float__(self) -> NoReturn:
        raise TypeError("a float would drop the width; in f, use numpy's functions, not math's, and np.stack to join")

    def __getattr__(self, name: str) -> Callable[[], Expansion]:
        # On an object array, such as np.array([x[0], x[1]]), the ufunc np.exp calls each entry's method exp.
        if name not in SLOPES:
            raise AttributeError(f"the argument of f has no attribute {name!r}; use operators and numpy's functions")
        return functools.partial(self._apply, name, self)


def shared_origin(*parts: Expansion) -> Call | None:
    """The origin of all the parts that are not constants, or None if there are none."""
    origins = {part.origin for part in parts} - {None}
    if len(origins) > 1:
        raise InputError("f uses the argument of another call of f; put all the variables in one box, and keep none")
    return next(iter(origins), None)


def _chained(slope: Any, gradient: Interval) -> Interval:
    if isinstance(slope, int) and abs(slope) == 1:
        return gradient if slope == 1 else -gradient
    return Interval(slope)[..., None] * gradient


def _broadcast(array: Any, shape: tuple[int, ...]) -> Any:
    return array if array.shape == shape else np.broadcast_to(array, shape)


def _is_nested(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.dtype == object)


def _items(nested: Any) -> list[Any]:
    return list(nested.flat if isinstance(nested, np.ndarray) else nested)


def _holds_intervals(value: object) -> bool:
    return isinstance(value, ArrayProtocol) or (_is_nested(value) and any(map(_holds_intervals, _items(value))))


def _exact_entries(value: Any) -> tuple[Mask, Any]:
    """Where nested sequences hold plain numbers, and those numbers, with 1 in place of each interval."""
    if isinstance(value, ArrayProtocol):
        return np.zeros(value.shape, dtype=bool), np.ones(value.shape)
    if not _holds_intervals(value):
        numbers = exact_exponents(value)
        return np.ones(numbers.shape, dtype=bool), numbers
    shape = expansion(value).shape
    plain, entries = zip(*map(_exact_entries, _items(value)), strict=True)
    return np.stack(plain).reshape(shape), np.stack(entries).reshape(shape)


def expansion(value: Any) -> Expansion:
    """An expansion, a constant, or nested sequences of them, as one expansion."""
    if isinstance(value, Expansion):
        return value
    if _is_nested(value) and _holds_intervals(value):
        stacked = Expansion._rearrange(lambda *ends: np.stack(ends), *_items(value))
        return stacked.reshape(value.shape + stacked.shape[1:]) if isinstance(value, np.ndarray) else stacked
    given = Interval(value)
    constant = Interval._from_ends(given.lo[..., None], given.hi[..., None])
    return Expansion(constant, constant, np.where(constant.lo > constant.hi, UNKNOWN, REGULAR))


def _product(left: Expansion, right: Expansion) -> Expansion:
    """A @ B, with the gradient dA @ B + A @ dB. The boxes, and the entries of x, become stacking axes."""
    origin, boxes = shared_origin(left, right), max(left.value.shape[-1], right.value.shape[-1])
    shape = (*product_shape(left.shape, right.shape), boxes)
    a, b = left[None] if left.ndim == 1 else left, right[:, None] if right.ndim == 1 else right

    def times(x: Any, y: Any) -> Any:
        ends = matmul_ends((x.lo, x.hi), (y.lo, y.hi), TERMWISE_LIMIT * boxes)  # the method that one box would get
        if origin is not None:
            origin.footprint = max(origin.footprint, min(ends[0].size * x.shape[-1] // boxes, TERMWISE_LIMIT))
        return Interval._from_ends(*ends)

    def stacked(x: Any) -> Any:
        return np.moveaxis(x, -1, -3)

    def product(x: Interval, y: Interval) -> Any:
        return np.moveaxis(times(stacked(x), stacked(y)), -3, -1).reshape(shape)

    rows, columns = (x.grade.min(axis=axis, keepdims=True, initial=REGULAR) for x, axis in ((a, -2), (b, -3)))
    value, grade = product(a.value, b.value), np.minimum(rows, columns).reshape(shape)
    terms = []  # each has the axes (..., box, entry of x, row, column)
    if a.gradient is not None:
        terms.append(times(np.moveaxis(a.gradient, (-2, -1), (-4, -3)), stacked(b.value)[..., None, :, :]))
    if b.gradient is not None:  # side by side, the matrices dB make one large product
        *stack, inner, count, _, width = b.gradient.shape
        wide = times(stacked(a.value), np.moveaxis(b.gradient, -2, -4).reshape(*stack, boxes, inner, count * width))
        terms.append(stacked(wide.reshape(*wide.shape[:-1], count, width)))
    if not terms:
        return Expansion(value, value, grade, origin=origin)
    total = functools.reduce(operator.add, terms)
    gradient = np.moveaxis(total, (-4, -3), (-2, -1)).reshape(*shape, total.shape[-3])
    return Expansion(value, product(a.centre, b.centre), grade, gradient, origin)
