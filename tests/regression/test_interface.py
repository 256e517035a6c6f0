"""Shapes, names, errors and safety of `fit`."""

import ctypes
import ctypes.util
import math
import pickle
import platform
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from flint import ctx

import rigorous_ivreg as ri
from rigorous_ivreg import limits

rng = np.random.default_rng(0)
X = rng.normal(size=(40, 2))
Y = ri.Interval.from_midrad(rng.normal(size=40), 0.5)
WHOLE = np.arange(40.0)


def same(a, b):
    return np.array_equal(a.lo, b.lo) and np.array_equal(a.hi, b.hi) and np.array_equal(a.slack, b.slack)


def test_shapes_and_names():
    fit, line = ri.fit(X, Y), ri.fit(X[:, 0], Y, basis=ri.Polynomial(2))
    assert (fit.names, line.names) == (["intercept", "x1", "x2"], ["intercept", "x", "x^2"])
    assert [fit.band(x).shape for x in (X, X[0], X[:0])] == [(40,), (), (0,)]
    assert [line.band(x).shape for x in (1.0, [1.0], [[1.0], [2.0]])] == [(), (1,), (2,)]
    assert [fit.contrast(a).shape for a in ([1, 0, 0], np.eye(3))] == [(), (3,)]
    assert [fit.witness(a)[0].shape for a in ([1, 0, 0], np.eye(3))] == [(40,), (3, 40)]
    assert fit.coef[1].slack == fit.slack[1]
    assert type(fit.coef + fit.coef) is ri.Interval


def test_frames_are_matched_by_name():
    frame = pd.DataFrame(X, columns=["a", "b"])
    fit = ri.fit(frame, Y)
    assert fit.names == ["intercept", "a", "b"]
    assert same(fit.band(frame[["b", "a"]]), fit.band(X))


def test_a_fit_owns_its_data_and_pickles():
    mine = X.copy()
    fit = ri.fit(mine, Y, precision=100)
    before = fit.band(X)
    mine[:] = 0
    assert same(pickle.loads(pickle.dumps(fit)).band(X), before)
    assert same(pickle.loads(pickle.dumps(before)), before)


