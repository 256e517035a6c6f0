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
from ..construction import exact_exponents
from ..core import Interval
from .slopes import POLYNOMIAL, SLOPES


class Expansion(ArrayProtocol["Expansion"]):
    """An array-valued function of a point x in a box, expanded about a point c of the box.

    Wherever an entry is defined, it lies in `value` and equals a + g·(x − c), for some a in both `centre` and `value`
    and some g in `gradient`. The gradient has a last axis over the entries of x. It is None for a constant.
    `origin` identifies x and c, so that expansions from different calls are never mixed.
    """

    __slots__ = ("centre", "gradient", "origin", "value")
    _RANK = 1

    def __init__(self, value: Interval, centre: Interval, gradient: Any = None, origin: object = None) -> None:
        self.value, self.centre, self.gradient, self.origin = value, centre, gradient, origin

    @property
    def shape(self) -> tuple[int, ...]:
        return self.value.shape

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
        values: list[Any] = [part.value for part in parts]
        centres: list[Any] = [part.centre for part in parts]
        if name == "power" and not _holds_intervals(operands[1]):
            values[1] = centres[1] = operands[1]  # an exact exponent, which may be an integer
        value, centre = Interval._apply(name, *values), Interval._apply(name, *centres)
        if (origin := shared_origin(*parts)) is None:
            return Expansion(value, value)
        if name == "matmul":
            return Expansion(value, centre, _product_gradient(parts[0], parts[1], value.shape), origin)
        slopes = [Interval(slope) for slope in SLOPES[name](value, *values)]
        terms = [s[..., None] * p.gradient for s, p in zip(slopes, parts, strict=True) if p.gradient is not None]
        gradient: Any = functools.reduce(operator.add, terms)
        gradient = np.broadcast_to(gradient, value.shape + gradient.shape[-1:])
        if name not in POLYNOMIAL:
            regular = np.isfinite(slopes[0].lo) & np.isfinite(slopes[0].hi) & ~value.is_empty
            if not regular.all():  # start afresh from the plain enclosure, as for an interval constant
                centre = Interval._rearrange(functools.partial(np.where, regular), centre, value)
                gradient = np.where(np.expand_dims(regular, -1), gradient, 0.0)
        return Expansion(value, centre, gradient, origin)

    @staticmethod
    def _rearrange(function: Callable[..., Any], *operands: Any) -> Expansion:
        parts = [expansion(operand) for operand in operands]
        value = Interval._rearrange(function, *(part.value for part in parts))
        if (origin := shared_origin(*parts)) is None:
            return Expansion(value, value)
        width = next(part.gradient.shape[-1] for part in parts if part.gradient is not None)
        # Rearranging the entries' serial numbers tells which rows of the gradients to pick.
        starts = np.cumsum([0, *(part.size for part in parts)])
        source = function(*(starts[i] + np.arange(part.size).reshape(part.shape) for i, part in enumerate(parts)))
        rows = [np.zeros((p.size, width)) if p.gradient is None else p.gradient.reshape(p.size, width) for p in parts]
        centres = [part.centre.ravel() for part in parts]

        def pick(*ends: Any) -> Any:
            return (ends[0] if len(ends) == 1 else np.concatenate(ends))[source]

        return Expansion(value, Interval._rearrange(pick, *centres), Interval._rearrange(pick, *rows), origin)

    def _decide(self, relation: str, other: object) -> Mask:
        right = expansion(other).value if _holds_intervals(other) else other
        answer = self.value.possibly(relation, right)
        if np.any(answer != self.value.certainly(relation, right)):
            raise InputError(
                f"a comparison ({relation}) in f cannot be decided over the whole box; write f with abs, np.minimum, "
                "np.maximum or np.sign, or call mean_value_form for each branch"
            )
        return answer

    def __float__(self) -> NoReturn:
        raise TypeError("a float would drop the width; in f, use numpy's functions, not math's, and np.stack to join")

    def __getattr__(self, name: str) -> Callable[[], Expansion]:
        # On an object array, such as np.array([x[0], x[1]]), the ufunc np.exp calls each entry's method exp.
        if name not in SLOPES:
            raise AttributeError(f"the argument of f has no attribute {name!r}; use operators and numpy's functions")
        return functools.partial(self._apply, name, self)


def shared_origin(*parts: Expansion) -> object:
    """The origin of all the parts that are not constants, or None if there are none."""
    origins = {part.origin for part in parts} - {None}
    if len(origins) > 1:
        raise InputError("f uses the argument of another call of f; put all the variables in one box, and keep none")
    return next(iter(origins), None)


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
    constant = Interval(value)
    return Expansion(constant, constant)


def _product_gradient(left: Expansion, right: Expansion, shape: tuple[int, ...]) -> Any:
    """dA @ B + A @ dB, with the entries of x as one more stacking axis, just before the rows."""
    a, b = left[None] if left.ndim == 1 else left, right[:, None] if right.ndim == 1 else right
    terms = []
    if a.gradient is not None:
        terms.append(np.moveaxis(a.gradient, -1, -3) @ b.value[..., None, :, :])
    if b.gradient is not None:  # side by side, the matrices dB make one large product
        *stack, inner, columns, width = b.gradient.shape
        wide = a.value @ b.gradient.reshape(*stack, inner, columns * width)
        terms.append(np.moveaxis(wide.reshape(*wide.shape[:-1], columns, width), -1, -3))
    total = functools.reduce(operator.add, terms)
    return np.moveaxis(total, -3, -1).reshape(*shape, total.shape[-3])
