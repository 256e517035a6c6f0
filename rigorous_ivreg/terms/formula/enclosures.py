"""Enclose an expression at many rows at once, or over a box of inputs (proofs/design.md, D6)."""

from __future__ import annotations

import functools
import operator
from collections.abc import Callable, Mapping

import numpy as np
from flint import arb

from ...interval import Interval
from ...numerics.arb_bridge import working_precision
from ...numerics.binary64 import Mask
from .calls import constant
from .point_values import LOG_BASES
from .tree import Node

Doubt = Callable[[Mask], None]
"""It is told where an argument is not proved to lie in its function's domain."""


def enclose(node: Node, columns: Mapping[str, Interval], doubt: Doubt) -> Interval:
    """The values of the expression wherever it is defined."""
    match node.op:
        case "column":
            return columns[node.text]
        case "number":
            return Interval(node.text)
        case "pi":
            with working_precision(128):
                return Interval.from_arb(arb.pi())
    return combined(node, [enclose(arg, columns, doubt) for arg in node.args], doubt)


def combined(node: Node, args: list[Interval], doubt: Doubt) -> Interval:
    """One operation, on enclosures of its arguments."""
    x = args[0]
    match node.op:
        case "sum":
            return functools.reduce(operator.add, args)
        case "neg":
            return -x
        case "*":
            return x * args[1]
        case "/":
            doubt(args[1].mig == 0)
            return x / args[1]
        case "**":
            exponent = constant(node.args[1])
            if exponent is not None and exponent.denominator == 1:
                doubt((x.mig == 0) & (exponent < 0))
                return x ** int(exponent)
            doubt(x.lo < 0 if exponent is not None and exponent > 0 else x.lo <= 0)
            return x ** args[1]
    if node.calls("sqrt", *LOG_BASES):
        doubt(x.lo < 0 if node.text == "sqrt" else x.lo <= 0)
    return x if node.text == "I" else getattr(np, node.text)(x)
