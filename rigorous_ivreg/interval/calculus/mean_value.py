"""The mean value form (proofs/mean-value-form.md, M3 and M4)."""

import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ...numerics.chunks import Ends
from ..core import Interval
from .evaluation import Evaluator

MAX_PIECES = 1_000_000


def mean_value_form(f: Callable[[Any], Any], box: object, *, subdivisions: int = 1) -> Interval:
    """Enclose the range of `f` over `box` by f(c) + J (box − c), intersected with the plain interval evaluation.

    c is the midpoint, and J encloses the Jacobian over the box. Points at which `f` is not defined are left out, and
    kinks, jumps and poles cost only tightness.

    Parameters
    ----------
    f
        A function of one array shaped like `box`, written with the operators and numpy functions that `Interval`
        supports. It returns a scalar, an array or a list of them. It may use `Interval` constants.
    box
        An `Interval` of any shape.
    subdivisions
        Cut each bounded side of positive width into this many equal parts, and join the pieces' results. One
        call of `f` serves many pieces.

    Returns
    -------
    Interval
        Shaped like the result of `f`.

    Raises
    ------
    InputError
        If `f` branches on a comparison that is not the same all over a piece, or there are over a million pieces.

    Examples
    --------
    >>> mean_value_form(lambda x: x - x, Interval(0, 1))
    Interval([0, 0])
    >>> mean_value_form(lambda x: x * (1 - x), Interval(0, 1), subdivisions=4)
    Interval([0, 0.296875])
    """
    evaluator = Evaluator(f, "mean_value_form", whole := Interval(box))
    if not isinstance(subdivisions, numbers.Integral) or subdivisions < 1:
        raise InputError(f"subdivisions is {subdivisions!r}; give a whole number, 1 or more")
    if whole.is_empty.any():
        return Interval.empty(evaluator.shape_of_result())
    lo, hi = np.array(np.inf), np.array(-np.inf)
    for pieces in _pieces(whole, int(subdivisions)):
        for found in evaluator.over(*pieces):
            lo, hi = np.minimum(lo, found.range.lo.min(axis=-1)), np.maximum(hi, found.range.hi.max(axis=-1))
    return Interval._from_ends(lo, hi)


def _pieces(box: Interval, parts: int) -> Iterator[Ends]:
    """Boxes that cover `box`, as rows. Neighbours share each computed cut, so rounding leaves no gap."""
    lo, hi = box.lo.ravel(), box.hi.ravel()
    sides = np.flatnonzero(np.isfinite(lo) & np.isfinite(hi) & (lo < hi))
    if parts == 1 or not sides.size:
        yield lo[None], hi[None]
        return
    if (count := parts ** min(sides.size, 64)) > MAX_PIECES:
        raise InputError(f"subdivisions gives {parts}**{sides.size} pieces, above {MAX_PIECES}; use fewer")
    share = np.linspace(0, 1, parts + 1)[:, None]
    with np.errstate(all="ignore"):
        cuts = np.sort(np.clip((1 - share) * lo[sides] + share * hi[sides], lo[sides], hi[sides]), axis=0)
    columns, step = np.arange(sides.size), max(1, MAX_PIECES // lo.size)
    for start in range(0, count, step):
        choices = np.column_stack(np.unravel_index(np.arange(start, min(start + step, count)), [parts] * sides.size))
        low, high = np.tile(lo, (len(choices), 1)), np.tile(hi, (len(choices), 1))
        low[:, sides], high[:, sides] = cuts[choices, columns], cuts[choices + 1, columns]
        yield low, high
