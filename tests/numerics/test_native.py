"""The C loops give the bits of their definitions, at every level and on every layout of memory."""

import ctypes.util
import gc
import operator
import os
import platform
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

import rigorous_ivreg as ri
from rigorous_ivreg.cli import main
from rigorous_ivreg.numerics import native, rounding
from rigorous_ivreg.numerics.integer_power import power_down
from tests.interval.oracle import EDGES, INF, ends, intervals
from tests.numerics.native_cases import FUNCTIONS, NAMES, compare, evaluate, operands
from tests.support import ROOT, runs

built = pytest.mark.skipif(not native.LEVELS, reason=native.description())


@pytest.fixture(params=native.LEVELS)
def level(request):
    with native.using(request.param):
        yield


def same_bits(a, b):
    return a.shape == b.shape and a.tobytes() == b.tobytes()


def in_python(function, *arguments):
    with native.using(None):
        return function(*arguments)


@built
def test_every_loop_has_cases():
    assert sorted(NAMES) == sorted(native.extension.loops)


@built
@pytest.mark.parametrize("name", NAMES)
def test_the_paths_agree(name):
    count = runs(3000)
    decided, differences = compare(name, operands(np.random.default_rng(1), name, count))
    assert differences == []
    assert decided > 0.4 * count


@built
@pytest.mark.parametrize("name", NAMES)
def test_what_is_undecided_is_settled(name):
    arrays = operands(np.random.default_rng(2), name, runs(300))
    assert same_bits(evaluate(name, *arrays), in_python(evaluate, name, *arrays))


@built
@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_paths_agree_where_the_method_changes(name):
    marks = np.array([*EDGES[:-1], *FUNCTIONS[name][2], 2.0**-27, 2.0**-54])
    x = np.concatenate([marks, np.nextafter(marks, INF), np.nextafter(marks, -INF)])
    x = np.concatenate([x, -x])
    whole = np.full(len(x), INF)
    assert compare(name, [np.concatenate([x, x, -whole]), np.concatenate([x, whole, x])])[1] == []


@pytest.mark.parametrize("name", [*FUNCTIONS, "power", "integer_power"])
def test_ordinary_arguments_need_no_arb(name, level):
    rng = np.random.default_rng(3)
    x = np.append(rng.uniform(0, 30, 20_000), [0, 1])
    exponents = {"power": [rng.normal(size=len(x))] * 2, "integer_power": [rng.integers(-9, 10, len(x))]}
    _, lo, hi = native.loop(name)(x, x, *exponents.get(name, []))
    assert np.isnan([lo, hi]).any(axis=0).sum() <= 5
    assert not np.isnan([lo[-2:], hi[-2:]]).any()


@built
def test_a_wrong_bit_is_noticed(monkeypatch):
    loop = native.loop("exp")

    def one_step_out(*arrays):
        undecided, lo, hi = loop(*arrays)
        return undecided, lo, np.nextafter(hi, INF)

    monkeypatch.setattr(native, "loop", lambda name: one_step_out)
    assert len(compare("exp", [np.ones(1), np.ones(1)])[1]) == len(native.LEVELS)


def unaligned(x):
    copy = np.zeros(x.nbytes + 1, dtype=np.uint8)[1:].view(np.float64).reshape(x.shape)
    copy[...] = x
    return copy


LAYOUTS = {
    "contiguous": lambda x: x,
    "transposed": lambda x: x.T,
    "strided": lambda x: x[::2, ::3],
    "reversed": lambda x: x.ravel()[::-1],
    "one column": lambda x: x[:, 1],
    "unaligned": unaligned,
    "unaligned and strided": lambda x: unaligned(x)[:, ::2],
    "swapped bytes": lambda x: x.astype(x.dtype.newbyteorder()),
    "single precision": lambda x: x.astype(np.float32),
    "broadcast": lambda x: np.broadcast_to(x[:, :1], x.shape),
    "empty": lambda x: x[:0],
    "no axes": lambda x: x[0, 0, ...],
    "many axes": lambda x: x[0].reshape((1,) * 30 + (-1,)),
}


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
def test_any_layout(layout, level):
    x = np.random.default_rng(4).normal(size=(27, 23))
    x[0, 0] = -720  # undecided in exp
    a = layout(x)
    plain = np.array(a, dtype=np.float64, order="C")
    assert same_bits(evaluate("exp", a, a), evaluate("exp", plain, plain))
    for b in (layout(x + 1), 0.1, np.full(a.shape[-1:], 0.3), np.full((2,) + (1,) * a.ndim, 0.7)):
        assert same_bits(rounding.div_up(a, b), in_python(rounding.div_up, a, b))
        assert same_bits(evaluate("multiply", b, b, a, a), in_python(evaluate, "multiply", *[np.asarray(b)] * 2, a, a))


def test_every_length_of_the_last_vector(level):
    x = np.random.default_rng(5).random(20)
    whole = evaluate("sin", x, x + 0.5)
    assert all(same_bits(evaluate("sin", x[:n].copy(), x[:n] + 0.5), whole[:, :n]) for n in range(20))


