"""Move between doubles and arb's balls without losing an enclosure (proofs/floating-point.md, F5)."""

import contextlib
import math
import threading
from collections.abc import Iterator, Sequence

import numpy as np
from flint import arb, ctx, fmpq

from .ball import Ball
from .binary64 import ETA, UNIT
from .error_bounds import upper
from .exact import Number

_PRECISION_LOCK = threading.RLock()


@contextlib.contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """Set arb's precision, which all threads share, and give the caller's value back afterwards."""
    with _PRECISION_LOCK:
        saved = ctx.prec
        ctx.prec = bits
        try:
            yield
        finally:
            ctx.prec = saved


def to_fmpq(value: Number) -> fmpq:
    """A finite number as one of flint's rationals."""
    return fmpq(*value.as_integer_ratio())


def to_arb(value: Number) -> arb:
    """A ball around a number: exact for a double, at the working precision otherwise."""
    return arb(value) if isinstance(value, float) else arb(to_fmpq(value))


def arb_down(ball: arb) -> float:
    """A double at or below every point of `ball`. `float` rounds to nearest, so compare exactly and then step."""
    end = ball.lower()
    near = float(end)
    if math.isnan(near):
        return -math.inf
    return near if arb(near) <= end else math.nextafter(near, -math.inf)


def arb_up(ball: arb) -> float:
    """A double at or above every point of `ball`."""
    return -arb_down(-ball)


def ball_from_arb(entries: Sequence[arb], shape: tuple[int, ...]) -> Ball:
    """Many arb balls as one `Ball`. Each conversion is within an ulp, which is at most 2u|x| + η."""
    mid = np.array([float(entry) for entry in entries]).reshape(shape)
    rad = np.array([float(entry.rad()) for entry in entries]).reshape(shape)
    return Ball(mid, upper(rad + 2 * UNIT * rad + 2 * UNIT * np.abs(mid) + 2 * ETA, 4))
