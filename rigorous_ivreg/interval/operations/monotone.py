"""Elementary functions whose range is found at the ends of an interval (proofs/interval-arithmetic.md, A5)."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from flint import arb

from ...numerics.arb_bridge import working_precision
from ...numerics.chunks import Ends, one_by_one
from .arithmetic import absolute
from .compiled import with_loops
from .point_values import EMPTY, FIRST_PRECISION, LINE, Pair, enclose

SATURATION = 2048.0
"""Beyond ± this argument, the doubles next to an exponential or hyperbolic function no longer change."""

_POSITIVE = (0.0, math.inf)
_UNIT = (-1.0, 1.0)


@dataclass(frozen=True)
class _Monotone:
    function: Callable[[arb], arb]
    domain: Pair = LINE
    limits: Pair = LINE
    saturates: bool = False
    diverges: bool = False  # it rises from −inf at the left end of the domain to +inf at the right end
    falls: bool = False

    def __call__(self, x: Ends) -> Ends:
        with working_precision(FIRST_PRECISION):
            return one_by_one(self._range, *x)

    def _range(self, lo: float, hi: float) -> Pair:
        left, right = self.domain
        lo, hi = max(lo, left), min(hi, right)
        if lo > hi or (self.diverges and (hi == left or lo == right)):
            return EMPTY
        if lo == hi:
            return self._at(lo)
        return (self._at(hi)[0], self._at(lo)[1]) if self.falls else (self._at(lo)[0], self._at(hi)[1])

    def _at(self, x: float) -> Pair:
        if self.diverges and x in self.domain:
            limit = -math.inf if x == self.domain[0] else math.inf
            return limit, limit
        point = arb(max(-SATURATION, min(x, SATURATION)) if self.saturates else x)
        return enclose(lambda: self.function(point), self.limits)


_cosh_of_positive = _Monotone(arb.cosh, limits=(1.0, math.inf), saturates=True)
_acosh = _Monotone(lambda x: x.acosh() if x.is_finite() else x, (1.0, math.inf), _POSITIVE)

_IN_ARB: dict[str, Callable[..., Ends]] = {
    "exp": _Monotone(arb.exp, limits=_POSITIVE, saturates=True),
    "exp2": _Monotone(lambda x: arb(2) ** x, limits=_POSITIVE, saturates=True),
    "expm1": _Monotone(arb.expm1, limits=(-1.0, math.inf), saturates=True),
    "log": _Monotone(arb.log, _POSITIVE, diverges=True),
    "log2": _Monotone(lambda x: x.log_base(2), _POSITIVE, diverges=True),
    "log10": _Monotone(lambda x: x.log_base(10), _POSITIVE, diverges=True),
    "log1p": _Monotone(arb.log1p, (-1.0, math.inf), diverges=True),
    "arcsin": _Monotone(arb.asin, _UNIT),
    "arccos": _Monotone(arb.acos, _UNIT, _POSITIVE, falls=True),
    "arctan": _Monotone(arb.atan),
    "sinh": _Monotone(arb.sinh, saturates=True),
    "cosh": lambda x: _cosh_of_positive(absolute(x)),
    "tanh": _Monotone(arb.tanh, limits=_UNIT, saturates=True),
    "arcsinh": _Monotone(arb.asinh, diverges=True),
    "arccosh": _acosh,
    "arctanh": _Monotone(arb.atanh, _UNIT, diverges=True),
    "expit": _Monotone(lambda x: 1 / (1 + (-x).exp()), limits=(0.0, 1.0), saturates=True),
}
MONOTONE = with_loops(_IN_ARB)
"""C has the exponentials (proofs/native.md, N6), the logarithms (N7) and arctan (N9)."""