@pytest.mark.parametrize("name", NAMES)
def test_no_bit_pattern_leads_outside_a_table(name, level):
    """The sanitizers watch this one. An entry must not depend on what its neighbours hold, either."""
    rng = np.random.default_rng(6)
    arrays = operands(rng, name, 2000)
    noisy = [np.stack([array, np.frombuffer(rng.bytes(8 * 2000))], axis=1) for array in arrays]
    loop = native.loop(name)
    np.testing.assert_array_equal(np.array(loop(*noisy)[1:])[..., 0], loop(*arrays)[1:])


@built
def test_bad_calls():
    with pytest.raises(TypeError, match="takes 4 arrays"):
        native.loop("add")(1.0)
    with pytest.raises(ValueError, match="could not convert"):
        native.loop("exp")(1.0, "one")
    with pytest.raises(ValueError, match="no level"), native.using("other"):
        pass
    with pytest.raises(ri.InputError, match="do not broadcast"):
        ri.Interval([1, 2]) + ri.Interval([1, 2, 3])


@built
def test_calls_leak_no_references():
    x = np.ones((40, 40)).T
    others = x, 1.0, np.ones(3)

    def references():
        for other in others:
            native.loop("add")(x, x, other, other)
        gc.collect()
        return sys.getrefcount(x), sys.getrefcount(x.dtype)  # every new array holds the dtype

    first, second = references(), references()
    assert second == first


@built
@pytest.mark.skipif((sys.platform, platform.machine()) != ("linux", "x86_64"), reason="it sets the bits of MXCSR")
@pytest.mark.parametrize("bits", [0x8000, 0x40, 0x2000, 0x4000, 0x6000])
def test_a_loop_declines_an_unsafe_floating_point_state(bits):
    libm, x = ctypes.CDLL(ctypes.util.find_library("m")), ri.Interval(1, 2)
    saved, changed = (ctypes.c_uint32 * 8)(), (ctypes.c_uint32 * 8)()
    libm.fegetenv(saved)
    libm.fegetenv(changed)
    changed[7] |= bits
    libm.fesetenv(changed)
    try:
        assert native.loop("exp")(1.0, 2.0) is None
        with pytest.raises(ri.CertificationError):
            x * x
    finally:
        libm.fesetenv(saved)


@built
def test_threads_share_the_loops():
    x = ri.Interval(np.linspace(-5, 5, 20_000))
    with ThreadPoolExecutor(4) as pool:
        assert all(y.equals(np.tanh(x)).all() for y in pool.map(np.tanh, [x] * 8))


@built
def test_the_short_way_agrees_with_the_general_one():
    rng = np.random.default_rng(7)
    numbers = [0, -0.0, 3, 0.1, np.float64(-2.5), 2**53 + 1, Fraction(1, 3), True]
    for x, y in zip(intervals(rng, runs(40)), intervals(rng, runs(40)), strict=True):
        calls = [(function, x) for function in (np.exp, np.log, np.sqrt, np.negative, np.cos)]
        calls += [(operator.pow, x, n) for n in (2, 3, 2000)]
        for function in (operator.add, operator.sub, operator.mul, operator.truediv):
            calls += [(function, *pair) for other in (y, *numbers) for pair in ((x, other), (other, x))]
        for call in calls:
            assert repr(ends(call[0](*call[1:]))) == repr(ends(in_python(*call))), call


@pytest.mark.parametrize("ends", [1.0, [1.0, 2.0]])
def test_results_cannot_be_unlocked(ends):
    x = ri.Interval(ends)
    for result in (x + x, 2 * x, x**3, np.exp(x), np.exp(x - 720)):
        for end in (result.lo, result.hi):
            with pytest.raises(ValueError, match="WRITEABLE"):
                end.setflags(write=True)


@pytest.mark.parametrize("n", [3, 4, 7, 30, 1024, 1025])
def test_integer_powers_in_numpy_are_those_of_arb(n):
    lo, hi, _ = operands(np.random.default_rng(n), "integer_power", runs(500))
    in_arb = evaluate("integer_power", lo, hi, np.full(len(lo), n, dtype=object))
    assert same_bits(in_python(evaluate, "integer_power", lo, hi, np.array(float(n))), in_arb)
    assert np.isnan(power_down(np.linspace(0.9, 1.1, 99), n)).all() == (n > 1024)


@pytest.mark.parametrize("setting", ["0", "baseline", "avx2"])
def test_the_setting_chooses_the_path(setting):
    command = [sys.executable, "-m", "rigorous_ivreg", "--version"]
    said = subprocess.check_output(command, cwd=ROOT, env=os.environ | {native.SETTING: setting}, text=True)
    if setting == "0":
        assert said.endswith("(no C loops: RIGOROUS_IVREG_NATIVE=0)\n")
    elif setting in native.LEVELS:
        assert said.endswith(f"(C loops: {setting})\n")


def test_verify_names_the_path(capsys):
    assert main(["verify", "--cases", "5"]) == 0
    assert native.description() in " ".join(capsys.readouterr().out.split())
