"""The undecorated IEEE 1788 vectors of ITF1788. Every interval result must be the tightest one."""

import functools
import math
import operator
import re

import numpy as np
import pytest

from rigorous_ivreg import Interval
from tests.support import public_data

LINE = Interval(-math.inf, math.inf)

OPERATIONS = {
    "pos": operator.pos,
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "recip": np.reciprocal,
    "sqr": np.square,
    "abs": abs,
    "min": np.minimum,
    "max": np.maximum,
    "pown": operator.pow,
    "pow": operator.pow,
    "exp10": lambda x: 10**x,
    "fma": Interval.fma,
    "atan2": np.arctan2,
    "roundTiesToAway": Interval.round_half_away,
    "interior": Interval.interior,
    "less": Interval.ends_below,
    "strictLess": functools.partial(Interval.ends_below, strict=True),
    "roundTiesToEven": np.rint,
    **{name: getattr(np, name) for name in ("sqrt", "exp", "exp2", "log", "log2", "log10")},
    **{name: getattr(np, name) for name in ("sign", "ceil", "floor", "trunc")},
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")},
    **{name: getattr(np, name) for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    **{name: operator.attrgetter(name) for name in ("mid", "rad", "mag", "mig")},
    "inf": operator.attrgetter("lo"),
    "sup": operator.attrgetter("hi"),
    "wid": operator.attrgetter("width"),
    "midRad": lambda x: [x.mid, x.rad],
    "intersection": Interval.intersection,
    "convexHull": Interval.hull,
    "isEmpty": operator.attrgetter("is_empty"),
    "isEntire": lambda x: x.equals(LINE),
    "equal": Interval.equals,
    "subset": Interval.subset,
    "precedes": lambda x, y: x.certainly("<=", y),
    "strictPrecedes": lambda x, y: x.certainly("<", y),
    "disjoint": lambda x, y: x.certainly("!=", y),
}


def parse(token):
    if token in ("true", "false"):
        return float(token == "true")
    if not token.startswith("["):
        return float.fromhex(token) if "x" in token.lower() else float(token)
    inside = token[1:-1].strip()
    if inside in ("empty", "entire"):
        return LINE if inside == "entire" else Interval.empty()
    return Interval(*(parse(end.strip()) for end in inside.split(",")))


@functools.cache
def statements():
    text = "".join(path.read_text() for path in sorted(public_data("itl").glob("*.itl")))
    return re.sub(r"/\*.*?\*/|//[^\n]*", "", text, flags=re.DOTALL)


def test_no_undecorated_operation_is_left_out():
    lines = re.findall(r"^\s*(\w+) (.*=.*);", statements(), flags=re.MULTILINE)
    assert {name for name, rest in lines if not re.search(r"\]_|nai", rest)} == set(OPERATIONS)


def vectors(name):
    text = statements()
    return [
        [[parse(token) for token in re.findall(r"\[.*?\]|\S+", side)] for side in sides]
        for sides in re.findall(rf"^\s*{name} (.*)=(.*);", text, flags=re.MULTILINE)
        if not re.search(r"\]_|nai", "".join(sides))
    ]


def numbers(value):
    return np.ravel([value.lo, value.hi] if isinstance(value, Interval) else value).astype(float)


@pytest.mark.parametrize("name", OPERATIONS)
def test_vectors_one_at_a_time_and_as_arrays(name):
    cases = vectors(name)
    assert cases
    wanted = np.array([np.concatenate([numbers(value) for value in results]) for _, results in cases])
    for (operands, _), want in zip(cases, wanted, strict=True):
        np.testing.assert_array_equal(numbers(OPERATIONS[name](*operands)), want, err_msg=str(operands))
    columns = [np.stack(column) for column in zip(*(operands for operands, _ in cases), strict=True)]
    np.testing.assert_array_equal(numbers(OPERATIONS[name](*columns)), wanted.T.ravel())
