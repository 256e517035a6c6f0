"""A short way from an operator to its C loop. On scalars, the general way costs several times as much as the loop.

It is taken only if no operand has labels or needs rounding, and only a fully decided result is kept. The loop
declines shapes that do not fit, so that error comes from the general way.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ..numerics import native
from ..numerics.environment import require_ieee_arithmetic

Kind = TypeVar("Kind")
Method = Callable[..., Any]

_OPERATORS = {"add": "add", "sub": "subtract", "mul": "multiply", "truediv": "divide"}
_NUMBERS = (float, int, np.float64)
_EXACT_INTEGERS = 1 << 53
_SMALL = 256  # a function of more entries may well leave one undecided, and would then run twice


def with_direct_calls(cls: type[Kind]) -> type[Kind]:
    """Put the short way in front of the operators and ufuncs of `Interval`, if the extension is there."""
    if native.extension is None:
        return cls
    lock, new = native.extension.lock, object.__new__

    def adopted(found: tuple[Any, ...] | None) -> Any:
        require_ieee_arithmetic()
        if not found or found[0]:
            return None
        result: Any = new(cls)
        _, result._lo, result._hi = found
        result._true = result._labels = None
        lock(result._lo, result._hi)
        return result

    def operator(general: Method, loop: native.Loop, reflected: bool) -> Method:
        def method(self: Any, other: Any) -> Any:
            if self._labels is not None:
                return general(self, other)
            if type(other) in _NUMBERS and abs(other) < _EXACT_INTEGERS:
                lo = hi = other
            elif issubclass(type(other), cls) and other._labels is None:
                lo, hi = other._lo, other._hi
            else:
                return general(self, other)
            result = adopted(loop(lo, hi, self._lo, self._hi) if reflected else loop(self._lo, self._hi, lo, hi))
            return general(self, other) if result is None else result

        return method

    def power(general: Method, loop: native.Loop) -> Method:
        def method(self: Any, n: Any) -> Any:
            plain = type(n) is int and 1 < n < _EXACT_INTEGERS and self._labels is None and self._lo.size <= _SMALL
            result = adopted(loop(self._lo, self._hi, n)) if plain else None
            return general(self, n) if result is None else result

        return method

    def ufuncs(general: Method, loops: dict[np.ufunc, native.Loop]) -> Method:
        def method(self: Any, ufunc: np.ufunc, how: str, *inputs: Any, **options: Any) -> Any:
            plain = ufunc in loops and how == "__call__" and not options and self._labels is None
            result = adopted(loops[ufunc](self._lo, self._hi)) if plain and self._lo.size <= _SMALL else None
            return general(self, ufunc, how, *inputs, **options) if result is None else result

        return method

    def replace(attribute: str, shortened: Callable[..., Method], *arguments: Any) -> None:
        setattr(cls, attribute, shortened(getattr(cls, attribute), *arguments))

    for symbol, name in _OPERATORS.items():
        replace(f"__{symbol}__", operator, native.loop(name), False)
        replace(f"__r{symbol}__", operator, native.loop(name), True)
    replace("__pow__", power, native.loop("integer_power"))
    named = {getattr(np, name, None): loop for name, loop in native.extension.loops.items()}
    replace("__array_ufunc__", ufuncs, {ufunc: loop for ufunc, loop in named.items() if ufunc and ufunc.nin == 1})
    return cls
