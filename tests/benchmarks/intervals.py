"""Time Interval beside a loop over arb and, if it is installed, crival: python -m tests.benchmarks.intervals"""

import operator
import timeit
from functools import partial

import numpy as np
from flint import arb, arb_mat

from rigorous_ivreg import Interval

try:
    import ival as crival
except ImportError:
    crival = None

SIZE = 100_000
BINARY = {"add": (operator.add, 10), "multiply": (operator.mul, 4), "divide": (operator.truediv, 4)}


def seconds(calls, number):
    """The best of 15 rounds for each call. They take turns, so that a busy spell slows all alike."""
    return (
        np.min([[min(timeit.repeat(call, number=number, repeat=2)) for call in calls] for _ in range(15)], 0) / number
    )


def loop(function, *columns):
    return list(map(function, *columns))


def operands(rng, shape, radius):
    """The same random intervals for this package, for arb (as a flat list) and for crival."""
    x = Interval.from_midrad(rng.normal(size=shape), radius * rng.random(shape))
    lo, hi = np.array(x.lo)[()], np.array(x.hi)[()]
    return x, np.ravel(x.to_arb()).tolist(), crival.Interval(lo, hi) if crival else None


def row(name, ours, arb_loop, compiled=None, target=None, number=1):
    mine, theirs, *third = seconds([ours, arb_loop, compiled] if compiled and crival else [ours, arb_loop], number)
    scale, unit = (1e3, "ms") if number == 1 else (1e6, "µs")
    peer = f"{third[0] * scale:.3g} {unit}" if third else "–"
    goal = f"{target}, {'met' if theirs >= target * mine else 'missed'}" if target else "–"
    print(
        f"| {name} | {mine * scale:.3g} {unit} | {theirs * scale:.3g} {unit} | {theirs / mine:.3g} | {goal} | {peer} |"
    )


def elementwise(rng, shape, label, number):
    (x, x_arb, x_peer), (y, y_arb, y_peer) = operands(rng, shape, 1e-3), operands(rng, shape, 1e-3)
    for name, (function, target) in BINARY.items():
        calls = partial(function, x, y), partial(loop, function, x_arb, y_arb), partial(function, x_peer, y_peer)
        row(f"{name}, {label}", *calls, target if shape else None, number)
    compiled = crival and partial(crival.exp, x_peer)
    row(f"exp, {label}", partial(np.exp, x), partial(loop, arb.exp, x_arb), compiled, None, number)


def main():
    rng = np.random.default_rng(0)
    print("| operation | Interval | arb | times faster than arb | target | crival |\n|---|--:|--:|--:|--:|--:|")
    elementwise(rng, (SIZE,), "10⁵ elements", 1)
    for label, radius in (("narrow", 1e-12), ("wide", 1.0)):
        (a, a_arb, _), (b, b_arb, _) = operands(rng, (200, 200), radius), operands(rng, (200, 200), radius)
        theirs = partial(operator.mul, arb_mat(200, 200, a_arb), arb_mat(200, 200, b_arb))
        row(f"200 × 200 product, {label}", partial(operator.matmul, a, b), theirs, target=25)
    elementwise(rng, (), "scalar", 500)
    (plain,) = seconds([partial(operator.matmul, *rng.normal(size=(2, 200, 200)))], 1)
    print(f"\nOne 200 × 200 product of plain doubles takes {plain * 1e3:.2g} ms.")


if __name__ == "__main__":
    main()
