"""Set operations and comparisons on ends. None of them rounds, so ends may also be arrays of exact numbers."""

from collections.abc import Callable

import numpy as np

from ...errors import InputError
from ...numerics.binary64 import Mask
from ...numerics.chunks import Ends
from ...numerics.exact import position

_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}

# Whether some point of [a, b] and some point of [c, d] are so related, if neither is empty.
_POSSIBLE: dict[str, Callable[..., Mask]] = {
    "<": lambda a, b, c, d: a < d,
    "<=": lambda a, b, c, d: (a <= d) & (d > -np.inf),
    ">": lambda a, b, c, d: b > c,
    ">=": lambda a, b, c, d: (b >= c) & (c < np.inf),
    "==": lambda a, b, c, d: (a <= d) & (b >= c) & (d > -np.inf) & (c < np.inf),
    "!=": lambda a, b, c, d: (a < d) | (b > c),
}


def hull(x: Ends, y: Ends) -> Ends:
    """The smallest interval around both."""
    return np.minimum(x[0], y[0]), np.maximum(x[1], y[1])


def intersection(x: Ends, y: Ends) -> Ends:
    """The common part."""
    lo, hi = np.maximum(x[0], y[0]), np.minimum(x[1], y[1])
    return np.where(lo > hi, np.inf, lo), np.where(lo > hi, -np.inf, hi)


def subset(x: Ends, y: Ends) -> Mask:
    """Whether x lies in y. An infinite number lies in no interval."""
    inside: Mask = (y[0] <= x[0]) & (x[1] <= y[1]) & (x[0] < np.inf) & (x[1] > -np.inf)
    return inside | (x[0] > x[1])


def interior(x: Ends, y: Ends) -> Mask:
    """Whether x lies in y and touches neither of its finite ends."""
    inside: Mask = ((y[0] < x[0]) | (y[0] == -np.inf)) & ((x[1] < y[1]) | (y[1] == np.inf))
    return (inside & subset(x, y)) | (x[0] > x[1])


def ends_below(x: Ends, y: Ends, strict: bool) -> Mask:
    """IEEE 1788's less and strictLess. Equal infinite ends pass both, and an empty set is below only another."""
    below: Mask = (x[0] <= y[0]) & (x[1] <= y[1])
    if strict:
        below = below & ((x[0] < y[0]) | (x[0] == -np.inf)) & ((x[1] < y[1]) | (y[1] == np.inf))
        below = below & (y[1] > -np.inf) & (x[0] < np.inf)
    x_empty, y_empty = x[0] > x[1], y[0] > y[1]
    return (below & ~x_empty & ~y_empty) | (x_empty & y_empty)


def possibly(relation: str, x: Ends, y: Ends) -> Mask:
    """Whether the relation holds for some pair of points. y may be an infinite number."""
    return _POSSIBLE[_checked(relation)](*x, *y) & (x[0] <= x[1]) & (y[0] <= y[1])


def certainly(relation: str, x: Ends, y: Ends) -> Mask:
    """Whether the relation holds for every pair of points."""
    return np.logical_not(possibly(_OPPOSITE[_checked(relation)], x, y))


def decide(relation: str, x: Ends, y: Ends) -> Mask:
    """The answer that all pairs of points give, or an error if there is none."""
    answer = possibly(relation, x, y)
    if np.any(undecided := answer != certainly(relation, x, y)):
        raise InputError(
            f"x {relation} y cannot be decided for interval{position(np.argwhere(undecided)[0])}; use "
            f"x.certainly('{relation}', y) or x.possibly('{relation}', y), or x.equals(y) to compare sets"
        )
    return answer


def _checked(relation: str) -> str:
    if not isinstance(relation, str) or relation not in _OPPOSITE:
        raise InputError(f"the first argument must be a relation: one of {', '.join(map(repr, _OPPOSITE))}")
    return relation
