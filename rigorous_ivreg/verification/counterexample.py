"""What a search finds, and its text, which is Python that can be pasted into a test."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..interval import Interval
from ..results.summary import printable

PROBLEM_NAMES = ("X", "lower", "upper")
_IMPORTS = {
    "Decimal(": "from decimal import Decimal",
    "Fraction(": "from fractions import Fraction",
    "np.": "import numpy as np",
    "ri.": "import rigorous_ivreg as ri",
}


@dataclass(frozen=True, eq=False)
class Counterexample:
    """Arguments on which a function fails, why, and the outcomes or point that prove it, unless it raised.

    Its text is Python that assigns the same values, after the imports that they need.

    Attributes
    ----------
    names
        One for each argument.
    expected
        For a regression problem, the tightest doubles that bound the coefficients: (lower, upper).
    """

    arguments: tuple[Any, ...]
    reason: str
    witness: Any = None
    names: tuple[str, ...] = PROBLEM_NAMES
    expected: tuple[list[float], list[float]] | None = None

    def __str__(self) -> str:
        values = dict(zip(self.names, self.arguments, strict=False))
        if self.expected is not None:
            values |= zip(("coef_lower", "coef_upper"), self.expected, strict=True)
        if self.witness is not None:
            values["witness"] = self.witness
        comments = [f"# {printable(line)}" for line in self.reason.splitlines()]
        lines = [f"{name} = {_literal(value)}" for name, value in values.items()]
        imports = [statement for use, statement in _IMPORTS.items() if any(use in line for line in lines)]
        return "\n".join([*comments, *imports, *lines])


def _literal(value: Any) -> str:
    if isinstance(value, Interval):
        return f"ri.Interval({_literal(value.lo.tolist())}, {_literal(value.hi.tolist())})"
    if isinstance(value, np.ndarray):
        return f"np.array({_literal(value.tolist())})"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, float) and not math.isfinite(value):
        return str(value).replace("inf", "np.inf").replace("nan", "np.nan")
    return repr(value.item() if isinstance(value, np.generic) else value)
