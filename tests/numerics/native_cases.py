"""Random and hard arguments for every C loop, and the comparison of the loops with their definitions."""

import math

import numpy as np

from rigorous_ivreg.interval.core import OPERATIONS
from rigorous_ivreg.interval.operations.powers import exact_power
from rigorous_ivreg.numerics import native, rounding
from tests.interval.oracle import INF, doubles

ROUNDINGS = [f"{name}_{side}" for name in ("add", "mul", "div", "sqrt") for side in ("down", "up")]
BINARY = ["add", "subtract", "multiply", "divide"]
ARITHMETIC = [*ROUNDINGS, *BINARY, "negative", "absolute", "square", "sqrt"]

# For each function: the step of its table, its inverse, and the arguments at which the C code changes its method.
FUNCTIONS = {
    "exp": (math.log(2) / 256, np.log, [708, 710, 745, 709.782712893384, 744.4400719213812]),
    "exp2": (1 / 256, np.log2, [708 / math.log(2), 1022, 1024, 1074]),
    "expm1": (math.log(2) / 256, np.log1p, [37, 708, 710]),
    "tanh": (math.log(2) / 512, np.arctanh, [19, 27 * math.log(2)]),
    "expit": (math.log(2) / 256, lambda y: np.log(y / (1 - y)), [37, 550, 745]),
    "log": (1 / 512, np.exp, [1, 2.0**1023]),
    "log2": (1 / 512, np.exp2, [1, 2.0**1023]),
    "log10": (1 / 512, lambda y: 10.0**y, [1, 10, 1e22, 2.0**1023]),
    "log1p": (1 / 512, np.expm1, [1, 2.0**53, 2.0**1023]),
    "sin": (math.pi / 512, np.arcsin, [2.0**32, math.pi, math.pi / 2]),
    "cos": (math.pi / 512, np.arccos, [2.0**32, math.pi, math.pi / 2]),
    "tan": (math.pi / 512, np.arctan, [2.0**32, math.pi, math.pi / 2]),
    "arctan": (1 / 256, np.tan, [1, 512, 2.0**60]),
}
NAMES = [*ARITHMETIC, *FUNCTIONS, "power", "integer_power"]


def mixed(rng, *kinds):
    return np.choose(rng.integers(0, len(kinds), len(kinds[0])), kinds)


def nudged(rng, x):
    """Up to three doubles away."""
    return x + rng.integers(-3, 4, len(x)) * np.spacing(x)


def spread(rng, count, lowest, highest):
    return rng.choice([-1, 1], count) * np.ldexp(1 + rng.random(count), rng.integers(lowest, highest, count))


def arguments(rng, name, count):
    """Besides random ones: where a table changes its row, and where the value is unusually close to a double."""
    step, inverse, limits = FUNCTIONS[name]
    short = np.ldexp(rng.integers(-64, 65, count), rng.integers(-60, 4, count))  # several terms of a series are exact
    x = mixed(
        rng,
        rng.normal(size=count) * 3,
        rng.uniform(-760, 760, count),
        spread(rng, count, -12, 3),
        spread(rng, count, -62, 64),
        doubles(rng, count),
        short,
        nudged(rng, 1 + short),
        nudged(rng, np.rint(spread(rng, count, 0, 14)) * (step / 2)),
        nudged(rng, np.rint(spread(rng, count, 0, 24)) * (step * 256)),
        inverse(mixed(rng, 1 + short, short, short - 1, rng.uniform(-700, 700, count))),
        nudged(rng, rng.choice([*limits, 2.0**-27, 2.0**-54], count) * rng.choice([-1, 1], count)),
    )
    x = np.where(np.isfinite(x), x, rng.random(count))
    return np.where(rng.random(count) < 0.9, np.abs(x), x) if name in ("log", "log2", "log10") else x


def around(rng, x, others):
    """Intervals with an end at x: points, narrow and wide ones, and a few half-lines and empty sets."""
    count = len(x)
    y = mixed(rng, x, nudged(rng, x), x * (1 + 1e-3 * rng.normal(size=count)), x + 2 * rng.normal(size=count), others)
    lo, hi = np.sort([x, np.where(np.isfinite(y), y, x)], axis=0)
    lo, hi = np.where(rng.random(count) < 0.02, -INF, lo), np.where(rng.random(count) < 0.02, INF, hi)
    empty = rng.random(count) < 0.01
    return np.where(empty, INF, lo), np.where(empty, -INF, hi)


@np.errstate(all="ignore")
def operands(rng, name, count):
    """The arrays that the loop of this name takes."""

    def numbers():
        return mixed(rng, doubles(rng, count), spread(rng, count, -60, 60))

    def interval(x):
        return around(rng, x, rng.permutation(x))

    if name in ROUNDINGS:
        columns = 1 if name.startswith("sqrt") else 2
        return [np.where(rng.random(count) < 0.02, INF * spread(rng, count, 0, 1), numbers()) for _ in range(columns)]
    if name in ARITHMETIC:
        return [end for _ in range(1 + (name in BINARY)) for end in interval(numbers())]
    if name in FUNCTIONS:
        return interval(arguments(rng, name, count))
    whole = mixed(rng, *rng.integers(-9, 10, (3, count)), np.rint(spread(rng, count, 0, 11)))
    if name == "integer_power":
        return *interval(arguments(rng, "log", count) * rng.choice([-1, 1], count)), whole
    exponents = mixed(rng, rng.normal(size=count), whole / 4, spread(rng, count, -60, 30))
    return *interval(arguments(rng, "log", count)), *interval(exponents)


def evaluate(name, *arrays):
    """The library's result on the path in use, with a row for each output."""
    if name in ROUNDINGS:
        return np.array([getattr(rounding, name)(*arrays)])
    if name == "integer_power":
        return np.array(exact_power(arrays[:2], arrays[2]))
    return np.array(OPERATIONS[name](*zip(arrays[0::2], arrays[1::2], strict=True)))


def compare(name, arrays):
    """How many entries C decides at some level, and a line for each one whose bits differ from the definition's.

    The definition is asked once for all levels, and not at all where every level would leave the entry to it.
    """
    results = {}
    for level in native.LEVELS:
        with native.using(level):
            results[level] = np.array(native.loop(name)(*arrays)[1:])
    decided = {level: ~np.isnan(result).any(axis=0) for level, result in results.items()}
    (at,) = np.any(list(decided.values()), axis=0).nonzero()
    with native.using(None):
        wanted = evaluate(name, *(array[at] for array in arrays))
    return len(at), [
        f"{name}{[array[at[k]].hex() for array in arrays]} at {level}: {result[:, at[k]]}, not {wanted[:, k]}"
        for level, result in results.items()
        for k in np.flatnonzero(
            decided[level][at] & (result[:, at].view(np.int64) != wanted.view(np.int64)).any(axis=0)
        )
    ]
