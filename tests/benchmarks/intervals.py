"""Time Interval with and without the C loops, and crival if it is there: python -m tests.benchmarks.intervals"""

import operator
import timeit
from functools import partial

import numpy as np
from flint import arb_mat

from rigorous_ivreg import Interval
from rigorous_ivreg.numerics import native
from tests.benchmarks.measure import markdown

try:
    import ival as crival
except ImportError:
    crival = None

SIZE = 100_000
BINARY = {"add": operator.add, "multiply": operator.mul, "divide": operator.truediv}
FUNCTIONS = ("exp", "log", "tanh", "sin")


def seconds(calls, number, rounds=15):
    """The best time of each call. They take turns, so that a busy spell slows all alike."""
    times = [[min(timeit.repeat(call, number=number, repeat=2)) for call in calls] for _ in range(rounds)]
    return np.min(times, 0) / number


def random_intervals(rng, shape, radius):
    return Interval.from_midrad(rng.normal(size=shape), radius * rng.random(shape))


def in_crival(x):
    return crival.Interval(np.array(x.lo)[()], np.array(x.hi)[()])


def row(name, ours, theirs, *operands):
    """Nanoseconds for each interval. The slow path is timed on fewer of them."""
    shape = operands[0].shape
    number, scale = (1, 1e9 / SIZE) if shape else (500, 1e9)
    calls = [partial(ours, *operands)] + ([partial(theirs, *map(in_crival, operands))] if crival else [])
    mine, *peer = seconds(calls, number) * scale
    fewer = [x[: SIZE // 10] for x in operands] if shape else operands
    with native.using(None):
        (slow,) = seconds([partial(ours, *fewer)], number, rounds=2) * 1e9 / fewer[0].size
    return name, mine, *((peer[0], mine / peer[0]) if peer else "––"), slow


def elementwise(rng, shape, label):
    x, y = random_intervals(rng, shape, 1e-3), random_intervals(rng, shape, 1e-3)
    for name, function in BINARY.items():
        yield row(f"{name}, {label}", function, function, x, y)
    for name in FUNCTIONS:
        yield row(f"{name}, {label}", getattr(np, name), getattr(crival, name, None), np.exp(x) if name == "log" else x)
    yield row(f"`x**3`, {label}", lambda x: x**3, lambda x: x**3, x)
    yield row(f"`x**y`, {label}", operator.pow, operator.pow, np.exp(x), y)


def matrix_products(rng):
    for label, radius in (("narrow", 1e-12), ("wide", 1.0)):
        factors = [random_intervals(rng, (200, 200), radius) for _ in range(2)]
        balls = [arb_mat(200, 200, np.ravel(x.to_arb()).tolist()) for x in factors]
        mine, theirs = seconds([partial(operator.matmul, *factors), partial(operator.mul, *balls)], 1) * 1e3
        yield label, mine, theirs, theirs / mine


def main():
    rng = np.random.default_rng(0)
    header = ["ns for each interval", f"ours ({native.description()})", "crival", "ours over crival", "without C loops"]
    print(markdown(header, [*elementwise(rng, (SIZE,), "10⁵ at once"), *elementwise(rng, (), "scalar")]), end="\n\n")
    print(markdown(["200 × 200 product", "ours, ms", "`arb_mat`, ms", "times faster"], matrix_products(rng)))
    (plain,) = seconds([partial(operator.matmul, *rng.normal(size=(2, 200, 200)))], 1)
    print(f"\nOne 200 × 200 product of plain doubles takes {plain * 1e3:.2g} ms.")


if __name__ == "__main__":
    main()