def test_the_summary_rounds_outward_and_shows_narrow_widths():
    fit = ri.fit(X, ri.Interval.from_midrad(1e6 + Y.lo, 1e-5))
    for line, lo, hi in zip(fit.summary().splitlines()[3:6], fit.coef.lo, fit.coef.hi, strict=True):
        lower, upper = map(Fraction, line.split()[1:3])
        assert lower <= Fraction(lo) <= Fraction(hi) <= upper
        assert upper - lower <= 1.01 * (hi - lo)
    assert fit.guarantee in fit.summary()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"X": np.where(WHOLE == 7, math.nan, WHOLE)}, "NaN in row 7"),
        ({"X": ["1e400"] * 40}, "beyond the range"),
        ({"X": ["one"] * 40}, r"X\[0\].*'one'"),
        ({"X": Y + ri.Interval(0, np.inf)}, "open-ended"),
        ({"X": X[:5]}, "5 rows but y has 40"),
        ({"X": X[:, :, None]}, "shape"),
        ({"y": X}, "shape"),
        ({"y": np.full(40, math.nan)}, r"y\[0\] is NaN"),
        ({"X": X[:2], "y": Y[:2]}, "too few rows: 2 for 3"),
        ({"X": X[:0], "y": Y[:0]}, "too few rows: 0"),
        ({"weights": WHOLE < 2}, "too few rows of positive weight"),
        ({"weights": 5 - WHOLE}, "row 6 is negative"),
        ({"weights": ["-1e-400"] * 40}, "negative or too small"),
        ({"weights": [1, 2]}, "shape"),
        ({"ridge": -1}, "ridge"),
        ({"ridge": math.nan}, "ridge"),
        ({"precision": 10**6}, "limit of 4096"),
        ({"precision": "high"}, "precision"),
        ({"basis": 3}, "Polynomial"),
        ({"intercept": "no"}, "True or False"),
        ({"X": None, "intercept": False}, "no parameters"),
        ({"X": np.c_[WHOLE, X[:, 0], 2 * WHOLE + 1]}, "'intercept', 'x1', 'x3' are collinear.*ridge"),
        ({"X": np.c_[WHOLE, 3 * WHOLE], "precision": "double"}, "'x1', 'x2' are collinear"),
        ({"X": np.c_[WHOLE, 3 * WHOLE], "precision": 256}, "'x1', 'x2' are collinear"),
        ({"X": [[i, Fraction(i, 10)] for i in range(40)]}, "'x1', 'x2' are collinear"),
        ({"X": np.c_[WHOLE, 0 * WHOLE]}, "'x2' is zero"),
        ({"X": WHOLE % 3, "basis": ri.Polynomial(3)}, "collinear"),
        ({"X": WHOLE, "basis": ri.Trigonometric(1)}, r"'sin\(pi\*x\)' is zero"),
        ({"X": WHOLE % 4 / 8, "basis": ri.Trigonometric(2)}, "only 4 values modulo 2"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(ri.InputError, match=message):
        ri.fit(**{"X": X, "y": Y} | changes)


@pytest.mark.parametrize("degree", [0, 51, 2.0, True])
def test_bad_degrees(degree):
    with pytest.raises(ri.InputError, match="limit of 50"):
        ri.Polynomial(degree)


def test_bad_queries():
    fit = ri.fit(X, Y)
    with pytest.raises(ri.InputError, match=r"needs shape \(q, 2\)"):
        fit.band(np.ones((4, 3)))
    with pytest.raises(ri.InputError, match="NaN"):
        fit.contrast([1, math.nan, 0])


def test_work_limits_are_refusals_not_loose_answers(monkeypatch):
    monkeypatch.setattr(limits, "MAX_PRECISE_CELLS", 50)
    with pytest.raises(ri.CertificationError, match="limit of 50"):
        ri.fit(WHOLE % 2, ri.Interval(WHOLE % 2))
    with pytest.raises(ri.CertificationError, match=r"rank was not proved.*'x1', 'x2'.*limit of 50"):
        ri.fit(np.c_[WHOLE, 3 * WHOLE], Y)


def test_threads_do_not_disturb_each_other():
    close = np.c_[X[:, 0], X[:, 0] + 1e-12 * X[:, 1]]
    precisions, before = ["auto", 128, 1000, 200] * 6, ctx.prec
    with ThreadPoolExecutor(8) as pool:
        together = list(pool.map(lambda bits: ri.fit(close, Y, precision=bits).coef, precisions))
    alone = [ri.fit(close, Y, precision=bits).coef for bits in precisions[:4]]
    assert all(map(same, together, alone * 6))
    assert ctx.prec == before


def test_a_band_never_holds_a_q_by_n_array():
    big = np.random.default_rng(1).normal(size=(20_000, 2))
    fit = ri.fit(big, ri.Interval.from_midrad(big[:, 0], 1))
    tracemalloc.start()
    fit.band(big[:2000])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * 20_000 / 4


@pytest.mark.skipif((platform.system(), platform.machine()) != ("Linux", "x86_64"), reason="sets the x86 MXCSR")
@pytest.mark.parametrize(
    ("bits", "message"),
    [(0x8000, "flushed"), (0x40, "flushed"), (0x2000, "rounding"), (0x4000, "rounding"), (0x6000, "rounding")],
)
def test_an_unsafe_floating_point_state_is_refused(bits, message):
    libm, fit = ctypes.CDLL(ctypes.util.find_library("m")), ri.fit(X, Y)
    saved, changed = (ctypes.c_uint32 * 8)(), (ctypes.c_uint32 * 8)()
    libm.fegetenv(saved)
    libm.fegetenv(changed)
    changed[7] |= bits
    for call in (lambda: ri.fit(X, Y), lambda: fit.band(X), lambda: ri.Interval("0.1"), lambda: Y @ X):
        libm.fesetenv(changed)
        try:
            with pytest.raises(ri.CertificationError, match=message):
                call()
        finally:
            libm.fesetenv(saved)


def test_importing_loads_nothing_heavy():
    heavy = {"mpmath", "pyarrow", "pandas", "scipy", "matplotlib", "sklearn", "hypothesis", "dask", "tqdm"}
    code = f"import sys; from rigorous_ivreg import fit, fit_blocks, parse_intervals; print({heavy} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
