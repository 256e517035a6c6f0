"""numpy's operators, methods and protocols, written once for intervals and for intervals with derivatives."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, ClassVar, Generic, TypeVar, cast

import numpy as np

from ..numerics.binary64 import Mask
from .numpy_functions import COMPOSED, JOINING, REARRANGING, Axes, fold, mean

Plain = TypeVar("Plain")

_RELATIONS = {"less": "<", "less_equal": "<=", "greater": ">", "greater_equal": ">=", "equal": "==", "not_equal": "!="}
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!="}
_ALIASES = {"fabs": "absolute", "float_power": "power", "conjugate": "positive"}
_OPERAND_TYPES = (float, int, str, list, tuple, range, numbers.Number)


def _leader(operands: Any) -> ArrayProtocol[Any]:
    """The operand whose type can hold all the others."""
    return max((x for x in operands if isinstance(x, ArrayProtocol)), key=lambda x: x._RANK)


def _is_operand(value: object) -> bool:
    return isinstance(value, (ArrayProtocol, *_OPERAND_TYPES)) or hasattr(value, "__array__")


def _operator(name: str, reflected: bool = False) -> Callable[[ArrayProtocol[Plain], object], Plain]:
    def method(self: ArrayProtocol[Plain], other: object) -> Any:
        if not _is_operand(other):
            return NotImplemented
        leader = other if isinstance(other, ArrayProtocol) and other._RANK > self._RANK else self
        return leader._apply(name, other, self) if reflected else leader._apply(name, self, other)

    return method


def _comparison(relation: str) -> Callable[[ArrayProtocol[Any], object], Mask]:
    def method(self: ArrayProtocol[Any], other: object) -> Any:
        if not _is_operand(other):
            return NotImplemented
        if isinstance(other, ArrayProtocol) and other._RANK > self._RANK:
            return other._decide(_MIRRORED[relation], self)
        return self._decide(relation, other)

    return method


class ArrayProtocol(Generic[Plain]):
    """An immutable array, built on `shape`, `_apply`, `_rearrange` and `_decide`. Results have the type `Plain`."""

    __slots__ = ()
    __pandas_priority__ = 5000  # above a data frame's, so that pandas leaves mixed operations to this class
    _RANK: ClassVar[int]

    @property
    def shape(self) -> tuple[int, ...]:
        raise NotImplementedError

    @staticmethod
    def _apply(name: str, *operands: Any) -> Plain:
        """The ufunc of this name."""
        raise NotImplementedError

    @staticmethod
    def _rearrange(function: Callable[..., Any], *operands: Any) -> Plain:
        """A function of arrays that only moves, repeats or drops entries."""
        raise NotImplementedError

    def _decide(self, relation: str, other: object) -> Mask:
        raise NotImplementedError

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    def __len__(self) -> int:
        if not self.shape:
            raise TypeError("a scalar interval has no length")
        return self.shape[0]

    def __iter__(self) -> Iterator[Plain]:
        return (self[i] for i in range(len(self)))

    def __getitem__(self, index: Any) -> Plain:
        return self._rearrange(lambda array: array[index], self)

    @property
    def T(self) -> Plain:
        return self.transpose()

    def transpose(self, *axes: Any) -> Plain:
        """As `numpy.ndarray.transpose`."""
        return self._rearrange(lambda array: array.transpose(*axes), self)

    def reshape(self, *shape: Any) -> Plain:
        """As `numpy.ndarray.reshape`."""
        return self._rearrange(lambda array: array.reshape(*shape), self)

    def ravel(self) -> Plain:
        """As `numpy.ndarray.ravel`."""
        return self.reshape(-1)

    def sum(self, axis: Axes = None, *, keepdims: bool = False) -> Plain:
        """Enclose the sum, adding in pairs with directed rounding."""
        return cast(Plain, fold("add", self, axis, keepdims=keepdims))

    def prod(self, axis: Axes = None, *, keepdims: bool = False) -> Plain:
        """Enclose the product."""
        return cast(Plain, fold("multiply", self, axis, keepdims=keepdims))

    def min(self, axis: Axes = None, *, keepdims: bool = False) -> Plain:
        """The range of the smallest entry."""
        return cast(Plain, fold("minimum", self, axis, keepdims=keepdims))

    def max(self, axis: Axes = None, *, keepdims: bool = False) -> Plain:
        """The range of the largest entry."""
        return cast(Plain, fold("maximum", self, axis, keepdims=keepdims))

    def mean(self, axis: Axes = None, *, keepdims: bool = False) -> Plain:
        """Enclose the mean."""
        return cast(Plain, mean(self, axis, keepdims=keepdims))

    def sigmoid(self) -> Plain:
        """Enclose 1 / (1 + exp(−x)), as `scipy.special.expit(x)` also does."""
        return self._apply("expit", self)

    def fma(self, factor: object, addend: object) -> Plain:
        """Enclose x · factor + addend, with one rounding."""
        return cast(Plain, _leader([self, factor, addend])._apply("fma", self, factor, addend))

    def round_half_away(self) -> Plain:
        """Enclose the nearest integer, with ties going away from zero; `numpy.rint` sends them to even."""
        return self._apply("round_half_away", self)

    def __neg__(self) -> Plain:
        return self._apply("negative", self)

    def __pos__(self) -> Plain:
        return self._apply("positive", self)

    def __abs__(self) -> Plain:
        return self._apply("absolute", self)

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", reflected=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", reflected=True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", reflected=True)
    __matmul__, __rmatmul__ = _operator("matmul"), _operator("matmul", reflected=True)
    __pow__ = _operator("power")

    def __rpow__(self, base: object) -> Plain:
        # Python 3.11's Fraction.__pow__ rounds itself to a float before it defers. Take the exact base from its frame.
        caller = sys._getframe().f_back
        if caller is not None and caller.f_code is Fraction.__pow__.__code__:
            base = caller.f_locals[caller.f_code.co_varnames[0]]
        return self._apply("power", base, self) if _is_operand(base) else NotImplemented

    __lt__, __le__, __gt__, __ge__ = _comparison("<"), _comparison("<="), _comparison(">"), _comparison(">=")
    __eq__: Any = _comparison("==")
    __ne__: Any = _comparison("!=")

    def __bool__(self) -> bool:
        return bool(self._decide("!=", 0.0))

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__
        if not any(getattr(sys.modules.get(module), name, None) is ufunc for module in ("numpy", "scipy.special")):
            return NotImplemented
        if method != "__call__" or options:
            raise TypeError(f"{name} takes intervals only in a plain call with no options; for a += x write a = a + x")
        leader = _leader(inputs)
        if relation := _RELATIONS.get(name):
            left, right = inputs
            return leader._decide(relation, right) if leader is left else leader._decide(_MIRRORED[relation], left)
        return leader._apply(_ALIASES.get(name, name), *inputs)

    def __array_function__(self, function: Any, types: Any, args: tuple[Any, ...], options: dict[str, Any]) -> Any:
        if function in COMPOSED:
            return COMPOSED[function](*args, **options)
        if function is np.where and len(args) == 3:
            condition = args[0] != 0 if isinstance(args[0], ArrayProtocol) else args[0]
            return _leader(args)._rearrange(lambda x, y: np.where(condition, x, y), *args[1:])
        # An out or dtype argument could round the ends, and a positional one would follow the axis.
        if args and not options.keys() & {"out", "dtype"}:
            first, *rest = args
            if function in JOINING and len(rest) <= 1:
                parts = list(first)
                return _leader([self, *parts])._rearrange(lambda *ends: function(ends, *rest, **options), *parts)
            if function in REARRANGING and first is self and len(rest) <= 2:
                return self._rearrange(lambda end: function(end, *rest, **options), self)
        raise TypeError(f"numpy.{function.__name__} has no interval version with these arguments; use operators")
