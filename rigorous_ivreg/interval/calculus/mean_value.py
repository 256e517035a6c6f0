"""The mean value form (proofs/mean-value-form.md, M3 and M4)."""

import itertools
import numbers
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ..core import Interval
from .differentiation import Expansion, expansion, shared_origin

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
        Cut each bounded side of positive width into this many equal parts, and call `f` once on each piece.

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
    if not callable(f):
        raise InputError(f"f is a {type(f).__name__}, not a function; call mean_value_form(f, box)")
    if not isinstance(subdivisions, numbers.Integral) or subdivisions < 1:
        raise InputError(f"subdivisions is {subdivisions!r}; give a whole number, 1 or more")
    whole = Interval(box)
    if whole.is_empty.any():  # a box with an empty side has no points, and f only tells the shape
        nothing = Interval.empty(whole.shape)
        return Interval.empty(expansion(f(Expansion(nothing, nothing))).shape)
    identity = Interval(np.eye(whole.size)).reshape(*whole.shape, whole.size)
    enclosures = (_enclose(f, piece, identity) for piece in _pieces(whole, int(subdivisions)))
    total = next(enclosures)
    for enclosure in enclosures:
        if enclosure.shape != total.shape:
            raise InputError(f"f returned the shapes {total.shape} and {enclosure.shape}; it must keep to one")
        total = total.hull(enclosure)
    return total


def _enclose(f: Callable[[Any], Any], box: Interval, identity: Interval) -> Interval:
    # The midpoint of a half-line is the largest double, at which nearly every f overflows.
    centre = Interval(np.where(np.isfinite(box.width), box.mid, np.clip(0.0, box.lo, box.hi)))
    argument = Expansion(box, centre, identity, origin=object())
    returned = f(argument)
    if returned is None:
        raise InputError("f returned None; it must return its value")
    result = expansion(returned)
    shared_origin(argument, result)
    if result.gradient is None:
        return result.value
    spread: Interval = (result.gradient * (box - centre).ravel()).sum(axis=-1)
    return result.value.intersection(result.centre + spread)


def _pieces(box: Interval, parts: int) -> Iterator[Interval]:
    """Boxes that cover `box`. Neighbours share each computed cut, so rounding leaves no gap."""
    lo, hi = box.lo.ravel(), box.hi.ravel()
    sides = np.flatnonzero(np.isfinite(lo) & np.isfinite(hi) & (lo < hi))
    if parts == 1 or not sides.size:
        yield box
        return
    if parts ** min(sides.size, 64) > MAX_PIECES:
        raise InputError(f"subdivisions gives {parts}**{sides.size} pieces, above {MAX_PIECES}; use fewer")
    share = np.linspace(0, 1, parts + 1)[:, None]
    with np.errstate(all="ignore"):
        cuts = np.sort(np.clip((1 - share) * lo[sides] + share * hi[sides], lo[sides], hi[sides]), axis=0)
    columns = np.arange(sides.size)
    for choice in itertools.product(range(parts), repeat=sides.size):
        low, high = lo.copy(), hi.copy()
        low[sides], high[sides] = cuts[choice, columns], cuts[np.add(choice, 1), columns]
        yield Interval._from_ends(low, high).reshape(box.shape)
