"""Hypothesis strategies for intervals, designs, whole regression problems and fits."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..errors import CertificationError, InputError
from ..extras import require
from ..interval import Interval
from ..numerics.binary64 import Floats
from ..numerics.exact import exact_number, round_down, round_up
from ..results.fit import Fit
from . import case_kinds
from .checker import ExactFit

require("hypothesis")

from hypothesis import assume, reject  # noqa: E402
from hypothesis import strategies as st  # noqa: E402

__all__ = ["Problem", "designs", "fits", "intervals", "problems"]

KINDS = ("plain", "repeated rows", "badly scaled", "ill-conditioned", "calendar years")


class Problem(NamedTuple):
    """A whole design of full column rank, with any column of ones in it, and the ends of its outcomes."""

    X: Floats
    lower: Floats
    upper: Floats


def intervals(
    min_value: float | None = None, max_value: float | None = None, size: int | None = None, unbounded: bool = False
) -> st.SearchStrategy[Interval]:
    """Non-empty intervals with double ends, many of them points; an array of `size` of them, if that is given."""
    least = None if min_value is None else round_up(exact_number(min_value))
    most = None if max_value is None else round_down(exact_number(max_value))
    ends = st.floats(least, most, allow_nan=False, allow_infinity=None if unbounded else False)
    pairs = (ends.map(lambda x: [x, x]) | st.lists(ends, min_size=2, max_size=2).map(sorted)).filter(
        lambda pair: pair[0] < np.inf and pair[1] > -np.inf
    )
    if size is None:
        return pairs.map(lambda pair: Interval(*pair))
    return st.lists(pairs, min_size=size, max_size=size).map(lambda rows: Interval(*np.reshape(rows, (-1, 2)).T))


def _numbers(size: int) -> st.SearchStrategy[Floats]:
    """Numbers of ordinary size that shrink to small integers."""
    number = st.integers(-9, 9).map(float) | st.integers(-(10**6), 10**6).map(lambda k: k / 1000)
    return st.lists(number, min_size=size, max_size=size).map(np.array)


@st.composite
def designs(draw: st.DrawFn, max_rows: int = 12, max_columns: int = 4, kinds: tuple[str, ...] = KINDS) -> Floats:
    """Matrices of doubles whose columns are proved independent, with a first column of ones.

    `kinds` chooses among "plain", "repeated rows", "badly scaled", "ill-conditioned" and "calendar years", which are
    the powers of years near 2000.
    """
    if not kinds or not set(kinds) <= set(KINDS) or not 1 <= max_columns <= max_rows:
        raise ValueError(f"designs needs 1 <= max_columns <= max_rows, and kinds among {KINDS}")
    kind, p = draw(st.sampled_from(kinds)), draw(st.integers(1, max_columns))
    n = draw(st.integers(p, max_rows))
    if kind == "calendar years":
        years = draw(st.lists(st.integers(2000, 2030 + n), min_size=n, max_size=n, unique=True))
        X = np.vander(np.array(years, dtype=float), p, increasing=True)
    else:
        X = np.c_[np.ones(n), draw(_numbers(n * (p - 1))).reshape(n, p - 1) + np.eye(n, p)[:, 1:]]
    if kind == "repeated rows":
        X[p:] = X[draw(st.lists(st.integers(0, p - 1), min_size=n - p, max_size=n - p))]
    elif kind == "badly scaled":
        X[:, 1:] *= 10.0 ** np.array(draw(st.lists(st.integers(-60, 60), min_size=p - 1, max_size=p - 1)))
    elif kind == "ill-conditioned" and p > 1:
        X[:, -1] = X[:, -2] + X[:, -1] * 10.0 ** -draw(st.integers(1, 13))
    assume(_independent(X))
    return X


def _independent(X: Floats) -> bool:
    try:
        ExactFit(X.T.tolist(), [1.0] * len(X), [0.0] * X.shape[1])
    except ZeroDivisionError:
        return False
    return True


@st.composite
def problems(
    draw: st.DrawFn, X: st.SearchStrategy[Floats] | None = None, open_ended: bool = False, decimals: bool = False
) -> Problem:
    """Designs from `X`, by default `designs()`, with interval outcomes; with `open_ended`, some ends are infinite.

    With `decimals`, each number is the `Fraction` of the decimal that its double prints as, so 0.1 is exactly a tenth.
    """
    design = draw(designs() if X is None else X)
    n = len(design)
    lower = draw(_numbers(n))
    upper = lower + np.abs(draw(_numbers(n)))
    if open_ended:
        lower[draw(st.lists(st.integers(0, n - 1), max_size=1))] = -np.inf
        upper[draw(st.lists(st.integers(0, n - 1), max_size=2))] = np.inf
    if not decimals:
        return Problem(design, lower, upper)
    as_printed = np.frompyfunc(lambda x: Fraction(str(x)) if abs(x) < np.inf else x, 1, 1)
    problem = Problem(*map(as_printed, (design, lower, upper)))
    assume(_independent(problem.X))
    return problem


def fits(kinds: tuple[str, ...] | None = None) -> st.SearchStrategy[Fit]:
    """Fits of every model to hard data, in doubles, decimals and formulas, as the self-test draws them.

    `kinds` chooses among the kinds of fit that the self-test lists; by default, all but "long table". Only the kind and
    the seed shrink.
    """
    kinds = tuple(kind for kind in case_kinds.KINDS if kind != "long table") if kinds is None else kinds
    if not kinds or not set(kinds) <= set(case_kinds.KINDS):
        raise ValueError(f"fits needs kinds among {tuple(case_kinds.KINDS)}")

    def fitted(kind: str, seed: int) -> Fit:
        try:
            return case_kinds.KINDS[kind](np.random.default_rng(seed)).make()
        except (InputError, CertificationError):
            reject()

    return st.builds(fitted, st.sampled_from(kinds), st.integers(0, 2**32))
